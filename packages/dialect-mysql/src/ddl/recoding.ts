import {
  type Column,
  type ForeignKeyConstraint,
  findColumn,
  type Query,
  type Schema,
  type Table,
  tableKey,
} from '@rerio/core/dialect';
import { type Encoding, isEncoded, sameEncoding } from './collations.js';
import type { MysqlWriter } from './writer.js';

/** Whether a column's text is as its table says. A type of the user's own may name a collation. */
export function inherits(writer: MysqlWriter, column: Column): boolean {
  const type = writer.sqlType(column).replace(/\(.*\)/s, '');
  return isEncoded(type) && !writer.statedEncoding(column) && !/\b(collate|character set|charset|binary)\b/i.test(type);
}

/** The columns that follow a table to another character set or collation, with those spelled out on both sides. */
export function recodedColumns(writer: MysqlWriter, before: Table, after: Table): [before: Column, after: Column][] {
  const [old, next] = [writer.encoding(before), writer.encoding(after)];
  if (sameEncoding(old, next)) return [];
  return before.columns
    .filter((column) => inherits(writer, column))
    .map((column) => [
      { ...column, ...old },
      { ...column, ...next },
    ]);
}

/** The two ends of a foreign key must have one collation. A column that states none takes that of its parent. */
export interface Follower {
  readonly column: Column;
  readonly parent: { readonly table: ForeignKeyConstraint['references']['table']; readonly column: string };
  /** The parent's, by the history. */
  readonly encoding: Encoding;
}

export function followersOf(
  writer: MysqlWriter,
  schema: Schema,
  table: Table,
  foreignKeys: readonly ForeignKeyConstraint[],
): Follower[] {
  return foreignKeys.flatMap(({ columns, references }) => {
    const target = tableKey(references.table) === tableKey(table) ? table : schema.get(tableKey(references.table));
    return columns.flatMap((name, at) => {
      const column = findColumn(table, name)!;
      if (!inherits(writer, column)) return [];
      const parent = { table: references.table, column: references.columns[at]! };
      const encoding = target ? writer.encoding(target, findColumn(target, parent.column)) : writer.encoding(table);
      return [{ column, parent, encoding }];
    });
  });
}

/** The table with each follower's collation spelled out, where that is not the table's. */
export function withFollowers(writer: MysqlWriter, table: Table, followers: readonly Follower[]): Table {
  const columns = table.columns.map((column) => {
    const encoding = followers.find((each) => each.column.name === column.name)?.encoding;
    return encoding && !sameEncoding(encoding, writer.encoding(table)) ? { ...column, ...encoding } : column;
  });
  return { ...table, columns };
}

/** What a column has in the database, where a table that was adopted may have what its history does not say. */
export async function liveEncoding(
  query: Query,
  writer: MysqlWriter,
  { table, column }: Follower['parent'],
): Promise<Encoding | undefined> {
  const select = writer.catalog('columns', table, 'character_set_name, collation_name');
  const [charset, collation] = (await query(`${select} AND column_name = ${writer.text(column)}`))[0] ?? [];
  return collation ? { charset: String(charset), collation: String(collation) } : undefined;
}
