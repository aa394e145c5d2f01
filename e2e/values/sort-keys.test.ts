import { coalesce, count, field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../harness/index.js';
import { pagedIds, setupsOf } from './setups.js';

const ENDS = ['c', 'a', 'd', 'b', 'a'];
const STATES = ['new', "it's, on", 'active', 'done'];

async function expectPagesJoinUp(Sorted, key, ...more) {
  for (const order of [key.asc(), key.desc()]) {
    const query = Sorted.query().orderBy(order, ...more);
    expect(await pagedIds(query)).toEqual((await query.all()).map(({ id }) => id));
  }
}

describe.each(setupsOf('sqlite', 'postgres', 'mysql'))('$name', ({ engine, options }) => {
  test.each([
    ['x', 600],
    ['語', 1000],
    ['x', 5000],
  ])('cursor pages join up over values that start with %s, %i times', async (character, times) => {
    class Page extends Model.define('Page', {
      title: field.string({ maxLength: times + 1 }),
      body: field.text({ nullable: true }),
      bytes: field.binary(),
      data: field.json(),
    }) {}
    await openDatabase(engine, [Page], { dialectOptions: options });
    const texts = ENDS.map((end) => character.repeat(times) + end);
    await Page.bulkCreate(texts.map((text) => ({ title: text, body: text, bytes: Buffer.from(text), data: { text } })));
    for (const key of [Page.TITLE, Page.BODY, Page.BYTES, coalesce(Page.BODY, ''), Page.DATA.path('text')]) {
      await expectPagesJoinUp(Page, key);
      if (times <= 1000) expect(await Page.query().orderBy(key).pluck('id')).toEqual([2, 5, 4, 1, 3]);
    }
    await expectPagesJoinUp(Page, Page.BODY, 'title', 'bytes');
    for (const name of ['title', 'body', 'bytes']) {
      expect((await Page.query().groupBy(name).pluck(count())).sort(), name).toEqual([1, 1, 1, 2]);
      expect(await Page.query().distinct().pluck(name), name).toHaveLength(4);
    }
    expect(await Page.query().orderBy('body').limit(1).update({ title: 'first' }, { all: true })).toBe(1);
    expect(await Page.query().orderBy('body').explain()).not.toEqual([]);
  });

  test.runIf(engine.kind !== 'sqlite')('cursor pages join up over an enum type and a set', async () => {
    const members = STATES.map((state) => `'${state.replace("'", "''")}'`).join(',');
    class Task extends Model.define('Task', {
      state: field.enum([...STATES].sort(), { nullable: true, type: { mysql: `enum(${members})`, postgres: 'state' } }),
      marks: field.string({ type: { mysql: "set('z','a','m')" } }),
    }) {}
    const store = await openDatabase(engine, [Task], { dialectOptions: options, createTables: false });
    if (engine.kind === 'postgres') await store.script(`CREATE TYPE state AS ENUM (${members})`);
    await store.db.createTables();
    const marks = ['a', 'z,m', '', 'z', 'm', 'z,a,m', 'a', 'a,m', 'z,a'];
    await Task.bulkCreate([...STATES, null, ...STATES].map((state, index) => ({ state, marks: marks[index] })));
    expect(await Task.query().orderBy('state').pluck('id')).toEqual([5, 1, 6, 2, 7, 3, 8, 4, 9]);
    for (const key of [Task.STATE, Task.MARKS, coalesce(Task.STATE, 'new')]) await expectPagesJoinUp(Task, key);
  });
});
