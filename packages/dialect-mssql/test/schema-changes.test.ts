import { describe, expect, test } from 'vitest';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { child, create, id, plan, planner, sqlOf, string, table } from './support/tables.js';

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const unsupported = (message) =>
  expect.objectContaining({ name: 'UnsupportedError', message: expect.stringMatching(message) });

const ODD = "it's ]odd[\nGO\n$(name) 100%\\\n";
const pages = { name: 'pages', type: { kind: 'int' }, default: { value: 1 } };
const isbn = { name: 'isbn', type: string(20), nullable: true, comment: ODD };
const double = { name: 'double', type: { kind: 'int' }, generated: [{ column: 'pages' }, ' * 2'] };
const author = table('author');
const book = table('book', [pages, isbn, double, ...child('book', ['author_id']).columns.slice(1)], {
  comment: 'Books',
  indexes: [
    { name: 'book_isbn', columns: ['isbn'], unique: true },
    { name: 'book_pages', columns: ['pages'], descending: ['pages'] },
  ],
  foreignKeys: child('book', ['author_id', 'author', 'cascade']).foreignKeys,
  checks: [{ name: 'positive', sql: [{ column: 'pages' }, ' > 0'] }],
});
const library = [author, book];
const onBook = (op, details) => [{ op, table: 'book', ...details }];

const KINDS = [
  ...'tinyInt smallInt int bigInt float boolean text uuid date time dateTime json binary'
    .split(' ')
    .map((kind) => ({ kind })),
  { kind: 'decimal', precision: 10, scale: 2 },
  { kind: 'decimal', precision: 38, scale: 0 },
  string(5),
  { kind: 'binary', maxLength: 4 },
  { kind: 'array', of: { kind: 'int' } },
  { kind: 'array', of: { kind: 'tinyInt' } },
];
const DEFAULTS = [
  [{ kind: 'float' }, -1e21],
  [{ kind: 'boolean' }, true],
  [{ kind: 'bigInt' }, '-9007199254740993'],
  [{ kind: 'text' }, ODD],
  [{ kind: 'dateTime' }, '2026-12-21T13:05:00.000Z'],
  [{ kind: 'binary' }, ''],
  [{ kind: 'json' }, { a: ["'"] }],
];

const OPERATIONS = {
  createTable: create(
    table(
      "o]d'd",
      [
        ...KINDS.map((type, at) => ({ name: `kind ${at}`, type, nullable: true })),
        ...DEFAULTS.map(([type, value], at) => ({ name: `default ${at}`, type, default: { value } })),
        { name: 'order', type: string(9), collation: 'Latin1_General_100_CS_AS', default: { sql: ['user_name()'] } },
        { name: 'made', type: { kind: 'dateTime' }, default: { now: true } },
        { name: 'big', type: { kind: 'boolean' }, generated: [{ column: 'id' }, ' > 9'] },
      ],
      { schema: "s]'", comment: ODD, checks: [{ name: 'flag', sql: [{ column: 'default 1' }] }] },
    ),
    child('a', ['b_id', 'b', 'restrict']),
    child('b', ['a_id', 'a', 'set null']),
  ),
  dropTable: onBook('dropTable'),
  renameTable: [
    ...onBook('renameTable', { to: { schema: 'shop', name: "new ]'" } }),
    { op: 'renameTable', table: { schema: 'shop', name: "new ]'" }, to: 'volume' },
  ],
  setTableComment: [...onBook('setTableComment', { comment: ODD }), ...onBook('setTableComment', { comment: null })],
  addColumn: [
    ...onBook('addColumn', { column: { name: 'a', type: string(9) }, fill: ODD }),
    ...onBook('addColumn', { column: { name: 'b', type: { kind: 'int' } } }),
    ...onBook('addColumn', { column: { ...pages, name: 'c', nullable: true, comment: 'C' } }),
    ...onBook('addColumn', { column: { ...double, name: 'd', nullable: true } }),
  ],
  dropColumn: onBook('dropColumn', { name: 'double' }),
  renameColumn: ['double', 'pages', 'isbn'].flatMap((name) => onBook('renameColumn', { name, to: `${name}]'` })),
  alterColumn: [
    ...onBook('alterColumn', { column: { name: 'isbn', type: string(10), sqlType: 'varchar(10)' }, fill: 'none' }),
    ...onBook('alterColumn', { column: { name: 'double', type: { kind: 'int' } } }),
    ...onBook('alterColumn', { column: { ...pages, type: { kind: 'bigInt' }, default: { value: '2' } } }),
    ...onBook('alterColumn', { column: { ...double, generated: [{ column: 'pages' }, ' * 3'] } }),
  ],
  setPrimaryKey: onBook('setPrimaryKey', { columns: ['id', 'pages'], name: 'book_key' }),
  addIndex: onBook('addIndex', {
    index: {
      name: 'partial',
      columns: ['isbn', 'pages'],
      unique: true,
      where: ['(', { column: 'pages' }, ' IN (1, 2) AND pages >= -1) and isbn <> ', { value: 'x' }],
    },
  }),
  dropIndex: [...onBook('dropIndex', { name: 'book_isbn' }), ...onBook('dropIndex', { name: 'book_pages' })],
  renameIndex: onBook('renameIndex', { name: 'book_isbn', to: 'other' }),
  addForeignKey: onBook('addForeignKey', {
    foreignKey: { ...book.foreignKeys[0], name: 'other', onDelete: 'restrict', onUpdate: 'set default' },
  }),
  dropForeignKey: onBook('dropForeignKey', { name: 'book_author_id_fkey' }),
  renameForeignKey: onBook('renameForeignKey', { name: 'book_author_id_fkey', to: 'other' }),
  addCheck: onBook('addCheck', { check: { name: 'other', sql: ['len(isbn) > 1 -- not empty'] } }),
  dropCheck: onBook('dropCheck', { name: 'positive' }),
  renameCheck: onBook('renameCheck', { name: 'positive', to: 'other' }),
};

const retype = (from, to) =>
  sqlOf([table('t', [{ name: 'v', ...from }])], [{ op: 'alterColumn', table: 't', column: { name: 'v', ...to } }]);

describe.skipIf(!hasChecker)('syntax', () => {
  test('a broken statement fails the check', async () => {
    expect(await syntaxErrors(['SELECT 1', 'SELECT [id] FROM [book] LIMIT 1'])).toEqual(
      like(/Incorrect syntax.*LIMIT/),
    );
  });

  test('every operation, as statements and as a script', async () => {
    const sections = Object.entries(OPERATIONS).map(([title, changes]) => ({ title, steps: plan(library, changes) }));
    const statements = Object.values(OPERATIONS).flatMap((changes) => sqlOf(library, changes));
    expect(await syntaxErrors([...sqlOf([], create(...library)), ...statements, planner.script(sections)])).toEqual([]);
  });

  test('every change from one type to another, or else a reason against it', async () => {
    const refused = new Set();
    const statements = KINDS.flatMap((from) =>
      KINDS.flatMap((to) => {
        try {
          return [
            ...retype({ type: from }, { type: to }),
            ...retype({ type: from, sqlType: 'datetime' }, { type: to }),
          ];
        } catch (error) {
          expect(error).toEqual(unsupported(/data step/));
          refused.add(`${from.kind} to ${to.kind}`);
          return [];
        }
      }),
    );
    expect([...refused].sort()).toEqual([
      'binary to string',
      'binary to text',
      'json to array',
      'string to array',
      'string to binary',
      'text to array',
      'text to binary',
    ]);
    expect(await syntaxErrors(statements)).toEqual([]);
  });
});

describe('columns', () => {
  test('have the stored forms that other programs expect', () => {
    const declare = (type) => planner.columnDefinition(book, { name: 'v', type, nullable: true }).slice(4, -5);
    expect(KINDS.map(declare).join(' ')).toBe(
      'smallint smallint int bigint float bit nvarchar(max) uniqueidentifier date time(6) datetime2(3) nvarchar(max) ' +
        'varbinary(max) decimal(10,2) decimal(38,0) nvarchar(5) varbinary(4) nvarchar(max) nvarchar(max)',
    );
    expect(planner.columnDefinition(book, id)).toBe('[id] bigint IDENTITY(1,1) NOT NULL');
  });

  test('lose their default before they are dropped', () => {
    expect(sqlOf([table('book', [pages])], onBook('dropColumn', { name: 'pages' }))).toEqual(
      like(/DROP CONSTRAINT .* sys\.default_constraints .*N'pages'/, /DROP COLUMN \[pages\]$/),
    );
  });

  test('lose what depends on them before their type changes, and get it back', () => {
    expect(sqlOf(library, onBook('alterColumn', { column: { ...pages, type: { kind: 'smallInt' } } }))).toEqual(
      like(
        /^DROP INDEX \[book_pages\]/,
        /DROP CONSTRAINT \[positive\]/,
        /default_constraints .*N'double'/,
        /DROP COLUMN \[double\]/,
        /^SELECT TOP \(1\) 1 FROM \[book\] WITH \(TABLOCKX, HOLDLOCK\) .*TRY_CAST\(\[pages\] AS smallint\) <> \[pages\]/,
        /default_constraints .*N'pages'/,
        /ALTER COLUMN \[pages\] smallint NOT NULL$/,
        /ADD CONSTRAINT \[book_pages_default_\w+\] DEFAULT 1 FOR \[pages\]$/,
        /ADD \[double\] AS/,
        /^CREATE INDEX \[book_pages\]/,
        /ADD CONSTRAINT \[positive\]/,
      ),
    );
  });

  test('keep their indexes when they only grow', () => {
    const before = table('t', [{ name: 'v', type: string(5) }], { indexes: [{ name: 'i', columns: ['v'] }] });
    const [step, ...rest] = plan([before], [{ op: 'alterColumn', table: 't', column: { name: 'v', type: string(9) } }]);
    expect(rest).toEqual([]);
    expect(step.blocksWrites).toBeUndefined();
  });

  test('are converted through a second column where the server would convert them otherwise', () => {
    expect(retype({ type: { kind: 'boolean' } }, { type: string(5), comment: 'Kept' })).toEqual(
      like(
        /DATALENGTH.* > 5/,
        /ADD \[rerio_converted\] nvarchar\(5\) NULL/,
        /SET \[rerio_converted\] = CASE \[v\] WHEN 1 THEN N'true'/,
        /default_constraints/,
        /DROP COLUMN \[v\]/,
        /sp_rename N'\[t\]\.\[rerio_converted\]', N'v', N'COLUMN'/,
        /ALTER COLUMN \[v\] nvarchar\(5\) NOT NULL/,
        /sp_addextendedproperty .*N'Kept'/,
      ),
    );
  });

  test('are checked for characters that a varchar would lose', () => {
    const [guard] = retype({ type: string(5) }, { type: string(5), sqlType: 'varchar(5)' });
    expect(guard).toMatch(/TRY_CAST\(\[v\] AS varchar\(5\)\) AS nvarchar\(max\)\) COLLATE \w+_BIN2 <> /);
  });

  test('fill the rows that exist, and keep no default that only did that', () => {
    expect(sqlOf(library, OPERATIONS.addColumn.slice(0, 1))).toEqual(
      like(/NOT NULL CONSTRAINT .* DEFAULT/, /DROP CONSTRAINT/),
    );
    expect(sqlOf(library, OPERATIONS.addColumn.slice(2, 3))[0]).toMatch(/DEFAULT 1 WITH VALUES$/);
  });

  test("free their default's name when they are renamed", () => {
    const [created] = sqlOf([], create(table('book', [pages])));
    const [, renamed] = sqlOf([table('book', [pages])], onBook('renameColumn', { name: 'pages', to: 'sheets' }));
    expect(renamed).toContain(`N'.${/\[book_pages_default_\w+\]/.exec(created)[0]}'`);
    expect(renamed).toMatch(/sp_rename @argument1, N'book_sheets_default_/);
  });
});

describe('a unique index', () => {
  test('allows several NULLs', () => {
    expect(sqlOf([], create(...library))).toContain(
      'CREATE UNIQUE INDEX [book_isbn] ON [book] ([isbn]) WHERE [isbn] IS NOT NULL',
    );
  });

  test('joins that to its own condition', () => {
    expect(sqlOf(library, OPERATIONS.addIndex)[0]).toMatch(
      / WHERE \[pages\] IN \(1, 2\) AND pages >= -1 AND isbn <> N'x' AND \[isbn\] IS NOT NULL$/,
    );
  });

  test('loses its filter when its column becomes required', () => {
    const statements = sqlOf(library, onBook('alterColumn', { column: { name: 'isbn', type: isbn.type } }));
    expect(statements.at(-1)).toBe('CREATE UNIQUE INDEX [book_isbn] ON [book] ([isbn])');
  });
});

describe('cascades', () => {
  const [a, b] = [table('a'), child('b', ['a_id', 'a', 'cascade'])];

  test.each([
    [
      'two paths',
      [child('c', ['a_id', 'a', 'cascade'], ['b_id', 'b', 'cascade'])],
      /row of a would reach c twice: through c\.a_id, and through b\.a_id, then c\.b_id/,
    ],
    [
      'two keys to one table',
      [child('c', ['x', 'a', 'set null'], ['y', 'a', 'cascade'])],
      /c twice: through c\.x, and through c\.y/,
    ],
    ['a table that refers to itself', [child('c', ['up', 'c', 'set null'])], /come back to it through c\.up/],
    ['a cycle', [child('c', ['d_id', 'd', 'cascade']), child('d', ['c_id', 'c', 'cascade'])], /come back to it/],
  ])('are named at planning for %s', (_, tables, message) => {
    expect(() => plan([a, b], create(...tables))).toThrow(unsupported(message));
  });

  test.each([
    ['a second path that restricts', [child('c', ['a_id', 'a', 'restrict'], ['b_id', 'b', 'cascade'])]],
    ['a link table', [table('c'), child('d', ['a_id', 'a', 'cascade'], ['c_id', 'c', 'cascade'])]],
    [
      'a path that ends at SET NULL',
      [child('c', ['a_id', 'a', 'set null']), child('d', ['a_id', 'a', 'cascade'], ['c_id', 'c', 'cascade'])],
    ],
  ])('are fine for %s', (_, tables) => {
    expect(sqlOf([a, b], create(...tables)).join()).not.toContain('RESTRICT');
  });
});

const indexWhere = (sql) => onBook('addIndex', { index: { name: 'i', columns: ['id'], where: [sql] } });

test.each([
  [
    'an index on long text',
    onBook('alterColumn', { column: { ...isbn, type: { kind: 'text' } } }),
    /cannot index isbn/,
  ],
  ['OR in an index', indexWhere('pages = 1 OR pages = 2'), /only compare/],
  ['OR between lists in an index', indexWhere('pages IN (1) OR pages IN (2)'), /only compare/],
  ['a function in an index', indexWhere('len(isbn) > 1'), /only compare/],
  ['two columns in an index', indexWhere('pages < id'), /only compare/],
  ['a generated column in an index', indexWhere('[double] = 2'), /only compare/],
  ['a key that stops incrementing', onBook('alterColumn', { column: { name: 'id', type: id.type } }), /incrementing/],
  [
    'a long decimal',
    onBook('addColumn', { column: { name: 'v', type: { kind: 'decimal', precision: 39, scale: 0 } } }),
    /38 digits/,
  ],
  ["another engine's collation", onBook('alterColumn', { column: { ...isbn, collation: 'en-US' } }), /no collation/],
  ['a long comment', onBook('setTableComment', { comment: 'x'.repeat(3751) }), /3750/],
  [
    'a generated column over another',
    onBook('addColumn', { column: { ...double, name: 'v', generated: [{ column: 'double' }] } }),
    /generated too/,
  ],
  [
    'a foreign key to a nullable column',
    create(
      table('copy', [isbn], {
        foreignKeys: [
          { ...book.foreignKeys[0], name: 'f', columns: ['isbn'], references: { table: 'book', columns: ['isbn'] } },
        ],
      }),
    ),
    /filtered index/,
  ],
])('planning refuses %s', (_, changes, message) => {
  expect(() => plan(library, changes)).toThrow(unsupported(message));
});

describe('scripts', () => {
  test('stop at the first error, and leave no transaction open', () => {
    const script = planner.script([{ title: 'one', steps: plan(library, OPERATIONS.dropCheck) }]);
    expect(
      script
        .replaceAll('\nGO', '')
        .split('\n')
        .filter((line) => /^[A-Z]/.test(line)),
    ).toEqual(
      like(
        /QUOTED_IDENTIFIER, XACT_ABORT ON/,
        /^BEGIN TRAN/,
        /^ALTER/,
        /NOEXEC ON/,
        /^COMMIT/,
        /NOEXEC ON/,
        /NOEXEC OFF/,
        /ROLLBACK/,
      ),
    );
  });

  test('hold no text that sqlcmd or the server would alter', () => {
    const script = planner.script([{ title: 'one', steps: plan(library, OPERATIONS.setTableComment) }]);
    expect(script).not.toMatch(/\$\(|\\\n/);
    expect(script).toContain(Buffer.from(ODD, 'utf16le').toString('hex'));
  });

  test('are cut only at a GO that stands alone', () => {
    const sql = "DECLARE @go int; SELECT 'a\nGO\n', 1 AS go\n go -- next\r\n/*\nGO\n*/ SELECT 2;\nGO\n-- nothing\nGO";
    expect(planner.splitStatements(sql)).toEqual([
      "DECLARE @go int; SELECT 'a\nGO\n', 1 AS go",
      '-- next\r\n/*\nGO\n*/ SELECT 2;',
    ]);
  });
});
