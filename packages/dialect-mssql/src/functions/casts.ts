import { type FunctionSpellings, isIntegerType, parseWith, scaleOf, type ValueType } from '@rerio/core/dialect';
import { EXACTLY, longText } from '../syntax.js';
import { widestDecimal } from '../types.js';
import { utcClock } from './dates.js';

const DATE = [4, 2, 2].map((digits) => '[0-9]'.repeat(digits)).join('-');
const UUID = [8, 4, 4, 4, 12].map((digits) => '[0-9a-fA-F]'.repeat(digits)).join('-');

function numberType(type: ValueType): string {
  if (type.kind === 'float') return 'float';
  return isIntegerType(type) ? 'bigint' : widestDecimal(scaleOf(type));
}

function read(text: string, type: ValueType): [isValid: string, value: string] {
  const like = (pattern: string) => `${longText(text)} ${EXACTLY} LIKE N'${pattern}'`;
  const valid = (shape: string, value: string): [string, string] => [`${shape} AND ${value} IS NOT NULL`, value];
  if (type.kind === 'date') return valid(like(DATE), `TRY_CONVERT(date, ${text}, 23)`);
  if (type.kind === 'uuid') return valid(like(UUID), `TRY_CAST(${text} AS uniqueidentifier)`);
  const shape = `${like('%[0-9]')} AND NOT ${like('%[^-+.0-9]%')} AND (${like('[0-9]%')} OR ${like('[-+][0-9]%')})`;
  return valid(shape, `TRY_CAST(${text} AS ${numberType(type)})`);
}

/** Takes the zeros off the end of a number with a point. */
function withoutZeros(text: string): string {
  return `REPLACE(RTRIM(REPLACE(REPLACE(RTRIM(REPLACE(${text}, N'0', N' ')), N' ', N'0'), N'.', N' ')), N' ', N'.')`;
}

export const CASTS = {
  toText({ args: [item] }, sql) {
    const { type } = item!;
    if (type?.kind === 'date') return `CONVERT(nvarchar(10), ${utcClock(item!, sql)}, 23)`;
    if (type?.kind === 'dateTime')
      return `(REPLACE(CONVERT(nvarchar(23), ${utcClock(item!, sql)}, 121), N' ', N'T') + N'Z')`;
    const value = sql.value(item!);
    if (type?.kind === 'time') return withoutZeros(`CONVERT(nvarchar(15), CAST(${value} AS time(6)), 121)`);
    // A cast would give six digits.
    if (type?.kind === 'float') return `FORMAT(${sql.float(item!)}, N'R', N'en-US')`;
    if (type?.kind === 'decimal') return `CAST(CAST(${value} AS ${numberType(type)}) AS nvarchar(41))`;
    return type?.kind === 'uuid' ? `LOWER(CAST(${value} AS nvarchar(36)))` : longText(value);
  },
  toNumber: (call, sql) => `CAST(${sql.args(call)[0]} AS ${numberType(call.type!)})`,
  parse: parseWith(read, (message, text) => `CAST(${message} + LEFT(${text}, 0) AS int)`),
} satisfies FunctionSpellings;
