import type { Row, Statement } from '@rerio/core/dialect';
import { numberedNames, type RowObject, withNumberedColumns } from './sqlite3-statement.js';

// The driver's `each` reads ahead without bound, and each `get` is a trip to its worker thread. So the query packs its
// rows as JSON, in a window that moves along them, and one trip brings a pack.

const PACK_ROWS = 64;
/** A row with a longer value travels by itself, so a pack stays small. */
const MAX_PACKED_LENGTH = 2000;
/** SQLite limits the depth of an expression. */
const MAX_PACKED_COLUMNS = 200;

/** Gives the next row of the running statement, or `undefined` at its end. */
export type Step = () => Promise<RowObject | undefined>;

export interface RowSource {
  readonly statement: Statement;
  rows(step: Step): AsyncGenerator<Row[]>;
}

export function rowSourceOf(query: Statement): RowSource {
  const count = query.columns.length;
  if (count > 0 && count <= MAX_PACKED_COLUMNS) return { statement: packing(query, count), rows: unpacked };
  return {
    statement: withNumberedColumns(query),
    async *rows(step) {
      for (let row = await step(); row; row = await step()) yield [Object.values(row)];
    },
  };
}

/** JSON's own form of a double has too few digits. Bytes are a list of their hex digits. */
function asJson(column: string): string {
  return (
    `CASE typeof(${column}) WHEN 'integer' THEN ${column} WHEN 'null' THEN 'null' ` +
    `WHEN 'real' THEN iif(abs(${column}) < 9e999, format('%!.20e', ${column}), NULL) ` +
    `WHEN 'text' THEN iif(length(${column}) > ${MAX_PACKED_LENGTH}, NULL, json_quote(${column} || '')) ` +
    `ELSE iif(length(${column}) > ${MAX_PACKED_LENGTH}, NULL, '["' || hex(${column}) || '"]') END`
  );
}

/** Its rows are those that start a pack, and those that a pack holds as `null`. Only the latter have their columns. */
function packing(query: Statement, count: number): Statement {
  const names = numberedNames(count);
  const json = `'[' || ${names.map(asJson).join(" || ',' || ")} || ']'`;
  const alone = names.map((name) => `iif(json IS NULL, ${name}, NULL) AS ${name}`);
  const pack = `group_concat(coalesce(json, 'null')) OVER (ROWS BETWEEN CURRENT ROW AND ${PACK_ROWS - 1} FOLLOWING)`;
  const isFirst = `place % ${PACK_ROWS} = 1`;
  // An offset keeps SQLite from merging a query into the next, which would compute its columns again at each use.
  const apart = 'LIMIT -1 OFFSET 0';
  const text = [
    `WITH rerio_rows(${names}) AS (${query.text}\n),`,
    `rerio_json AS (SELECT ${json} AS json, * FROM (SELECT * FROM rerio_rows ${apart}) ${apart}),`,
    `rerio_placed AS (SELECT row_number() OVER () AS place, json, ${alone} FROM rerio_json),`,
    `rerio_packs AS (SELECT ${pack} AS pack, * FROM rerio_placed)`,
    `SELECT iif(${isFirst}, pack, NULL) AS pack, ${names} FROM rerio_packs WHERE ${isFirst} OR json IS NULL`,
  ];
  return { ...query, text: text.join('\n') };
}

async function* unpacked(step: Step): AsyncGenerator<Row[]> {
  for (let first = await step(); first; first = await step()) {
    let rows: Row[] = [];
    for (const [at, row] of (JSON.parse(`[${first.pack}]`) as (unknown[] | null)[]).entries()) {
      if (row) {
        rows.push(row.map((value) => (Array.isArray(value) ? Buffer.from(value[0], 'hex') : value)));
        continue;
      }
      rows.push(Object.values(at === 0 ? first : (await step())!).slice(1));
      // Long rows are held no longer than they are asked for.
      yield rows;
      rows = [];
    }
    yield rows;
  }
}
