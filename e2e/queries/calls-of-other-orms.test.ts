// Calls that other libraries take, and that must not quietly do something else here.
import { or, sql } from '@rerio/core';
import { describe, test } from 'vitest';
import { engineKinds } from '../harness/index.js';
import { expectRefusal } from './support/checks.js';
import { Book, Tag, useLibrary } from './support/library.js';

const filter = { title: 'Dawn' };
const row = { name: 'new' };

describe.each(engineKinds.slice(0, 1))('$name', (engine) => {
  const store = useLibrary(engine);

  test.each(['all', 'first', 'last', 'count', 'exists', 'stream'])('%s refuses a filter', (call) =>
    expectRefusal(store.db, () => Book.query()[call](filter), /call where\(\) first/),
  );

  test.each(['sum', 'avg', 'min', 'max'])('%s refuses a filter', (call) =>
    expectRefusal(store.db, () => Book.query()[call]('pages', filter), /call where\(\) first/),
  );

  test.each([
    ['a filter in query()', () => Book.query(filter), /use where/],
    ['an offset in limit()', () => Book.query().limit(1, 2), /offset/],
    ['a field in distinct()', () => Book.query().distinct('title'), /select/],
    ['a flag in withDeleted()', () => Book.query().withDeleted(false), /no argument/],
    ['two fields in pluck()', () => Book.query().pluck('id', 'title'), /values/],
    ['options in create()', () => Tag.create(row, { transaction: {} }), /transaction/],
    ['options in bulkCreate()', () => Tag.bulkCreate([row], { ignoreDuplicates: true }), /upsert/],
    ['fields in bulkUpdate()', () => Tag.bulkUpdate([], ['name']), /every change/],
    ['values in save()', () => new Tag(row).save({ name: 'other' }), /update/],
    ['rows in clear()', () => new Tag({ id: 1, ...row }).related('books').clear([1]), /remove/],
    ['an expression on an instance', () => new Tag(row).update({ name: sql`upper(name)` }), /where\(…\).update/],
    ['objects in or()', () => or(filter, filter), /Book.ID.in/],
    ['an instance as a filter', () => Tag.where(new Tag(row)), /not an instance of a class/],
    ['a bare list after IN', () => sql`id IN (${[1, 2]})`, /sql.join/],
    ['parse without its model', () => [row].map(Tag.parse), /without its model/],
    ['get without its model', () => [1].map(Tag.get), /without its model/],
  ])('%s is refused', (_, work, message) => expectRefusal(store.db, work, message));
});
