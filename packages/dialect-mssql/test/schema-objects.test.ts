import { EMPTY_DATABASE, objectsOf, schemaOf } from '@rerio/core/tooling';
import { describe, expect, test } from 'vitest';
import { scriptedDialect } from './support/scripted-dialect.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { planner, string, table } from './support/tables.js';

const book = table(
  'book',
  [
    { name: 'title', type: string(50), nullable: true },
    { name: 'size', type: { kind: 'int' }, generated: ['LEN(', { column: 'title' }, ')'], virtual: true },
  ],
  {
    schema: 'shop',
    collation: { mssql: 'Latin1_General_CI_AS' },
    indexes: [{ name: 'one_title', columns: ['title'], unique: true, nullsNotDistinct: true, include: ['id'] }],
  },
);
const BOOK = { schema: 'shop', name: 'book' };
const object = (kind, name, text, more) => ({ kind, name, ...more, create: { mssql: text } });
const titles = object('view', 'titles', 'CREATE OR ALTER VIEW titles AS SELECT title FROM shop.book;', {
  uses: [{ table: BOOK }],
});
const audit = object('trigger', 'audit', 'CREATE TRIGGER audit ON shop.book AFTER INSERT AS SELECT 1; SELECT 2', {
  on: BOOK,
});
const ticket = object('sequence', 'ticket', 'CREATE SEQUENCE ticket');
const objects = [titles, audit, ticket];
const whole = { tables: schemaOf([book]), objects: objectsOf(objects) };
const sqlOf = (schema, changes) => planner.planDatabase(schema, changes).flatMap(({ statements }) => statements);

const creating = sqlOf(EMPTY_DATABASE, [
  ...objects.map((each) => ({ op: 'createObject', object: each })),
  { op: 'createTable', table: book },
]);
const retyping = sqlOf(whole, [{ op: 'alterColumn', table: BOOK, column: { ...book.columns[1], type: string(20) } }]);

/** The rows are written from Microsoft's descriptions of the catalog views; none was read from a server. */
async function open() {
  const asked = [];
  const scripted = scriptedDialect(({ text }) => {
    asked.push(text);
    if (text.includes('sys.sql_expression_dependencies')) return [[2, 1]];
    if (text.includes('OBJECT_DEFINITION')) {
      if (text.includes('titles')) return [[2, 'CREATE   VIEW titles AS\n  SELECT [title] FROM shop.book']];
      return text.includes('audit')
        ? [[3, 'CREATE TRIGGER audit ON shop.book AFTER DELETE AS SELECT 1']]
        : [[null, null]];
    }
    if (!text.includes('sys.sql_modules')) return text.startsWith('SELECT o.object_id') ? [] : undefined;
    return [
      [1, 'U', 'shop', 'book', 0, null],
      [2, 'V', null, 'titles', 0, `\n${titles.create.mssql}`],
      [3, 'TR', 'shop', 'audit', 1, audit.create.mssql],
    ];
  });
  return { asked, session: await scripted.dialect.schema.open(scripted.connection) };
}

describe('schema objects', () => {
  test('each is one batch, after its table', () => {
    expect(creating.slice(-2).sort()).toEqual([titles.create.mssql, audit.create.mssql]);
    expect(creating.join('\n')).toMatch(/\[title\] nvarchar\(50\) COLLATE Latin1_General_CI_AS NULL/);
    expect(creating).toContain('CREATE UNIQUE INDEX [one_title] ON [shop].[book] ([title]) INCLUDE ([id])');
    expect(creating.join('\n')).not.toContain('PERSISTED');
  });

  test("those in the way of a column's change are made again", () => {
    expect(retyping.filter((text) => /VIEW|ALTER COLUMN/.test(text))).toEqual([
      'DROP VIEW IF EXISTS [titles]',
      expect.stringContaining('ALTER COLUMN [title]'),
      titles.create.mssql,
    ]);
    expect(sqlOf(whole, [{ op: 'dropObject', object: audit }])).toEqual(['DROP TRIGGER IF EXISTS [shop].[audit]']);
  });

  test('they are read with what they use, and compared by their text', async () => {
    const { session } = await open();
    expect((await session.introspect({ whole: true })).objects).toEqual([titles, { ...audit, schema: 'shop' }]);
    expect((await session.compareObjects(objects, whole)).map(({ message }) => message)).toEqual([
      'The trigger audit on shop.book has another definition in the database.',
      'The sequence ticket is missing.',
    ]);
  });

  test.skipIf(!hasChecker)('all of that is well formed', async () => {
    const { session, asked } = await open();
    await session.introspect({ whole: true });
    await session.compareObjects(objects, whole);
    expect(await syntaxErrors([...creating, ...retyping, ...asked])).toEqual([]);
  });
});
