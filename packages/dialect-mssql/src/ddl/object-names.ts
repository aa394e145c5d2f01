import { type Table, tableLabel } from '@rerio/core/dialect';
import type { MssqlWriter } from './writer.js';

/** A table and its constraints, which all share the names of their schema. */
export function objectsOf(table: Table, writer: MssqlWriter): { name: string; label: string }[] {
  const owner = tableLabel(table);
  const key = { name: table.primaryKeyName ?? writer.keyName(table), label: `the primary key of ${owner}` };
  return [
    { name: table.name, label: `the table ${owner}` },
    ...(table.primaryKey.length > 0 ? [key] : []),
    ...table.checks.map(({ name }) => ({ name, label: `a check of ${owner}` })),
    ...table.foreignKeys.map(({ name }) => ({ name, label: `a foreign key of ${owner}` })),
    ...table.columns
      .filter((column) => column.default)
      .map(({ name }) => ({ name: writer.defaultName(table, name), label: `the default of ${owner}.${name}` })),
  ];
}
