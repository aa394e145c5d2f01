import { applyDatabaseChanges, EMPTY_DATABASE } from '@rerio/core/tooling';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { SchemaRunner } from './support/schema-runner.js';

const INT = { kind: 'int' };
const TEXT = { kind: 'text' };
const MEMBER = { kind: 'string', maxLength: 255 };
const MOOD = { name: 'mood', members: ['calm', 'cross', 'tired'] };

const create = (object) => ({ op: 'createObject', object });
const replace = (object) => ({ op: 'replaceObject', object });
const alterMood = (members, renamed) => ({ op: 'alterEnum', name: 'mood', members, ...(renamed && { renamed }) });

/** The table `cat`, with a key and these further columns. */
function cats(columns, rest = {}) {
  const id = { name: 'id', type: INT, autoIncrement: true };
  const empty = { primaryKey: ['id'], indexes: [], foreignKeys: [], checks: [] };
  return { op: 'createTable', table: { name: 'cat', columns: [id, ...columns], ...empty, ...rest } };
}

describe.each(enginesOf('postgres'))('$name', (engine) => {
  let runner;
  let schema;
  const sql = (text) => runner.session.query(text);
  const values = async (text) => (await sql(text)).map(([value]) => value);
  const plan = (changes, options) => runner.session.planner.planDatabase(schema, changes, options);

  async function change(changes, options) {
    await runner.runSteps(plan(changes, options));
    schema = applyDatabaseChanges(schema, changes);
  }

  async function drift() {
    const { session } = runner;
    const ofTables = await session.compare([...schema.tables.values()]);
    const all = [...ofTables, ...(await session.compareObjects([...schema.objects.values()], schema))];
    return all.filter(({ problem }) => problem !== 'unknown').map(({ message }) => message);
  }

  function alter(name, properties, fill) {
    const merged = { ...schema.tables.get('cat').columns.find((each) => each.name === name), ...properties };
    return { op: 'alterColumn', table: 'cat', column: JSON.parse(JSON.stringify(merged)), ...(fill && { fill }) };
  }

  beforeAll(async () => {
    runner = await SchemaRunner.open(await engine.createDatabase());
  });
  afterAll(async () => {
    await runner.close();
    await runner.store.drop();
  });
  beforeEach(async () => {
    schema = EMPTY_DATABASE;
    await sql('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  });

  describe('a native enum', () => {
    const members = () => values('SELECT unnest(enum_range(NULL::mood))::text');
    const rows = () => values("SELECT concat(mood, ' ', past) FROM cat ORDER BY id");

    beforeEach(async () => {
      const columns = [
        { name: 'mood', type: MEMBER, enum: MOOD, default: { value: 'cross' } },
        { name: 'past', type: { kind: 'array', of: MEMBER }, enum: MOOD, default: { value: ['calm'] } },
      ];
      await change([
        create({ kind: 'enum', ...MOOD }),
        cats(columns, { indexes: [{ name: 'calm', columns: ['id'], where: [{ column: 'mood' }, " = 'calm'"] }] }),
        create({ kind: 'view', name: 'moods', create: 'CREATE VIEW moods AS SELECT mood FROM cat' }),
      ]);
      await sql("INSERT INTO cat (mood, past) VALUES ('calm', '{cross,NULL}'), (DEFAULT, DEFAULT)");
    });

    test('takes members anywhere in its order, within the transaction', async () => {
      const changes = [alterMood(['a', 'b', 'calm', 'c', 'cross', 'tired', 'd'])];
      expect(plan(changes).some((step) => step.outsideTransaction)).toBe(false);
      await change(changes);
      expect(await members()).toEqual(changes[0].members);
      expect(await drift()).toEqual([]);
    });

    test('lets the same run use a new member', async () => {
      const all = [...MOOD.members, 'glad'];
      await change([alterMood(all), alter('mood', { enum: { ...MOOD, members: all }, default: { value: 'glad' } })]);
      expect(await values('INSERT INTO cat DEFAULT VALUES RETURNING mood::text')).toEqual(['glad']);
    });

    test('swaps the names of two members', async () => {
      await change([alterMood(['calm', 'tired', 'cross'], { cross: 'tired', tired: 'cross' })]);
      expect(await rows()).toEqual(['calm {tired,NULL}', 'tired {calm}']);
      expect(await drift()).toEqual([]);
    });

    test('loses and moves members under defaults, indexes and views, known or not', async () => {
      await sql('CREATE VIEW pasts AS SELECT past FROM cat; CREATE VIEW on_top AS SELECT * FROM moods');
      await sql('GRANT SELECT ON moods TO PUBLIC');
      await change([alterMood(['angry', 'calm'], { cross: 'angry' })]);
      expect(await members()).toEqual(['angry', 'calm']);
      expect(await rows()).toEqual(['calm {angry,NULL}', 'angry {calm}']);
      expect(await values('SELECT count(*)::int FROM pasts, on_top')).toEqual([4]);
      expect(await values("SELECT has_table_privilege('public', 'moods', 'SELECT')")).toEqual([true]);
      expect(await drift()).toEqual([]);
    });

    test('keeps a member that a row holds, if only in a list', async () => {
      await sql("UPDATE cat SET past = '{tired}' WHERE id = 1");
      await expect(change([alterMood(['calm', 'cross'])])).rejects.toThrow(/cat\.past holds tired/);
      expect(await members()).toEqual(MOOD.members);
    });

    test('becomes text and comes back, unless a row holds other text', async () => {
      await change([alter('mood', { enum: undefined }), alter('past', { enum: undefined })]);
      await sql("INSERT INTO cat (past) VALUES ('{odd}')");
      const back = () => change([alter('mood', { enum: MOOD }), alter('past', { enum: MOOD })]);
      await expect(back()).rejects.toThrow(/cat\.past holds values that are not among calm, cross, tired/);
      await sql('DELETE FROM cat WHERE id = 3');
      await back();
      expect(await rows()).toEqual(['calm {cross,NULL}', 'cross {calm}']);
      expect(await drift()).toEqual([]);
    });

    test('is refused under the name of a built-in type', async () => {
      await expect(change([create({ kind: 'enum', name: 'line', members: ['a'] })])).rejects.toThrow(
        /of its own named line/,
      );
    });
  });

  test('an extension goes together with one that needs it', async () => {
    const extensions = ['earthdistance', 'cube'].map((name) => ({ kind: 'extension', name }));
    await change(extensions.map(create));
    await change(extensions.toReversed().map((object) => ({ op: 'dropObject', object })));
    expect(await values('SELECT extname FROM pg_extension')).toEqual(['plpgsql']);
  });

  test.each([false, true])('special indexes and constraints are built (online: %s)', async (online) => {
    await change([
      cats([
        { name: 'name', type: TEXT },
        { name: 'tags', type: { kind: 'json' } },
      ]),
    ]);
    const indexes = [
      {
        name: 'a',
        columns: [],
        unique: true,
        keys: [{ sql: ['LOWER(', { column: 'name' }, " || 'x')"], nulls: 'last' }],
      },
      {
        name: 'b',
        columns: ['name'],
        using: 'GIN',
        keys: [{ column: 'name', ops: 'gin_trgm_ops' }],
        with: { fastupdate: false },
      },
      { name: 'c', columns: ['tags'], using: 'gin', keys: [{ column: 'tags', ops: 'jsonb_ops' }], comment: 'Tags' },
      { name: 'd', columns: ['name'], unique: true, deferrable: 'deferred', include: ['id'], comment: 'Names' },
    ];
    const changes = indexes.map((index) => ({ op: 'addIndex', table: 'cat', index }));
    await change([create({ kind: 'extension', name: 'pg_trgm' }), ...changes], { online });
    expect(await values("SELECT conname FROM pg_constraint WHERE contype = 'u' AND condeferred")).toEqual(['d']);
    expect(await drift()).toEqual([]);
    await sql('DROP INDEX a; CREATE UNIQUE INDEX a ON cat (upper(name)); ALTER INDEX b RESET (fastupdate)');
    expect(await drift()).toEqual([
      expect.stringMatching(/^Index a .*upper/),
      expect.stringMatching(/^Index b .*fastupdate/),
    ]);
    await change(
      indexes.map(({ name }) => ({ op: 'dropIndex', table: 'cat', name })),
      { online },
    );
    expect(await values("SELECT indexname FROM pg_indexes WHERE tablename = 'cat'")).toEqual(['cat_pkey']);
  });

  test('a key never repeats a number while its kind of identity changes', async () => {
    await change([cats([])]);
    const kinds = [
      { kind: 'serial' },
      { kind: 'serial', sequence: 'numbers', options: 'AS bigint CACHE 1' },
      { kind: 'always', options: 'MAXVALUE 500' },
      undefined,
      { kind: 'serial', sequence: 'numbers' },
    ];
    const ids = [];
    for (const identity of kinds) {
      ids.push(...(await values('INSERT INTO cat DEFAULT VALUES RETURNING id')));
      await sql('DELETE FROM cat');
      await change([alter('id', { identity })]);
      expect(await drift()).toEqual([]);
    }
    expect(ids).toEqual([1, 2, 3, 4, 5]);
    await sql('ALTER SEQUENCE numbers INCREMENT 2');
    expect(await drift()).toEqual([expect.stringMatching(/INCREMENT BY 2/)]);
  });

  test("a serial's sequence follows its table's name and its column's type", async () => {
    await change([cats([])]);
    await sql('INSERT INTO cat DEFAULT VALUES');
    await change([{ op: 'addColumn', table: 'cat', column: { name: 'n', type: INT, identity: { kind: 'serial' } } }]);
    await change([alter('n', { type: { kind: 'bigInt' } }), { op: 'renameTable', table: 'cat', to: 'dog' }]);
    expect(await values("SELECT data_type::text FROM pg_sequences WHERE sequencename = 'dog_n_seq'")).toEqual([
      'bigint',
    ]);
    expect(await drift()).toEqual([]);
  });

  test('row security and clauses are set, changed and checked', async () => {
    const options = (rest) => change([{ op: 'setTableOptions', table: 'cat', ...rest }]);
    await change([cats([{ name: 'name', type: TEXT }], { clauses: { postgres: 'UNLOGGED WITH (fillfactor=70)' } })]);
    await options({ rowSecurity: 'force', collation: 'C', clauses: { postgres: 'with (autovacuum_enabled = off)' } });
    const [table] = (await runner.session.introspect({ whole: true })).tables;
    expect(table).toMatchObject({ rowSecurity: 'force', clauses: { postgres: "WITH (autovacuum_enabled = 'off')" } });
    expect(table.columns[1].collation).toBe('C');
    expect(await drift()).toEqual([]);
    await sql('ALTER TABLE cat DISABLE ROW LEVEL SECURITY');
    expect(await drift()).toEqual(['Table cat has row-level security off, and should have it forced.']);
    await expect(options({ clauses: { postgres: 'PARTITION BY HASH (id)' } })).rejects.toThrow(
      /how a table is partitioned/,
    );
  });

  test('a guard sees the rows that forced row security hides from the owner', async () => {
    await sql('GRANT ALL ON SCHEMA public TO pg_monitor; SET ROLE pg_monitor');
    try {
      await change([cats([{ name: 'weight', type: { kind: 'float' } }])]);
      await sql('INSERT INTO cat (weight) VALUES (4.5)');
      await change([{ op: 'setTableOptions', table: 'cat', rowSecurity: 'force' }]);
      await expect(change([alter('weight', { type: INT })])).rejects.toThrow(/holds values that do not fit/);
      await change([alter('weight', { type: { kind: 'decimal', precision: 3, scale: 1 } })]);
      expect(await drift()).toEqual([]);
    } finally {
      await sql('RESET ROLE');
    }
  });

  describe('objects written by hand', () => {
    const object = (kind, name, text, rest) => ({ kind, name, create: text, ...rest });
    const double = object(
      'function',
      'double',
      'create or replace function double(n int default 1) returns int language sql immutable as $$ select n * 2 $$',
    );
    const age = object('domain', 'age', 'create domain age int check (value between 0 and 40)');
    const tags = object('sequence', 'tags', 'create sequence tags start 10 increment 5');
    const young = object(
      'partition',
      'young',
      "create table young partition of visit for values from ('2026-01-01') to ('2026-02-01')",
    );
    const on = 'cat';
    const OBJECTS = [
      double,
      age,
      tags,
      young,
      object('function', 'double', 'create function double(t text) returns text language sql return t || t', {
        signature: 'TEXT',
      }),
      object(
        'function',
        'oldest',
        'create function oldest() returns int language sql begin atomic select max(years) from cat; end',
      ),
      object(
        'function',
        'noop',
        'create function noop() returns trigger as $$ begin return new; end $$ language plpgsql',
      ),
      object(
        'trigger',
        'noop',
        'create trigger noop before update of years on public.cat for each row when (new.years in (1, 2)) execute procedure noop()',
        { on },
      ),
      object(
        'policy',
        'own',
        "create policy own on cat for select to public using (name in ('a', 'b') and cat.years between 1 and 9)",
        { on },
      ),
      object(
        'view',
        'every',
        "create view every as select * from cat c where name like 'a%'; comment on view every is 'All'",
      ),
      object(
        'materialized view',
        'ages',
        'create materialized view ages (n) as select distinct years::int8 from every',
      ),
      object('index', 'ages_n', 'create unique index ages_n on ages (n asc)', { on: 'ages' }),
      object('constraint', 'apart', 'alter table cat add constraint apart exclude (name with =) where (years > 0)', {
        on,
      }),
      object('type', 'pair', 'create type pair as (a int, b varchar)'),
    ];

    beforeEach(async () => {
      const columns = [
        { name: 'name', type: { kind: 'string', maxLength: 9 } },
        { name: 'years', type: INT, default: { sql: ['double(2)'] } },
        { name: 'limit', type: INT, sqlType: 'age', nullable: true },
      ];
      const visits = cats([{ name: 'at', type: { kind: 'dateTime' } }], {
        name: 'visit',
        primaryKey: [],
        clauses: { postgres: 'partition by range (at)' },
      });
      await change([...OBJECTS.map(create), cats(columns), visits]);
      await sql("INSERT INTO cat (name) VALUES ('a'); INSERT INTO visit (at) VALUES ('2026-01-15')");
    });

    test('are no drift as the server spells them, and comparing leaves nothing behind', async () => {
      await change([{ op: 'addColumn', table: 'cat', column: { name: 'more', type: INT, nullable: true } }]);
      expect(await drift()).toEqual([]);
      expect(await values('SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()')).toEqual([]);
      await sql('SET default_transaction_read_only = on');
      const readOnly = await drift().finally(() => sql('RESET default_transaction_read_only'));
      expect(readOnly).toEqual([]);
    });

    test('are drift when the database changes them', async () => {
      await sql(`CREATE OR REPLACE FUNCTION double(n int DEFAULT 1) RETURNS int LANGUAGE sql IMMUTABLE AS 'select n * 3';
        DROP FUNCTION double(text); ALTER DOMAIN age SET DEFAULT 1; ALTER SEQUENCE tags INCREMENT 1;
        ALTER TABLE visit DETACH PARTITION young; ALTER TABLE visit ATTACH PARTITION young DEFAULT;
        ALTER FUNCTION oldest SECURITY DEFINER; ALTER TABLE cat DISABLE TRIGGER noop;
        ALTER POLICY own ON cat USING (name IN ('a', 'b') OR years BETWEEN 1 AND 9); COMMENT ON VIEW every IS NULL;
        DROP INDEX ages_n; CREATE INDEX ages_n ON ages (n); ALTER TABLE cat DROP CONSTRAINT apart;
        ALTER TYPE pair DROP ATTRIBUTE b`);
      const other = 'has another definition in the database.';
      expect(await drift()).toEqual([
        `The function double ${other}`,
        `The domain age ${other}`,
        `The sequence tags ${other}`,
        "The partition young has the bound DEFAULT, and should have for values from ('2026-01-01') to ('2026-02-01').",
        'The function double(TEXT) is missing.',
        `The function oldest ${other}`,
        'The trigger noop on cat is disabled.',
        `The policy own on cat ${other}`,
        'The view every lacks the comment "All".',
        `The index ages_n on ages ${other}`,
        'The constraint apart on cat is missing.',
        `The type pair ${other}`,
      ]);
    });

    test("make way for a column's new type, with their privileges", async () => {
      await sql('REVOKE ALL ON FUNCTION oldest FROM PUBLIC; GRANT SELECT (name) ON every TO PUBLIC');
      await change([alter('years', { type: { kind: 'smallInt' } })]);
      const rights =
        "SELECT has_function_privilege('public', 'oldest()', 'EXECUTE'), has_column_privilege('public', 'every', 'name', 'SELECT')";
      expect(await sql(rights)).toEqual([[false, true]]);
      expect(await values('SELECT n::int FROM ages')).toEqual([4]);
      expect(await drift()).toEqual([]);
    });

    test('let a column change under a view of a partition', async () => {
      await change([{ op: 'addColumn', table: 'visit', column: { name: 'fee', type: INT, nullable: true } }]);
      await sql(`CREATE VIEW fees AS SELECT fee FROM young;
        CREATE TRIGGER paid AFTER UPDATE OF fee ON visit FOR EACH ROW EXECUTE FUNCTION noop()`);
      await change([{ op: 'alterColumn', table: 'visit', column: { name: 'fee', type: TEXT, nullable: true } }]);
      expect(await values('SELECT pg_typeof(fee)::text FROM fees')).toEqual(['text']);
      expect(await values("SELECT count(*)::int FROM pg_trigger WHERE tgname = 'paid'")).toEqual([2]);
    });

    test('replace a view in place only where it keeps its columns', async () => {
      const view = (select) => object('view', 'names', `create view names as ${select}`);
      const id = async () => (await values("SELECT 'names'::regclass::oid::text"))[0];
      await change([create(view('select name from cat'))]);
      const first = await id();
      await change([replace(view('select name from cat where years > 1'))]);
      expect(await id()).toBe(first);
      await change([replace(view('select years from cat'))]);
      expect(await values('SELECT * FROM names')).toEqual([4]);
    });

    test('are replaced in place where they hold data or columns use them', async () => {
      await sql("SELECT nextval('tags')");
      const edited = (each, from, to) => replace({ ...each, create: each.create.replace(from, to) });
      await change([
        edited(double, '* 2', '* 20'),
        edited(age, 'check (value between 0 and 40)', 'default 1 check (value >= 0)'),
        edited(tags, ' increment 5', ''),
        edited(young, '02-01', '03-01'),
      ]);
      expect(await sql('INSERT INTO cat (name) VALUES (\'b\') RETURNING years, "limit"::int')).toEqual([[40, 1]]);
      expect(await sql("SELECT nextval('tags')::int, count(*)::int FROM young")).toEqual([[11, 1]]);
      expect(await drift()).toEqual([]);
    });

    test('are dropped with no SQL of their own for it', async () => {
      const tables = ['cat', 'visit'].map((table) => ({ op: 'dropTable', table }));
      await change([...OBJECTS.map((each) => ({ op: 'dropObject', object: each })), ...tables]);
      expect(await runner.session.introspect({ whole: true })).toMatchObject({ tables: [], objects: [] });
    });
  });

  test('what no history can hold is named, and what is elsewhere is among the uses', async () => {
    await sql(`CREATE SCHEMA platform; CREATE FUNCTION platform.uid() RETURNS int LANGUAGE sql RETURN 1;
      CREATE TABLE cat (owner int DEFAULT platform.uid()); GRANT SELECT ON cat TO PUBLIC;
      CREATE PUBLICATION changes FOR TABLE cat`);
    const { tables, objects, inexpressible } = await runner.session.introspect({ whole: true, schemas: ['public'] });
    expect(tables[0].uses).toEqual([{ kind: 'function', schema: 'platform', name: 'uid', signature: '' }]);
    expect(objects).toEqual([]);
    expect(inexpressible.map(({ kind, name }) => `${kind}: ${name}`)).toEqual([
      'privileges: table public.cat',
      'publication: changes',
    ]);
  });
});
