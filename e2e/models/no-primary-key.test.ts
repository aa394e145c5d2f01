import { field, Model, now } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

class Locker extends Model.define('Locker', {
  id: null,
  nickname: field.string({ unique: true, nullable: true }),
  code: field.string({ maxLength: 10, unique: true }),
  floor: field.int({ serverDefault: 1 }),
}) {}
class Visit extends Model.define(
  'Visit',
  {
    locker: field.foreignKey(() => Locker, { references: 'code', nullable: true }),
    minutes: field.int({ serverDefault: 5 }),
    guests: field.int({ default: 0 }),
    at: field.dateTime({ serverDefault: now() }),
  },
  { primaryKey: [] },
) {}
class Slot extends Model.define(
  'Slot',
  { day: field.dateTime(), place: field.int({ serverDefault: 3 }), note: field.string({ default: '' }) },
  { primaryKey: [], unique: [['day', 'place']] },
) {}
class Page extends Model.define(
  'Page',
  { book: field.int(), number: field.int({ serverDefault: 1 }), text: field.string({ default: '' }) },
  { primaryKey: ['book', 'number'] },
) {}

test('the tables get no primary key, and no id', () => {
  expect([Locker, Visit, Slot].map(({ table }) => table.primaryKey)).toEqual([[], [], []]);
  expect(Visit.table.columns.map(({ name }) => name)).toEqual(['locker_id', 'minutes', 'guests', 'at']);
});

test('a read-only model and a partial index give no key', () => {
  const fields = { code: field.int({ unique: true }) };
  const View = Model.define('View', fields, { readOnly: true });
  const unique = (_, { code }) => [{ fields: ['code'], where: code.gt(0) }];
  const Partly = Model.define('Partly', { id: null, code: field.int() }, { unique });
  expect([new View({ code: 1 }).pk, new Partly({ code: 1 }).pk]).toEqual([undefined, undefined]);
});

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Locker, Visit, Slot, Page], { each: true });

  test('a required unique field finds and writes a row', async () => {
    const [first, second] = await Locker.bulkCreate([{ code: 'a' }, { code: 'b' }]);
    expect([first.pk, first.floor]).toEqual(['a', 1]);
    await first.update({ code: 'c', floor: 2 });
    expect((await Locker.get('c')).floor).toBe(2);
    first.floor = 7;
    second.floor = 8;
    await Locker.bulkUpdate([first, second]);
    await Locker.upsert({ code: 'b', nickname: 'bee' });
    expect(await second.reload()).toMatchObject({ nickname: 'bee', floor: 8 });
    await Visit.create({ locker: first });
    expect((await Locker.query().include('visits').get('c')).visits).toHaveLength(1);
    await second.delete();
    expect(await Locker.query().pluck('floor')).toEqual([7]);
  });

  test('a composite unique key does so too', async () => {
    const day = new Date('2024-05-01T10:00:00.123Z');
    const [slot] = await Slot.bulkCreate([{ day }, { day, place: 4 }]);
    await slot.update({ note: 'mine' });
    await (await Slot.get([day, 4])).update({ note: 'yours' });
    expect(await Slot.query().pluck('note')).toEqual(['mine', 'yours']);
    expect(await Slot.query().limit(1).delete({ all: true })).toBe(1);
    expect(await Slot.query().pluck('place')).toEqual([4]);
  });

  test('rows with no key are inserted, and written by a filter', async () => {
    expect((await Visit.create({})).minutes).toBe(5);
    await Visit.bulkCreate([{}, { minutes: 9 }, { minutes: 9 }]);
    const [, created] = await store.db.transaction(() => Visit.getOrCreate({ minutes: 30 }));
    expect(created).toBe(true);
    expect(await Visit.where({ minutes: 9 }).update({ guests: 2 })).toBe(2);
    expect(await Visit.where({ minutes: 5 }).delete()).toBe(2);
    const rows = await Visit.query().orderBy('minutes').all();
    expect(rows.map(({ guests, at }) => [guests, at instanceof Date])).toEqual([
      [2, true],
      [2, true],
      [0, true],
    ]);
  });

  test('what needs a key is refused, and writes nothing', async () => {
    const [visit] = await Visit.bulkCreate([{}, {}]);
    for (const call of [
      () => visit.update({ guests: 1 }),
      () => Visit.bulkUpdate([visit]),
      () => visit.delete(),
      () => visit.reload(),
      () => Visit.get(1),
      () => Visit.upsert({ guests: 1 }),
      () => Visit.updateOrCreate({ minutes: 1 }, { guests: 1 }),
      () => Visit.query().limit(1).delete({ all: true }),
      () => Visit.query().limit(1).update({ guests: 1 }, { all: true }),
    ]) {
      await expect(async () => call(), String(call)).rejects.toThrow(/^Visit has no key/);
    }
    expect(await Visit.query().pluck('guests')).toEqual([0, 0]);
  });

  test('two columns of rows with no key are swapped, or left as they are', async () => {
    await Visit.create({ minutes: 1, guests: 2 });
    const swap = async () => Visit.query().update({ minutes: Visit.GUESTS, guests: Visit.MINUTES }, { all: true });
    if (engine.kind === 'mysql') await expect(swap).rejects.toThrow(/needs a key/);
    else await swap();
    expect(await Visit.query().pluck('minutes')).toEqual([engine.kind === 'mysql' ? 1 : 2]);
  });

  test('a part of a key may be left to its constant default', async () => {
    expect((await Page.create({ book: 1 })).pk).toEqual([1, 1]);
    expect((await Page.bulkCreate([{ book: 2 }, { book: 3 }])).map(({ number }) => number)).toEqual([1, 1]);
    await Page.upsert({ book: 1, text: 'again' });
    expect(await Page.query().pluck('text')).toEqual(['again', '', '']);
  });
});
