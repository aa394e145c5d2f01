import {
  type ColumnDefault,
  type ColumnType,
  isWord,
  type LiveColumn,
  readExpression,
  readLiteral,
  significant,
  tokenize,
  unwrap,
} from '@rerio/core/dialect';
import { SYNTAX } from '../syntax.js';
import { mssqlTypes } from '../types.js';
import type { ColumnRow } from './catalog-queries.js';

/** The names of the types that are read as each kind. */
const TYPE_NAMES: Record<ColumnType['kind'], readonly string[]> = {
  tinyInt: [],
  smallInt: ['tinyint', 'smallint'],
  int: ['int'],
  bigInt: ['bigint'],
  float: ['real', 'float'],
  decimal: ['decimal', 'numeric', 'money', 'smallmoney'],
  boolean: ['bit'],
  string: ['char', 'varchar', 'nchar', 'nvarchar'],
  text: ['text', 'ntext', 'xml'],
  uuid: ['uniqueidentifier'],
  date: ['date'],
  time: ['time'],
  dateTime: ['datetime', 'smalldatetime', 'datetime2', 'datetimeoffset'],
  json: [],
  binary: ['binary', 'varbinary', 'image'],
  array: [],
  custom: [],
};
const KINDS = Object.keys(TYPE_NAMES) as Exclude<ColumnType['kind'], 'array'>[];
const IN_UTC = /^(?:sysutcdatetime|getutcdate)\(\)$/i;
/** How the catalog prints the text that `mssqlTypes.literal` writes as bytes. */
const TEXT_AS_BYTES = /^CONVERT\(\[nvarchar\]\(\w+\),0x([\da-f]*)(?:,\(?0\)?)?\)$/i;

function typeOf({ type, length, precision, scale }: ColumnRow): [ColumnType, declared: string] {
  const kind = KINDS.find((each) => TYPE_NAMES[each].includes(type)) ?? 'custom';
  if (kind === 'decimal') {
    if (type.endsWith('money')) return [{ kind, precision: type === 'money' ? 19 : 10, scale: 4 }, type];
    return [{ kind, precision, scale }, `${type}(${precision},${scale})`];
  }
  if (kind === 'string' || (kind === 'binary' && type !== 'image')) {
    if (length < 0) return [{ kind: kind === 'string' ? 'text' : kind }, `${type}(max)`];
    const maxLength = type.startsWith('n') ? length / 2 : length;
    return [{ kind, maxLength }, `${type}(${maxLength})`];
  }
  return [{ kind }, /^(?:time|datetime2|datetimeoffset)$/.test(type) ? `${type}(${scale})` : type];
}

/** The text of a default that is one string or number. */
function constantOf(sql: string): string | undefined {
  const bytes = TEXT_AS_BYTES.exec(sql)?.[1];
  if (bytes !== undefined) return Buffer.from(bytes, 'hex').toString('utf16le');
  // The catalog ends a whole number past the range of int with a point.
  if (/^-?[\d.]+(?:e[+-]?\d+)?$/i.test(sql)) return sql.replace(/\.$/, '');
  const tokens = significant(tokenize(sql, SYNTAX));
  const [only, ...rest] = tokens.slice(isWord(tokens[0], 'N') ? 1 : 0);
  return only?.kind === 'string' && rest.length === 0 ? only.value : undefined;
}

function defaultOf(definition: string, type: ColumnType): ColumnDefault | undefined {
  const sql = unwrap(definition, SYNTAX);
  if (/^null$/i.test(sql)) return undefined;
  if (IN_UTC.test(sql) && ['date', 'time', 'dateTime'].includes(type.kind)) return { now: true };
  if (type.kind === 'binary' && /^0x(?:[\da-f]{2})*$/i.test(sql)) {
    return { value: Buffer.from(sql.slice(2), 'hex').toString('base64') };
  }
  const constant = constantOf(sql);
  const value = constant === undefined ? undefined : readLiteral(constant, type);
  return value === undefined ? { sql: [sql] } : { value };
}

export function readColumn(row: ColumnRow, columns: readonly string[]): LiveColumn {
  const [type, declaredType] = typeOf(row);
  const isUsual = type.kind !== 'custom' && mssqlTypes.sqlType(type) === declaredType;
  const given = row.default === null ? undefined : defaultOf(row.default, type);
  return {
    name: row.name,
    type,
    declaredType,
    ...(!isUsual && { sqlType: declaredType }),
    ...(row.type === 'tinyint' && { unsigned: true }),
    ...(row.collation !== null && { collation: row.collation }),
    ...(row.nullable && { nullable: true }),
    ...(row.isIdentity && { autoIncrement: true }),
    ...(given && { default: given }),
    ...(row.computed !== null && { generated: readExpression(row.computed, columns, SYNTAX) }),
    ...(row.comment && { comment: row.comment }),
  };
}
