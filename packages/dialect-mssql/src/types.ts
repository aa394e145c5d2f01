import {
  type Codec,
  commonDecoder,
  declaredType,
  defineTypeMapping,
  exactInstantOf,
  formatInstant,
  type KindMappings,
  numberLiteral,
  readSingle,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  type ValueType,
} from '@rerio/core/dialect';
import { finerTicks } from './natural-values.js';

export const MAX_PRECISION = 38;
export const MAX_NVARCHAR = 4000;
const MAX_VARBINARY = 8000;

/** The driver takes such values as they are, with the type that `parameterOf` gives them. */
const unencoded = () => undefined;

const KINDS: Required<KindMappings> = {
  // The server's own tinyint holds no negative numbers.
  tinyInt: { sqlType: 'smallint' },
  smallInt: { sqlType: 'smallint' },
  int: { sqlType: 'int' },
  bigInt: { sqlType: 'bigint' },
  float: {
    sqlType: 'float',
    encoder: (type) => (isSingle(type) ? Math.fround : undefined),
    decoder: (type) => (isSingle(type) ? readSingle : commonDecoder(type)),
  },
  decimal: {
    sqlType: ({ precision, scale }) => {
      if (Math.max(precision, scale) <= MAX_PRECISION) return `decimal(${precision},${scale})`;
      throw new UnsupportedError(`A decimal on SQL Server has at most ${MAX_PRECISION} digits.`);
    },
  },
  boolean: { sqlType: 'bit', encoder: unencoded },
  string: { sqlType: ({ maxLength }) => `nvarchar(${maxLength > MAX_NVARCHAR ? 'max' : maxLength})` },
  text: { sqlType: 'nvarchar(max)' },
  uuid: { sqlType: 'uniqueidentifier' },
  date: { sqlType: 'date', decoder: dayOrTimeReader },
  time: { sqlType: 'time(6)', decoder: dayOrTimeReader },
  dateTime: {
    sqlType: 'datetime2(3)',
    encoder: (type) => (type.as ? undefined : (date: Date) => exactInstantOf(date, mssqlTypes) ?? date),
  },
  json: { sqlType: 'nvarchar(max)' },
  binary: {
    sqlType: ({ maxLength = Infinity }) => `varbinary(${maxLength > MAX_VARBINARY ? 'max' : maxLength})`,
    encoder: unencoded,
  },
  array: { sqlType: 'nvarchar(max)' },
  custom: { encoder: unencoded },
};

/** The decimal type with the most room at this scale. */
export function widestDecimal(scale: number): string {
  return mssqlTypes.sqlType({ kind: 'decimal', precision: MAX_PRECISION, scale });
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
  return /^(?:real|float\s*\(\s*(?:1?\d|2[0-4])\s*\))/.test(declaredType(type, 'mssql'));
}

/** Older databases keep days and times of day in `datetime` columns. */
function dayOrTimeReader(type: ValueType): Codec {
  const read = commonDecoder(type) as (value: unknown) => unknown;
  return (value: unknown) => read(value instanceof Date ? formatInstant(value) : value);
}

/** The driver gives what a Date cannot hold of a `datetime2` beside it. */
function exactInstant(raw: unknown): string | undefined {
  const ticks = raw instanceof Date ? finerTicks(raw) : '0000';
  return ticks === '0000' ? undefined : formatInstant(raw as Date).replace(' ', 'T') + ticks;
}

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  const stored = type.kind === 'float' ? value : (mssqlTypes.encoder(type)?.(value as never) ?? value);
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

export const mssqlTypes: TypeMapping = defineTypeMapping({
  dialect: 'mssql',
  engine: 'SQL Server',
  kinds: KINDS,
  exactInstant,
  literal,
});
