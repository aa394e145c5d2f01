import { describe, expect, test } from 'vitest';
import { bigInt, create, int, string, table } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf } from '../harness/index.js';
import { isOldMysql, knownEngines, schemaRunner } from './support/schema-runner.js';

const TRIGGERS = {
  sqlite: 'CREATE TRIGGER noted AFTER UPDATE OF title ON book BEGIN INSERT INTO log VALUES (NEW.title); END',
  postgres: `CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO log VALUES (NEW.title); RETURN NEW; END $$;
    CREATE TRIGGER noted AFTER UPDATE OF title ON book FOR EACH ROW EXECUTE FUNCTION note()`,
  mysql: 'CREATE TRIGGER noted AFTER UPDATE ON book FOR EACH ROW INSERT INTO log VALUES (NEW.title)',
};

describe.each(knownEngines)('$name', (engine) => {
  async function withAdditions() {
    const runner = await schemaRunner(engine);
    const columns = [
      { name: 'title', type: string(20) },
      { name: 'pages', type: int },
      { name: 'year', type: int, nullable: true },
    ];
    await runner.change(create(table('book', columns)));
    await runner.store.script(`
      ALTER TABLE book ADD COLUMN extra varchar(9) DEFAULT 'kept';
      CREATE UNIQUE INDEX by_hand ON book (title, year);
      CREATE TABLE log (what varchar(50));
      CREATE VIEW thick AS SELECT b.title, b.pages FROM book b WHERE b.pages > 100;
      CREATE VIEW thick_titles AS SELECT title FROM thick;
      INSERT INTO book (title, pages, year) VALUES ('x', 200, 1);
      ${TRIGGERS[engine.kind]};`);
    return runner;
  }

  test('indexes, triggers, views and columns outlive changes of type and renames', async () => {
    const runner = await withAdditions();
    await runner.change([
      runner.alter('book', 'title', { type: string(10) }),
      runner.alter('book', 'pages', { type: bigInt }),
      { op: 'renameColumn', table: 'book', name: 'pages', to: 'length' },
      { op: 'renameTable', table: 'book', to: 'volume' },
    ]);
    const { sql } = runner.store;
    await sql("UPDATE volume SET title = 'y'");
    expect(await sql('SELECT * FROM log')).toEqual([['y']]);
    expect(await sql('SELECT * FROM thick_titles')).toEqual([['y']]);
    expect(await sql('SELECT extra FROM volume')).toEqual([['kept']]);
    await expect(sql("INSERT INTO volume (title, length, year) VALUES ('y', 1, 1)")).rejects.toThrow(
      /unique|duplicate/i,
    );
    expect(await runner.drift()).toEqual(['Column volume.extra is only in the database.']);
  });

  test.for([
    [{ op: 'dropColumn', table: 'book', name: 'year' }, /by_hand/],
    [{ op: 'dropColumn', table: 'book', name: 'pages' }, /thick/],
    [{ op: 'dropTable', table: 'book' }, /thick|depend/],
  ])('a drop that would take one of them along is refused (%#)', async ([change, culprit]) => {
    const runner = await withAdditions();
    const dump = await runner.store.dump();
    await expect(runner.change([change])).rejects.toMatchObject({
      name: 'MigrationError',
      message: expect.stringMatching(culprit),
    });
    expect(await runner.store.dump()).toBe(dump);
  });

  test('a table that an unknown one refers to is not dropped', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(table('book', [])));
    await runner.store.script(`CREATE TABLE note (book bigint, FOREIGN KEY (book) REFERENCES book (id) ON DELETE CASCADE);
      INSERT INTO book VALUES (1); INSERT INTO note VALUES (1)`);
    await expect(runner.change([{ op: 'dropTable', table: 'book' }])).rejects.toMatchObject({ name: 'MigrationError' });
    expect(await runner.store.sql('SELECT * FROM note')).toEqual([['1']]);
  });

  test('constraints that an adopted table left unnamed can be dropped, also after renames', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script(`CREATE TABLE parent (id integer PRIMARY KEY);
      CREATE TABLE child (id integer PRIMARY KEY, parent integer, code varchar(5) UNIQUE, n integer CHECK (n > 0), m integer,
        FOREIGN KEY (parent) REFERENCES parent (id), CHECK (m > 0))`);
    const { child } = await runner.adopt();
    await runner.change([
      { op: 'renameTable', table: 'child', to: 'kid' },
      { op: 'renameColumn', table: 'kid', name: 'n', to: 'count' },
    ]);
    expect(await runner.drift()).toEqual([]);
    const drops = (op, members) => members.map(({ name }) => ({ op, table: 'kid', name }));
    await runner.change([
      ...drops('dropForeignKey', child.foreignKeys),
      ...drops('dropIndex', child.indexes),
      ...drops('dropCheck', child.checks),
      { op: 'setPrimaryKey', table: 'kid', columns: [] },
      runner.alter('kid', 'id', { autoIncrement: undefined }),
    ]);
    expect(child.checks).toHaveLength((await isOldMysql(runner)) ? 0 : 2);
    await runner.session.query("INSERT INTO kid VALUES (1, 9, 'a', -1, -1), (1, 9, 'a', -1, -1)");
    expect(await runner.session.compare([...runner.schema.values()])).toEqual([]);
  });
});

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('a view that makes way for a new type comes back with its options, grants, comments and triggers', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(table('book', [{ name: 'title', type: string(20) }])));
    await runner.store.script(`
      CREATE VIEW titles WITH (security_barrier) AS SELECT id, title FROM book WHERE id > 0 WITH CHECK OPTION;
      COMMENT ON VIEW titles IS 'it''s a view'; COMMENT ON COLUMN titles.id IS 'key';
      ALTER VIEW titles ALTER id SET DEFAULT 7;
      GRANT SELECT, UPDATE (title) ON titles TO PUBLIC;
      CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
      CREATE TRIGGER swallow INSTEAD OF DELETE ON titles FOR EACH ROW EXECUTE FUNCTION nothing();
      CREATE TRIGGER idle BEFORE UPDATE OF title ON book FOR EACH ROW EXECUTE FUNCTION nothing();
      ALTER TABLE book DISABLE TRIGGER idle;`);
    const grants = () =>
      runner.store.sql(
        "SELECT relacl, (SELECT attacl FROM pg_attribute WHERE attrelid = oid AND attname = 'title') FROM pg_class WHERE relname = 'titles'",
      );
    const [dump, granted] = [await runner.store.dump(), await grants()];
    await runner.change([runner.alter('book', 'title', { type: string(30) })]);
    expect(await runner.store.dump()).toBe(dump.replaceAll('varying(20)', 'varying(30)'));
    expect(await grants()).toEqual(granted);
  });

  test('the sequence of an adopted serial follows its column', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script("CREATE TABLE tag (id serial PRIMARY KEY); SELECT setval('tag_id_seq', 2147483647)");
    await runner.adopt();
    await runner.change([runner.alter('tag', 'id', { type: bigInt })]);
    expect(await runner.store.value('INSERT INTO tag DEFAULT VALUES RETURNING id')).toBe('2147483648');
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('a changed column keeps its character set and its ON UPDATE, and a fill does not set that off', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script(`CREATE TABLE note (id int PRIMARY KEY, body varchar(5) CHARACTER SET latin1,
        changed datetime NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP) CHARSET utf8mb4;
      INSERT INTO note VALUES (1, NULL, '2020-01-01')`);
    await runner.adopt();
    await runner.change([
      runner.alter('note', 'body', { type: string(9), nullable: undefined }, 'é'),
      runner.alter('note', 'changed', { sqlType: undefined, comment: 'when' }),
    ]);
    expect(await runner.store.dump()).toMatch(
      /varchar\(9\) CHARACTER SET latin1.*ON UPDATE current_timestamp\(3\) COMMENT 'when'/is,
    );
    expect(await runner.store.sql('SELECT body, changed FROM note')).toEqual([['é', '2020-01-01 00:00:00.000']]);
    expect(await runner.drift()).toEqual([]);
  });

  test('a column that a trigger names is not renamed, since every write would then fail', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(table('book', [{ name: 'title', type: string(20) }])));
    await runner.store.script(`CREATE TABLE log (what text); ${TRIGGERS.mysql}`);
    await expect(runner.change([{ op: 'renameColumn', table: 'book', name: 'title', to: 'name' }])).rejects.toThrow(
      'trigger noted',
    );
  });
});
