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
  type Token,
} from '@rerio/core/dialect';
import { sameName } from './constraints.js';
import type { SqliteColumn } from './introspect-column.js';

interface IndexSource {
  /** The column, whether it descends, and the collation, of each key. An expression has no column. */
  readonly rows: readonly Row[];
  /** CREATE INDEX, which a UNIQUE clause has not. */
  readonly sql: string | null;
  readonly columns: readonly SqliteColumn[];
  /** Keeps a collation that only repeats the column's. */
  readonly asWritten: boolean;
}

export function readKeys(
  { rows, sql, columns, asWritten }: IndexSource,
  syntax: Syntax,
  expression: (sql: string) => SchemaSql,
): IndexKey[] {
  const list = outline(sql ?? '', syntax).find(({ kind }) => kind === 'group');
  const items = list ? splitList(list.value, syntax) : [];
  return (rows as [string | null, number, string][]).map(([column, descending, collation], at) => {
    const usual = (columns.find(({ name }) => name === column)?.collation as string | undefined) ?? 'binary';
    const isSaid = asWritten && column !== null && items[at]?.some((token) => isWord(token, 'COLLATE')) === true;
    const isOwn = isSaid || !sameName(collation, usual);
    return {
      ...(column === null ? { sql: expression(expressionOf(items[at]!, isOwn)) } : { column }),
      ...(Number(descending) === 1 && { descending: true }),
      ...(isOwn && { collation }),
    };
  });
}

/** Without the collation and the direction that follow it. */
function expressionOf(item: readonly Token[], hasCollation: boolean): string {
  const code = significant(item);
  if (isWord(code.at(-1), 'ASC', 'DESC')) code.pop();
  if (hasCollation && isWord(code.at(-2), 'COLLATE')) code.length -= 2;
  return joinTokens(item.slice(0, item.indexOf(code.at(-1)!) + 1));
}
