import { Database, type DataStepContext, MigrationError, sql } from '@rerio/core';
import { tableLabel } from '@rerio/core/tooling';
import type { PlannedStep } from '../plan/plan.js';
import { borrowedDialect } from './borrowed-dialect.js';
import type { MigrationSession } from './migration-session.js';
import { querySetOf } from './table-model.js';

/** Calls a data step's function, inside the transaction that is open on the session's connection. */
export async function runDataStep(
  migrationSession: MigrationSession,
  { run, schema }: NonNullable<PlannedStep['data']>,
): Promise<void> {
  const db = new Database({ dialect: borrowedDialect(migrationSession), models: [] });
  const tables = new Map([...schema.values()].map((table) => [tableLabel(table), table]));
  const querySets = new Map<string, ReturnType<DataStepContext['table']>>();
  const table = (name: string) => {
    const definition = tables.get(name);
    if (!definition) {
      throw new MigrationError(`There is no table ${name} at this point. There are: ${[...tables.keys()].join(', ')}.`);
    }
    if (!querySets.has(name)) querySets.set(name, querySetOf(schema, definition, db));
    return querySets.get(name)!;
  };
  try {
    await run({ table, db, sql, dialect: migrationSession.dialect.name });
  } finally {
    await db.close();
  }
  if ((await migrationSession.connection.transactionState()) === 'failed') {
    throw new MigrationError(
      'It caught the error of a statement, after which the server refuses the rest of the transaction. ' +
        'Put a statement that may fail in db.transaction().',
    );
  }
}
