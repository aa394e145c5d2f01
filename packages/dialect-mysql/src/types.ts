import {
  type Codec,
  commonDecoder,
  declaredType,
  defineTypeMapping,
  finerInstant,
  type KindMappings,
  numberLiteral,
  readBytes,
  readInstant,
  readSingle,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  type ValueType,
} from '@rerio/core/dialect';

/** A row holds 65,535 bytes, and a character takes up to four. */
const MAX_VARCHAR = 16_383;
/** Up to the longest key of InnoDB, a binary column can be indexed. Longer ones stay out of the row's limit. */
const MAX_VARBINARY = 3072;

const KINDS: Required<KindMappings> = {
  tinyInt: { sqlType: 'tinyint' },
  smallInt: { sqlType: 'smallint' },
  int: { sqlType: 'int' },
  bigInt: { sqlType: 'bigint' },
  float: {
    sqlType: 'double',
    // The column holds the nearest single, which only that same single equals.
    encoder: (type) => (isSingle(type) ? Math.fround : undefined),
    decoder: (type) => (isSingle(type) ? readSingle : commonDecoder(type)),
  },
  decimal: {
    sqlType: ({ precision, scale }) => {
      if (precision <= 65 && scale <= 30) return `decimal(${precision},${scale})`;
      throw new UnsupportedError('A decimal on MySQL has a precision of at most 65 and a scale of at most 30.');
    },
  },
  boolean: { sqlType: 'tinyint(1)' },
  string: { sqlType: ({ maxLength }) => (maxLength > MAX_VARCHAR ? 'longtext' : `varchar(${maxLength})`) },
  text: { sqlType: 'longtext' },
  uuid: { sqlType: 'char(36)' },
  date: { sqlType: 'date' },
  time: { sqlType: 'time(6)' },
  dateTime: { sqlType: 'datetime(3)', decoder: (type) => (isInstant(type) ? readInstantOrTime : undefined) },
  json: { sqlType: 'json' },
  binary: {
    sqlType: ({ maxLength = Infinity }) => (maxLength > MAX_VARBINARY ? 'longblob' : `varbinary(${maxLength})`),
    // Beside a bit field, the server would read bytes as the digits of a number.
    encoder: (type) => (bitWidth(type) ? bitsAsNumber : toBuffer),
    decoder: (type) => (bitWidth(type) ? bitsReader(bitWidth(type)) : readBytes),
  },
  array: { sqlType: 'json' },
  custom: {},
};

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

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  const stored =
    type.kind === 'float' || type.kind === 'binary' ? value : (mysqlTypes.encoder(type)?.(value as never) ?? value);
  if (stored instanceof Uint8Array) return `X'${toBuffer(stored).toString('hex')}'`;
  if (typeof stored !== 'string' || type.kind === 'decimal') return numberLiteral(stored);
  // What a backslash means depends on NO_BACKSLASH_ESCAPES, and the command-line client alters the others.
  if (['\\', '\0', '\r', '\x1a'].some((character) => stored.includes(character))) {
    return `_utf8mb4 X'${Buffer.from(stored).toString('hex')}'`;
  }
  return `'${stored.replaceAll("'", "''")}'`;
}

export const mysqlTypes: TypeMapping = defineTypeMapping({
  dialect: 'mysql',
  engine: 'MySQL',
  kinds: KINDS,
  exactInstant: finerInstant,
  literal,
});

/** For a value of no known type. In the text protocol, the driver would spread an object or a list into the SQL. */
export const encodeByValue = mysqlTypes.encoder({ kind: 'custom' }) as (value: unknown) => unknown;
