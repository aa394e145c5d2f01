import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  test.each([
    ['datetime', "'2024-01-02 03:04:05'"],
    ['text', "'2024-01-02T03:04:05Z'"],
    ['integer', '1704164645'],
  ])('a foreign key takes the spelling of an instant in a %s key', async (type, spelled) => {
    const parts = () => ({ room: field.int(), at: field.dateTime({ type }) });
    const Slot = Model.define('Slot', parts(), { primaryKey: ['room', 'at'] });
    const Talk = Model.define('Talk', { ...parts(), slot: field.foreignKey(() => Slot, { fields: ['room', 'at'] }) });
    const Day = Model.define('Day', { at: field.dateTime({ type, primaryKey: true }) });
    const Note = Model.define('Note', {
      at: field.dateTime({ type }),
      day: field.foreignKey(() => Day, { fields: ['at'] }),
    });
    const store = await openDatabase(engine, [Slot, Talk, Day, Note]);
    await store.script(`INSERT INTO day VALUES (${spelled});
      INSERT INTO slot VALUES (1, ${spelled}), (2, '2024-01-02 03:04:05.000');`);
    const at = new Date('2024-01-02T03:04:05Z');

    await Note.create({ at });
    await Talk.bulkCreate([1, 2, 2].map((room) => ({ room, at })));
    await Talk.where({ id: 1 }).update({ room: 2, at });
    await (await Talk.get(2)).update({ slot: await Slot.where({ room: 1 }).get() });
    await Talk.upsert({ id: 4, room: 1, at });
    expect(await Talk.query().pluck('slot.room')).toEqual([2, 1, 2, 1]);
    expect(await Note.query().pluck('day.at')).toEqual([at]);
  });
});
