import type { ObjectName, SchemaObject } from './object.js';
import type { Check, Column, ForeignKeyConstraint, Index, Literal, Table, TableName, TableOptions } from './table.js';

type On<Op extends string, Details = unknown> = { readonly op: Op; readonly table: TableName } & Readonly<Details>;

/**
 * One dialect-neutral change to a table. Migration files store these. Dialects read `table` of every member, so a
 * change that names no table belongs in a union of its own.
 */
export type SchemaChange =
  | { readonly op: 'createTable'; readonly table: Table }
  | On<'dropTable'>
  /** Also moves a table to another schema. */
  | On<'renameTable', { to: TableName }>
  | On<'setTableComment', { comment: string | null }>
  /** `fill` is the value for existing rows, where the column has no default of its own. */
  | On<'addColumn', { column: Column; fill?: Literal }>
  | On<'dropColumn', { name: string }>
  | On<'renameColumn', { name: string; to: string }>
  /** `column` is the whole new definition. `fill` replaces NULLs when the column becomes required. */
  | On<'alterColumn', { column: Column; fill?: Literal }>
  | On<'setPrimaryKey', { columns: readonly string[]; name?: string }>
  | On<'addIndex', { index: Index }>
  | On<'addForeignKey', { foreignKey: ForeignKeyConstraint }>
  | On<'addCheck', { check: Check }>
  | On<'dropIndex' | 'dropForeignKey' | 'dropCheck', { name: string }>
  | On<'renameIndex' | 'renameForeignKey' | 'renameCheck', { name: string; to: string }>;

/** The whole new set of a table's options. It is no `SchemaChange`, since planners switch over all of those. */
export type TableOptionsChange = On<'setTableOptions', TableOptions>;

export type ObjectChange =
  | { readonly op: 'createObject'; readonly object: SchemaObject }
  /** In place where the engine can. Otherwise it is dropped and made again, with what depends on it. */
  | { readonly op: 'replaceObject'; readonly object: SchemaObject }
  | { readonly op: 'dropObject'; readonly object: ObjectName }
  /** `members` is the whole new list, and `renamed` maps old names to new. The enum's columns follow. */
  | {
      readonly op: 'alterEnum';
      readonly name: string;
      readonly schema?: string;
      readonly members: readonly string[];
      readonly renamed?: { readonly [from: string]: string };
    };

/** Any change that a migration can hold. */
export type DatabaseChange = SchemaChange | TableOptionsChange | ObjectChange;

export function isObjectChange(change: DatabaseChange): change is ObjectChange {
  return !('table' in change);
}

export function isSchemaChange(change: DatabaseChange): change is SchemaChange {
  return 'table' in change && change.op !== 'setTableOptions';
}
