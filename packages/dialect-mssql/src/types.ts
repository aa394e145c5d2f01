import {
  type Codec,
  type ColumnType,
  commonDecoder,
  declaredType,
  exactInstantOf,
  formatInstant,
  jsonArrayWriter,
  numberLiteral,
  readSingle,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  uuidWriter,
  type ValueType,
} from '@rerio/core/dialect';
import { finerTicks } from './natural-values.js';

export const MAX_PRECISION = 38;
export const MAX_NVARCHAR = 4000;
const MAX_VARBINARY = 8000;

const SQL_TYPES = {
  // The server's own tinyint holds no negative numbers.
  tinyInt: 'smallint',
  smallInt: 'smallint',
  int: 'int',
  bigInt: 'bigint',
  float: 'float',
  boolean: 'bit',
  text: 'nvarchar(max)',
  uuid: 'uniqueidentifier',
  date: 'date',
  time: 'time(6)',
  dateTime: 'datetime2(3)',
  json: 'nvarchar(max)',
  array: 'nvarchar(max)',
} as const;

function sqlType(type: ColumnType): string {
  switch (type.kind) {
    case 'string':
      return `nvarchar(${type.maxLength > MAX_NVARCHAR ? 'max' : type.maxLength})`;
    case 'binary':
      return `varbinary(${(type.maxLength ?? Infinity) > MAX_VARBINARY ? 'max' : type.maxLength})`;
    case 'decimal':
      if (Math.max(type.precision, type.scale) <= MAX_PRECISION) return `decimal(${type.precision},${type.scale})`;
      throw new UnsupportedError(`A decimal on SQL Server has at most ${MAX_PRECISION} digits.`);
    case 'custom':
      throw new UnsupportedError(
        'A custom field has no SQL type for SQL Server. Add `mssql` or `default` to its `type`.',
      );
    default:
      return SQL_TYPES[type.kind];
  }
}

/** The decimal type with the most room at this scale. */
export function widestDecimal(scale: number): string {
  return sqlType({ kind: 'decimal', precision: MAX_PRECISION, scale });
}

const COMPARABLE_TYPES = new Map([
  ['text', 'varchar(max)'],
  ['ntext', 'nvarchar(max)'],
  ['xml', 'nvarchar(max)'],
  ['image', 'varbinary(max)'],
]);

/** Some types cannot be compared, sorted or grouped. For those, one that can and holds the same. */
export function comparableType(declared: string): string | undefined {
  return COMPARABLE_TYPES.get(declared.toLowerCase());
}

export function isOneByteText(declared: string): boolean {
  return /^(?:(?:var)?char|text)\b/.test(declared);
}

export function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text);
}

function isSingle(type: ValueType): boolean {
  return type.kind === 'float' && /^(?:real|float\s*\(\s*(?:1?\d|2[0-4])\s*\))/.test(declaredType(type, 'mssql'));
}

function encoder(type: ValueType): Codec | undefined {
  if (type.kind === 'uuid') return uuidWriter(declaredType(type, 'mssql'));
  if (type.kind === 'array') return jsonArrayWriter(type);
  if (type.kind === 'dateTime' && !type.as) return (date: Date) => exactInstantOf(date, mssqlTypes) ?? date;
  return isSingle(type) ? Math.fround : undefined;
}

function decoder(type: ValueType): Codec | undefined {
  if (isSingle(type)) return readSingle;
  const read = commonDecoder(type) as (value: unknown) => unknown;
  if (type.kind !== 'date' && type.kind !== 'time') return read;
  // Older databases keep days and times of day in `datetime` columns.
  return (value: unknown) => read(value instanceof Date ? formatInstant(value) : value);
}

/** The driver gives what a Date cannot hold of a `datetime2` beside it. */
function exactInstant(raw: unknown): string | undefined {
  const ticks = raw instanceof Date ? finerTicks(raw) : '0000';
  return ticks === '0000' ? undefined : formatInstant(raw as Date).replace(' ', 'T') + ticks;
}

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  const stored = type.kind === 'float' ? value : (encoder(type)?.(value as never) ?? value);
  if (typeof stored === 'boolean') return stored ? '1' : '0';
  if (stored instanceof Uint8Array) return `0x${toBuffer(stored).toString('hex')}`;
  // Only with a T is it read the same under every DATEFORMAT.
  if (stored instanceof Date) return `'${formatInstant(stored).replace(' ', 'T')}'`;
  return typeof stored !== 'string' || type.kind === 'decimal' ? numberLiteral(stored) : textLiteral(stored);
}

/** In quotes, a backslash swallows a line break, and sqlcmd acts on `$(name)` and on a line that says GO. */
function textLiteral(text: string): string {
  if (!/\p{Cc}|\p{Cs}|\$\(/u.test(text)) return `N'${text.replaceAll("'", "''")}'`;
  const length = text.length > MAX_NVARCHAR ? 'max' : MAX_NVARCHAR;
  return `CAST(0x${Buffer.from(text, 'utf16le').toString('hex')} AS nvarchar(${length}))`;
}

export const mssqlTypes: TypeMapping = { sqlType, encoder, decoder, exactInstant, literal };
