import { UnsupportedError } from '../../errors.js';
import type { Table } from '../../schema/table.js';
import type { DatabaseRuntime } from '../database-runtime.js';
import { Sandbox } from '../pool/sandbox.js';
import { runTransaction } from '../transaction/run-transaction.js';
import type { Destination } from './connection-provider.js';
import { textStatement } from './raw-statements.js';

/** Creates or drops tables: all or none, where the engine's DDL is transactional. */
export async function changeTables(
  runtime: DatabaseRuntime,
  action: 'createTables' | 'dropTables',
  tables: readonly Table[],
): Promise<void> {
  const { dialect, direct } = runtime.backend;
  let destination = runtime.primary;
  // Not every engine can undo DDL, so a test database gets its tables before its transaction starts, on all alike.
  if (action === 'createTables' && destination instanceof Sandbox && !destination.started) destination = direct;

  const apply = (session: Destination) =>
    dialect.schema[action](async (text) => (await session.execute(textStatement(text), [])).rows, tables);
  if (dialect.schema.transactional) return runTransaction(destination, apply, {});
  if (destination === direct) return apply(direct);
  throw new UnsupportedError(
    `${action}() would commit the open transaction, since ${dialect.name} cannot roll DDL back. ` +
      'Call it outside transaction(), and on a Database without rollback: true.',
  );
}
