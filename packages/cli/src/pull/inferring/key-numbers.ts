import { isIntegerType, tableKey } from '@rerio/core/tooling';
import type { FittedColumn, FittedTable } from './fit-columns.js';

/** Reads a 64-bit foreign key as a number where the key that it refers to is one, so that the two compare as equal. */
export function withKeysAsNumbers(tables: readonly FittedTable[]): FittedTable[] {
  const byKey = new Map(tables.map((table) => [tableKey(table), table]));
  const columnOf = (table: FittedTable | undefined, name: string) => table?.columns.find((each) => each.name === name);
  const holders = new Map<FittedColumn | undefined, FittedColumn[]>();
  for (const table of tables) {
    for (const { columns, references } of table.foreignKeys) {
      for (const [at, name] of columns.entries()) {
        const key = columnOf(byKey.get(tableKey(references.table)), references.columns[at]!);
        holders.set(key, [...(holders.get(key) ?? []), columnOf(table, name)!]);
      }
    }
  }

  const isBigInt = ({ type }: FittedColumn) => type.kind === 'bigInt' && !type.as;
  const integers = tables.flatMap(({ columns }) => columns).filter(({ type }) => isIntegerType(type));
  const numbers = new Set(integers.filter((column) => !isBigInt(column)));
  // A key may itself be a foreign key, and the loop also visits what it adds.
  for (const key of numbers) for (const holder of holders.get(key) ?? []) if (isBigInt(holder)) numbers.add(holder);

  const asNumber = (column: FittedColumn): FittedColumn =>
    isBigInt(column) && numbers.has(column) ? { ...column, type: { kind: 'bigInt', as: 'number' } } : column;
  return tables.map((table) => ({ ...table, columns: table.columns.map(asNumber) }));
}
