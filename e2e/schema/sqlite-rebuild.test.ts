import { describe, expect, test } from 'vitest';
import { bigInt, create, foreignKey, int, string, table } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf } from '../harness/index.js';
import { schemaRunner } from './support/schema-runner.js';

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  /** Two authors with a book each. Making `author.name` longer takes a rebuild. */
  async function library() {
    const runner = await schemaRunner(engine);
    const book = table('book', [{ name: 'author_id', type: bigInt }], {
      foreignKeys: [foreignKey('book_author', 'author_id', 'author', 'cascade')],
    });
    await runner.change(create(table('author', [{ name: 'name', type: string(10) }]), book));
    await runner.store.script(
      "INSERT INTO author (name) VALUES ('a'), ('b'); INSERT INTO book (author_id) VALUES (1), (2)",
    );
    const widen = [runner.alter('author', 'name', { type: string(20) })];
    expect(runner.plan(widen)[0].statements).toContainEqual(expect.stringMatching(/^DROP TABLE/));
    return { runner, sql: runner.store.sql, widen };
  }

  test('a rebuild of the parent keeps the cascading children, and the cascade', async () => {
    const { runner, sql, widen } = await library();
    await runner.change(widen);
    expect(await sql('SELECT author_id FROM book')).toEqual([['1'], ['2']]);
    await runner.session.query('DELETE FROM author WHERE id = 1');
    expect(await sql('SELECT author_id FROM book')).toEqual([['2']]);
  });

  test('a rebuild is refused in a transaction that began with foreign keys on', async () => {
    const { runner, sql, widen } = await library();
    const run = runner.session.transaction([], () => runner.session.run(runner.plan(widen)[0]));
    await expect(run).rejects.toThrow(/while foreign keys are enforced/);
    expect(await sql('SELECT count(*) FROM book')).toEqual([['2']]);
  });

  test('triggers outlive a rebuild, and do not fire during it', async () => {
    const { runner, sql, widen } = await library();
    await sql(`CREATE TABLE log (what);
      CREATE TRIGGER added AFTER INSERT ON author BEGIN INSERT INTO log VALUES ('added ' || NEW.name); END;
      CREATE TRIGGER removed AFTER DELETE ON author BEGIN INSERT INTO log VALUES ('removed'); END;
      CREATE TRIGGER renamed AFTER INSERT ON book BEGIN UPDATE author SET name = 'busy' WHERE id = NEW.author_id; END;`);
    await runner.change(widen);
    await sql("INSERT INTO author (name) VALUES ('c'); INSERT INTO book (author_id) VALUES (3)");
    expect(await sql('SELECT * FROM log')).toEqual([['added c']]);
    expect(await sql('SELECT name FROM author WHERE id = 3')).toEqual([['busy']]);
  });

  test.for(['id = 2', 'true'])(
    'the AUTOINCREMENT counter does not fall back after deleting where %s',
    async (where) => {
      const { runner, sql, widen } = await library();
      await runner.session.query(`DELETE FROM author WHERE ${where}`);
      await runner.change(widen);
      expect(await sql("INSERT INTO author (name) VALUES ('c') RETURNING id")).toEqual([['3']]);
      expect(await sql('SELECT name FROM sqlite_sequence ORDER BY 1')).toEqual([['author'], ['book']]);
    },
  );

  test('a view on the table does not stop a rebuild, and reads the new table', async () => {
    const { runner, sql, widen } = await library();
    await sql('CREATE VIEW names AS SELECT name FROM author; CREATE VIEW shouted AS SELECT upper(name) FROM names');
    await runner.change(widen);
    expect(await sql('SELECT * FROM shouted')).toEqual([['A'], ['B']]);
  });

  test('rows that break a foreign key are found before the commit', async () => {
    const { runner, sql, widen } = await library();
    const [dump, steps] = [await runner.store.dump(), runner.plan(widen)];
    const run = runner.session.transaction(steps, async () => {
      await runner.session.run(steps[0]);
      await runner.session.query('DELETE FROM author');
    });
    await expect(run).rejects.toThrow('book.author_id refers to rows that author does not have');
    expect([await runner.store.dump(), await sql('SELECT count(*) FROM author')]).toEqual([dump, [['2']]]);
    expect(await runner.session.query('PRAGMA foreign_keys')).toEqual([[1]]);
  });

  test('orphans that were there before do not stop a rebuild', async () => {
    const { runner, sql, widen } = await library();
    await sql('INSERT INTO book (author_id) VALUES (99)');
    await runner.change(widen);
    expect(await sql('SELECT count(*) FROM book')).toEqual([['3']]);
  });

  test('changes to several columns copy the table once', async () => {
    const { runner, sql, widen } = await library();
    const changes = [...widen, { op: 'addColumn', table: 'author', column: { name: 'age', type: int }, fill: 40 }];
    expect(runner.plan(changes)).toHaveLength(1);
    await runner.change(changes);
    expect(await sql('SELECT name, age FROM author')).toEqual([
      ['a', '40'],
      ['b', '40'],
    ]);
  });

  test('a table written by hand keeps its clauses, comments, options and row ids', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script(`
      CREATE TABLE parent (id INTEGER PRIMARY KEY);
      CREATE TABLE [odd one] ( -- kept
        code NVARCHAR(5) COLLATE NOCASE NOT NULL ON CONFLICT IGNORE CHECK (code <> ''), -- the code, (sic)
        untyped,
        parent INT REFERENCES Parent ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED DEFAULT NULL,
        twice AS (length(code) * 2),
        UNIQUE (code, untyped) CHECK ([odd one].untyped <> 'x')
      );
      CREATE TABLE keyed (a TEXT PRIMARY KEY, b INT) WITHOUT ROWID, STRICT;
      INSERT INTO keyed VALUES ('k', 1);
      INSERT INTO [odd one] (rowid, code, untyped) VALUES (7, 'ab', x'00');`);
    await runner.adopt();
    await runner.change([
      runner.alter('odd one', 'code', { type: string(9), sqlType: undefined }),
      runner.alter('keyed', 'b', { nullable: undefined }),
    ]);
    const dump = await runner.store.dump();
    expect(dump).toContain("code varchar(9) COLLATE NOCASE NOT NULL ON CONFLICT IGNORE CHECK (code <> '')");
    for (const piece of [
      '-- kept',
      '-- the code, (sic)',
      'INITIALLY DEFERRED',
      'UNIQUE (code, untyped)',
      'WITHOUT ROWID, STRICT',
    ]) {
      expect(dump).toContain(piece);
    }
    expect(await runner.store.sql('SELECT rowid, code, typeof(untyped), twice FROM [odd one]')).toEqual([
      ['7', 'ab', 'blob', '4'],
    ]);
    expect(await runner.drift()).toEqual([]);
  });

  test('a table whose check and index say table.column keeps its counter and its views', async () => {
    const { runner, sql, widen } = await library();
    await runner.change([{ op: 'addCheck', table: 'author', check: { name: 'named', sql: ["author.name <> ''"] } }]);
    await sql(
      "CREATE INDEX late ON author (name) WHERE author.name > 'a'; CREATE VIEW names AS SELECT name FROM author",
    );
    await runner.session.query('DELETE FROM author WHERE id = 2');
    await runner.change(widen);
    expect(await sql("INSERT INTO author (name) VALUES ('c') RETURNING id")).toEqual([['3']]);
    expect([await sql('SELECT * FROM names'), await sql('SELECT author_id FROM book')]).toEqual([
      [['a'], ['c']],
      [['1']],
    ]);
    expect(await runner.drift()).toEqual([]);
  });

  test('a column with no type passes for a blob, and a rebuild leaves its values alone', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script("CREATE TABLE t (id INTEGER PRIMARY KEY, x); INSERT INTO t (x) VALUES (1), ('1'), (1.0)");
    await runner.adopt();
    const [id, x] = runner.schema.get('t').columns;
    const modelled = { ...runner.schema.get('t'), columns: [id, { ...x, type: int, sqlType: 'blob' }] };
    runner.schema = new Map([['t', modelled]]);
    await runner.change([runner.alter('t', 'x', { nullable: undefined })]);
    expect(await runner.store.sql('SELECT typeof(x) FROM t')).toEqual([['integer'], ['text'], ['real']]);
    expect(await runner.drift()).toEqual([]);
  });

  test('a script stops where its rebuild would lose what it does not know', async () => {
    const { runner, sql, widen } = await library();
    await sql('CREATE INDEX by_hand ON author (lower(name))');
    const dump = await runner.store.dump();
    const script = runner.session.planner.script([{ title: 'widen', steps: runner.plan(widen) }]);
    await expect(runner.store.script(script)).rejects.toThrow(/this script would lose/);
    expect(await runner.store.dump()).toBe(dump);
  });
});
