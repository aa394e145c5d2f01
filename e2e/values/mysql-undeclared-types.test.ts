import { count, field, Model, outer } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';

const bytes = (...list) => new Uint8Array(list);

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test.each(['bit(7)', 'bit(64)', 'varbinary(9)'])('bytes from a %s column find their own rows', async (type) => {
    const Row = Model.define('Row', { bits: field.binary({ maxLength: 9 }) }, { table: 'flags' });
    const store = await openDatabase(engine, [Row]);
    await store.script(`ALTER TABLE flags MODIFY bits ${type};`);
    await Row.bulkCreate([0, 5, 49, 1].map((byte) => ({ bits: bytes(byte) })));
    const rows = await Row.query().all();
    for (const { id, bits } of rows) expect(await Row.where({ bits }).pluck('id')).toEqual([id]);
    expect(await Row.where(Row.BITS.in([rows[1].bits, rows[2].bits])).pluck('id')).toEqual([2, 3]);
    const sorted = Row.query().orderBy('bits');
    const { next } = await sorted.cursorPage({ size: 2 });
    expect((await sorted.cursorPage({ after: next, size: 9 })).items.map(({ id }) => id)).toEqual([2, 3]);
    await Row.where({ bits: rows[1].bits }).delete();
    expect(await Row.query().pluck('id')).toEqual([1, 3, 4]);
  });

  test.each(['enum', 'set'])(
    'cursor pages are refused on an %s column that the field does not declare',
    async (type) => {
      const Task = Model.define('Task', { state: field.enum(['new', 'active', 'done']) });
      const store = await openDatabase(engine, [Task]);
      await store.script(`ALTER TABLE task MODIFY state ${type}('new', 'active', 'done');`);
      await Task.bulkCreate(['new', 'active', 'done'].map((state) => ({ state })));
      const sorted = Task.query().orderBy('state');
      const { next } = await sorted.cursorPage({ size: 1 });
      // A long list sends the statement as text.
      for (const query of [sorted, sorted.where(Task.ID.in([...Array(1100).keys()]))]) {
        await expect(query.cursorPage({ after: next, size: 1 })).rejects.toMatchObject({
          name: 'UnsupportedError',
          message: expect.stringContaining('The column state is an enum or a set'),
        });
      }
    },
  );

  test('a subquery tells the emoji of the rows outside it apart', async () => {
    const Vote = Model.define('Vote', { emoji: field.string() });
    await openDatabase(engine, [Vote]);
    await Vote.bulkCreate(['👍', '👎', '👍'].map((emoji) => ({ emoji })));
    const same = Vote.where(Vote.EMOJI.eq(outer(Vote.EMOJI))).select(count());
    expect(await Vote.query().pluck(same)).toEqual([2, 1, 2]);
    expect(await Vote.where(Vote.ID.gt(same)).pluck('id')).toEqual([2, 3]);
  });
});
