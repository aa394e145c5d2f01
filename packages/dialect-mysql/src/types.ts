import {
  type Codec,
  type ColumnType,
  commonDecoder,
  declaredType,
  exactInstantOf,
  finerInstant,
  formatInstant,
  jsonArrayWriter,
  numberLiteral,
  readBytes,
  readInstant,
  readSingle,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  uuidWriter,
  type ValueType,
} from '@rerio/core/dialect';

const SQL_TYPES = {
  tinyInt: 'tinyint',
  smallInt: 'smallint',
  int: 'int',
  bigInt: 'bigint',
  float: 'double',
  boolean: 'tinyint(1)',
  text: 'longtext',
  uuid: 'char(36)',
  date: 'date',
  time: 'time(6)',
  dateTime: 'datetime(3)',
  json: 'json',
  array: 'json',
} as const;

/** A row holds 65,535 bytes, and a character takes up to four. */
const MAX_VARCHAR = 16_383;
/** Up to the longest key of InnoDB, a binary column can be indexed. Longer ones stay out of the row's limit. */
const MAX_VARBINARY = 3072;

function sqlType(type: ColumnType): string {
  switch (type.kind) {
    case 'string':
      return type.maxLength > MAX_VARCHAR ? 'longtext' : `varchar(${type.maxLength})`;
    case 'binary':
      return type.maxLength === undefined || type.maxLength > MAX_VARBINARY
        ? 'longblob'
        : `varbinary(${type.maxLength})`;
    case 'decimal':
      if (type.precision <= 65 && type.scale <= 30) return `decimal(${type.precision},${type.scale})`;
      throw new UnsupportedError('A decimal on MySQL has a precision of at most 65 and a scale of at most 30.');
    case 'custom':
      throw new UnsupportedError('A custom field has no SQL type for MySQL. Add `mysql` or `default` to its `type`.');
    default:
      return SQL_TYPES[type.kind];
  }
}

function encoder(type: ValueType): Codec | undefined {
  switch (type.kind) {
    case 'boolean':
      return (value: boolean) => (value ? 1 : 0);
    case 'float':
      // The column holds the nearest single, which only that same single equals.
      return isSingle(type) ? Math.fround : undefined;
    case 'dateTime':
      return type.as === 'text' ? undefined : (date: Date) => exactInstantOf(date, mysqlTypes) ?? formatInstant(date);
    case 'uuid':
      return uuidWriter(declaredType(type, 'mysql'));
    case 'binary':
      // Beside a bit field, the server would read bytes as the digits of a number.
      return bitWidth(type) ? bitsAsNumber : toBuffer;
    case 'array':
      return jsonArrayWriter(type);
    case 'custom':
      return encodeByValue;
    default:
      return undefined;
  }
}

/** In the text protocol, the driver would spread an object or a list into the SQL. */
export function encodeByValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'boolean' ? Number(value) : value;
  if (value instanceof Uint8Array) return toBuffer(value);
  return value instanceof Date ? formatInstant(value) : JSON.stringify(value);
}

/** The width of a bit field; 0 for any other type. */
export function bitWidth(type: ValueType): number {
  const declared = /^bit\b(?:\s*\(\s*(\d+))?/.exec(declaredType(type, 'mysql'));
  return declared ? Number(declared[1] ?? 1) : 0;
}

function bitsAsNumber(bytes: Uint8Array): bigint {
  return bytes.reduce((number, byte) => (number << 8n) | BigInt(byte), 0n);
}

/** A column gives its bits as bytes, and an expression gives them as a number. */
function bitsReader(width: number): Codec {
  const digits = 2 * Math.ceil(width / 8);
  return (value: Uint8Array | number | string) =>
    readBytes(typeof value === 'object' ? value : Buffer.from(BigInt(value).toString(16).padStart(digits, '0'), 'hex'));
}

export function isSingle(type: ValueType): boolean {
  return /^float(?!\s*\(\s*(?:2[5-9]|[3-5]\d)\s*\))/.test(declaredType(type, 'mysql'));
}

/** Whether values of this type are read as Dates. */
export function isInstant(type: ValueType | undefined): boolean {
  return type?.kind === 'dateTime' && type.as !== 'text';
}

/** A prepared statement's DATETIME comes as milliseconds since 1970. */
function readInstantOrTime(value: unknown): Date {
  return typeof value === 'number' ? new Date(value) : readInstant(value);
}

function decoder(type: ValueType): Codec | undefined {
  if (isInstant(type)) return readInstantOrTime;
  if (type.kind === 'binary' && bitWidth(type)) return bitsReader(bitWidth(type));
  return type.kind === 'float' && isSingle(type) ? readSingle : commonDecoder(type);
}

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  const stored = type.kind === 'float' || type.kind === 'binary' ? value : (encoder(type)?.(value as never) ?? value);
  if (stored instanceof Uint8Array) return `X'${toBuffer(stored).toString('hex')}'`;
  if (typeof stored !== 'string' || type.kind === 'decimal') return numberLiteral(stored);
  // What a backslash means depends on NO_BACKSLASH_ESCAPES, and the command-line client alters the others.
  if (['\\', '\0', '\r', '\x1a'].some((character) => stored.includes(character))) {
    return `_utf8mb4 X'${Buffer.from(stored).toString('hex')}'`;
  }
  return `'${stored.replaceAll("'", "''")}'`;
}

export const mysqlTypes: TypeMapping = { sqlType, encoder, decoder, exactInstant: finerInstant, literal };
