import {
  createMissingTables,
  type DdlParts,
  type Driver,
  dropExistingTables,
  type Query,
  type SchemaTools,
  type Table,
  verifyGuard,
} from '@rerio/core/dialect';
import { MssqlPlanner } from './planner.js';
import { MssqlSession } from './session.js';
import { MssqlWriter } from './writer.js';

export function mssqlTools(parts: DdlParts & { readonly driver: Driver }): Omit<SchemaTools, 'transactional'> {
  const writer = new MssqlWriter(parts);
  const planner = new MssqlPlanner(writer);
  return {
    planner: async () => planner,
    open: async (connection, options) => new MssqlSession(planner, connection, parts.driver, options).start(),
    createTables: (query, tables, objects) => createMissingTables(query, planner, tables, objects),
    dropTables: (query, tables, objects) =>
      dropExistingTables(query, planner, { tables, objects }, (existing) => dropTables(query, writer, existing)),
  };
}

async function dropTables(query: Query, writer: MssqlWriter, existing: readonly Table[]): Promise<void> {
  const ids = `(${existing.map((table) => writer.objectId(table)).join(', ')})`;
  const references = `FROM sys.foreign_keys WHERE referenced_object_id IN ${ids} AND parent_object_id`;
  await verifyGuard(query, {
    query: `SELECT DISTINCT OBJECT_NAME(parent_object_id) ${references} NOT IN ${ids}`,
    message: 'The tables cannot be dropped, because others refer to them',
    namesObjects: true,
  });
  // DROP TABLE has no CASCADE, and tables may refer to each other.
  const owner = 'OBJECT_SCHEMA_NAME(parent_object_id), OBJECT_NAME(parent_object_id)';
  for (const row of await query(`SELECT ${owner}, name ${references} IN ${ids}`)) {
    const [schema, name, constraint] = row as [string, string, string];
    await query(writer.dropConstraint({ schema, name }, constraint));
  }
  for (const table of existing) await query(`DROP TABLE ${writer.table(table)}`);
}
