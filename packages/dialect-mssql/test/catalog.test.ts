import { describe, expect, test } from 'vitest';
import { scriptedDialect } from './support/scripted-dialect.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { child, string, table } from './support/tables.js';

// These rows are written from Microsoft's descriptions of the catalog views; none was read from a server.

function column(name, type, length, { precision = 0, scale = 0, nullable = false, identity = false, ...more } = {}) {
  const { collation = null, given = null, computed = null, comment = null } = more;
  return [1, name, type, length, precision, scale, nullable, identity, false, collation, given, computed, comment];
}

function index(name, on, { type = 'NONCLUSTERED', key = false, unique = key, filter = null, included = false } = {}) {
  return [1, name, type, key, unique, false, key, filter, on, false, included];
}

const CATALOG = {
  'sys.columns': [
    column('id', 'bigint', 8, { identity: true }),
    column('isbn', 'nvarchar', 40, { nullable: true, comment: 'Number' }),
    column('title', 'nvarchar', -1, { given: "(N'it''s')" }),
    column('pages', 'int', 4, { given: '((-1))' }),
    column('price', 'numeric', 9, { precision: 10, scale: 2, given: '((1.5))' }),
    column('made', 'datetime2', 7, { scale: 3, given: '(sysutcdatetime())' }),
    column('author_id', 'bigint', 8, { nullable: true }),
    column('version', 'timestamp', 8),
  ],
  'sys.indexes': [
    index('PK__book__3213E83F', 'id', { type: 'CLUSTERED', key: true }),
    index('book_isbn', 'isbn', { unique: true, filter: '([isbn] IS NOT NULL)' }),
    index('covering', 'title', { included: true }),
    index('covering', 'pages'),
    index('long', 'isbn', { unique: true, filter: '([pages]>(100) AND [isbn] IS NOT NULL)' }),
  ],
  'sys.foreign_keys': [[1, 'book_author_id_fkey', 'author_id', null, 'author', 'id', 'SET_NULL', 'NO_ACTION', false]],
  'sys.check_constraints': [[1, 'positive', '([pages]>(0))', false]],
  'sys.triggers': [[1, 'audit']],
};

const pagesOver = (count) => [{ column: 'pages' }, ` > ${count}`];
const book = table(
  'book',
  [
    { name: 'isbn', type: string(20), nullable: true, comment: 'Number' },
    { name: 'title', type: { kind: 'json' }, default: { sql: ["N'it''s'"] } },
    { name: 'pages', type: { kind: 'int' }, default: { value: -1 } },
    { name: 'price', type: { kind: 'decimal', precision: 10, scale: 2 }, default: { value: '1.50' } },
    { name: 'made', type: { kind: 'dateTime' }, default: { now: true } },
    { name: 'author_id', type: { kind: 'bigInt' }, nullable: true },
  ],
  {
    indexes: [
      { name: 'book_isbn', columns: ['isbn'], unique: true },
      { name: 'long', columns: ['isbn'], unique: true, where: pagesOver(100) },
    ],
    foreignKeys: child('book', ['author_id', 'author', 'set null']).foreignKeys,
    checks: [{ name: 'positive', sql: pagesOver(0) }],
  },
);

/** The SQL inside a probe's EXEC. */
const probeOf = (text) =>
  /^DECLARE @sql nvarchar\(max\) = N'(CREATE TABLE #.*)'; EXEC/s.exec(text)?.[1].replaceAll("''", "'");

async function open(catalog = CATALOG, lockAnswers = [0]) {
  const scripted = scriptedDialect(({ text }) => {
    if (text.includes('sp_getapplock')) return [[lockAnswers.shift()]];
    if (/^SELECT (SCHEMA_NAME|CAST\(DATABASE)/.test(text))
      return [[text.includes('SCHEMA') ? 'dbo' : 'Latin1_General_CI_AS']];
    // It stands in for the server's reprinting.
    if (probeOf(text)) return [[probeOf(text).replace(/[\s()]/g, '')]];
    if (!text.startsWith('SELECT o.object_id')) return undefined;
    return (
      catalog[/ JOIN (sys\.\w+)/.exec(text)?.[1] ?? 'tables'] ??
      (/ JOIN /.test(text) ? [] : [[1, null, 'book', false, null]])
    );
  });
  return { ...scripted, session: await scripted.dialect.schema.open(scripted.connection, { lockTimeoutMs: 750 }) };
}

const readBook = async (catalog) => (await (await open(catalog)).session.introspect()).tables[0];

describe('reading the catalog', () => {
  test('a filtered unique index reads back as the unique index that it stands for', async () => {
    expect((await readBook()).indexes).toEqual([
      { name: 'book_isbn', columns: ['isbn'], unique: true },
      { name: 'long', columns: ['isbn'], unique: true, where: [{ column: 'pages' }, '>(100)'] },
    ]);
  });

  test('what a model cannot say is set apart', async () => {
    const live = await readBook();
    expect(live.inexpressible.map(({ name }) => name)).toEqual(['version', 'audit', 'covering']);
    expect(live).toMatchObject({ primaryKey: ['id'], foreignKeys: [{ onDelete: 'set null', onUpdate: 'no action' }] });
    expect(live.primaryKeyName).toBeUndefined();
  });

  test.each([
    [['varchar', 20], { type: string(20), sqlType: 'varchar(20)' }],
    [['nchar', 20], { type: string(10), sqlType: 'nchar(10)' }],
    [['tinyint', 1], { type: { kind: 'smallInt' }, sqlType: 'tinyint', unsigned: true }],
    [['money', 8], { type: { kind: 'decimal', precision: 19, scale: 4 }, sqlType: 'money' }],
    [['geography', -1], { type: { kind: 'custom' }, sqlType: 'geography' }],
    [['datetime', 8, { given: '(getdate())' }], { sqlType: 'datetime', default: { sql: ['getdate()'] } }],
    [['bigint', 8, { given: '((9007199254740993.))' }], { default: { value: '9007199254740993' } }],
    [['bit', 1, { given: '((1))' }], { default: { value: true } }],
    [['varbinary', 4, { given: '(0x00FF)' }], { type: { kind: 'binary', maxLength: 4 }, default: { value: 'AP8=' } }],
    [['nvarchar', 4, { given: '(CONVERT([nvarchar](4000),0x0A00))' }], { default: { value: '\n' } }],
    [['int', 4, { computed: '([v]*(2))' }], { generated: [{ column: 'v' }, '*(2)'] }],
  ])('a column of %j', async (described, expected) => {
    expect((await readBook({ 'sys.columns': [column('v', ...described)] })).columns[0]).toMatchObject(expected);
  });
});

describe('comparing', () => {
  test('a table is the same as its history, and as its own introspection', async () => {
    const { session } = await open();
    expect(await session.compare([book])).toEqual([]);
    expect(await session.compare([await readBook()])).toEqual([]);
  });

  test('a changed type, condition or check is a difference', async () => {
    const changed = {
      ...book,
      columns: book.columns.map((each) => (each.name === 'isbn' ? { ...each, type: string(21) } : each)),
      indexes: [book.indexes[0], { ...book.indexes[1], where: pagesOver(101) }],
      checks: [{ name: 'positive', sql: pagesOver(1) }],
    };
    const differences = await (await open()).session.compare([changed]);
    expect(differences.map(({ name, problem }) => `${name} ${problem}`)).toEqual([
      'isbn different',
      'long different',
      'positive different',
    ]);
  });
});

describe('the migration lock', () => {
  test('waits for its holder, and closing undoes what the session did', async () => {
    const { session, texts } = await open(CATALOG, [-1, 0]);
    await session.lock({ timeoutMs: 60_000 });
    await session.close();
    expect(texts().map((text) => /sp_\w+|^SET .*/.exec(text)[0])).toEqual([
      'SET LOCK_TIMEOUT 750',
      'sp_getapplock',
      'sp_getapplock',
      'sp_releaseapplock',
      'SET LOCK_TIMEOUT -1',
    ]);
  });

  test("does not take the procedure's failure for a holder", async () => {
    const { session } = await open(CATALOG, [-999]);
    await expect(session.lock({ timeoutMs: 60_000 })).rejects.toThrow(/answered -999/);
  });
});

test.skipIf(!hasChecker)('the statements that read the catalog, lock it and drop tables are well formed', async () => {
  const { session, dialect, texts } = await open();
  await session.lock({ timeoutMs: 1 });
  await session.introspect();
  await session.introspect({ schemas: ["s'"] });
  await session.hasTable({ schema: 's]', name: "t'" });
  const other = { collation: 'Latin1_General_BIN2', generated: ['pages > 1'] };
  const columns = book.columns.map((each) => ({
    ...each,
    ...(each.name === 'pages' ? { default: { value: 2 } } : other),
  }));
  await session.compare([book, { ...book, columns }]);
  await session.close();
  const dropping = [];
  await dialect.schema.dropTables(
    async (text) => {
      dropping.push(text);
      return text.includes('NOT IN') ? [] : [['dbo', 'book', 'book_author_id_fkey']];
    },
    [book],
  );
  expect(dropping.slice(-2)).toEqual([
    'ALTER TABLE [dbo].[book] DROP CONSTRAINT [book_author_id_fkey]',
    'DROP TABLE [book]',
  ]);
  expect(await syntaxErrors([...texts(), ...texts().flatMap((text) => probeOf(text) ?? []), ...dropping])).toEqual([]);
});
