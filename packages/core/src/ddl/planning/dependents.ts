import type { SchemaChange } from '../../schema/change.js';
import { referencesTo, type Schema } from '../../schema/schema.js';
import { nameOfTable, type Table } from '../../schema/table.js';
import type { DdlWriter } from '../writing/ddl-writer.js';

/** What uses a column, each as the change that drops it. A dialect picks those that are obstacles to a change. */
export function dependentsOf(schema: Schema, table: Table, column: string, writer: DdlWriter) {
  const drop = (op: 'dropIndex' | 'dropForeignKey' | 'dropCheck' | 'dropColumn', members: { name: string }[]) =>
    members.map(({ name }): SchemaChange => ({ op, table: nameOfTable(table), name }));
  const dropKey: SchemaChange = { op: 'setPrimaryKey', table: nameOfTable(table), columns: [] };
  return {
    /** From the column, and to it. */
    foreignKeys: [
      ...drop(
        'dropForeignKey',
        table.foreignKeys.filter(({ columns }) => columns.includes(column)),
      ),
      ...foreignKeysTo(schema, table, (columns) => columns.includes(column)),
    ],
    primaryKey: table.primaryKey.includes(column) ? [dropKey] : [],
    indexes: drop(
      'dropIndex',
      table.indexes.filter(({ columns, include }) => columns.includes(column) || include?.includes(column)),
    ),
    /** The indexes that have it in their condition, or in an expression. */
    conditions: drop(
      'dropIndex',
      table.indexes.filter(
        ({ where, keys = [] }) =>
          writer.mentions(where, column) || keys.some((key) => 'sql' in key && writer.mentions(key.sql, column)),
      ),
    ),
    checks: drop(
      'dropCheck',
      table.checks.filter(({ sql }) => writer.mentions(sql, column)),
    ),
    generated: drop(
      'dropColumn',
      table.columns.filter(({ name, generated }) => name !== column && writer.mentions(generated, column)),
    ),
  };
}

/** Drops of the foreign keys that refer to certain columns of a table. */
export function foreignKeysTo(
  schema: Schema,
  table: Table,
  counts: (columns: readonly string[]) => boolean,
): SchemaChange[] {
  return referencesTo(schema, table)
    .filter(({ foreignKey }) => counts(foreignKey.references.columns))
    .map((user) => ({ op: 'dropForeignKey', table: user.table, name: user.foreignKey.name }));
}
