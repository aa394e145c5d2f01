import { readFileSync } from 'node:fs';
import { constraintName } from '@rerio/core/dialect';
import { applyDatabaseChanges, EMPTY_DATABASE, objectsOf, schemaOf } from '@rerio/core/tooling';
import { describe, expect, test } from 'vitest';
import { enginesOf, freshDatabase } from '../harness/index.js';
import { schemaRunner } from './support/schema-runner.js';

const EVERY_KIND = readFileSync(new URL('../adoption/schemas/every-kind/sqlite.sql', import.meta.url), 'utf8');
const ROWS = `INSERT INTO harbour (id, name, code) VALUES (1, 'Kiel', 'ki');
  INSERT INTO ship (harbour_id, name, tonnage, log) VALUES (1, 'Pamir', 30, 'rounded the cape');
  INSERT INTO berth VALUES (1, 4); INSERT INTO crew VALUES (1, 'cook');`;

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  async function read({ session }) {
    const { tables, objects } = await session.introspect({ whole: true });
    return { tables: schemaOf(tables.filter(({ kind }) => kind === 'table')), objects: objectsOf(objects) };
  }

  /** The fixture with rows, adopted whole. */
  async function adopted() {
    const runner = await schemaRunner(engine);
    await runner.store.script(EVERY_KIND + ROWS);
    const { session } = runner;
    let schema = await read(runner);
    const change = async (changes, asScript = false) => {
      const steps = session.planner.planDatabase(schema, changes);
      if (asScript) await runner.store.script(session.planner.script([{ title: 'change', steps }]));
      else {
        await session.transaction(steps, async () => {
          for (const step of steps) await session.run(step);
        });
      }
      schema = applyDatabaseChanges(schema, changes);
    };
    const drift = async () => {
      const ofTables = await session.compare([...schema.tables.values()]);
      return [...ofTables, ...(await session.compareObjects([...schema.objects.values()], schema))].map(
        ({ message }) => message,
      );
    };
    const alter = (table, name, properties) => {
      const column = { ...schema.tables.get(table).columns.find((each) => each.name === name), ...properties };
      return { op: 'alterColumn', table, column };
    };
    return { ...runner, schema, change, drift, alter };
  }

  test('what was read makes the same database again', async () => {
    const { schema, session } = await adopted();
    const copy = await schemaRunner(engine, await freshDatabase(engine));
    const steps = session.planner.planDatabase(EMPTY_DATABASE, [
      ...[...schema.objects.values()].map((object) => ({ op: 'createObject', object })),
      ...[...schema.tables.values()].map((table) => ({ op: 'createTable', table })),
    ]);
    await copy.store.script(session.planner.script([{ title: 'all', steps }]));
    // Foreign keys and checks get names, and the case of a type means nothing.
    const plain = (key, value) =>
      key === 'unnamed' ? undefined : key === 'declaredType' ? value.toLowerCase() : value;
    const described = ({ tables, objects }) =>
      JSON.parse(JSON.stringify([tables, objects].map(Object.fromEntries), plain));
    expect(described(await read(copy))).toEqual(described(schema));
  });

  test('an object says which tables and views it uses', async () => {
    const { schema } = await adopted();
    expect(Object.fromEntries([...schema.objects.values()].map(({ name, uses }) => [name, uses]))).toMatchObject({
      moored: [{ table: 'ship' }, { table: 'harbour' }],
      harbour_load: [{ kind: 'view', name: 'moored' }],
      ship_search: [{ table: 'ship' }],
      ship_word: [{ kind: 'virtual table', name: 'ship_search' }],
      ship_indexed: [{ kind: 'virtual table', name: 'ship_search' }, { table: 'journal' }],
      moored_renamed: [{ table: 'ship' }],
      area: undefined,
    });
  });

  test.each([
    ['a run', false],
    ['a script', true],
  ])('rebuilds in %s keep rows, triggers, views and wording', async (_, asScript) => {
    const { store, change, drift, alter } = await adopted();
    const oneLog = { name: 'one_log', columns: ['log'], unique: true, constraint: true };
    await change(
      [
        alter('ship', 'tonnage', { nullable: undefined }),
        { op: 'addIndex', table: 'ship', index: oneLog },
        { op: 'dropIndex', table: 'harbour', name: constraintName('harbour', ['name'], 'key') },
        alter('harbour', 'depth', { default: { value: 2 } }),
        alter('harbour', 'lower_name', { virtual: undefined }),
        { op: 'setTableOptions', table: 'crew', clauses: { sqlite: 'STRICT, WITHOUT ROWID' } },
        { op: 'setTableOptions', table: 'berth' },
      ],
      asScript,
    );
    expect(await drift()).toEqual([]);
    await store.script("INSERT INTO harbour (name) VALUES ('Kiel'), ('ignored')");
    expect(await store.sql('SELECT id, depth, length(seen_at), lower_name FROM harbour')).toEqual([
      ['1', '1.0', '19', 'kiel'],
      ['2', '2.0', '19', 'kiel'],
    ]);
    expect(await store.sql("SELECT rowid FROM ship_search('cape')")).toEqual([['1']]);
    expect(await store.sql('SELECT * FROM harbour_load, crew, berth')).toEqual([['Kiel', '1', '1', 'cook', '1', '4']]);
    expect(await store.sql('SELECT name FROM pragma_table_list WHERE strict AND wr')).toEqual([['crew']]);
    await expect(store.script('UPDATE ship SET tonnage = 1')).rejects.toThrow('does not shrink');
    await expect(store.script("INSERT INTO ship (name, tonnage, log) SELECT 'b', 1, log FROM ship")).rejects.toThrow(
      'UNIQUE constraint failed: ship.log',
    );
  });

  test('a column that a view needs is not dropped', async () => {
    const { change, drift } = await adopted();
    const changes = [
      { op: 'dropIndex', table: 'harbour', name: constraintName('harbour', ['name'], 'key') },
      ...['lower_name', 'name_length', 'name'].map((name) => ({ op: 'dropColumn', table: 'harbour', name })),
    ];
    await expect(change(changes)).rejects.toThrow('moored');
    expect(await drift()).toEqual([]);
  });

  test('drift is seen in objects, keys of indexes and options', async () => {
    const { store, drift } = await adopted();
    await store.script(`DROP TRIGGER ship_grows;
      DROP VIEW harbour_load; CREATE VIEW harbour_load (harbour, ships) AS SELECT harbour, 1 FROM moored;
      DROP INDEX ship_name_any_case; CREATE INDEX ship_name_any_case ON ship (name);
      DROP TABLE setting; CREATE TABLE setting (name TEXT PRIMARY KEY, value ANY);`);
    expect(await drift()).toEqual([
      expect.stringMatching(/^Table setting has the clauses none, and should have STRICT/),
      expect.stringMatching(/^Column setting.name has the clauses .*ON CONFLICT REPLACE\.$/),
      expect.stringMatching(/^Index ship_name_any_case of ship has the definition .*collate nocase/),
      'The view harbour_load has another definition in the database.',
      'The trigger ship_grows on ship is missing.',
    ]);
  });

  test('a unique prefix is unique in its prefix', async () => {
    const { store, change, drift } = await adopted();
    const index = { name: 'start', columns: ['person'], keys: [{ column: 'person', length: 2 }], unique: true };
    await change([{ op: 'addIndex', table: 'crew', index }]);
    expect(await drift()).toEqual([]);
    await expect(store.script("INSERT INTO crew VALUES (1, 'cooper')")).rejects.toThrow('UNIQUE constraint failed');
  });

  test.each([
    [({ alter }) => alter('ship', 'log', { clauses: { sqlite: 'UNIQUE' } }), 'can only respell'],
    [() => ({ op: 'setTableOptions', table: 'ship', clauses: { sqlite: 'WITHOUT ROWID' } }), 'cannot number its rows'],
    [() => ({ op: 'addIndex', table: 'ship', index: { name: 'i', columns: ['log'], using: 'gin' } }), '`only`'],
  ])('refuses at planning what it cannot write: %#', async (make, message) => {
    const database = await adopted();
    await expect(database.change([make(database)])).rejects.toThrow(message);
  });
});
