import type { Query } from '../../dialect/schema-tools.js';
import { schemaOf } from '../../schema/schema.js';
import type { Table } from '../../schema/table.js';
import type { DdlPlanner } from '../planning/ddl-planner.js';
import type { DdlWriter } from './ddl-writer.js';

export async function existingTables(query: Query, writer: DdlWriter, tables: readonly Table[]): Promise<Table[]> {
  const existing: Table[] = [];
  for (const table of tables) if ((await query(writer.tableExists(table))).length > 0) existing.push(table);
  return existing;
}

/** `SchemaTools.createTables`, for any planner. */
export async function createMissingTables(query: Query, planner: DdlPlanner, tables: readonly Table[]): Promise<void> {
  const existing = await existingTables(query, planner.writer, tables);
  const missing = tables.filter((table) => !existing.includes(table));
  const changes = missing.map((table) => ({ op: 'createTable', table }) as const);
  for (const { statements, doneIf, live } of planner.plan(schemaOf(existing), changes)) {
    // Even with IF NOT EXISTS, creating a schema takes a privilege that is not needed where it is there.
    if (live !== undefined && typeof doneIf === 'object' && (await query(doneIf.query)).length > 0) continue;
    for (const statement of statements) await query(statement);
  }
}
