import type { SchemaChange } from './change.js';
import type { Table, TableName } from './table.js';

/** What a change does to the names in a schema. */
export interface ChangeEffect {
  /** The table that is there only after the change. */
  readonly newTable?: Table | TableName;
  /** The change's own table is gone after it, or has another name. */
  readonly removesTable?: boolean;
  /** The name of the column, index or constraint that it is about. */
  readonly member?: string;
}

export function effectOf(change: SchemaChange): ChangeEffect {
  switch (change.op) {
    case 'createTable':
      return { newTable: change.table };
    case 'dropTable':
      return { removesTable: true };
    case 'renameTable':
      return { newTable: change.to, removesTable: true };
    case 'setTableComment':
      return {};
    case 'addColumn':
    case 'alterColumn':
      return { member: change.column.name };
    case 'addIndex':
      return { member: change.index.name };
    case 'addForeignKey':
      return { member: change.foreignKey.name };
    case 'addCheck':
      return { member: change.check.name };
    case 'dropColumn':
    case 'renameColumn':
    case 'setPrimaryKey':
    case 'dropIndex':
    case 'renameIndex':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'dropCheck':
    case 'renameCheck':
      return { member: change.name };
  }
}
