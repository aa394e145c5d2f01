import {
  type Codec,
  type ColumnType,
  commonDecoder,
  decimalReader,
  declaredType,
  elementType,
  exactInstantOf,
  finerInstant,
  isIntegerType,
  jsonArrayWriter,
  numberLiteral,
  readBytes,
  readUuid,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  uuidWriter,
  type ValueType,
} from '@rerio/core/dialect';
import { formatArray, parseArray } from './array-text.js';
import { encodeByValue, encodeElement, formatBytea, formatTimestamp, parseBytea } from './natural-values.js';

// Every value travels as the server's own text, so nothing depends on the driver's parsers.

const SQL_TYPES = {
  tinyInt: 'smallint',
  smallInt: 'smallint',
  int: 'integer',
  bigInt: 'bigint',
  float: 'double precision',
  boolean: 'boolean',
  text: 'text',
  uuid: 'uuid',
  date: 'date',
  time: 'time',
  dateTime: 'timestamptz(3)',
  json: 'jsonb',
  binary: 'bytea',
} as const;

const MAX_VARCHAR = 10_485_760;
/** The kinds whose text needs no quotes in an array. */
const BARE_KINDS: readonly string[] = ['tinyInt', 'smallInt', 'int', 'bigInt', 'float', 'decimal', 'boolean'];

type ArrayType = ValueType & { kind: 'array' };

function sqlType(type: ColumnType): string {
  switch (type.kind) {
    case 'string':
      return type.maxLength > MAX_VARCHAR ? 'text' : `varchar(${type.maxLength})`;
    case 'decimal':
      return `numeric(${type.precision},${type.scale})`;
    case 'array':
      return `${sqlType(type.of)}[]`;
    case 'custom':
      throw new UnsupportedError(
        'A custom field has no SQL type for PostgreSQL. Add `postgres` or `default` to its `type`.',
      );
    default:
      return SQL_TYPES[type.kind];
  }
}

function isStoredAsJson(type: ArrayType): boolean {
  return /^(?:jsonb?|text|(?:varchar|character varying)(?:\(\d+\))?)$/.test(declaredType(type, 'postgres'));
}

/** The elements of `money[]` are `money`. */
function elementOf(type: ArrayType): ValueType {
  const declared = /^(.+)\[\d*\]$/.exec(declaredType(type, 'postgres'))?.[1];
  return declared === undefined ? elementType(type) : { ...elementType(type), sqlType: declared };
}

/** The width of a bit string; 0 for any other type. */
export function bitWidth(type: ValueType): number {
  const declared = /^bit\s*(?:\(\s*(\d+)\s*\))?$/.exec(declaredType(type, 'postgres'));
  return declared ? Number(declared[1] ?? 1) : 0;
}

export function isPadded(type: ValueType): boolean {
  return /^(?:char|character|bpchar)\s*(?:\(\d+\))?$/.test(declaredType(type, 'postgres'));
}

function encoder(type: ValueType): Codec | undefined {
  const bits = isIntegerType(type) ? bitWidth(type) : 0;
  if (bits > 0) return (value: number | bigint) => value.toString(2).padStart(bits, '0');
  switch (type.kind) {
    case 'boolean':
      // Integer and bit columns take these too.
      return (value: boolean) => (value ? '1' : '0');
    case 'dateTime':
      return type.as === 'text' ? undefined : writeInstant;
    case 'uuid':
      return uuidWriter(declaredType(type, 'postgres'));
    case 'binary':
      return toBuffer;
    case 'array':
      return isStoredAsJson(type) ? jsonArrayWriter(type) : arrayWriter(elementOf(type));
    case 'custom':
      return encodeByValue;
    default:
      return undefined;
  }
}

function writeInstant(date: Date): unknown {
  return exactInstantOf(date, postgresTypes) ?? formatTimestamp(date);
}

function arrayWriter(element: ValueType): (list: readonly never[]) => string {
  const encode = encoder(element) ?? ((value: unknown) => value);
  const isBare = BARE_KINDS.includes(element.kind) || (element.kind === 'array' && !isStoredAsJson(element));
  const write = isBare ? encode : (value: never) => encodeElement(encode(value));
  return (list) => formatArray(list, write);
}

/** `$1,234.50`, `-1.234,50 €` or `($5.00)`, by the server's `lc_monetary`. Groups have three digits. */
function moneyToDecimal(text: string, scale: number): string {
  const groups = text.match(/\d+/g) ?? [];
  const lastLength = groups.at(-1)?.length;
  const fraction = groups.length > 1 && (lastLength !== 3 || scale === 3) ? groups.pop() : '';
  return `${/[-(]/.test(text) ? '-' : ''}${groups.join('')}.${fraction}`;
}

function decoder(type: ValueType): Codec | undefined {
  const declared = declaredType(type, 'postgres');
  switch (type.kind) {
    case 'string':
    case 'text':
      // The server pads char(n) with spaces, and ignores them.
      return isPadded(type) ? withoutPadding : undefined;
    case 'json':
      return undefined;
    case 'decimal': {
      const read = decimalReader(type.scale);
      return declared === 'money' ? (text: string) => read(moneyToDecimal(text, type.scale)) : read;
    }
    case 'uuid':
      return declared === 'bytea' ? (text: string) => readUuid(parseBytea(text)) : readUuid;
    case 'binary':
      return (text: string) => (declared.includes('char') || declared === 'text' ? readBytes(text) : parseBytea(text));
    case 'array':
      return isStoredAsJson(type) ? commonDecoder(type) : arrayReader(type);
    default:
      return commonDecoder(type);
  }
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

function arrayReader(type: ArrayType): (text: string) => unknown[] {
  const element = elementOf(type);
  // An array of arrays is one array with more dimensions.
  if (element.kind === 'array') return arrayReader(element);
  const read = (decoder(element) ?? String) as (text: string) => unknown;
  return (text) => parseArray(text, read);
}

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean' && /^(?:|bool|boolean)$/.test(declaredType(type, 'postgres'))) return String(value);
  if (type.kind === 'decimal' || typeof value === 'bigint' || Number.isFinite(value)) return numberLiteral(value);
  const encoded = encodeByValue(encoder(type)?.(value as never) ?? value) ?? '';
  const text = (typeof encoded === 'string' ? encoded : formatBytea(encoded)).replaceAll("'", "''");
  if (text.includes('\0')) throw new UnsupportedError('PostgreSQL cannot hold the character U+0000 in text.');
  // In a plain literal, what a backslash means depends on `standard_conforming_strings`.
  return text.includes('\\') ? `E'${text.replaceAll('\\', '\\\\')}'` : `'${text}'`;
}

export const postgresTypes: TypeMapping = { sqlType, encoder, decoder, exactInstant: finerInstant, literal };
