import { count, ForeignKeyViolationError, field, Model, outer } from '@rerio/core';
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

  test.each([
    ['enum', field.string],
    ['set', field.string],
    ['enum', field.text],
  ])('cursor pages join up on an %s column that the field does not declare', async (type, kind) => {
    const states = ['new', 'active', 'done 👍', 'held'];
    const Task = Model.define('Task', { state: kind({ nullable: true }) });
    const Step = Model.define('Step', { task: field.foreignKey(() => Task) });
    const store = await openDatabase(engine, [Task, Step]);
    await store.script(`ALTER TABLE task MODIFY state ${type}('${states.join("', '")}');`);
    const values = [...states, null, ...states, type === 'set' ? 'new,held' : 'new'];
    await Task.bulkCreate(values.map((state) => ({ state })));
    await Step.bulkCreate(values.map((_, at) => ({ taskId: at + 1 })));
    // A long list sends the statement as text.
    const listed = Task.where(Task.ID.in([...Array(1100).keys()]));
    for (const query of [Task.query().orderBy('state'), listed.orderBy('-state'), Step.query().orderBy('task.state')]) {
      const paged = [];
      let after: string | null = null;
      do {
        const page = await query.cursorPage({ after, size: 2 });
        paged.push(...page.items.map(({ id }) => id));
        after = page.next;
      } while (after && paged.length < 30);
      expect(paged).toEqual((await query.limit(30).all()).map(({ id }) => id));
    }
  });

  test('a foreign key does not take one emoji for another', async () => {
    const Emoji = Model.define('Emoji', {
      id: field.string({ primaryKey: true }),
      opposite: field.foreignKey(() => Emoji, { nullable: true }),
    });
    const Vote = Model.define('Vote', { emoji: field.foreignKey(() => Emoji) });
    await openDatabase(engine, [Emoji, Vote]);
    await Emoji.bulkCreate([{ id: '👍' }, { id: 'a' }]);
    const votes = await Vote.bulkCreate(['👍', 'a'].map((emojiId) => ({ emojiId })));
    const [first, second] = await Vote.query().orderBy('id').all();
    first.emojiId = 'a';
    second.emojiId = '👎';
    const calls = [
      () => Vote.create({ emojiId: '👎' }),
      () => Vote.create({ emojiId: 'none 👍' }),
      () => Vote.bulkCreate(['a', '👍', '👎'].map((emojiId) => ({ emojiId }))),
      () => Vote.upsert({ id: 2, emojiId: '👎' }),
      () => Vote.where({ id: 2 }).update({ emojiId: '👎' }),
      () => votes[0].update({ emojiId: '👎' }),
      () => Vote.bulkUpdate([first, second]),
      () => Emoji.create({ id: 'b', oppositeId: '👎' }),
      () => Emoji.where({ id: 'a' }).update({ oppositeId: '👎' }),
    ];
    for (const call of calls) await expect(call()).rejects.toThrow(ForeignKeyViolationError);
    expect(await Vote.query().orderBy('id').pluck('emojiId')).toEqual(['👍', 'a']);
    second.emojiId = '👍';
    await Vote.bulkUpdate([first, second]);
    await Emoji.create({ id: 'b', oppositeId: '👍' });
    expect(await Vote.query().orderBy('id').pluck('emojiId')).toEqual(['a', '👍']);
  });

  test('a subquery tells the emoji of the rows outside it apart', async () => {
    const Vote = Model.define('Vote', { emoji: field.string() });
    await openDatabase(engine, [Vote]);
    await Vote.bulkCreate(['👍', '👎', '👍'].map((emoji) => ({ emoji })));
    const same = Vote.where(Vote.EMOJI.eq(outer(Vote.EMOJI))).select(count());
    expect(await Vote.query().pluck(same)).toEqual([2, 1, 2]);
    expect(await Vote.where(Vote.ID.gt(same)).pluck('id')).toEqual([2, 3]);
  });
});
