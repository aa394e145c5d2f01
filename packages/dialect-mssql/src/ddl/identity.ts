import { nameOfTable, type SchemaChange, type Table, tableKey, UnsupportedError } from '@rerio/core/dialect';

/**
 * A table has at most one identity column, so the old one has to go before a new one comes. That is safe only where
 * one of the `later` changes of the run drops it anyway.
 */
export function earlyIdentityDrop(table: Table, later: readonly SchemaChange[]): SchemaChange[] {
  const old = table.columns.find(({ autoIncrement }) => autoIncrement);
  if (!old) return [];
  const concerns = (change: SchemaChange) => {
    if (tableKey(change.table) !== tableKey(table)) return false;
    if (change.op === 'alterColumn') return change.column.name === old.name;
    if (change.op === 'dropColumn' || change.op === 'renameColumn') return change.name === old.name;
    return change.op === 'renameTable' || change.op === 'dropTable';
  };
  if (later.find(concerns)?.op !== 'dropColumn') {
    throw new UnsupportedError(
      `a table on SQL Server has only one auto-incrementing column, and ${old.name} is one. Drop it first`,
    );
  }
  if (table.columns.every((column) => column === old || column.generated)) {
    throw new UnsupportedError(
      `SQL Server must drop ${old.name} first, and cannot drop a table's only column. Rename it instead`,
    );
  }
  return [{ op: 'dropColumn', table: nameOfTable(table), name: old.name }];
}
