import {
  createMissingTables,
  type DdlParts,
  type Driver,
  dropExistingTables,
  type SchemaTools,
} from '@rerio/core/dialect';
import { PostgresPlanner } from './planner.js';
import { PostgresWriter } from './writer.js';

export function postgresTools(parts: DdlParts & { readonly driver: Driver }): Omit<SchemaTools, 'transactional'> {
  const writer = new PostgresWriter(parts);
  const planner = new PostgresPlanner(writer);
  return {
    planner: async () => planner,
    open: async (connection, options) =>
      new (await import('./session.js')).PostgresSession(planner, connection, parts.driver, options),
    createTables: (query, tables, objects) => createMissingTables(query, planner, tables, objects),
    dropTables: (query, tables, objects) =>
      dropExistingTables(query, planner, { tables, objects }, async (existing) => {
        await query(`DROP TABLE IF EXISTS ${existing.map((table) => writer.table(table)).join(', ')}`);
      }),
  };
}
