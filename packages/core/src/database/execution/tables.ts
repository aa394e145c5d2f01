import type { Dialect } from '../../dialect/dialect.js';
import { UnsupportedError } from '../../errors.js';
import { forDialect } from '../../schema/column-type.js';
import { extendedPartOfTable } from '../../schema/extended.js';
import { type DatabaseSchema, objectLabel, type SchemaObject } from '../../schema/object.js';
import type { Table } from '../../schema/table.js';
import type { DatabaseRuntime } from '../database-runtime.js';
import { Sandbox } from '../pool/sandbox.js';
import { runTransaction } from '../transaction/run-transaction.js';
import type { Destination } from './connection-provider.js';
import { textStatement } from './raw-statements.js';

/** Creates or drops tables and schema objects: all or none, where the engine's DDL is transactional. */
export async function changeTables(
  runtime: DatabaseRuntime,
  action: 'createTables' | 'dropTables',
  schema: DatabaseSchema,
): Promise<void> {
  const { dialect, direct } = runtime.backend;
  const [tables, objects] = await partsFor(dialect, schema);
  let destination = runtime.primary;
  // Not every engine can undo DDL, so a test database gets its tables before its transaction starts, on all alike.
  if (action === 'createTables' && destination instanceof Sandbox && !destination.started) destination = direct;

  const apply = (session: Destination) =>
    dialect.schema[action](async (text) => (await session.execute(textStatement(text), [])).rows, tables, objects);
  if (dialect.schema.transactional) return runTransaction(destination, apply, {});
  if (destination === direct) return apply(direct);
  throw new UnsupportedError(
    `${action}() would commit the open transaction, since ${dialect.name} cannot roll DDL back. ` +
      'Call it outside transaction(), and on a Database without rollback: true.',
  );
}

/** A dialect that was written for plain tables gets only those, since it would leave the rest out without a word. */
async function partsFor({ name, schema: tools }: Dialect, schema: DatabaseSchema): Promise<[Table[], SchemaObject[]]> {
  const [tables, objects] = [[...schema.tables.values()], [...schema.objects.values()]];
  if (objects.length === 0 && !tables.some(extendedPartOfTable)) return [tables, objects];
  // One that has no migrations has no planner.
  const planner = await Promise.resolve()
    .then(() => tools.planner())
    .catch(() => undefined);
  if (planner?.planDatabase) return [tables, objects];
  const own = objects.find(({ create, definition }) => definition ?? forDialect(create, name));
  if (own) {
    throw new UnsupportedError(
      `The ${name} dialect cannot create the ${objectLabel(own)}. List it only for other dialects, and run its SQL with execute().`,
    );
  }
  const { forEngine } = await import('../../ddl/writing/table-features.js');
  return [tables.map((table) => forEngine(table, { dialect: name, tableFeatures: {} })), []];
}
