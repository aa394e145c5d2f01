import { describe, expect, test } from 'vitest';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { child, create, id, plan, planner, sqlOf, string, table } from './support/tables.js';

describe("a schema's constraints have names of their own", () => {
  const checked = (name, check, more) => table(name, [], { checks: [{ name: check, sql: ['id > 0'] }], ...more });
  const book = checked('book', 'positive');

  test.each([
    ['a check', checked('film', 'positive'), /positive is that of a check of book and of a check of film/],
    ['a check in capitals', checked('film', 'POSITIVE'), /a check of book and of a check of film/],
    ['a table', table('positive'), /a check of book and of the table positive/],
    ['a primary key', checked('film', planner.writer.keyName(book)), /the primary key of book and of a check of film/],
  ])('%s cannot take one', (_, other, message) => {
    expect(() => plan([], create(book, other))).toThrow(message);
    expect(() => plan([book], create(other))).toThrow(message);
  });

  test('another schema has its own', () => {
    expect(plan([book], create(checked('film', 'positive', { schema: 'cinema' })))).toHaveLength(1);
  });

  test('names that a database already tells apart by case may stay', () => {
    expect(plan([book, checked('film', 'Positive')], create(table('song')))).toHaveLength(1);
  });
});

describe('a table has one identity column', () => {
  const book = table('book', [{ name: 'title', type: string(9) }]);
  const add = { op: 'addColumn', table: 'book', column: { ...id, name: 'number' } };
  const rekey = { op: 'setPrimaryKey', table: 'book', columns: ['number'] };
  const drop = { op: 'dropColumn', table: 'book', name: 'id' };

  test('the old one goes before the new one comes', async () => {
    const unlink = { op: 'dropForeignKey', table: 'copy', name: 'copy_book_id_fkey' };
    const statements = sqlOf([book, child('copy', ['book_id', 'book', 'restrict'])], [add, unlink, rekey, drop]);
    expect(statements.filter((text) => !text.includes('default_constraints'))).toEqual([
      'ALTER TABLE [copy] DROP CONSTRAINT [copy_book_id_fkey]',
      expect.stringContaining('sys.key_constraints'),
      'ALTER TABLE [book] DROP COLUMN [id]',
      'ALTER TABLE [book] ADD [number] bigint IDENTITY(1,1) NOT NULL',
      expect.stringContaining('PRIMARY KEY ([number])'),
    ]);
    if (hasChecker) expect(await syntaxErrors(statements)).toEqual([]);
  });

  test.each([
    ['stays', [add, rekey]],
    [
      'stays as a plain column',
      [add, rekey, { op: 'alterColumn', table: 'book', column: { ...id, autoIncrement: false } }],
    ],
    ['stays under another name', [add, rekey, { op: 'renameColumn', table: 'book', name: 'id', to: 'old' }]],
  ])('it is not dropped where it %s', (_, changes) => {
    expect(() => plan([book], changes)).toThrow(/only one auto-incrementing column, and id is one/);
  });

  test("nor where it is the table's only column", () => {
    expect(() => plan([table('book')], [add, rekey, drop])).toThrow(/only column. Rename it instead/);
  });
});
