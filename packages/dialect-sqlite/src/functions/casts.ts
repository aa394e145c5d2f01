import { type FunctionSpellings, isIntegerType, parseWith, uuidGroups, type ValueType } from '@rerio/core/dialect';
import { rescale, scaleText } from '../decimal-sql.js';

const UUID = [8, 4, 4, 4, 12].map((digits) => '[0-9a-fA-F]'.repeat(digits)).join('-');

/** The fewest digits that give the same double again. */
export function floatText(number: string): string {
  const digits = (count: number) => `printf('%!.${count}g', ${number})`;
  const tries = [15, 16].map((count) => `WHEN CAST(${digits(count)} AS REAL) THEN ${digits(count)}`);
  const whole = `WHEN iif(abs(${number}) < 1e15, round(${number}), NULL) THEN CAST(CAST(${number} AS INTEGER) AS TEXT)`;
  return `CASE ${number} ${whole} ${tries.join(' ')} WHEN ${number} THEN ${digits(17)} END`;
}

/** A decimal comes as a scaled integer. */
function read(text: string, type: ValueType): [isValid: string, value: string] {
  if (type.kind === 'uuid') return [`${text} GLOB '${UUID}'`, `lower(${text})`];
  if (type.kind === 'date')
    return [`${text} GLOB '[0-9]*' AND ${text} >= '0001' AND date(${text}, '+0 days') = ${text} COLLATE BINARY`, text];
  const unsigned = `substr(${text}, 1 + (${text} GLOB '[-+]*'))`;
  const fraction = `ltrim(${unsigned}, '0123456789')`;
  const starts = `${unsigned} GLOB '[0-9]*' AND length(${unsigned}) - length(${fraction}) <= 30`;
  if (isIntegerType(type)) {
    return [`${starts} AND ${fraction} = '' AND typeof(${text} + 0) = 'integer'`, `CAST(${text} AS INTEGER)`];
  }
  const isValid = `${starts} AND (${fraction} = '' OR (${fraction} GLOB '.?*' AND ${fraction} NOT GLOB '.*[^0-9]*'))`;
  if (type.kind !== 'decimal') return [isValid, `CAST(${text} AS REAL)`];
  return [isValid, rescale(scaleText(text, type.scale + 1), type.scale + 1, type.scale)];
}

export const CASTS = {
  toText({ args: [item] }, sql) {
    const { type } = item!;
    if (type?.kind === 'float') return floatText(sql.float(item!));
    const value = sql.value(item!);
    if (type?.kind === 'dateTime') return `strftime('%Y-%m-%dT%H:%M:%fZ', ${value})`;
    if (type?.kind !== 'uuid' || (item!.kind !== 'template' && !type.sqlType)) return `CAST(${value} AS TEXT)`;
    const digits = `lower(iif(typeof(${value}) = 'blob', hex(${value}), replace(${value}, '-', '')))`;
    return `(${uuidGroups(digits).join(" || '-' || ")})`;
  },
  toNumber: ({ args }, sql) => sql.float(args[0]!),
  parse: parseWith(read, (message, text) => `json_extract('{}', ${message} || substr(${text}, 1, 0))`),
} satisfies FunctionSpellings;
