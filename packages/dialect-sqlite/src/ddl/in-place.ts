import type { ChangeOf, SchemaChange, Table, TableOptionsChange } from '@rerio/core/dialect';
import { isUniqueClause } from './indexes.js';
import type { SqliteWriter } from './writer.js';

/** ADD COLUMN takes only a constant default, needs one for NOT NULL, and cannot store a generated column. */
export function addsInPlace(writer: SqliteWriter, { column, fill = null }: ChangeOf<'addColumn'>): boolean {
  const value = writer.defaultOf(column) ?? 'NULL';
  const isConstant = /^null$/i.test(value) ? column.nullable === true : !/^(\(|CURRENT_)/i.test(value);
  return isConstant && fill === null && !column.generated && !column.autoIncrement;
}

/** Whether ALTER TABLE may be unable to make the change. */
export function mayRebuild(writer: SqliteWriter, change: SchemaChange | TableOptionsChange, table: Table): boolean {
  switch (change.op) {
    case 'addColumn':
      return !addsInPlace(writer, change);
    case 'addIndex':
      return isUniqueClause(change.index);
    case 'dropIndex':
    case 'renameIndex':
      return table.indexes.some((index) => index.name === change.name && isUniqueClause(index));
    case 'createTable':
    case 'dropTable':
    case 'renameTable':
    case 'setTableComment':
    case 'dropColumn':
    case 'renameColumn':
      return false;
    case 'alterColumn':
    case 'setPrimaryKey':
    case 'setTableOptions':
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'addCheck':
    case 'dropCheck':
    case 'renameCheck':
      return true;
  }
}
