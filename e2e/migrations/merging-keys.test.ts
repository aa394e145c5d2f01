import { check, migrate, rollback, status } from '@rerio/cli';
import { describe, expect, test } from 'vitest';
import { create, decimal, int, string } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf, isMysql57 } from '../harness/index.js';
import { knownEngines, schemaRunner } from '../schema/support/schema-runner.js';
import { statesOf, workspace } from './workspace.js';

const code = (name, properties) => ({ name, type: string(40), ...properties });
const bare = { indexes: [], foreignKeys: [], checks: [] };
const toShelf = {
  name: 'book_shelf',
  columns: ['shelf'],
  references: { table: 'shelf', columns: ['code'] },
  onDelete: 'restrict',
  onUpdate: 'restrict',
};
const tables = (key = {}) =>
  create(
    { ...bare, name: 'shelf', columns: [code('code', key)], primaryKey: ['code'] },
    {
      ...bare,
      name: 'book',
      columns: [{ name: 'id', type: int }, code('shelf', key)],
      primaryKey: ['id'],
      foreignKeys: [toShelf],
    },
  );
const becoming = (key) => [
  { op: 'alterColumn', table: 'shelf', column: code('code', key) },
  { op: 'alterColumn', table: 'book', column: code('shelf', key) },
];
const rows = ([a, b]) => `INSERT INTO shelf VALUES ('${a}'), ('${b}'); INSERT INTO book VALUES (1, '${a}');`;
const collated = (name) => ({ collation: { mysql: name } });
const UUID = '0b0e0c1a-aaaa-4bbb-8ccc-00000000000';

/** The changes fail and leave no trace, and go through once `repair` has run. */
async function expectStop(runner, changes, message, repair) {
  const state = async () => [await runner.store.dump(), await runner.store.sql('SELECT * FROM shelf ORDER BY 1')];
  const before = await state();
  await expect(runner.change(changes)).rejects.toThrow(message);
  expect(await state()).toEqual(before);
  await runner.store.script(repair);
  await runner.change(changes);
  expect(await runner.drift()).toEqual([]);
}

describe.each(knownEngines)('$name', (engine) => {
  test.for([
    ['int', int, ['01', '1', '2']],
    ['bigInt', { kind: 'bigInt' }, ['1.0', '+1', '9007199254740993']],
    ['decimal', decimal(5, 2), ['1.5', '1.50', '1.51']],
    ['float', { kind: 'float' }, ['.5', '0.5', '0.25']],
    ['boolean', { kind: 'boolean' }, ['true', '1', 'false']],
    ['time', { kind: 'time' }, ['13:05', '13:05:00', '13:05:00.000001']],
    ['dateTime', { kind: 'dateTime' }, ['2026-01-01T01:00+01:00', '2026-01-01', '2026-01-01 00:00:00.001']],
    ['uuid', { kind: 'uuid' }, [`${UUID}A`, `${UUID}a`, `${UUID}b`]],
  ])('keys that are one as %s stop the change before it starts', async ([, type, values]) => {
    const runner = await schemaRunner(engine);
    await runner.change(tables(collated('utf8mb4_bin')));
    await runner.store.script(rows(values));
    const repair = `UPDATE shelf SET code = '${values[2]}' WHERE code = '${values[1]}'`;
    await expectStop(runner, becoming({ type }), /Remove the duplicates/, repair);
  });

  test('so does a unique index that two changes and a fill break together, under new names', async () => {
    const runner = await schemaRunner(engine);
    const indexes = [{ name: 'place', columns: ['a', 'b'], unique: true }];
    const columns = [{ name: 'id', type: int }, code('a'), code('b', { nullable: true })];
    await runner.change(create({ ...bare, name: 'shelf', columns, primaryKey: ['id'], indexes }));
    await runner.store.script("INSERT INTO shelf VALUES (1, '01', '07'), (2, '1', NULL), (3, '1', '8')");
    const changes = [
      { op: 'renameTable', table: 'shelf', to: 'rack' },
      { op: 'renameColumn', table: 'rack', name: 'a', to: 'c' },
      { op: 'alterColumn', table: 'rack', column: { name: 'c', type: int } },
      { op: 'alterColumn', table: 'rack', column: { name: 'b', type: int }, fill: 7 },
    ];
    await expectStop(runner, changes, /Remove the duplicates/, 'DELETE FROM shelf WHERE id = 1');
  });

  test('the migration stays pending, and runs once the rows are mended', async () => {
    const { config, store, write } = await workspace(engine);
    const project = config();
    write('1_shelf', [], tables());
    await migrate(project);
    await store.script(rows(['01', '1']));
    write('2_numbers', ['1_shelf'], becoming({ type: int }));
    await expect(migrate({ ...project, allowDataLoss: true })).rejects.toThrow(/duplicates.*changed nothing/s);
    expect(statesOf(await status(project))['2_numbers']).toBe('pending');
    await store.script("DELETE FROM shelf WHERE code = '1'");
    await migrate(project);
    expect(await check(project)).toMatchObject({ ledger: [], schema: [] });
    expect(await store.sql('SELECT code FROM shelf JOIN book ON shelf = code')).toEqual([['1']]);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  const binary = { type: { kind: 'binary', maxLength: 40 } };

  test.for([
    ['another collation', collated('utf8mb4_bin'), collated('utf8mb4_general_ci')],
    ["the table's collation", collated('utf8mb4_bin'), {}],
    ['text in place of bytes', binary, {}],
  ])('keys that are one under %s stop the change before it starts', async ([, from, to]) => {
    const runner = await schemaRunner(engine);
    await runner.change(tables(from));
    await runner.store.script(rows(['a', 'A']));
    await expectStop(runner, becoming(to), /same values in shelf \(code\)/, "DELETE FROM shelf WHERE code = 'A'");
  });

  test("the collation that counts is the live table's", async () => {
    const runner = await schemaRunner(engine);
    await runner.change(tables(binary));
    await runner.store.script(
      `ALTER TABLE shelf COLLATE utf8mb4_bin; ALTER TABLE book COLLATE utf8mb4_bin; ${rows(['a', 'A'])}`,
    );
    await runner.change(becoming({}));
    expect(await runner.store.sql('SELECT code FROM shelf ORDER BY code')).toEqual([['A'], ['a']]);
  });

  test.for([
    ['an exact collation', collated('utf8mb4_bin')],
    ['bytes', binary],
  ])('a row that %s would part from its parent stops the change before it starts', async ([, to]) => {
    const runner = await schemaRunner(engine);
    await runner.change(tables());
    await runner.store.script(`${rows(['a', 'b'])} INSERT INTO book VALUES (2, 'B')`);
    const message = /book \(shelf\) would refer to no row of shelf \(code\)/;
    await expectStop(runner, becoming(to), message, "UPDATE book SET shelf = 'b' WHERE id = 2");
  });

  test.skipIf(isMysql57(engine))('a script stops there too', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(tables());
    await runner.store.script(rows(['01', '1']));
    const planner = await runner.dialect.schema.planner();
    const script = planner.script([{ title: 'a', steps: planner.plan(runner.schema, becoming({ type: int })) }]);
    await expect(runner.store.script(script)).rejects.toThrow('would have the same values in shelf (code)');
    expect(await runner.drift()).toEqual([]);
  });

  test('a run that stops in the middle of an operation advises only what works', async () => {
    const { config, store, write } = await workspace(engine);
    const project = config();
    write('1_shelf', [], tables());
    await migrate(project);
    // The history does not know this index, so nothing looks ahead at it.
    await store.script(`${rows(['1', '2'])} ALTER TABLE book ADD note varchar(9), ADD UNIQUE (shelf, note)`);
    write('2_numbers', ['1_shelf'], becoming({ type: int }));
    await store.script("SET foreign_key_checks = 0; INSERT INTO book VALUES (2, '1', 'x'), (3, '01', 'x')");
    const { message } = await migrate(project).catch((error) => error);
    expect(message).toMatch(/took effect.*rerio migrate/s);
    expect(message).not.toContain('rollback');
    await expect(rollback(project)).rejects.toThrow('cannot turn back');
    await store.script('DELETE FROM book WHERE id = 3');
    await migrate(project);
    expect(statesOf(await status(project))['2_numbers']).toBe('applied');
  });
});
