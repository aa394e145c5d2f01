import type { Dialect } from '@rerio/core/dialect';
import { isIntegerType, tableKey } from '@rerio/core/tooling';
import { type FittedColumn, type FittedTable, fit } from './fit-columns.js';

/** Gives a foreign key's column whose kind is only a guess the kind of the column that it refers to. */
export function withKindsOfTargets(tables: readonly FittedTable[], { types, name: dialect }: Dialect): FittedTable[] {
  const byKey = new Map(tables.map((table) => [tableKey(table), table]));

  // The target may be a guess too, and refer to a third column, or back to this one.
  const settle = (table: FittedTable, column: FittedColumn, visited: readonly FittedColumn[]): FittedColumn => {
    if (!column.isGuess || visited.includes(column)) return column;
    const constraint = table.foreignKeys.find(({ columns }) => columns.includes(column.name));
    const target = constraint && byKey.get(tableKey(constraint.references.table));
    const referenced = constraint?.references.columns[constraint.columns.indexOf(column.name)];
    const key = target?.columns.find(({ name }) => name === referenced);
    if (!target || !key) return column;
    const { type } = settle(target, key, [...visited, column]);
    if (column.liveType.kind !== 'custom') return isIntegerType(type) ? { ...column, type } : column;
    return fit({ ...column, type: column.liveType }, { type }, types, dialect);
  };
  return tables.map((table) => ({ ...table, columns: table.columns.map((column) => settle(table, column, [])) }));
}
