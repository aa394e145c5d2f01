import type { SchemaChange } from '../../schema/change.js';
import { followRename } from '../../schema/database-draft.js';
import { objectKey, type SchemaObject } from '../../schema/object.js';
import { tableKey } from '../../schema/schema.js';
import type { TableName } from '../../schema/table.js';
import type { Needs } from './object-graph.js';

/** An object that the database has at some point of a plan. */
export interface LiveObject {
  object: SchemaObject;
  needs: Needs;
  /** The position of a change that dropped it, while it stays for what still uses it. */
  droppedBy?: number;
}

/** The objects that a database has, with what uses each object and each table. */
export class LiveObjects {
  readonly #byKey = new Map<string, LiveObject>();
  /** By `objectKey` or `tableKey`. */
  readonly #users = new Map<string, Set<LiveObject>>();

  get(key: string): LiveObject | undefined {
    return this.#byKey.get(key);
  }

  all(): LiveObject[] {
    return [...this.#byKey.values()];
  }

  has(live: LiveObject): boolean {
    return this.#byKey.get(objectKey(live.object)) === live;
  }

  add(live: LiveObject): void {
    this.#byKey.set(objectKey(live.object), live);
    const bound = [...live.needs.objects].flatMap(([key, binds]) => (binds ? [key] : []));
    for (const key of [...bound, ...live.needs.tables.map(({ table }) => tableKey(table))]) {
      if (!this.#users.get(key)?.add(live)) this.#users.set(key, new Set([live]));
    }
  }

  delete(live: LiveObject): void {
    this.#byKey.delete(objectKey(live.object));
  }

  usersOf(key: string): LiveObject[] {
    return [...(this.#users.get(key) ?? [])].filter((live) => this.has(live));
  }

  follow(change: SchemaChange): void {
    if (change.op !== 'renameTable' && change.op !== 'renameColumn') return;
    const isIt = (table: TableName) => tableKey(table) === tableKey(change.table);
    const all = this.all();
    const keys = new Map<string, string>();
    for (const live of all) {
      const followed = followRename(live.object, change);
      if (followed !== live.object) keys.set(objectKey(live.object), objectKey(followed));
      live.object = followed;
    }
    this.#byKey.clear();
    this.#users.clear();
    for (const live of all) {
      const tables = live.needs.tables.map((need) => {
        if (!isIt(need.table)) return need;
        if (change.op === 'renameTable') return { ...need, table: change.to };
        return { ...need, columns: need.columns?.map((name) => (name === change.name ? change.to : name)) };
      });
      const objects = new Map([...live.needs.objects].map(([key, binds]) => [keys.get(key) ?? key, binds]));
      live.needs = { objects, tables };
      this.add(live);
    }
  }
}
