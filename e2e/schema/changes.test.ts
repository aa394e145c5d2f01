import { describe, expect, test } from 'vitest';
import {
  bigInt,
  create,
  foreignKey,
  int,
  string,
  table,
  text,
} from '../../packages/core/test/support/table-definitions.js';
import { enginesOf, freshDatabase, isOracleMysql } from '../harness/index.js';
import { isOldMysql, knownEngines, schemaRunner } from './support/schema-runner.js';

const author = {
  ...table('author', [{ name: 'name', type: string(20), nullable: true }]),
  columns: [
    { name: 'id', type: int, autoIncrement: true },
    { name: 'name', type: string(20), nullable: true },
  ],
};
const book = table(
  'book',
  [
    { name: 'author_id', type: int },
    { name: 'title', type: string(20) },
  ],
  {
    indexes: [{ name: 'book_author_idx', columns: ['author_id'] }],
    foreignKeys: [foreignKey('book_author', 'author_id', 'author')],
  },
);
const ROWS =
  "INSERT INTO author (name) VALUES ('a'), (NULL); INSERT INTO book (author_id, title) VALUES (1, 'x'), (2, 'x');";
const ORPHAN = "INSERT INTO book (author_id, title) VALUES (99, 'orphan')";

describe.each(knownEngines)('$name', (engine) => {
  async function library() {
    const runner = await schemaRunner(engine);
    await runner.change(create(book, author));
    await runner.store.script(ROWS);
    return runner;
  }

  describe('what depends on a column follows it', () => {
    test('a wider key keeps its foreign keys, and counts past the old limit', async () => {
      const runner = await library();
      await runner.change([
        runner.alter('author', 'id', { type: bigInt }),
        runner.alter('book', 'author_id', { type: bigInt }),
      ]);
      await runner.change([runner.alter('author', 'id', { autoIncrement: undefined })]);
      await runner.store.script('INSERT INTO author (id) VALUES (0), (3000000000)');
      await runner.change([runner.alter('author', 'id', { autoIncrement: true })]);
      await runner.store.script("INSERT INTO author (name) VALUES ('next')");
      expect((await runner.store.sql('SELECT id FROM author ORDER BY id')).flat()).toEqual([
        '0',
        '1',
        '2',
        '3000000000',
        '3000000001',
      ]);
      await expect(runner.session.query(ORPHAN)).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
      expect(await runner.drift()).toEqual([]);
    });

    test('a key that does not fit fails with its foreign keys still in place', async () => {
      const runner = await library();
      await runner.store.script('INSERT INTO author (id) VALUES (100000)');
      const type = { kind: 'smallInt' };
      const changes = [runner.alter('author', 'id', { type }), runner.alter('book', 'author_id', { type })];
      await expect(runner.change(changes)).rejects.toThrow('author.id holds values that do not fit smallInt');
      expect(await runner.drift()).toEqual([]);
    });

    test('a foreign key outlives its index', async () => {
      const runner = await library();
      await runner.change([{ op: 'dropIndex', table: 'book', name: 'book_author_idx' }]);
      await expect(runner.session.query(ORPHAN)).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
      await runner.change([{ op: 'dropForeignKey', table: 'book', name: 'book_author' }]);
      expect(await runner.session.compare([...runner.schema.values()])).toEqual([]);
    });

    test('a generated column is computed again from the new type', async () => {
      const runner = await library();
      const column = { name: 'twice', type: bigInt, nullable: true, generated: [{ column: 'n' }, ' * 2'] };
      await runner.change([
        { op: 'addColumn', table: 'book', column: { name: 'n', type: int }, fill: 21 },
        { op: 'addColumn', table: 'book', column },
        { op: 'addIndex', table: 'book', index: { name: 'twice_idx', columns: ['twice'] } },
      ]);
      await runner.change([
        runner.alter('book', 'n', { type: bigInt }),
        runner.alter('book', 'twice', { generated: undefined }),
      ]);
      await runner.store.script('UPDATE book SET n = 0');
      expect(await runner.store.sql('SELECT twice FROM book')).toEqual([['42'], ['42']]);
      expect(await runner.drift()).toEqual([]);
    });

    test('a plain column becomes a generated one under its index', async () => {
      const runner = await library();
      await runner.change([
        { op: 'addColumn', table: 'book', column: { name: 'n', type: int, nullable: true } },
        { op: 'addIndex', table: 'book', index: { name: 'n_idx', columns: ['n'] } },
      ]);
      await runner.change([runner.alter('book', 'n', { generated: ['length(', { column: 'title' }, ')'] })]);
      expect(await runner.store.sql('SELECT n FROM book')).toEqual([['1'], ['1']]);
      expect(await runner.drift()).toEqual([]);
    });

    test('a new counting key numbers the rows', async () => {
      const runner = await library();
      await runner.change([
        { op: 'addColumn', table: 'book', column: { name: 'serial', type: bigInt, autoIncrement: true } },
        { op: 'setPrimaryKey', table: 'book', columns: ['serial'] },
        { op: 'dropColumn', table: 'book', name: 'id' },
      ]);
      await runner.store.script("INSERT INTO book (author_id, title) VALUES (1, 'y')");
      expect((await runner.store.sql('SELECT serial FROM book ORDER BY 1')).flat()).toEqual(['1', '2', '3']);
      expect(await runner.drift()).toEqual([]);
    });
  });

  describe('rows that exist', () => {
    test('get the fill or the default of a new required column', async () => {
      const runner = await library();
      await runner.change([
        { op: 'addColumn', table: 'author', column: { name: 'bio', type: text }, fill: "it's \\ new" },
        { op: 'addColumn', table: 'author', column: { name: 'age', type: int, default: { value: -1 } } },
        {
          op: 'addColumn',
          table: 'author',
          column: { name: 'since', type: { kind: 'dateTime' }, default: { now: true } },
        },
        runner.alter('author', 'name', { nullable: undefined }, 'unknown'),
      ]);
      const rows = await runner.session.query('SELECT name, bio, age, since FROM author ORDER BY id');
      expect(rows.map((row) => row.slice(0, 3))).toEqual([
        ['a', "it's \\ new", -1],
        ['unknown', "it's \\ new", -1],
      ]);
      const since = rows[0][3] instanceof Date ? rows[0][3] : new Date(`${rows[0][3]}Z`);
      expect(Math.abs(since.getTime() - Date.now())).toBeLessThan(600_000);
      expect(await runner.drift()).toEqual([]);
    });

    test.for([
      [
        'a required column',
        { op: 'addColumn', table: 'book', column: { name: 'n', type: int } },
        /book\.n is required/,
      ],
      [
        'NOT NULL',
        { op: 'alterColumn', table: 'author', column: { name: 'name', type: string(20) } },
        /author\.name holds NULL/,
      ],
      [
        'a unique index',
        { op: 'addIndex', table: 'book', index: { name: 'u', columns: ['title'], unique: true } },
        /book \(title\).*duplicates/,
      ],
      ['a key', { op: 'setPrimaryKey', table: 'book', columns: ['title'] }, /book to \(title\).*duplicates/],
    ])('stop %s that they do not meet', async ([, change, message]) => {
      const runner = await library();
      await expect(runner.change([change])).rejects.toMatchObject({
        name: 'MigrationError',
        message: expect.stringMatching(message),
      });
      expect(await runner.drift()).toEqual([]);
      expect(await runner.store.value('SELECT count(*) FROM book')).toBe('2');
    });

    test.for([
      ['a narrower type', { op: 'alterColumn', table: 'book', column: { name: 'title', type: int } }, /do not fit/],
      [
        'a unique index',
        { op: 'addIndex', table: 'book', index: { name: 'u', columns: ['title'], unique: true } },
        /duplicates/,
      ],
    ])('stop %s before the changes ahead of it take effect', async ([, change, message]) => {
      const runner = await library();
      const dump = await runner.store.dump();
      const ahead = [
        runner.alter('author', 'name', { type: string(5) }),
        { op: 'dropIndex', table: 'book', name: 'book_author_idx' },
      ];
      await expect(runner.change([...ahead, change])).rejects.toThrow(message);
      expect(await runner.store.dump()).toBe(dump);
    });

    test('stop a unique index on long text in a table that another refers to', async () => {
      const runner = await library();
      await runner.change([{ op: 'addColumn', table: 'author', column: { name: 'bio', type: text }, fill: 'same' }]);
      const index = { name: 'u', columns: ['bio'], unique: true };
      const message = isOracleMysql(engine) ? /\(bio\).*Use a shorter string/ : /\(bio\).*duplicates/;
      await expect(runner.change([{ op: 'addIndex', table: 'author', index }])).rejects.toThrow(message);
    });

    test('stop a foreign key or a check that they break', async () => {
      const runner = await library();
      await runner.change([{ op: 'dropForeignKey', table: 'book', name: 'book_author' }]);
      await runner.store.script(ORPHAN);
      await expect(
        runner.change([{ op: 'addForeignKey', table: 'book', foreignKey: book.foreignKeys[0] }]),
      ).rejects.toThrow(/book.{1,2}author_id/);
      const check = { name: 'low', sql: [{ column: 'author_id' }, ' < 9'] };
      const message = (await isOldMysql(runner)) ? /would ignore the check low/ : /check low on book.*do not pass/;
      await expect(runner.change([{ op: 'addCheck', table: 'book', check }])).rejects.toThrow(message);
      expect(await runner.drift()).toEqual([]);
    });
  });

  test('a foreign key outlives a moment in which its target only leads a key', async () => {
    const runner = await library();
    await runner.change([
      runner.alter('author', 'id', { autoIncrement: undefined }),
      runner.alter('author', 'name', { nullable: undefined }, 'unknown'),
    ]);
    await runner.change([
      { op: 'setPrimaryKey', table: 'author', columns: ['id', 'name'] },
      { op: 'addIndex', table: 'author', index: { name: 'author_id_key', columns: ['id'], unique: true } },
    ]);
    expect(await runner.drift()).toEqual([]);
  });

  test('two tables swap their names, and those of their indexes and foreign keys', async () => {
    const runner = await schemaRunner(engine);
    const own = (name) =>
      table(name, [{ name: 'n', type: bigInt }], {
        indexes: [{ name: `${name}_idx`, columns: ['n'] }],
        foreignKeys: [foreignKey(`${name}_fkey`, 'n', name)],
      });
    await runner.change(create(own('a'), own('b')));
    const rename = (from, to) => ({ op: 'renameTable', table: from, to });
    const follow = (from, to) => [
      { op: 'renameIndex', table: to, name: `${from}_idx`, to: `${to}_idx` },
      { op: 'renameForeignKey', table: to, name: `${from}_fkey`, to: `${to}_fkey` },
    ];
    await runner.change([
      rename('a', 'c'),
      rename('b', 'a'),
      rename('c', 'b'),
      ...follow('a', 'b'),
      ...follow('b', 'a'),
    ]);
    expect(await runner.session.compare([own('a'), own('b')])).toEqual([]);
  });

  test('a default and a check keep backslashes, bytes and four-byte characters through a change', async ({ skip }) => {
    const runner = await schemaRunner(engine);
    skip(await isOldMysql(runner), 'it has no checks');
    const value = "it's \\b 😀\r";
    const columns = [
      { name: 'short', type: string(20), default: { value } },
      { name: 'large', type: text, default: { value } },
      { name: 'bytes', type: { kind: 'binary', maxLength: 9 }, default: { value: 'AP8n' } },
    ];
    const checks = [{ name: 'exact', sql: [{ column: 'short' }, ' = ', { value }] }];
    await runner.change(create(table('odd', columns, { checks })));
    await runner.change(columns.map(({ name }) => runner.alter('odd', name, { nullable: true })));
    await runner.session.query('INSERT INTO odd (id) VALUES (1)');
    const [[short, large, bytes]] = await runner.session.query('SELECT short, large, bytes FROM odd');
    expect([short, large, [...bytes]]).toEqual([value, value, [0, 255, 39]]);
    expect(await runner.drift()).toEqual([]);
  });

  test('a script does what a session does, and stops at a guard', async () => {
    const runner = await library();
    const other = await freshDatabase(engine);
    const planner = await runner.dialect.schema.planner();
    const script = (schema, changes) => planner.script([{ title: 'a\nb', steps: planner.plan(schema, changes) }]);
    await other.script(script(new Map(), create(book, author)) + ROWS);
    const narrow = script(runner.schema, [runner.alter('book', 'title', { type: int })]);
    await expect(other.script(narrow)).rejects.toThrow('book.title holds values that do not fit int');

    const changes = [
      runner.alter('author', 'id', { type: bigInt }),
      runner.alter('book', 'author_id', { type: bigInt, comment: "it's; \\ here" }),
      runner.alter('author', 'name', { nullable: undefined, type: string(7) }, 'unknown'),
      { op: 'renameTable', table: 'author', to: 'writer' },
    ];
    await other.script(script(runner.schema, changes));
    await runner.change(changes);
    // A script leaves the names that PostgreSQL 18 gives to NOT NULL.
    const dump = (await other.dump()).replace(/CONSTRAINT \w+_not_null /g, '');
    expect(dump).toBe(await runner.store.dump());
    expect(await other.sql('SELECT name FROM writer ORDER BY id')).toEqual([['a'], ['unknown']]);
  });

  test('createTables and dropTables handle cycles, and can be repeated', async () => {
    const { dialect, session, store } = await schemaRunner(engine);
    const other = () => [{ name: 'other', type: bigInt, nullable: true }];
    const tables = [
      table('hen', other(), {
        foreignKeys: [foreignKey('hen_egg', 'other', 'egg'), foreignKey('hen_hen', 'other', 'hen', 'cascade')],
      }),
      table('egg', other(), { foreignKeys: [foreignKey('egg_hen', 'other', 'hen', 'cascade')] }),
    ];
    const empty = await store.dump();
    const twice = async (action) => {
      for (const _ of [1, 2]) await session.transaction([], () => dialect.schema[action](session.query, tables));
    };
    await twice('createTables');
    await store.script(
      'INSERT INTO hen (other) VALUES (NULL); INSERT INTO egg (other) VALUES (1); UPDATE hen SET other = 1',
    );
    expect((await session.compare(tables)).filter(({ problem }) => problem !== 'unknown')).toEqual([]);
    await twice('dropTables');
    expect(await store.dump()).toBe(empty);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('after a crash, each step tells whether it has run', async () => {
    const runner = await schemaRunner(engine);
    const steps = runner.plan([
      ...create(book, author),
      { op: 'addColumn', table: 'book', column: { name: 'n', type: int }, fill: 1 },
      { op: 'renameColumn', table: 'book', name: 'n', to: 'N' },
      { op: 'alterColumn', table: 'book', column: { name: 'N', type: text } },
      { op: 'renameIndex', table: 'book', name: 'book_author_idx', to: 'by_author' },
      { op: 'renameForeignKey', table: 'book', name: 'book_author', to: 'written_by' },
      { op: 'dropIndex', table: 'book', name: 'by_author' },
      { op: 'setPrimaryKey', table: 'book', columns: ['title', 'id'] },
      { op: 'dropColumn', table: 'book', name: 'N' },
      { op: 'renameTable', table: 'book', to: 'volume' },
      { op: 'dropTable', table: 'volume' },
    ]);
    for (const step of steps) {
      expect(step.statements.length).toBeLessThan(2);
      expect(await runner.session.inspect(step), step.description).toBe('pending');
      await runner.session.run(step);
      const [state, dump] = [await runner.session.inspect(step), await runner.session.introspect()];
      if (state === 'done') continue;
      expect(state, step.description).toBe('pending');
      await runner.session.run(step);
      expect(await runner.session.introspect()).toEqual(dump);
    }
    expect(await runner.session.inspect({ description: 'raw', statements: ['DO 1'] })).toBe('unknown');
  });
});

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('a table moves between schemas with its key and its sequence', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(book, author));
    await runner.store.script(ROWS);
    const away = { schema: 'the shop', name: 'writer' };
    await runner.change([{ op: 'renameTable', table: 'author', to: away }]);
    expect(await runner.drift()).toEqual([]);
    await runner.store.script('CREATE TABLE writer (n int); CREATE TABLE "the shop".person (n int)');
    await runner.change([{ op: 'renameTable', table: away, to: 'person' }]);
    expect(await runner.store.value('INSERT INTO person DEFAULT VALUES RETURNING id')).toBe('3');
    expect(await runner.store.dump()).not.toMatch(/(author|writer|moving)_(pkey|id_seq)/);
  });
});
