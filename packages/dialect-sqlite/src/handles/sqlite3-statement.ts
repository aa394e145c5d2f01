import type { Row, Statement } from '@rerio/core/dialect';
import { castPlaceholders } from '../sql-text.js';
import { bindsAsInteger } from './handle.js';

// The sqlite3 package binds no integer wider than 32 bits, reads every integer as a double, and gives rows only as
// objects. These functions make up for that.

export type RowObject = Record<string, unknown>;

/** The last rewriting of each statement: runs of one shape tend to have their wide values in the same places. */
const widened = new WeakMap<Statement, { readonly positions: string; readonly statement: Statement }>();

/** Sends wide integers as text, with a cast around their placeholders. */
export function bindWideIntegers(statement: Statement, values: unknown[]): [Statement, unknown[]] {
  let bound = values;
  let wide: number[] | undefined;
  for (let position = 0; position < values.length; position++) {
    const value = values[position];
    if (typeof value === 'number') {
      if ((value | 0) === value || !Number.isSafeInteger(value) || !bindsAsInteger(statement, position)) continue;
    } else if (typeof value !== 'bigint') {
      continue;
    }
    if (bound === values) bound = values.slice();
    const number = Number(value);
    if ((number | 0) === number) {
      bound[position] = number;
      continue;
    }
    // The cast would clamp it.
    if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) {
      throw new RangeError('A bigint is too large for the 64 bits of an SQLite integer.');
    }
    bound[position] = String(value);
    wide ??= [];
    wide.push(position);
  }
  if (wide === undefined) return [statement, bound];
  const positions = wide.join();
  let known = widened.get(statement);
  if (known?.positions !== positions) {
    known = { positions, statement: { ...statement, text: castPlaceholders(statement.text, new Set(wide)) } };
    widened.set(statement, known);
  }
  return [known.statement, bound];
}

/** An object moves keys that look like indexes to the front, and keeps one of two columns with the same name. */
export function keepsColumns(names: readonly string[], count: number): boolean {
  return names.length === count && (count === 1 || !/^\d+$/.test(names[0]!));
}

export function numberedNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => `c${index}`);
}

/** The same query, with the columns `c0`, `c1` and so on. */
export function withNumberedColumns(statement: Statement, count = statement.columns.length): Statement {
  const names = numberedNames(count).join(', ');
  return { ...statement, text: `WITH rerio_rows(${names}) AS (${statement.text}\n) SELECT * FROM rerio_rows` };
}

/** The same query, with numbered columns, and after them each one's digits where it holds an integer. */
export function withIntegerDigits(statement: Statement, count: number): Statement {
  const names = numberedNames(count);
  const digits = names.map((name) => `iif(typeof(${name}) = 'integer', CAST(${name} AS TEXT), NULL) AS d${name}`);
  const rows = `rerio_rows(${names.join(', ')}) AS MATERIALIZED (${statement.text}\n)`;
  return { ...statement, reusable: false, text: `WITH ${rows} SELECT *, ${digits.join(', ')} FROM rerio_rows` };
}

/** Its row `ResultRow` has the number of the query's columns in `p2`. */
export function programOf(query: Statement): Statement {
  return { ...query, reusable: false, text: `EXPLAIN ${query.text}` };
}

/** One row, with each column's position under its name. A name that is repeated gets a suffix such as `:1`. */
export function positionsOf(query: Statement, count: number): Statement {
  const positions = Array.from({ length: count }, (_, index) => index).join(', ');
  return { ...query, reusable: false, text: `SELECT * FROM (${query.text}\n) WHERE 0 UNION ALL SELECT ${positions}` };
}

export function hasRoundedInteger(rows: readonly Row[]): boolean {
  return rows.some((row) => row.some((value) => Number.isInteger(value) && !Number.isSafeInteger(value)));
}
