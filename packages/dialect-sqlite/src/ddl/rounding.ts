import type { Column, ColumnType } from '@rerio/core/dialect';
import { MAX_NUMERIC_PRECISION } from '../types.js';

// Other engines round a generated decimal to its scale. SQLite would store 1.5 * 1.15 as 1.7249999999999999.

/** The inner `round` takes away the error of floats, so that a half is a half. */
function bracketsFor(type: ColumnType): [start: string, end: string] | undefined {
  if (type.kind !== 'decimal' || type.precision > MAX_NUMERIC_PRECISION) return undefined;
  return ['round(round((', `) * 1e${type.scale}, 6)) / 1e${type.scale}`];
}

export function isRoundable({ generated, type }: Column): boolean {
  return generated !== undefined && bracketsFor(type) !== undefined;
}

export function rounded(sql: string, type: ColumnType): string {
  return bracketsFor(type)?.join(sql) ?? sql;
}

/** The expression that `rounded` was given; `undefined` where this is not its work. */
export function unrounded(sql: string, type: ColumnType): string | undefined {
  const [start, end] = bracketsFor(type) ?? [];
  return start && end && sql.startsWith(start) && sql.endsWith(end) ? sql.slice(start.length, -end.length) : undefined;
}
