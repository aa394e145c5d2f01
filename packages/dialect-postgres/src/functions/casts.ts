import {
  type FunctionSpellings,
  INTEGER_RANGE,
  isIntegerType,
  parsePattern,
  parseWith,
  scaleOf,
  uuidGroups,
  type ValueType,
} from '@rerio/core/dialect';
import { declared } from '../adjustments.js';
import { utcClock } from './dates.js';

function toNumber(value: string, type: ValueType): string {
  if (type.kind === 'decimal') return `round((${value})::numeric, ${type.scale})`;
  return `(${value})::${type.kind === 'float' ? 'float8' : 'bigint'}`;
}

/** `to_char` and a cast depend on the session's settings. */
function dayText(clock: string): string {
  const padded = (field: string, width: number) =>
    `lpad(date_part('${field}', ${clock})::integer::text, ${width}, '0')`;
  return `${padded('year', 4)} || '-' || ${padded('month', 2)} || '-' || ${padded('day', 2)}`;
}

function read(text: string, type: ValueType): [isValid: string, value: string] {
  const matches = `${text} COLLATE "C" ~ '^${parsePattern(type)}$'`;
  if (isIntegerType(type))
    return [`CASE WHEN ${matches} THEN (${text})::numeric ${INTEGER_RANGE} END`, toNumber(text, type)];
  if (type.kind !== 'date') return [matches, type.kind === 'uuid' ? `(${text})::uuid` : toNumber(text, type)];
  return [
    matches,
    `make_date(${['1, 4', '6, 2', '9, 2'].map((range) => `substr(${text}, ${range})::integer`).join(', ')})`,
  ];
}

export const CASTS = {
  toText({ args: [item] }, sql) {
    const { type } = item!;
    if (type?.kind === 'date') return `(${dayText(utcClock(item!, sql))})`;
    if (type?.kind === 'dateTime') {
      const clock = utcClock(item!, sql);
      const seconds = `lpad(floor(date_part('microseconds', ${clock}) / 1000)::integer::text, 5, '0')`;
      return `(${dayText(clock)} || 'T' || left(${clock}::time::text, 6) || overlay(${seconds} PLACING '.' FROM 3 FOR 0) || 'Z')`;
    }
    const value = sql.value(item!);
    if (type?.kind === 'uuid' && declared(type) === 'bytea')
      return `(${uuidGroups(`encode(${value}, 'hex')`).join(" || '-' || ")})`;
    if (type?.kind === 'uuid') return `(${value})::uuid::text`;
    return type?.kind === 'decimal' ? `round(${value}, ${scaleOf(type)})::text` : `(${value})::text`;
  },
  toNumber: (call, sql) => toNumber(sql.args(call)[0]!, call.type!),
  parse: parseWith(read, (message, text) => `(${message} || left(${text}, 0))::integer`),
} satisfies FunctionSpellings;
