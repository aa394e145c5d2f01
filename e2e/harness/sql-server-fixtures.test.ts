import { field, Model } from '@rerio/core';
import { expect, test } from 'vitest';
import { hasChecker, syntaxErrors } from '../../packages/dialect-mssql/test/support/syntax-check.js';
import { library, libraryStatements } from '../queries/support/library.js';
import { withGivenKeys } from './index.js';
import { planForSqlServer } from './sql-server-fixtures.js';

const mssql = { kind: 'mssql' };

async function openOn(kinds, models) {
  for (const kind of kinds) await planForSqlServer({ kind }, models);
}

test('a fixture that SQL Server would refuse fails once it is opened on every usual engine', async () => {
  class Node extends Model.define('Node', {
    parent: field.foreignKey(() => Node, { nullable: true, onDelete: 'set null' }),
  }) {}
  await openOn(['sqlite', 'sqlite', 'postgres'], [Node]);
  await expect(openOn(['mysql'], [Node])).rejects.toThrow(/cannot be opened on SQL Server.*node\.parent_id/);
});

test("the library's tables can be planned, and its rows bring their keys", async () => {
  await openOn(['sqlite', 'postgres', 'mysql'], library);
  const statements = libraryStatements(mssql);
  const inserts = statements.filter((text) => text.includes('INSERT INTO'));
  expect(inserts).toHaveLength(7);
  for (const text of inserts)
    expect(text).toMatch(/IDENTITY_INSERT (\w+) ON;\sINSERT INTO \1 .*IDENTITY_INSERT \1 OFF;$/s);
  if (hasChecker) expect(await syntaxErrors(statements)).toEqual([]);
});

test('each insert of a script is wrapped whole, and only for SQL Server', async () => {
  const script = `INSERT INTO a ("id", b) VALUES (1, 'it''s; x'); SELECT 1;\nINSERT INTO [b] ([id]) VALUES (2)\nGO\nSELECT 2`;
  const wrapped = withGivenKeys(mssql, script);
  expect(wrapped).toMatch(/N'id', N'b'\)\) SET IDENTITY_INSERT a ON;\n.*'it''s; x'\);\n.* a OFF; SELECT 1;/);
  expect(wrapped).toMatch(/ \[b\] OFF;\nGO\nSELECT 2$/);
  expect(withGivenKeys({ kind: 'postgres' }, script)).toBe(script);
  if (hasChecker) expect(await syntaxErrors([wrapped])).toEqual([]);
});
