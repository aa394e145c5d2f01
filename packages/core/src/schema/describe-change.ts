import { type DatabaseChange, isObjectChange } from './change.js';
import { keysOf } from './index-columns.js';
import { objectLabel } from './object.js';
import { tableLabel } from './schema.js';

const NOUNS = {
  dropIndex: 'index',
  renameIndex: 'index',
  dropForeignKey: 'foreign key',
  renameForeignKey: 'foreign key',
  dropCheck: 'check',
  renameCheck: 'check',
};

/** A change in a few lower-case words, such as `add column book.pages`. */
export function describeChange(change: DatabaseChange): string {
  if (change.op === 'alterEnum') return `alter ${objectLabel({ ...change, kind: 'enum' })}`;
  if (isObjectChange(change)) return `${change.op.replace('Object', '')} ${objectLabel(change.object)}`;
  const table = tableLabel(change.table);
  switch (change.op) {
    case 'createTable':
      return `create table ${table}`;
    case 'dropTable':
      return `drop table ${table}`;
    case 'renameTable':
      return `rename table ${table} to ${tableLabel(change.to)}`;
    case 'setTableComment':
      return `${change.comment === null ? 'remove' : 'set'} the comment of table ${table}`;
    case 'setTableOptions':
      return `set the options of table ${table}`;
    case 'addColumn':
      return `add column ${table}.${change.column.name}`;
    case 'dropColumn':
      return `drop column ${table}.${change.name}`;
    case 'renameColumn':
      return `rename column ${table}.${change.name} to ${change.to}`;
    case 'alterColumn':
      return `alter column ${table}.${change.column.name}`;
    case 'setPrimaryKey':
      if (change.columns.length === 0) return `drop the primary key of ${table}`;
      return `set the primary key of ${table} to (${change.columns.join(', ')})`;
    case 'addIndex': {
      const { unique, name } = change.index;
      const columns = keysOf(change.index).map((key) => ('column' in key ? key.column : 'an expression'));
      return `add ${unique ? 'unique ' : ''}index ${name} on ${table} (${columns.join(', ')})`;
    }
    case 'addForeignKey':
      return `add foreign key ${change.foreignKey.name} on ${table} (${change.foreignKey.columns.join(', ')})`;
    case 'addCheck':
      return `add check ${change.check.name} on ${table}`;
    case 'dropIndex':
    case 'dropForeignKey':
    case 'dropCheck':
      return `drop ${NOUNS[change.op]} ${change.name} on ${table}`;
    case 'renameIndex':
    case 'renameForeignKey':
    case 'renameCheck':
      return `rename ${NOUNS[change.op]} ${change.name} on ${table} to ${change.to}`;
  }
}
