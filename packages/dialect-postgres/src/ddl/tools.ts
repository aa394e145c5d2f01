import {
  createMissingTables,
  type DdlParts,
  type Driver,
  dropExistingTables,
  queryOn,
  type SchemaTools,
} from '@rerio/core/dialect';
import { PostgresPlanner } from './planner.js';
import { PostgresWriter } from './writer.js';

export function postgresTools(parts: DdlParts & { readonly driver: Driver }): Omit<SchemaTools, 'transactional'> {
  const writer = new PostgresWriter(parts);
  const planner = new PostgresPlanner(writer);
  return {
    planner: async () => planner,
    async open(connection, options) {
      const { PostgresSession } = await import('./session.js');
      const rows = await queryOn(connection, parts.driver)('SHOW server_version_num');
      const own = new PostgresPlanner(new PostgresWriter(parts, Math.floor(Number(rows[0]![0]) / 10_000)));
      return new PostgresSession(own, connection, parts.driver, options);
    },
    createTables: (query, tables, objects) => createMissingTables(query, planner, tables, objects),
    dropTables: (query, tables, objects) =>
      dropExistingTables(query, planner, { tables, objects }, async (existing) => {
        await query(`DROP TABLE IF EXISTS ${existing.map((table) => writer.table(table)).join(', ')}`);
      }),
  };
}
