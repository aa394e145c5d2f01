import { formatInstant, isTextType, type ValueType } from '@rerio/core/dialect';
import { declaredAffinity } from './affinity.js';
import { isWideDecimal, paddedDigits } from './decimal-sql.js';

// A column that was made elsewhere may spell one value in many ways. The functions here give SQL for the one spelling
// that Rerio writes, and must agree with the readers in types.ts.

const INSTANT = "'%Y-%m-%d %H:%M:%f'";
const DIGITS = '0123456789';

type Respell = (value: string) => string;

/** A Julian day, Unix seconds or Unix milliseconds, which their size tells apart. */
function fromNumber(value: string, format: string): string {
  const seconds = `iif(abs(${value}) >= 1e11, ${value} / 1000.0, ${value})`;
  const isJulian = `${value} >= 1721425.5 AND ${value} < 5373484.5`;
  return `iif(${isJulian}, strftime(${format}, ${value}), strftime(${format}, ${seconds}, 'unixepoch'))`;
}

/** The first decimals of the text that follows the seconds, padded with zeros. */
function decimalsOf(tail: string, count: number): string {
  const digits = `substr(${tail}, 2, max(length(${tail}) - length(ltrim(${tail}, '.,${DIGITS}')) - 1, 0))`;
  return `substr(${digits} || '${'0'.repeat(count)}', 1, ${count})`;
}

/** SQLite's own parser would round the decimals, and knows only some ways to write a zone. */
function instant(value: string): string {
  const end = `iif(substr(${value}, 17, 1) = ':', 19, iif(substr(${value}, 14, 1) = ':', 16, 10))`;
  const tail = `substr(${value}, ${end} + 1)`;
  const zone = `replace(rtrim(ltrim(upper(${tail}), '., ${DIGITS}'), 'ZUTC'), ':', '')`;
  const offset = `iif(${zone} = '', 'Z', substr(${zone}, 1, 3) || ':' || substr(substr(${zone}, 4) || '00', 1, 2))`;
  const clock = `upper(substr(${value}, 1, ${end})) || iif(${end} = 10, ' 00:00', '')`;
  const decimals = `${decimalsOf(tail, 3)} || rtrim(substr(${decimalsOf(tail, 9)}, 4), '0')`;
  return (
    `CASE WHEN typeof(${value}) <> 'text' THEN ${fromNumber(value, INSTANT)}` +
    ` WHEN ${value} GLOB '????-??-?? ??:??:??.[0-9][0-9][0-9]' THEN ${value}` +
    ` ELSE datetime(${clock} || ${offset}) || '.' || ${decimals} END`
  );
}

/** The same for a Date, given what the encoder makes of it. One that was read knows its digits past the millisecond. */
export function spellInstant(at: Date, encoded: unknown): string {
  const finer = typeof encoded === 'string' ? /:\d\d[.,]\d{3}(\d{0,5}[1-9])/.exec(encoded)?.[1] : undefined;
  return formatInstant(at) + (finer ?? '');
}

/** The day as it is written, never shifted by a zone. */
const date: Respell = (value) =>
  `iif(typeof(${value}) = 'text', substr(${value}, 1, 10), ${fromNumber(value, "'%Y-%m-%d'")})`;

const time: Respell = (value) => {
  const clock = `substr(${value}, iif(substr(${value}, 5, 1) = '-', 12, 1))`;
  const exact = `substr(${clock}, 1, 8) || rtrim('.' || rtrim(${decimalsOf(`substr(${clock}, 9)`, 6)}, '0'), '.')`;
  return `iif(substr(${clock}, 6, 1) = ':', ${exact}, substr(${clock}, 1, 5) || ':00')`;
};

const boolean: Respell = (value) =>
  `(lower(${value}) IN ('t', 'true', 'y', 'yes', 'on') OR CAST(${value} AS NUMERIC) <> 0)`;

const uuid: Respell = (value) =>
  `lower(iif(typeof(${value}) = 'blob' AND length(${value}) = 16, hex(${value}), replace(trim(${value}, '{}'), '-', '')))`;

/** The function for a type's values; `undefined` where each has one spelling. */
export function respellerOf(type: ValueType | undefined): Respell | undefined {
  const affinity = declaredAffinity(type);
  if (type === undefined || affinity === undefined) return undefined;
  switch (type.kind) {
    case 'string':
    case 'text':
      return affinity === 'blob' ? (value) => `CAST(${value} AS TEXT)` : undefined;
    case 'dateTime':
      return instant;
    case 'date':
      return date;
    case 'time':
      return time;
    case 'boolean':
      return boolean;
    case 'uuid':
      return affinity === 'blob' ? undefined : uuid;
    case 'decimal':
      if (isWideDecimal(type)) return (value) => paddedDigits(value, type.scale);
      return affinity === 'text' ? (value) => `CAST(${value} AS REAL)` : undefined;
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'bigInt':
    case 'float':
    case 'json':
    case 'binary':
    case 'array':
    case 'custom':
      return undefined;
  }
}

/** Text that is the same for equal JSON values, whatever their spacing and the order of their keys. */
export function jsonIdentity(value: string): string {
  const node = "fullkey, replace(type, 'integer', 'real'), quote(iif(type = 'integer', atom + 0.0, atom))";
  const nodes = `SELECT json_array(${node}) AS node FROM json_tree(${value}) ORDER BY fullkey`;
  return `(SELECT group_concat(node) FROM (${nodes}))`;
}

/** The forms in which a column may hold a text: as JSON values, and as SQL for the bytes of `value`. */
export function storedForms(type: ValueType): { json(text: string): string[]; bytes: string } | undefined {
  if (type.kind === 'uuid') {
    const json = (text: string) =>
      [text, text.replaceAll('-', ''), `{${text}}`].flatMap((form) => [`"${form}"`, `"${form.toUpperCase()}"`]);
    return { json, bytes: "unhex(value, '-')" };
  }
  if (!isTextType(type)) return undefined;
  const isNumber = (text: string) =>
    /^(?:0|-?[1-9]\d{0,18})$/.test(text) || (/\d/.test(text) && String(Number(text)) === text);
  return { json: (text) => [JSON.stringify(text), ...(isNumber(text) ? [text] : [])], bytes: 'CAST(value AS BLOB)' };
}

/** The same forms of a UUID that another column holds. */
export function uuidForms(value: string): string[] {
  const hex = uuid(value);
  const dashed = `printf('%.8s-%.4s-%.4s-%.4s-%s', ${[1, 9, 13, 17, 21].map((at) => `substr(${hex}, ${at})`).join(', ')})`;
  const texts = [hex, dashed, `'{' || ${dashed} || '}'`];
  return [value, `unhex(${hex})`, ...texts, ...texts.map((text) => `upper(${text})`)];
}
