import { migrate, status } from '@rerio/cli';
import { MigrationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds } from '../harness/index.js';
import { createTable, migration, statesOf, text, workspace } from './workspace.js';

const addRow = ({ table }) => table('book').create({ id: 1, title: 'Dune' });
const first = migration([], [createTable('book', text('title')), { op: 'data', name: 'seed', up: addRow }]);

const ENDINGS = {
  all: ['COMMIT', 'rollback', '/* a */ COMMIT -- b', 'BEGIN TRANSACTION'],
  sqlite: [
    'COMMIT TRANSACTION one',
    'END TRANSACTION one',
    'ROLLBACK TRANSACTION one',
    'BEGIN EXCLUSIVE TRANSACTION x',
  ],
  postgres: [
    'COMMIT AND CHAIN',
    'ROLLBACK AND CHAIN',
    'END AND NO CHAIN',
    'ABORT',
    "PREPARE TRANSACTION 'x'",
    'BEGIN ISOLATION LEVEL SERIALIZABLE',
    '/* a /* nested */ b */ COMMIT',
  ],
  mysql: [
    'COMMIT WORK AND CHAIN',
    'ROLLBACK RELEASE',
    '# a\nCOMMIT',
    '/*!50000 COMMIT */',
    'SET autocommit = 0',
    'SET @@session.autocommit=1',
  ],
};

describe.each(engineKinds)('$name', (engine) => {
  /** A database with one row, and a function that migrates it by one more step. */
  async function seeded() {
    const { config, store } = await workspace(engine);
    const project = (...steps) => ({
      ...config(),
      migrations: { '1_book': first, '2_own': migration(['1_book'], steps) },
    });
    await migrate({ ...config(), migrations: { '1_book': first } });
    const outcome = async () => [
      await store.value('SELECT COUNT(*) FROM book'),
      statesOf(await status(project()))['2_own'],
    ];
    return { store, project, outcome, apply: (step) => migrate(project(step)) };
  }
  const endings = [...ENDINGS.all, ...(ENDINGS[engine.kind] ?? [])];

  test("no spelling in a SQL step ends the migration's transaction", async () => {
    const { apply, outcome } = await seeded();
    for (const ending of endings) {
      const step = { op: 'sql', up: `DELETE FROM book;\n${ending}\n;` };
      await expect(apply(step), ending).rejects.toThrow('a migration has its own transaction');
    }
    expect(await outcome()).toEqual(['1', 'pending']);
  });

  test('nor does raw SQL in a data step', async () => {
    const { apply, outcome } = await seeded();
    for (const ending of endings) {
      const up = async ({ db, sql }) => {
        await db.execute(sql`DELETE FROM book`);
        await db.execute(sql.raw(ending));
      };
      await expect(apply({ op: 'data', name: 'raw', up }), ending).rejects.toThrow('cannot begin or end a transaction');
    }
    expect(await outcome()).toEqual(['1', 'pending']);
  });

  test('savepoints, and text that only names a commit, are let through', async () => {
    const { project, store } = await seeded();
    const undone = {
      default: 'SAVEPOINT one; DELETE FROM book; ROLLBACK TO SAVEPOINT one',
      mssql: 'SAVE TRANSACTION one; DELETE FROM book; ROLLBACK TRANSACTION one',
    };
    // Where DDL commits by itself, each statement of a step has a transaction of its own.
    const steps = engine.kind === 'mysql' ? [] : [{ op: 'sql', up: undone }];
    await migrate(project(...steps, { op: 'sql', up: "UPDATE book SET title = '; COMMIT' -- ; COMMIT" }));
    expect(await store.sql('SELECT title FROM book')).toEqual([['; COMMIT']]);
  });

  test.runIf(engine.kind === 'sqlite')('a data step does not go on after an error that rolled back', async () => {
    const { apply, outcome } = await seeded();
    for (const goesOn of [true, false]) {
      const up = async ({ db, sql }) => {
        await db.execute(sql`INSERT OR ROLLBACK INTO book SELECT * FROM book`).catch(() => {});
        if (goesOn) await db.execute(sql`DELETE FROM book`);
      };
      const failure = await apply({ op: 'data', name: 'lenient', up }).catch((error) => error);
      expect(failure).toBeInstanceOf(MigrationError);
      expect(failure.message).toMatch(/migration's transaction.*changed nothing/s);
      expect(await outcome()).toEqual(['1', 'pending']);
    }
  });
});
