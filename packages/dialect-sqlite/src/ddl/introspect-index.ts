import {
  type IndexKey,
  isWord,
  joinTokens,
  outline,
  type Row,
  type SchemaSql,
  type Syntax,
  significant,
  splitList,
} from '@rerio/core/dialect';
import { sameName } from './constraints.js';
import type { SqliteColumn } from './introspect-column.js';

interface IndexSource {
  /** The column, whether it descends, and the collation, of each key. An expression has no column. */
  readonly rows: readonly Row[];
  /** CREATE INDEX, which a UNIQUE clause has not. */
  readonly sql: string | null;
  readonly columns: readonly SqliteColumn[];
}

export function readKeys(
  { rows, sql, columns }: IndexSource,
  syntax: Syntax,
  expression: (sql: string) => SchemaSql,
): IndexKey[] {
  return (rows as [string | null, number, string][]).map(([column, descending, collation], at) => {
    const usual = (columns.find(({ name }) => name === column)?.collation as string | undefined) ?? 'binary';
    const isOwn = !sameName(collation, usual);
    return {
      ...(column === null ? { sql: expression(expressionAt(sql!, at, isOwn, syntax)) } : { column }),
      ...(Number(descending) === 1 && { descending: true }),
      ...(isOwn && { collation }),
    };
  });
}

/** Without the collation and the direction that follow it. */
function expressionAt(sql: string, at: number, hasCollation: boolean, syntax: Syntax): string {
  const list = outline(sql, syntax).find(({ kind }) => kind === 'group')!;
  const item = splitList(list.value, syntax)[at]!;
  const code = significant(item);
  if (isWord(code.at(-1), 'ASC', 'DESC')) code.pop();
  if (hasCollation && isWord(code.at(-2), 'COLLATE')) code.length -= 2;
  return joinTokens(item.slice(0, item.indexOf(code.at(-1)!) + 1));
}
