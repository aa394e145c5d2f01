import { MigrationError, UnsupportedError } from '@rerio/core';
import {
  type LiveTable,
  nameOfTable,
  type SchemaObject,
  type SchemaPlanner,
  schemaOf,
  type Table,
  tableKey,
} from '@rerio/core/tooling';
import type { LiveForeignKey } from './draft.js';

/**
 * The foreign keys between managed tables that no relation can be, such as SET NULL on a required column, as objects in
 * SQL. An engine that cannot add one with a single statement gets none.
 */
export function foreignKeyObjects(
  live: readonly LiveTable[],
  managed: ReadonlyMap<string, Table>,
  planner: SchemaPlanner,
  dialect: string,
): SchemaObject[] {
  return live.flatMap((found) => {
    const table = managed.get(tableKey(found));
    if (!table) return [];
    const lost = found.foreignKeys.filter(
      ({ name, unnamed }) => !unnamed && !table.foreignKeys.some((kept) => kept.name === name),
    );
    return lost.flatMap((foreignKey) => {
      const target = managed.get(tableKey(foreignKey.references.table));
      const statement = target && statementFor(foreignKey, table, target, planner);
      if (!statement) return [];
      const on = nameOfTable(table);
      const uses = [{ table: on, columns: foreignKey.columns }, foreignKey.references];
      return { kind: 'constraint', name: foreignKey.name, on, uses, create: { [dialect]: statement } };
    });
  });
}

function statementFor(foreignKey: LiveForeignKey, table: Table, target: Table, planner: SchemaPlanner) {
  const bare = (each: Table) => ({ ...each, foreignKeys: [] });
  const schema = { tables: schemaOf([bare(table), bare(target)]), objects: new Map() };
  try {
    const steps =
      planner.planDatabase?.(schema, [{ op: 'addForeignKey', table: nameOfTable(table), foreignKey }]) ?? [];
    const [statement, ...more] = steps.flatMap(({ statements }) => statements);
    return more.length === 0 && statement?.startsWith('ALTER TABLE') ? statement : undefined;
  } catch (error) {
    if (error instanceof UnsupportedError || error instanceof MigrationError) return undefined;
    throw error;
  }
}
