import { columnsInIndex, type Difference, tableKey, tableLabel } from '@rerio/core/tooling';
import type { FittedTable } from '../inferring/fit-columns.js';
import type { ModelDraft } from './draft.js';
import type { Omission } from './omissions.js';

const LISTS = { index: 'indexes', 'foreign key': 'foreignKeys', check: 'checks' } as const;

/** The tables to write models for, less what had to be given up. Each step gives up as little as it can. */
export class UnsupportedFeatures {
  readonly omissions: Omission[] = [];
  readonly warnings: string[] = [];
  readonly #tables: Map<string, FittedTable>;
  readonly #unmanaged = new Set<string>();

  constructor(tables: readonly FittedTable[]) {
    this.#tables = new Map(tables.map((table) => [tableKey(table), table]));
  }

  get tables(): FittedTable[] {
    return [...this.#tables.values()];
  }

  isManaged(table: FittedTable): boolean {
    return table.kind === 'table' && !table.readOnly && !this.#unmanaged.has(tableKey(table));
  }

  /** The model's table is not what the database has. */
  differs({ table: tableName, subject, name = '', message }: Difference): void {
    const table = this.#tables.get(tableKey(tableName))!;
    const kind = subject as keyof typeof LISTS;
    if (kind in LISTS && table[LISTS[kind]].some((member) => member.name === name)) {
      this.#omit(table, kind, name, 'a model would declare it otherwise');
    } else if (this.isManaged(table)) {
      this.#leaveUnmanaged(table, message);
    }
  }

  /** Core refuses the model, or one of its members, such as a foreign key from text to a number. */
  refused({ table, relations, fields }: ModelDraft, member: string | undefined, reason: string): void {
    const relation = relations.find(({ name }) => name === member);
    const column = table.columns.find(({ name }) => fields.get(name) === member);
    if (relation) {
      this.#omit(table, 'foreign key', relation.constraint.name, reason);
    } else if (this.isManaged(table)) {
      this.#leaveUnmanaged(table, reason);
    } else if (column?.default) {
      const columns = table.columns.map((each) => (each === column ? { ...each, default: undefined } : each));
      this.#tables.set(tableKey(table), { ...table, columns });
    } else if (column && table.columns.length > 1) {
      this.#omitColumn(table, column.name, reason);
    } else {
      this.#tables.delete(tableKey(table));
      this.omissions.push({ table: tableLabel(table), kind: table.kind, name: table.name, reason });
    }
  }

  #leaveUnmanaged(table: FittedTable, reason: string): void {
    this.#unmanaged.add(tableKey(table));
    this.warnings.push(`No model matches ${tableLabel(table)} exactly, so it is marked \`managed: false\`: ${reason}`);
  }

  #omit(table: FittedTable, kind: keyof typeof LISTS, name: string, reason: string): void {
    const list = LISTS[kind];
    this.#tables.set(tableKey(table), { ...table, [list]: table[list].filter((member) => member.name !== name) });
    this.omissions.push({ table: tableLabel(table), kind, name, reason });
  }

  #omitColumn(table: FittedTable, name: string, reason: string): void {
    const isApart = ({ columns }: { columns: readonly string[] }) => !columns.includes(name);
    this.#tables.set(tableKey(table), {
      ...table,
      columns: table.columns.filter((column) => column.name !== name),
      primaryKey: table.primaryKey.includes(name) ? [] : table.primaryKey,
      readOnly: table.readOnly || table.primaryKey.includes(name),
      indexes: table.indexes.filter((index) => !columnsInIndex(index).includes(name)),
      foreignKeys: table.foreignKeys.filter(isApart),
    });
    this.omissions.push({ table: tableLabel(table), kind: 'column', name, reason });
  }
}
