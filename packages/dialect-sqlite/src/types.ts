import {
  type Codec,
  type ColumnType,
  commonDecoder,
  declaredType,
  exactInstantOf,
  formatInstant,
  jsonArrayWriter,
  numberLiteral,
  readDate,
  readInstant,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  uuidWriter,
  type ValueType,
} from '@rerio/core/dialect';

/** SQLite's numbers are doubles, which hold every decimal of up to this many digits. Longer ones are text. */
export const MAX_NUMERIC_PRECISION = 15;

// JSON is declared as text: a column declared `json` has numeric affinity, which would turn `1.0` into `1`.
const SQL_TYPES = {
  tinyInt: 'tinyint',
  smallInt: 'smallint',
  int: 'integer',
  bigInt: 'bigint',
  float: 'real',
  boolean: 'boolean',
  text: 'text',
  uuid: 'text',
  date: 'date',
  time: 'time',
  dateTime: 'datetime',
  json: 'text',
  array: 'text',
  binary: 'blob',
} as const;

function sqlType(type: ColumnType): string {
  switch (type.kind) {
    case 'string':
      return `varchar(${type.maxLength})`;
    case 'decimal':
      return type.precision > MAX_NUMERIC_PRECISION ? 'text' : `decimal(${type.precision},${type.scale})`;
    case 'custom':
      throw new UnsupportedError('A custom field has no SQL type for SQLite. Add `sqlite` or `default` to its `type`.');
    default:
      return SQL_TYPES[type.kind];
  }
}

function encoder(type: ValueType): Codec | undefined {
  switch (type.kind) {
    case 'boolean':
      return (value: boolean) => (value ? 1 : 0);
    case 'decimal':
      return type.precision > MAX_NUMERIC_PRECISION ? undefined : Number;
    case 'dateTime':
      return type.as === 'text' ? undefined : (date: Date) => exactInstantOf(date, sqliteTypes) ?? formatInstant(date);
    case 'uuid':
      return uuidWriter(declaredType(type, 'sqlite'));
    case 'binary':
      return toBuffer;
    case 'array':
      return jsonArrayWriter(type);
    case 'custom':
      return encodeByValue;
    default:
      return undefined;
  }
}

/** The drivers differ in what else they take, and sqlite3 would store "[object Object]". */
function encodeByValue(value: unknown): unknown {
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return toBuffer(value);
  return value instanceof Date ? formatInstant(value) : JSON.stringify(value);
}

const JULIAN_DAY_OF_YEAR_1 = 1_721_425.5;
const JULIAN_DAY_OF_1970 = 2_440_587.5;
const JULIAN_DAY_OF_YEAR_10000 = 5_373_484.5;
/** As seconds this is the year 5138, and as milliseconds 1973. */
const LEAST_MILLISECONDS = 1e11;

/** Other programs store instants as Julian days, Unix seconds or Unix milliseconds, which their size tells apart. */
function readAnyInstant(value: unknown): Date {
  if (typeof value !== 'number') return readInstant(value);
  const isJulian = value >= JULIAN_DAY_OF_YEAR_1 && value < JULIAN_DAY_OF_YEAR_10000;
  const time = isJulian
    ? (value - JULIAN_DAY_OF_1970) * 86_400_000
    : value * (Math.abs(value) < LEAST_MILLISECONDS ? 1000 : 1);
  return readInstant(new Date(Math.round(time)));
}

/** Any spelling but Rerio's own, `2026-12-21 13:05:00.000`. */
function exactInstant(raw: unknown): string | number | undefined {
  if (typeof raw !== 'string') return typeof raw === 'number' ? raw : undefined;
  return raw.length === 23 && raw[10] === ' ' && raw[19] === '.' && raw.charCodeAt(22) <= 57 ? undefined : raw;
}

function readAnyDate(value: unknown): string {
  return readDate(typeof value === 'number' ? formatInstant(readAnyInstant(value)) : value);
}

function decoder(type: ValueType): Codec | undefined {
  if (type.kind === 'dateTime' && type.as !== 'text') return readAnyInstant;
  return type.kind === 'date' ? readAnyDate : commonDecoder(type);
}

function literal(value: unknown, type: ValueType): string {
  const encode = encoder(type);
  const stored = encode && value !== null ? encode(value as never) : value;
  if (stored === null) return 'NULL';
  if (stored instanceof Uint8Array) return `X'${toBuffer(stored).toString('hex')}'`;
  // Some versions read the shortest digits of a huge double as its neighbour.
  if (type.kind === 'float' && Math.abs(stored as number) >= 1e21) return (stored as number).toPrecision(17);
  if (typeof stored !== 'string') return numberLiteral(type.kind === 'decimal' ? value : stored);
  const quoted = `'${stored.replaceAll("'", "''")}'`;
  // SQLite stops reading a statement at U+0000.
  return stored.includes('\0') ? `(${quoted.replaceAll('\0', "' || char(0) || '")})` : quoted;
}

export const sqliteTypes: TypeMapping = { sqlType, encoder, decoder, exactInstant, keepsSpelling: true, literal };
