import type { SchemaChange } from '../../schema/change.js';
import type { DatabaseSchema, SchemaObject } from '../../schema/object.js';
import { type Mention, mentionsIn } from './mentions.js';
import { isRoutine, ObjectGraph } from './object-graph.js';
import { TableUses } from './table-uses.js';

/** Reads the SQL of any engine well enough to find names. */
const ANY_SYNTAX = { nameQuotes: '"`', dollarQuotes: true };

/** The names in SQL of any dialect. */
export function namesInSql(sql: string, owner?: SchemaObject): Mention[] {
  return mentionsIn(sql, ANY_SYNTAX, owner !== undefined && isRoutine(owner));
}

/** An object's texts by dialect. One that is for all is under `default`. */
export function textsOf({ create = {} }: SchemaObject): Readonly<Record<string, string>> {
  return typeof create === 'string' ? { default: create } : create;
}

/** What objects need on any dialect. */
export class NeutralGraph extends ObjectGraph {
  #readers: TableUses[] | undefined;

  constructor({ objects, tables }: DatabaseSchema) {
    super(objects, tables.values(), (object) =>
      Object.values(textsOf(object)).flatMap((sql) => namesInSql(sql, object)),
    );
  }

  /** The objects that a new or altered part of a table names. */
  usedBy(change: SchemaChange): SchemaObject[] {
    this.#readers ??= [
      ...new Set(['default', ...[...this.objects.values()].flatMap((each) => Object.keys(textsOf(each)))]),
    ].map((dialect) => new TableUses({ dialect, syntax: ANY_SYNTAX }));
    const uses = this.objects.size > 0 ? this.#readers.flatMap((reader) => reader.ofChange(change)) : [];
    return [...new Set(uses.flatMap(({ mentions }) => mentions.flatMap((mention) => this.find(mention))))];
  }
}
