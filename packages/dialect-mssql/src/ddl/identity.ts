import { nameOfTable, type SchemaChange, type Table, tableKey, UnsupportedError } from '@rerio/core/dialect';

/**
 * A table has at most one identity column, so the old one has to go before a new one comes. That is safe only where
 * one of the `later` changes of the run drops it anyway.
 */
export function earlyIdentityDrop(table: Table, later: readonly SchemaChange[]): SchemaChange[] {
  const old = table.columns.find(({ autoIncrement }) => autoIncrement);
  if (!old) return [];
  if (later.find((change) => concerns(change, table, old.name))?.op !== 'dropColumn') {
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

function concerns(change: SchemaChange, table: Table, column: string): boolean {
  if (tableKey(change.table) !== tableKey(table)) return false;
  switch (change.op) {
    case 'dropTable':
    case 'renameTable':
      return true;
    case 'alterColumn':
      return change.column.name === column;
    case 'dropColumn':
    case 'renameColumn':
      return change.name === column;
    case 'createTable':
    case 'setTableComment':
    case 'addColumn':
    case 'setPrimaryKey':
    case 'addIndex':
    case 'dropIndex':
    case 'renameIndex':
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'addCheck':
    case 'dropCheck':
    case 'renameCheck':
      return false;
  }
}
