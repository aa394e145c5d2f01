import { isSymbol, isWord, type LiveTable, type SchemaSql, significant, tokenize } from '@rerio/core/dialect';
import { sameName } from './constraints.js';
import type { SqliteWriter } from './writer.js';

const ROW_ID_NAMES = ['rowid', 'oid', '_rowid_'];

/**
 * In a stored definition, SQLite reads "text" as a string where no column has that name. Only some builds take that in
 * a new definition, so such strings in this expression get single quotes.
 */
export function withPlainStrings(writer: SqliteWriter, sql: string, columns: readonly { name: string }[]): string {
  if (!sql.includes('"')) return sql;
  const names = [...ROW_ID_NAMES, ...columns.map(({ name }) => name)];
  const tokens = tokenize(sql, writer.syntax);
  const strings = new Set(
    significant(tokens).filter((token, at, all) => {
      if (!token.text.startsWith('"') || names.some((name) => sameName(name, token.value))) return false;
      const [before, after] = [all[at - 1], all[at + 1]];
      return !(
        isWord(before, 'COLLATE', 'AS') ||
        isSymbol(before, '.') ||
        isSymbol(after, '.') ||
        isSymbol(after, '(')
      );
    }),
  );
  return tokens.map((token) => (strings.has(token) ? `'${token.value.replaceAll("'", "''")}'` : token.text)).join('');
}

export function tableWithPlainStrings(writer: SqliteWriter, table: LiveTable): LiveTable {
  const plain = (sql: SchemaSql) =>
    sql.map((part) => (typeof part === 'string' ? withPlainStrings(writer, part, table.columns) : part));
  return {
    ...table,
    columns: table.columns.map((column) =>
      column.generated ? { ...column, generated: plain(column.generated) } : column,
    ),
    indexes: table.indexes.map((index) => ({
      ...index,
      ...(index.where && { where: plain(index.where) }),
      ...(index.keys && { keys: index.keys.map((key) => ('sql' in key ? { ...key, sql: plain(key.sql) } : key)) }),
    })),
    checks: table.checks.map((check) => ({ ...check, sql: plain(check.sql) })),
  };
}
