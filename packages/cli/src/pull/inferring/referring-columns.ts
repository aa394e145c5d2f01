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
  // A `tinyint(1)` is no flag where a foreign key ties it to a number.
  const numbers = new Set<FittedColumn | undefined>();
  for (const table of tables) {
    for (const { columns, references } of table.foreignKeys) {
      for (const [at, name] of columns.entries()) {
        const ends = [columnOf(table, name), columnOf(byKey.get(tableKey(references.table)), references.columns[at])];
        if (ends.some((end) => isIntegerType(end?.type))) numbers.add(ends.find((end) => end?.type.kind === 'boolean'));
      }
    }
  }
  const fitted = (table: FittedTable, column: FittedColumn) =>
    numbers.has(column) && /int/i.test(column.declaredType)
      ? fit({ ...column, type: column.liveType }, { type: { kind: 'tinyInt' } }, types, dialect)
      : settle(table, column, []);
  return tables.map((table) => ({ ...table, columns: table.columns.map((column) => fitted(table, column)) }));
}

function columnOf(table: FittedTable | undefined, name: string | undefined): FittedColumn | undefined {
  return table?.columns.find((column) => column.name === name);
}
