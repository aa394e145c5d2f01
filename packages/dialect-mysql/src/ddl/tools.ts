import {
  createMissingTables,
  type Driver,
  dropExistingTables,
  forDialect,
  type Query,
  queryOn,
  referencesTo,
  type SchemaTools,
  schemaOf,
  type Table,
  tableKey,
} from '@rerio/core/dialect';
import type { MysqlParts } from './column-writer.js';
import { CURRENT_SERVER, readFeatures } from './features.js';
import { readObjectText } from './objects/object-text.js';
import { MysqlPlanner } from './planner.js';
import { MysqlWriter } from './writer.js';

export function mysqlTools(parts: MysqlParts & { readonly driver: Driver }): Omit<SchemaTools, 'transactional'> {
  const offline = new MysqlPlanner(new MysqlWriter(parts, CURRENT_SERVER));
  const plannerFor = async (query: Query) => new MysqlPlanner(new MysqlWriter(parts, await readFeatures(query)));
  return {
    planner: async () => offline,
    async open(connection, options) {
      const planner = await plannerFor(queryOn(connection, parts.driver));
      return new (await import('./session.js')).MysqlSession(planner, connection, parts.driver, options);
    },
    async createTables(query, tables, objects = []) {
      const planner = await plannerFor(query);
      const hasSettings = objects.some(
        ({ create }) => readObjectText(forDialect(create, 'mysql') ?? '').settings.length > 0,
      );
      // Each call of `query` may go to another connection, and settings hold on one.
      const own = hasSettings ? await parts.driver.connect() : undefined;
      try {
        await createMissingTables(own ? queryOn(own, parts.driver) : query, planner, tables, objects);
      } finally {
        await own?.close();
      }
    },
    dropTables: (query, tables, objects) =>
      dropExistingTables(query, offline, { tables, objects }, (existing) =>
        dropTables(query, offline.writer, existing),
      ),
  };
}

/** Children go before their parents, and a cycle is broken at the foreign keys into one of its tables. */
async function dropTables(query: Query, writer: MysqlWriter, tables: readonly Table[]): Promise<void> {
  const left = new Map(schemaOf(tables));
  const childrenOf = (table: Table) =>
    referencesTo(left, table).filter((child) => tableKey(child.table) !== tableKey(table));
  while (left.size > 0) {
    const candidates = [...left.values()].reverse();
    const table = candidates.find((each) => childrenOf(each).length === 0) ?? candidates[0]!;
    for (const { table: child, foreignKey } of childrenOf(table)) {
      if ((await query(writer.constraintExists(child, foreignKey.name))).length === 0) continue;
      await query(writer.alter(child, `DROP FOREIGN KEY ${writer.name(foreignKey.name)}`));
    }
    await query(`DROP TABLE ${writer.table(table)}`);
    left.delete(tableKey(table));
  }
}
