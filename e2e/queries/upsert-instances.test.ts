import { field, Model, StaleModelError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

describe.each(engines)('$name', (engine) => {
  class Shelf extends Model.define('Shelf', {}) {}
  class Book extends Model.define('Book', {
    title: field.string(),
    n: field.int({ default: 0 }),
    note: field.string({ nullable: true }),
    meta: field.json({ default: () => ({}) }),
    added: field.dateTime({ default: () => new Date() }),
    shelf: field.foreignKey(() => Shelf, { nullable: true }),
  }) {}
  class Draft extends Model.define(
    'Draft',
    { text: field.string(), doc: field.json({ nullable: true }), version: field.int() },
    { version: 'version' },
  ) {}
  const store = useDatabase(engine, [Shelf, Book, Draft]);
  const ways = {
    'an instance': (Row, values, options) => new Row(values).upsert(options),
    'a list of instances': async (Row, values, options) => (await Row.upsert([new Row(values)], options))[0],
    'plain values': (Row, values, options) => Row.upsert(values, options),
  };
  const filled = async () =>
    Book.create({
      title: 'a',
      n: 7,
      note: 'x',
      meta: { a: 1 },
      added: new Date(0),
      shelfId: (await Shelf.create()).id,
    });

  describe.each(Object.entries(ways))('the upsert of %s', (_, upsert) => {
    test('overwrites nothing with a default', async () => {
      const book = await filled();
      expect({ ...(await upsert(Book, { id: book.id, title: 'b' })) }).toEqual({ ...book, title: 'b' });
      const given = { id: book.id, title: 'c', n: 0, note: null, meta: {}, shelf: null };
      await upsert(Book, given);
      expect(await book.reload()).toMatchObject({ n: 0, note: null, meta: {}, shelfId: null, added: new Date(0) });
    });

    test('checks a version that is given', async () => {
      const draft = await (await Draft.create({ text: 'a' })).update({ text: 'b' });
      const { id } = draft;
      for (const version of [1, 3])
        await expect(upsert(Draft, { id, text: 'lost', version })).rejects.toThrow(StaleModelError);
      expect(await draft.reload()).toMatchObject({ text: 'b', version: 2 });
      expect(await upsert(Draft, { id, text: 'c', version: 2 })).toMatchObject({ text: 'c', version: 3 });
      expect(await upsert(Draft, { id, text: 'd' })).toMatchObject({ text: 'd', version: 4 });
      expect((await upsert(Draft, { id, text: 'e', version: 1 }, { update: [] })).text).toBe('d');
      expect((await upsert(Draft, { id, text: 'f', version: 9 }, { update: ['text', 'version'] })).version).toBe(9);
      expect((await upsert(Draft, { id: id + 100, text: 'new', version: 5 })).version).toBe(5);
    });
  });

  test('what is assigned to a new instance, or changed in place, is given', async () => {
    const { id } = await filled();
    const book = new Book({ id, title: 'b' });
    book.n = 0;
    book.meta.b = 2;
    await expect(book.update({ note: null, title: 5 })).rejects.toThrow('title');
    expect(await book.upsert()).toMatchObject({ n: 0, meta: { b: 2 }, note: 'x' });
  });

  test('one stale row undoes the upsert of a list', async () => {
    const drafts = await Draft.bulkCreate(Array.from({ length: 120 }, () => ({ text: 'listed' })));
    await Draft.where({ id: drafts[110].id }).update({ text: 'theirs' });
    for (const draft of drafts) draft.text = 'mine';
    await expect(Draft.upsert(drafts)).rejects.toThrow(StaleModelError);
    expect(await Draft.where({ text: 'mine' }).count()).toBe(0);
  });

  test('of racing upserts with one version, one wins', async () => {
    const { id } = await Draft.create({ text: 'a' });
    const outcomes = await Promise.allSettled(['b', 'c', 'd'].map((text) => Draft.upsert({ id, text, version: 1 })));
    expect(outcomes.map(({ reason }) => reason?.name).sort()).toEqual([
      'StaleModelError',
      'StaleModelError',
      undefined,
    ]);
  });

  test("the order of a JSON object's keys is no change", async () => {
    const doc = { zebra: 1, a: [{ yy: 1, x: 2 }] };
    const draft = await Draft.get((await Draft.create({ text: 'a', doc })).id);
    await draft.update({ doc });
    draft.doc = { a: [{ x: 2, yy: 1 }], zebra: 1 };
    expect(draft.changes).toEqual({});
    expect((await draft.save()).version).toBe(1);
    expect((await draft.update({ doc: { a: [{ x: 1, yy: 2 }], zebra: 1 } })).version).toBe(2);
    expect(Number(await store.value(`SELECT version FROM draft WHERE id = ${draft.id}`))).toBe(2);
  });
});
