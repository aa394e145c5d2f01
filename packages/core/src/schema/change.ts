import type { Check, Column, ForeignKeyConstraint, Index, Literal, Table, TableName } from './table.js';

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
