import { type Column, type Judge, type LiveColumn, sameTokens } from '@rerio/core/dialect';
import { readDefault, type SqliteColumn } from './introspect-column.js';
import { withPlainStrings } from './quoted-strings.js';
import type { SqliteWriter } from './writer.js';

/** SQLite keeps definitions as they were written, so there is no server to ask how it would print them. */
export function sqliteJudge(writer: SqliteWriter): Judge {
  const spelling = (column: Column, strict: boolean | undefined) => {
    // A column with no type keeps values as they are given, just as a blob does.
    const type = (strict ? writer.strict : writer).sqlType(column).toLowerCase().replace(/\s+/g, '') || 'blob';
    return `${type.replace(/^(int|bigint)$/, 'integer')} ${writer.collation(column)?.toLowerCase() ?? 'binary'}`;
  };
  return {
    comparable: (table) => ({
      ...table,
      comment: undefined,
      columns: table.columns.map((column) => ({ ...column, comment: undefined })),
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
    // Any key declared `integer` is the row id, which fills itself even where nobody asked for that.
    sameAutoIncrement: (expected, found: LiveColumn & SqliteColumn) => !expected.autoIncrement && !found.hasCounter,
  };
}
