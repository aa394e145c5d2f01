import { type SchemaChange, type Table, type TableName, tableKey } from '@rerio/core/tooling';
import { History } from '../history/history.js';
import { isChange, type LoadedMigration } from '../migration.js';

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
      for (const change of operations.filter(isChange)) this.follow(change, replaces.length > 0);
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
    if (change.op === 'createTable') {
      this.#tables.set(key, {
        own: created,
        columns: new Map(change.table.columns.map(({ name }) => [name, created])),
      });
    }
    const table = this.#tables.get(key);
    if (!table) return;
    if (change.op === 'addColumn') {
      table.columns.set(change.column.name, created);
    } else if (change.op === 'renameColumn') {
      table.columns.set(change.to, renamed(this.ofColumn(change.table, change.name), change.name));
    } else if (change.op === 'renameTable') {
      this.#tables.set(tableKey(change.to), { ...table, own: renamed(table.own, key) });
    }
  }
}

function renamed(past: Past, from: string): Past {
  return { ...past, names: [...past.names, from] };
}
