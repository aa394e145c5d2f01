import {
  type Column,
  findColumn,
  type IndexKey,
  type Judge,
  type LiveColumn,
  sameTokens,
  type Table,
  words,
} from '@rerio/core/dialect';
import { wordingOf } from './column-wording.js';
import { isUniqueClause, withoutPrefixes } from './indexes.js';
import { readDefault, type SqliteColumn } from './introspect-column.js';
import { withPlainStrings } from './quoted-strings.js';
import { hasNoRowId, isStrictTable } from './strict-types.js';
import type { SqliteWriter } from './writer.js';

/** SQLite keeps definitions as they were written, so there is no server to ask how it would print them. */
export function sqliteJudge(writer: SqliteWriter): Judge {
  const spelling = (column: Column, strict: boolean | undefined) => {
    // A column with no type keeps values as they are given, just as a blob does.
    const type = (strict ? writer.strict : writer).sqlType(column).toLowerCase().replace(/\s+/g, '') || 'blob';
    return `${type.replace(/^(int|bigint)$/, 'integer')} ${writer.collation(column)?.toLowerCase() ?? 'binary'}`;
  };
  /** What a column's clauses come to, apart from its default, which is compared by itself. */
  const declaring = (table: Table, column: Column): Column['clauses'] => {
    if (column.clauses === undefined && !('declaredType' in column)) return undefined;
    const { NULL, PRIMARY } = writer.clauses({ ...table, primaryKeyName: undefined }, column);
    const key = wordingOf(writer, column).key;
    const text = words(NULL ?? 'NULL', PRIMARY ?? words(key?.descending && 'DESC', key?.onConflict));
    return { [writer.dialect]: text };
  };
  /** A key that repeats its column's collation is stored as one that names none. */
  const withOwnCollation = (table: Table, key: IndexKey): IndexKey => {
    const column = 'column' in key ? findColumn(table, key.column) : undefined;
    const collation = key.collation?.toLowerCase();
    const usual = (column && writer.collation(column)?.toLowerCase()) ?? 'binary';
    return { ...key, collation: collation === usual ? undefined : collation };
  };
  return {
    comparable: (table) => ({
      ...table,
      comment: undefined,
      columns: table.columns.map((column) => ({
        ...column,
        comment: undefined,
        clauses: declaring(table, column),
        // Only a key of one column can count.
        cannotCount: column.autoIncrement && writer.inlineKey(table) !== column.name,
      })),
      indexes: table.indexes.map((index) => ({
        ...withoutPrefixes(index),
        keys: withoutPrefixes(index).keys?.map((key) => withOwnCollation(table, key)),
        constraint: isUniqueClause(index) || undefined,
      })),
    }),
    sameType: async (_, expected, found: SqliteColumn) =>
      spelling(expected, found.strict) === spelling(found, found.strict),
    async sameDefault(_, expected, found) {
      if (found.declaredDefault === undefined) return false;
      const written = writer.defaultOf(expected)!;
      const value = readDefault(found.declaredDefault, expected.type, writer);
      return (
        sameTokens(written, found.declaredDefault, writer.syntax) ||
        written === writer.defaultOf({ ...expected, default: value })
      );
    },
    sameExpression: async ({ columns }, expected, found) =>
      sameTokens(withPlainStrings(writer, expected, columns), found, writer.syntax),
    sameClauses: async (_, expected, found, column) =>
      !column && [isStrictTable, hasNoRowId].every((says) => says(expected) === says(found)),
    // Any key declared `integer` is the row id, which fills itself even where nobody asked for that.
    sameAutoIncrement: (expected: Column & { cannotCount?: boolean }, found: LiveColumn & SqliteColumn) =>
      expected.cannotCount === true || (!expected.autoIncrement && !found.hasCounter),
  };
}
