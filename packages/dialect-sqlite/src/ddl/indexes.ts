import { type Index, type IndexKey, keysOf } from '@rerio/core/dialect';

/** It stands in CREATE TABLE, which takes no expression and no condition there. */
export function isUniqueClause(index: Index): boolean {
  const isPlain = keysOf(index).every((key) => 'column' in key && key.length === undefined);
  return index.unique === true && index.constraint === true && index.where === undefined && isPlain;
}

/** SQLite indexes whole values. Only uniqueness tells that from a prefix, which is then an expression. */
export function withoutPrefixes(index: Index): Index {
  if (!index.keys?.some(({ length }) => length !== undefined)) return index;
  const keys = index.keys.map(({ length, ...key }): IndexKey => {
    if (length === undefined || !index.unique || !('column' in key)) return key;
    const { column, ...rest } = key;
    return { sql: ['substr(', { column }, `, 1, ${length})`], ...rest };
  });
  return { ...index, keys };
}
