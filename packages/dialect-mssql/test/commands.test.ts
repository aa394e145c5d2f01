import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { make, migrate, rollback, sql } from '@rerio/cli';
import { Database } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as chinook from '../../../e2e/chinook/models.js';
import { createProject } from '../../../e2e/harness/project.js';
import { scriptedDialect } from './support/scripted-dialect.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';

async function succeed(project, ...args) {
  const { code, stdout, stderr } = await project.rerio(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

test('init sets a project up for SQL Server, and sql writes its script from any config', async () => {
  const project = await createProject();
  await succeed(project, 'init', '--dialect', 'mssql');
  const file = project.list('src').find((name) => name.startsWith('db.'));
  const source = project.read(`src/${file}`);
  expect(source).toContain("import { mssql } from '@rerio/dialect-mssql';");

  // With no address, neither command can connect to anything.
  project.write({ '.env': '' });
  await succeed(project, 'make', 'first');
  const script = await succeed(project, 'sql');
  expect(script).toMatch(/CREATE TABLE \[user\] \(\s*\[id\] bigint IDENTITY\(1,1\)/);
  expect(script).toContain('INSERT INTO [rerio_migrations]');

  project.write({ [`src/${file}`]: source.replaceAll('mssql', 'postgres') });
  expect(await succeed(project, 'sql', '--dialect', 'mssql')).toBe(script);
  if (hasChecker) expect(await syntaxErrors([script])).toEqual([]);
});

const column = (name, type, more) => ({ name, type, ...more });
const string = (maxLength) => ({ kind: 'string', maxLength });

/** Changes to Chinook that reach its keys, its foreign keys and its rows. */
const CHANGES = [
  { op: 'renameColumn', table: 'Track', name: 'Composer', to: 'Writer' },
  { op: 'alterColumn', table: 'Track', column: column('Writer', string(100)), fill: 'Unknown' },
  { op: 'alterColumn', table: 'Track', column: column('UnitPrice', { kind: 'decimal', precision: 12, scale: 4 }) },
  { op: 'alterColumn', table: 'Customer', column: column('PostalCode', { kind: 'int' }, { nullable: true }) },
  { op: 'alterColumn', table: 'Genre', column: column('GenreId', { kind: 'bigInt' }, { autoIncrement: true }) },
  { op: 'alterColumn', table: 'Track', column: column('GenreId', { kind: 'bigInt' }, { nullable: true }) },
  { op: 'addColumn', table: 'Album', column: column('Stars', { kind: 'int' }, { default: { value: 3 } }) },
  { op: 'addIndex', table: 'Artist', index: { name: 'artist_name', columns: ['Name'], unique: true } },
  { op: 'dropColumn', table: 'Customer', name: 'Fax', allowDataLoss: true },
  { op: 'renameTable', table: 'MediaType', to: 'Format' },
  { op: 'sql', up: { mssql: 'CREATE VIEW titles AS SELECT Title FROM Album' }, down: { mssql: 'DROP VIEW titles' } },
];

/** Chinook's history, on a dialect that records its statements and has `ledger` as its ledger. */
async function chinookHistory() {
  const cwd = mkdtempSync(join(tmpdir(), 'rerio-mssql-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const ledger = [];
  const { dialect, texts } = scriptedDialect(({ text }) => {
    const [, id, checksum] = /^INSERT INTO \[rerio_migrations\].* SELECT N'(\w+)'.*, N'(.*?)'/.exec(text) ?? [];
    if (id) ledger.push([id, 1, ledger.length + 1, checksum, new Date(), null]);
    if (text.startsWith('DELETE FROM [rerio_migrations]')) ledger.pop();
    if (text.includes('sp_getapplock')) return [[0]];
    if (/^SELECT (?:1|MAX).*rerio_migrations/.test(text)) return ledger.length > 0 ? [[1]] : [];
    return /^SELECT.*FROM \[rerio_migrations\]/.test(text) ? ledger : [];
  });
  const database = new Database({ dialect, models: chinook });
  onTestFinished(() => database.close());
  const { migration } = await make({ database, cwd, name: 'chinook' });
  const later = { format: 1, parents: [migration.id], operations: CHANGES };
  writeFileSync(join(cwd, 'migrations/29990101000000_changes.mjs'), `export default ${JSON.stringify(later)};`);
  return { options: { database, cwd }, texts, ledger };
}

describe("Chinook's history", () => {
  test('is applied and rolled back under the lock, with its ledger', async () => {
    const { options, texts, ledger } = await chinookHistory();
    await migrate(options);
    expect(ledger).toHaveLength(2);
    await rollback({ ...options, steps: 2, allowDataLoss: true });
    expect(ledger).toEqual([]);

    const count = (pattern) => texts().filter((text) => pattern.test(text)).length;
    expect([/^CREATE TABLE/, /^DROP TABLE/, /sp_getapplock/, /sp_releaseapplock/].map(count)).toEqual([12, 11, 2, 2]);
    const first = (word) => texts().findIndex((text) => text.includes(word));
    expect(first('sp_getapplock')).toBeLessThan(first('rerio_migrations]'));
  });

  test.skipIf(!hasChecker)('is well formed, in both directions and as a script', async () => {
    const { options, texts } = await chinookHistory();
    await migrate(options);
    await rollback({ ...options, steps: 2, allowDataLoss: true });
    const script = (await sql(options)).sql;
    expect(script).toContain('CREATE VIEW');
    expect(await syntaxErrors([...texts(), script])).toEqual([]);
  });
});
