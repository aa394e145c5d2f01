import type { PerDialect } from './column-type.js';
import { type Schema, tableKey, tableLabel } from './schema.js';
import type { NativeEnum, TableName } from './table.js';
import type { ViewDefinition } from './view.js';

/** What tells a schema object from all others. */
export interface ObjectName {
  /** In lower case, such as `extension`, `enum`, `view`, `materialized view`, `function`, `trigger` or `policy`. */
  readonly kind: string;
  readonly name: string;
  readonly schema?: string;
  /** The table or view that it belongs to, as a trigger or a policy does. */
  readonly on?: TableName;
  /** The types of a routine's arguments with no parentheses, such as `integer, text`. They tell overloads apart. */
  readonly signature?: string;
}

/** Something that must exist first. A table without `columns` stands for all of them. */
export type Dependency = ObjectName | { readonly table: TableName; readonly columns?: readonly string[] };

/** Anything in a database that is not a table or a part of one, as plain data. Migration files store these. */
export interface SchemaObject extends ObjectName {
  readonly uses?: readonly Dependency[];
  /** One or more statements. A dialect with no text skips the object; `''` says that it needs nothing. */
  readonly create?: PerDialect<string>;
  /** Derived for the usual kinds. */
  readonly drop?: PerDialect<string>;
  /** Of a view from `Model.view`, which needs no `create`. */
  readonly definition?: ViewDefinition;
  /** Of an `enum`, which needs no `create`. */
  readonly members?: readonly string[];
  /** Of an `extension`, which needs no `create`. */
  readonly version?: string;
}

/** All that a history knows of a database. */
export interface DatabaseSchema {
  readonly tables: Schema;
  /** By `objectKey`. */
  readonly objects: ReadonlyMap<string, SchemaObject>;
}

export function objectKey({ kind, name, schema, on, signature }: ObjectName): string {
  return JSON.stringify([kind, schema, name, on && tableKey(on), signature]);
}

/** An object's name for messages: `view shop.sales`, `function total(integer)` or `trigger audit on book`. */
export function objectLabel({ kind, name, schema, on, signature }: ObjectName): string {
  const own = `${kind} ${schema === undefined ? '' : `${schema}.`}${name}`;
  return own + (signature === undefined ? '' : `(${signature})`) + (on === undefined ? '' : ` on ${tableLabel(on)}`);
}

export function nameOfObject({ kind, name, schema, on, signature }: ObjectName): ObjectName {
  return {
    kind,
    ...(schema !== undefined && { schema }),
    name,
    ...(on !== undefined && { on }),
    ...(signature !== undefined && { signature }),
  };
}

/** The object that stands for a native enum. */
export function enumObject({ name, schema, members }: NativeEnum): SchemaObject {
  return { kind: 'enum', ...(schema !== undefined && { schema }), name, members };
}

export function enumKey({ name, schema }: Pick<NativeEnum, 'name' | 'schema'>): string {
  return objectKey({ kind: 'enum', name, schema });
}

export function objectsOf(objects: Iterable<SchemaObject>): DatabaseSchema['objects'] {
  return new Map(Array.from(objects, (object) => [objectKey(object), object]));
}

const KINDS_WITH_DATA = new Set(['sequence', 'materialized view', 'partition', 'virtual table', 'table', 'extension']);

/** Dropping it destroys something that its text does not bring back. */
export function holdsData({ kind }: ObjectName): boolean {
  return KINDS_WITH_DATA.has(kind);
}
