import {
  type ColumnNode,
  isTextType,
  type Result,
  type Row,
  type SelectNode,
  type Statement,
  someNode,
  type TableNode,
} from '@rerio/core/dialect';
import { placeIn, placeOf } from './sort-order.js';

// A cursor goes on by comparing text, unless the field's type lists the members of an enum or a set. Only the result's
// description shows that a column is one all the same. Its members are then read, and the page is asked for again.

const ENUM_OR_SET_FLAGS = 256 | 2048;

interface ComparedColumn {
  /** Its position in the result. */
  readonly place: number;
  /** The statement that gives its type. */
  readonly describe: string;
}

/** By a statement's result types, which its rare form shares. */
const comparedAsText = new WeakMap<Statement['columns'], ComparedColumn[]>();
const misjudged = new WeakMap<Row[], ComparedColumn[]>();

/** @param describe Gives nothing for a column that is sorted as text in any case. */
export function noteCursorColumns(
  { columns }: Statement,
  query: SelectNode,
  describe: (table: TableNode, column: ColumnNode) => string | undefined,
): void {
  const found = new Map<number, ComparedColumn>();
  someNode(query.where, (node) => {
    if (node.kind !== 'compare' || !node.sorted || !isTextType(node.right.type)) return false;
    const { left } = node;
    if (left.kind !== 'column' || !isTextType(left.type) || left.type?.enumerated || placeOf(left)) return false;
    const table = query.joins?.find(({ alias }) => alias === left.table)?.table ?? query.from;
    const place = query.columns.findIndex(
      (one) => one.kind === 'column' && one.table === left.table && one.name === left.name,
    );
    const text = 'columns' in table ? undefined : describe(table, left);
    if (text) found.set(place, { place, describe: text });
    return false;
  });
  if (found.size > 0) comparedAsText.set(columns, [...found.values()]);
}

export function comparesAsText({ columns }: Statement): boolean {
  return comparedAsText.has(columns);
}

export function checkCursorColumns(
  { columns }: Statement,
  described: readonly { readonly flags: unknown }[],
  rows: Row[],
): void {
  const found = comparedAsText.get(columns)?.filter(({ place }) => Number(described[place]?.flags) & ENUM_OR_SET_FLAGS);
  if (found?.length) misjudged.set(rows, found);
}

/** See `Result.ranks`. */
export async function withRanks(result: Result, command: (text: string) => Promise<Result>): Promise<Result> {
  const columns = misjudged.get(result.rows);
  if (!columns) return result;
  const ranks = new Map<number, (value: unknown) => bigint>();
  for (const { place, describe } of columns) {
    const type = (await command(describe)).rows[0]?.[1] as string | Uint8Array;
    const rank = placeIn(typeof type === 'string' ? type : Buffer.from(type).toString());
    if (rank) ranks.set(place, rank);
  }
  return { ...result, ranks };
}
