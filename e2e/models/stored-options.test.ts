import {
  CheckViolationError,
  ForeignKeyViolationError,
  field,
  Model,
  now,
  QueryDefinitionError,
  sql,
  UniqueViolationError,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { faults, rejectedFaults } from '../../packages/core/test/support/faults.js';
import { engines, hasMysql57, useDatabase } from '../harness/index.js';

class Point {
  constructor(
    public x,
    public y,
  ) {}
}
const point = field.custom({
  type: 'varchar(40)',
  toDatabase: ({ x, y }) => `${x.toFixed(0)},${y.toFixed(0)}`,
  fromDatabase: (text) => new Point(...text.split(',').map(Number)),
});

enum Level {
  Low,
  High,
}

class Shop extends Model.define('Shop', {
  name: field.string({ unique: true }),
  place: point({ nullable: true }),
  level: field.enum(Level, { default: Level.Low }),
  days: field.array(field.enum(['mon', 'tue']), { default: [] }),
}) {}

let edits = 0;
class Line extends Model.define(
  'Line',
  {
    position: field.int({ column: 'order', default: 1, comment: "The line's place" }),
    label: field.string({ column: 'the "label"', type: 'varchar(20)', serverDefault: "it's new" }),
    amount: field.int({ default: 2 }),
    total: field.int({ generated: sql`amount * 10` }),
    sum: field.int({ serverDefault: hasMysql57 ? 3 : sql`1 + 2` }),
    createdAt: field.dateTime({ serverDefault: now() }),
    state: field.string({ default: 'new', onUpdate: 'edited' }),
    edit: field.int({ nullable: true, onUpdate: () => ++edits }),
    editedAt: field.dateTime({ nullable: true, onUpdate: now() }),
    shop: field.foreignKey(() => Shop, { nullable: true }),
  },
  { unique: [['shop', 'position']], checks: hasMysql57 ? {} : { small: sql`amount < 100` } },
) {}

class Ticket extends Model.define('Ticket', {
  id: field.uuid({ primaryKey: true, default: () => crypto.randomUUID() }),
  issued: field.int({ serverDefault: 7 }),
}) {}

class ShopName extends Model.define('ShopName', { name: field.string() }, { readOnly: true, managed: false }) {}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Shop, Line, Ticket, ShopName]);

  test('server defaults and generated columns are read back after an insert', async () => {
    const line = new Line();
    expect([line.id, line.label, line.total, line.createdAt]).toEqual([undefined, undefined, undefined, undefined]);
    await line.save();
    const [bulk, given] = await Line.bulkCreate([{}, { label: 'mine', amount: 3 }]);

    for (const each of [line, bulk]) expect({ ...each }).toMatchObject({ label: "it's new", sum: 3, total: 20 });
    expect({ ...given }).toMatchObject({ label: 'mine', total: 30 });
    expect(Math.abs(line.createdAt - Date.now())).toBeLessThan(600_000);
    expect({ ...(await Line.get(line.id)) }).toEqual({ ...line });
    expect((await Ticket.create()).issued).toBe(7);
  });

  test('a server default is in the table, and a default is not', async () => {
    await store.script("INSERT INTO ticket (id) VALUES ('00000000-0000-4000-8000-000000000000')");
    expect((await Ticket.get('00000000-0000-4000-8000-000000000000')).issued).toBe(7);
    await expect(store.script("INSERT INTO shop (name) VALUES ('no level')")).rejects.toThrow(
      /NOT NULL constraint failed: shop.level|null value in column "level"|'level' doesn't have a default value|NULL into column 'level'/,
    );
  });

  test('a generated column is read back after an update, and cannot be set', async () => {
    const [line, other] = await Line.bulkCreate([{}, {}]);
    await line.update({ amount: 5 });
    other.amount = 6;
    await Line.bulkUpdate([other]);
    expect([line.total, other.total, line.saved]).toEqual([50, 60, true]);
    expect(faults(() => Object.assign(line, { total: 1 }))).toEqual([
      expect.stringContaining('computed by the database'),
    ]);
    expect((await Line.create({ ...line.toJSON(), id: null, amount: 7 })).total).toBe(70);
  });

  test('onUpdate applies at each update that does not set the field, and not at an insert', async () => {
    const line = await Line.create();
    await line.save();
    expect([line.state, line.edit, line.editedAt]).toEqual(['new', null, null]);

    await line.update({ amount: 3 });
    expect([line.state, line.edit, line.editedAt]).toEqual(['edited', edits, expect.any(Date)]);
    expect({ ...(await Line.get(line.id)) }).toEqual({ ...line });

    const before = edits;
    await line.update({ state: 'held' });
    expect([line.state, line.edit]).toEqual(['held', before + 1]);
    await Line.where({ id: line.id }).update({ amount: 4 });
    expect({ ...(await line.reload()) }).toMatchObject({ state: 'edited', edit: before + 2 });
  });

  test('columns may be named like keywords, or hold quotes and spaces', async () => {
    const { id } = await Line.create({ position: 41, label: 'odd' });
    expect(await Line.where({ position: 41, label: 'odd' }).orderBy('position').pluck('id')).toEqual([id]);
  });

  test('unique, check and foreign key constraints hold', async () => {
    const shop = await Shop.create({ name: 'Corner' });
    await Line.create({ shop });
    const failure = (work) => work.catch((error) => [error.constructor, error.fields]);

    expect(await failure(Shop.create({ name: 'Corner' }))).toEqual([UniqueViolationError, ['name']]);
    expect(await failure(Line.create({ shop }))).toEqual([UniqueViolationError, ['shopId', 'position']]);
    if (!hasMysql57) await expect(Line.create({ amount: 100 })).rejects.toThrow(CheckViolationError);
    await expect(shop.delete()).rejects.toThrow(ForeignKeyViolationError);
    expect(shop.saved).toBe(true);
  });

  test('a custom kind is stored, loaded, filtered and watched through its two functions', async () => {
    const { id } = await Shop.create({ name: 'Custom', place: new Point(1, 2) });
    const shop = await Shop.where({ place: new Point(1, 2) }).get();
    expect(shop.place).toStrictEqual(new Point(1, 2));
    shop.place.x = 5;
    await shop.save();
    expect(await store.value(`SELECT place FROM shop WHERE id = ${id}`)).toBe('5,2');
    expect(shop.toJSON().place).toStrictEqual({ x: 5, y: 2 });
    expect(faults(() => Object.assign(shop, { place: 'here' }))).toEqual([
      expect.stringMatching(/^place: is not a value/),
    ]);
  });

  test('enums and arrays are stored by value', async () => {
    const { id } = await Shop.create({ name: 'Enums', level: Level.High, days: ['tue', 'mon'] });
    expect(await store.value(`SELECT level FROM shop WHERE id = ${id}`)).toBe('1');
    expect({ ...(await Shop.get(id)) }).toMatchObject({ level: Level.High, days: ['tue', 'mon'] });
  });

  test("a query set's update and upsert validate their values", async () => {
    expect(await rejectedFaults(Shop.where({ id: 1 }).update({ level: 7 }))).toEqual(['level: must be one of 0, 1']);
    await expect(Shop.upsert({ name: 5 }, { on: ['name'] })).rejects.toMatchObject({ code: 'VALIDATION' });
  });

  test('an unmanaged, read-only model reads a view that it did not make, and refuses writes', async () => {
    await Shop.create({ name: 'Viewed' });
    await store.script('CREATE VIEW shop_name AS SELECT name FROM shop');
    const row = await ShopName.where({ name: 'Viewed' }).get();
    expect({ ...row }).toStrictEqual({ name: 'Viewed' });
    for (const write of [
      () => row.update({ name: 'x' }),
      () => row.delete(),
      () => row.upsert(),
      () => ShopName.create({ name: 'x' }),
      () => ShopName.bulkCreate([{ name: 'x' }]),
    ]) {
      await expect(write()).rejects.toThrow(QueryDefinitionError);
    }
  });
});
