import { migrate } from '@rerio/cli';
import { Database } from '@rerio/core';
import { expect, onTestFinished, test } from 'vitest';
import { scriptedDialect } from './support/scripted-dialect.js';

/** Migrates by one step of SQL. The procedure `commits` ends the transaction. */
function migrateBy(step) {
  const { dialect, connection, texts } = scriptedDialect(({ text }) => {
    if (text === 'EXEC commits') connection.commit();
    return text.includes('sp_getapplock') ? [[0]] : undefined;
  });
  const database = new Database({ dialect, models: [] });
  onTestFinished(() => database.close());
  const migrations = { '1_own': { format: 1, parents: [], operations: [{ op: 'sql', ...step }] } };
  return { texts, done: migrate({ database, migrations }) };
}

test.each([
  'DELETE FROM book; COMMIT;',
  'DELETE FROM book ROLLBACK',
  'DELETE FROM book\nIF @@TRANCOUNT > 0 commit tran\nGO',
  'BEGIN TRY DELETE FROM book END TRY BEGIN CATCH ROLLBACK TRAN SELECT 1 END CATCH',
  'DELETE FROM book; BEGIN DISTRIBUTED TRANSACTION',
  "DELETE FROM book; EXEC ('COMMIT')",
  "DELETE FROM book; EXECUTE sys.sp_executesql N'ROLLBACK WORK'",
  'CREATE PROCEDURE p AS SELECT 1\nGO\nDELETE FROM book COMMIT',
])('%j is refused before it runs', async (up) => {
  const { done, texts } = migrateBy({ up });
  await expect(done).rejects.toThrow('a migration has its own transaction');
  expect(texts().join()).not.toContain('book');
});

test.each([
  { up: "DECLARE @commit int = 1; IF @commit = 1 BEGIN UPDATE book SET [commit] = 'COMMIT' END -- COMMIT" },
  { up: 'CREATE OR ALTER PROCEDURE p AS BEGIN TRAN; DELETE FROM book; COMMIT' },
  { up: 'CREATE TRIGGER t ON book AFTER DELETE AS ROLLBACK' },
  { up: 'SAVE TRAN one; DELETE FROM book; ROLLBACK TRAN one' },
  { up: 'BEGIN TRAN; DELETE FROM book; COMMIT', outsideTransaction: true },
])('$up runs', async (step) => {
  const { done, texts } = migrateBy(step);
  await done;
  expect(texts().map((text) => text.trim())).toContain(step.up);
});

test('a procedure that ends the transaction stops the migration, which is not recorded', async () => {
  const { done, texts } = migrateBy({ up: 'EXEC commits\nGO\nDELETE FROM book' });
  await expect(done).rejects.toThrow(/transaction ended during this step.*procedure that commits/s);
  expect(texts().join()).not.toMatch(/DELETE FROM book|INSERT INTO \[rerio_migrations\]/);
});
