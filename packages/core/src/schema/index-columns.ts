import { columnsInSql } from './schema-sql.js';
import type { Index, IndexKey } from './table.js';

/** An index's keys, in whichever way it gives them. */
export function keysOf({ keys, columns, descending }: Index): readonly IndexKey[] {
  return keys ?? columns.map((column) => (descending?.includes(column) ? { column, descending: true } : { column }));
}

/** Every column that an index names: in its keys, their expressions, `include` and its condition. */
export function columnsInIndex({ columns, keys = [], include = [], where }: Index): string[] {
  const inKeys = keys.flatMap((key) => ('column' in key ? [key.column] : columnsInSql(key.sql)));
  return [...columns, ...inKeys, ...include, ...columnsInSql(where)];
}

/** Whether an index or a check exists on a dialect. */
export function isFor({ only }: { readonly only?: readonly string[] }, dialect: string): boolean {
  return only === undefined || only.includes(dialect);
}

/** The columns that its keys are made of, in their order. */
export function columnsInKeys({ columns, keys }: Pick<Index, 'columns' | 'keys'>): readonly string[] {
  return keys ? [...new Set(keys.flatMap((key) => ('column' in key ? key.column : columnsInSql(key.sql))))] : columns;
}
