import {
  type ColumnDefault,
  type ColumnType,
  type LiveColumn,
  readLiteral,
  significant,
  tokenize,
  unwrap,
} from '@rerio/core/dialect';
import { affinityOf } from '../affinity.js';
import type { SqliteWriter } from './writer.js';

export interface SqliteColumn extends LiveColumn {
  /** It is declared AUTOINCREMENT, and is not just the row id. */
  readonly hasCounter?: boolean;
  /** Its table is STRICT. */
  readonly strict?: boolean;
}

type PlainKind = Exclude<ColumnType['kind'], 'decimal' | 'string' | 'array'>;

/** The names of the types that are read as each kind. The first match counts. The rest go by affinity. */
const TYPE_NAMES: Record<PlainKind, RegExp | undefined> = {
  boolean: /^(bool|boolean|bit)$/,
  dateTime: /^(datetime|timestamp)/,
  date: /^date$/,
  time: /^time\b/,
  json: /^jsonb?$/,
  tinyInt: /^tinyint\b/,
  smallInt: /^(smallint|int2)\b/,
  bigInt: /big ?int|^int8$/,
  int: /\bint(eger|4)?\b|mediumint/,
  binary: /^(?!.*(char|clob|text)).*(blob|binary)/,
  float: undefined,
  text: undefined,
  uuid: undefined,
  custom: undefined,
};
const PLAIN_KINDS = Object.keys(TYPE_NAMES) as PlainKind[];

/** The nearest kind for a declared type, which in SQLite may be any words at all. */
export function readType(declared: string): ColumnType {
  const [, name = '', size, scale] =
    /^(.*?)\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\))?$/s.exec(declared.toLowerCase()) ?? [];
  const kind = PLAIN_KINDS.find((each) => TYPE_NAMES[each]?.test(name));
  if (kind) return { kind };
  if (/^(decimal|numeric|number|money)$/.test(name)) {
    const fits = Number(size) > 0 && Number(scale ?? 0) <= Number(size);
    return fits ? { kind: 'decimal', precision: Number(size), scale: Number(scale ?? 0) } : { kind: 'float' };
  }
  switch (affinityOf(name)) {
    case 'text':
      return Number(size) > 0 ? { kind: 'string', maxLength: Number(size) } : { kind: 'text' };
    case 'real':
      return { kind: 'float' };
    default:
      return { kind: 'custom' };
  }
}

const NOW: Partial<Record<ColumnType['kind'], RegExp>> = {
  dateTime: /^(current_timestamp|datetime\('now'\)|strftime\('%y-%m-%d %h:%m:%f',\s*'now'\))$/i,
  date: /^(current_date|date\('now'\))$/i,
  time: /^(current_time|time\('now'\))$/i,
};

export function readDefault(declared: string, type: ColumnType, writer: SqliteWriter): ColumnDefault | undefined {
  const sql = unwrap(declared, writer.syntax);
  if (/^null$/i.test(sql)) return undefined;
  if (NOW[type.kind]?.test(sql)) return { now: true };
  // To a number, these two words are 1 and 0, which other engines take too.
  if (/^(true|false)$/i.test(sql) && /int$|^(float|decimal)$/i.test(type.kind))
    return readDefault(/^true$/i.test(sql) ? '1' : '0', type, writer);
  const [only, ...rest] = significant(tokenize(sql, writer.syntax));
  const isKeyword = only?.kind === 'word' && /^(true|false|current_\w+)$/i.test(only.text);
  // As a default, even a name is a string.
  const isText = rest.length === 0 && only !== undefined && only.kind !== 'number' && !isKeyword;
  const bytes = /^x'([\da-f]*)'$/i.exec(sql)?.[1];
  if (type.kind === 'binary' && bytes !== undefined) return { value: Buffer.from(bytes, 'hex').toString('base64') };
  const isPlain = isText || /^-?[\d.]+(e[+-]?\d+)?$/i.test(sql) || (type.kind === 'boolean' && isKeyword);
  const value = isPlain ? readLiteral(isText ? only.value : sql, type) : undefined;
  return value === undefined ? { sql: [isText ? writer.text(only.value) : sql] } : { value };
}
