import { isSchemaChange, type SchemaChange, type Table, type TableName, tableKey } from '@rerio/core/tooling';
import { History } from '../history/history.js';
import type { LoadedMigration } from '../migration.js';
import { schemaOperations } from '../operation.js';

/** What the history tells of a table's or a column's earlier names. */
export interface Past {
  /** For a table, these are keys. */
  readonly names: readonly string[];
  /** A squash created it, so it may have had others. */
  readonly squashed: boolean;
}

const NO_PAST: Past = { names: [], squashed: false };

/** Follows tables and columns through their renames. It tells a leftover `renamedFrom` from a new one. */
export class FormerNames {
  readonly #tables = new Map<string, { own: Past; readonly columns: Map<string, Past> }>();

  constructor(files: readonly LoadedMigration[]) {
    for (const { operations, replaces } of new History(files, () => true).ordered) {
      for (const change of schemaOperations(operations).filter(isSchemaChange))
        this.follow(change, replaces.length > 0);
    }
  }

  ofTable(table: TableName | Table): Past {
    return this.#tables.get(tableKey(table))?.own ?? NO_PAST;
  }

  ofColumn(table: TableName | Table, column: string): Past {
    return this.#tables.get(tableKey(table))?.columns.get(column) ?? NO_PAST;
  }

  follow(change: SchemaChange, squashed = false): void {
    const key = tableKey(change.table);
    const created = { names: [], squashed };
    const table = this.#tables.get(key);
    switch (change.op) {
      case 'createTable':
        this.#tables.set(key, {
          own: created,
          columns: new Map(change.table.columns.map(({ name }) => [name, created])),
        });
        break;
      case 'renameTable':
        if (table) this.#tables.set(tableKey(change.to), { ...table, own: renamed(table.own, key) });
        break;
      case 'addColumn':
        table?.columns.set(change.column.name, created);
        break;
      case 'renameColumn':
        table?.columns.set(change.to, renamed(this.ofColumn(change.table, change.name), change.name));
        break;
      case 'dropTable':
      case 'setTableComment':
      case 'dropColumn':
      case 'alterColumn':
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
        break;
      default:
        change satisfies never;
    }
  }
}

function renamed(past: Past, from: string): Past {
  return { ...past, names: [...past.names, from] };
}
