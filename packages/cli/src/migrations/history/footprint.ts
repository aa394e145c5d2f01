import {
  type Column,
  columnsInSql,
  type ForeignKeyConstraint,
  type Schema,
  sameData,
  type TableName,
  tableKey,
  tableLabel,
} from '@rerio/core/tooling';
import { OPERATION_KINDS, type SchemaOperation } from '../operation.js';

/** One thing that a change alters or relies on. Two changes commute unless one alters what the other accesses. */
export interface SchemaAccess {
  readonly key: string;
  /** Such as `column book.title`. */
  readonly label: string;
  readonly alters: boolean;
  readonly change: SchemaOperation;
}

/** @param schema Before the change's migration. It tells whether a column's type changes. */
export function footprint(change: SchemaOperation, schema: Schema): SchemaAccess[] {
  const accesses: SchemaAccess[] = [];
  const access = (alters: boolean, table: TableName, kind: string, name?: string, aspect = '') => {
    const label = `${kind} ${tableLabel(table)}${name === undefined ? '' : `.${name}`}`;
    accesses.push({ key: [kind, aspect, name, tableKey(table)].join('\0').toLowerCase(), label, alters, change });
  };
  const alter = (kind: string, ...names: string[]) => {
    for (const name of names) access(true, change.table as TableName, kind, name);
  };
  const use = (columns: readonly string[]) => {
    for (const name of columns) access(false, change.table as TableName, 'column', name);
  };
  const refer = ({ table, columns }: ForeignKeyConstraint['references']) => {
    access(false, table, 'table');
    access(false, table, 'the primary key of');
    for (const name of columns) {
      access(false, table, 'column', name);
      access(false, table, 'column', name, 'type');
    }
  };

  const table = change.table as TableName;
  const { noun } = OPERATION_KINDS[change.op];
  access(noun === 'table', table, 'table');
  switch (change.op) {
    case 'createTable':
      for (const { references } of change.table.foreignKeys) refer(references);
      break;
    case 'renameTable':
      access(true, change.to, 'table');
      break;
    case 'setTableComment':
      access(true, table, 'the comment of');
      break;
    case 'addColumn':
      alter('column', change.column.name);
      use(columnsInSql(change.column.generated));
      break;
    case 'alterColumn': {
      const { name, generated } = change.column;
      const before = schema.get(tableKey(table))?.columns.find((column) => column.name === name);
      use([name, ...columnsInSql(generated)]);
      access(true, table, 'column', name, 'definition');
      if (!before || !sameType(before, change.column)) access(true, table, 'column', name, 'type');
      break;
    }
    case 'setPrimaryKey':
      access(true, table, 'the primary key of');
      use(change.columns);
      break;
    case 'addIndex':
      alter('index', change.index.name);
      use([...change.index.columns, ...columnsInSql(change.index.where)]);
      break;
    case 'addForeignKey':
      alter('foreign key', change.foreignKey.name);
      use(change.foreignKey.columns);
      refer(change.foreignKey.references);
      break;
    case 'addCheck':
      alter('check', change.check.name);
      use(columnsInSql(change.check.sql));
      break;
    case 'dropTable':
      break;
    case 'dropColumn':
    case 'dropIndex':
    case 'dropForeignKey':
    case 'dropCheck':
      alter(noun, change.name);
      break;
    case 'renameColumn':
    case 'renameIndex':
    case 'renameForeignKey':
    case 'renameCheck':
      alter(noun, change.name, change.to);
      break;
    default:
      change satisfies never;
  }
  return accesses;
}

function sameType(a: Column, b: Column): boolean {
  return sameData([a.type, a.sqlType], [b.type, b.sqlType]);
}
