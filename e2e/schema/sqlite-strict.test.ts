import { baseline, check, make, migrate, rollback, sql as script } from '@rerio/cli';
import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { workspace } from '../migrations/workspace.js';

const KINDS = {
  string: [(options) => field.string(options), '007'],
  text: [field.text, 'a'],
  tiny: [field.tinyInt, 1],
  small: [field.smallInt, 2],
  int: [field.int, 3],
  big: [field.bigInt, 9007199254740993n],
  float: [field.float, 1.5],
  price: [(options) => field.decimal({ precision: 15, scale: 2, ...options }), '1234567890123.00'],
  wide: [(options) => field.decimal({ precision: 30, scale: 2, ...options }), '12345678901234567890.10'],
  flag: [field.boolean, true],
  uuid: [field.uuid, '00000000-0000-4000-8000-000000000001'],
  day: [field.date, '2024-02-29'],
  clock: [field.time, '13:05:09'],
  instant: [field.dateTime, new Date('2024-02-29T13:05:09.123Z')],
  data: [field.json, { a: 1 }],
  bytes: [field.binary, new Uint8Array([1, 2])],
  own: [(options) => field.string({ type: 'nvarchar(20)', ...options }), '1.0'],
};
const VALUES = Object.fromEntries(Object.entries(KINDS).map(([name, [, value]]) => [name, value]));

const item = (fields = {}) =>
  Model.define('Item', { id: field.int({ primaryKey: true, autoIncrement: false }), code: field.text(), ...fields });

async function adopted(engine, options = 'STRICT') {
  const space = await workspace(engine);
  await space.store.script(`CREATE TABLE item (id INTEGER PRIMARY KEY, code TEXT NOT NULL) ${options};
    INSERT INTO item VALUES (1, '12')`);
  await make(space.config([item()]));
  expect(await baseline(space.config([item()]))).toMatchObject({ ok: true });
  const isStrict = async () => (await space.store.value("SELECT strict FROM pragma_table_list('item')")) === '1';
  return { ...space, isStrict };
}

describe.each(enginesOf('sqlite'))('an adopted STRICT table on $name', (engine) => {
  test.each(['serverDefault', 'default'])('takes a new field of each kind, with a %s', async (option) => {
    const { config, evolve, isStrict } = await adopted(engine);
    const kinds = Object.entries(KINDS);
    const Item = item(Object.fromEntries(kinds.map(([name, [kind, value]]) => [name, kind({ [option]: value })])));
    await evolve([Item]);
    const project = config([Item]);
    expect(await check(project)).toMatchObject({ ok: true });

    const items = Item.query().using(project.database);
    await items.create({ id: 2, code: 'x', ...VALUES });
    const { data, bytes, ...comparable } = VALUES;
    const rows = await items.where(comparable).all();
    expect(rows).toMatchObject([comparable, comparable]);
    expect(rows.map((row) => [row.data, [...row.bytes]])).toEqual(Array(2).fill([data, [...bytes]]));
    await rollback({ ...project, allowDataLoss: true });
    expect(await isStrict()).toBe(true);
  });

  test('changes the types of its columns', async () => {
    const { config, evolve, isStrict, store } = await adopted(engine, 'WITHOUT ROWID, STRICT');
    for (const [code, stored] of [
      [field.string({ maxLength: 5 }), 'text 12'],
      [field.decimal({ precision: 6, scale: 2 }), 'real 12.0'],
      [field.smallInt(), 'integer 12'],
      [field.string({ unique: true }), 'text 12'],
    ]) {
      const models = [item({ code, id: field.bigInt({ primaryKey: true, autoIncrement: false }) })];
      await evolve(models);
      expect(await store.value("SELECT typeof(code) || ' ' || code FROM item")).toBe(stored);
      expect(await check(config(models))).toMatchObject({ ok: true });
    }
    expect(await isStrict()).toBe(true);
  });
});

test.each([
  ['a new column', 'STRICT', { note: field.string({ nullable: true }) }],
  ['a rebuild', 'STRICT', { code: field.text({ nullable: true }) }],
  ['a rebuild', 'WITHOUT ROWID', { code: field.text({ nullable: true }) }],
])('a script stops at %s of a table that is %s, and migrate goes through', async (_, options, fields) => {
  const { config, store } = await adopted(undefined, options);
  const project = config([item(fields)]);
  const { migration } = await make(project);
  await expect(store.script((await script({ ...project, id: migration.id })).sql)).rejects.toThrow('Use rerio migrate');
  await migrate(project);
  expect(await store.dump()).toContain(options);
});
