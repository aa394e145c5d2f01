import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hasChecker, syntaxErrors } from '../../packages/dialect-mssql/test/support/syntax-check.js';
import { startStub } from '../../packages/dialect-mssql/test/support/tds-stub.js';

/** Puts a `sqlcmd` on the path that only keeps its input, and gives a function that reads that. */
function recordSqlcmd() {
  const folder = mkdtempSync(join(tmpdir(), 'rerio-sqlcmd-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'sqlcmd'), '#!/bin/sh\ncat >> "$0.sql"\n', { mode: 0o755 });
  vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
  return () => readFileSync(join(folder, 'sqlcmd.sql'), 'utf8');
}

test('RERIO_MSSQL_URL gives the suite an engine that works in a database of its own', async () => {
  const stub = await startStub();
  const scripts = recordSqlcmd();
  vi.stubEnv('RERIO_MSSQL_URL', stub.url);
  vi.stubEnv('RERIO_ENGINES', 'mssql');
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.resetModules();
  const { engines } = await import('./engines/index.js');
  expect(engines.map(({ name }) => name)).toEqual(['mssql']);

  const store = await engines[0].createDatabase();
  const connection = await store.dialect().driver.connect();
  await connection.close();
  await store.dump();
  await store.drop();

  expect(store.name).toMatch(/^rerio_test_/);
  expect(stub.logins.map(({ database }) => database)).toEqual([store.name]);
  expect(scripts()).toMatch(new RegExp(`CREATE DATABASE ${store.name}.*DROP DATABASE ${store.name}`, 's'));
  if (hasChecker) expect(await syntaxErrors([scripts()])).toEqual([]);
});
