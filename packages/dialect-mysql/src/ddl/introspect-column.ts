import { isUtf8 } from 'node:buffer';
import {
  type ColumnDefault,
  type ColumnDefinition,
  type ColumnType,
  findClause,
  isTextType,
  type Literal,
  type LiveColumn,
  readExpression,
  readLiteral,
  significant,
  tokenize,
  unwrap,
} from '@rerio/core/dialect';
import { isNow } from './column-writer.js';
import { isUnsigned, readType, withoutWidth } from './read-type.js';
import type { MysqlWriter } from './writer.js';

/** From information_schema, which alone knows the columns of views. */
export interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly nullable: boolean;
  /** Only where it is not the table's. */
  readonly collation: string | undefined;
  readonly comment: string;
}

/** MariaDB's `json` is another name for a `longtext` with this check. */
export function isJsonInMariadb(column: ColumnDefinition): boolean {
  const check = findClause(column, 'CHECK')?.tokens[1]?.value ?? '';
  return findClause(column, 'TYPE')?.text === 'longtext' && /^json_valid\(`([^`]|``)*`\)$/.test(check);
}

export function readColumn(
  writer: MysqlWriter,
  row: ColumnRow,
  definition: ColumnDefinition | undefined,
  names: readonly string[],
): LiveColumn {
  const isJson = definition !== undefined && isJsonInMariadb(definition);
  // Only the definition has the exact members of an enum or a set.
  const listed = row.type.includes('?') && definition ? findClause(definition, 'TYPE')!.text : row.type;
  // MariaDB marks old storage formats with a comment.
  const declaredType = isJson ? 'json' : listed.replace(/ \/\*.*\*\/$/, '');
  const type = readType(declaredType);
  const sqlType = withoutWidth(declaredType);
  const clause = (kind: string) => definition && findClause(definition, kind);
  const generated = clause('GENERATED')?.tokens.find(({ kind }) => kind === 'group')?.value;
  const printed = clause('DEFAULT')?.text.slice('DEFAULT '.length);
  const value = printed === undefined ? undefined : readDefault(printed, type, writer);
  const members = /^enum\(/.test(declaredType)
    ? tokenize(declaredType, writer.syntax).filter(({ kind }) => kind === 'string')
    : undefined;
  return {
    name: row.name,
    type,
    declaredType,
    ...(!isUsual(writer, type, sqlType) && { sqlType }),
    ...(row.collation !== undefined && !isJson && { collation: row.collation }),
    ...(row.nullable && { nullable: true }),
    ...(clause('AUTO_INCREMENT') && { autoIncrement: true }),
    ...(value && { default: value }),
    ...(generated !== undefined && { generated: readExpression(generated, names, writer.syntax) }),
    ...(row.comment !== '' && { comment: row.comment }),
    ...(members && { enumValues: members.map((member) => member.value) }),
    ...(isUnsigned(declaredType) && { unsigned: true }),
  };
}

function isUsual(writer: MysqlWriter, type: ColumnType, sqlType: string): boolean {
  // MariaDB allows a larger scale than the dialect declares.
  if (type.kind === 'custom' || (type.kind === 'decimal' && type.scale > 30)) return false;
  return writer.sqlType({ name: '', type }) === sqlType;
}

function readDefault(printed: string, type: ColumnType, writer: MysqlWriter): ColumnDefault | undefined {
  const sql = unwrap(printed, writer.syntax);
  if (sql === 'NULL') return undefined;
  if (isNow(sql) && ['dateTime', 'date', 'time'].includes(type.kind)) return { now: true };
  const value = readConstant(sql, type, writer);
  return value === undefined ? { sql: [sql] } : { value };
}

function readConstant(sql: string, type: ColumnType, writer: MysqlWriter): Literal | undefined {
  const [, charset, hex] =
    /^(_utf8mb4 ?)?(?:x'([\da-f]*)'|0x([\da-f]+))$/i.exec(sql)?.filter((part, at) => at < 2 || part !== undefined) ??
    [];
  if (hex !== undefined) {
    const bytes = Buffer.from(hex, 'hex');
    if (type.kind === 'binary') return bytes.toString('base64');
    // MySQL prints text in hex where it holds a character of four bytes.
    return charset || (isTextType(type) && isUtf8(bytes)) ? readLiteral(bytes.toString(), type) : undefined;
  }
  const bit = /^b'([01])'$/.exec(sql)?.[1];
  if (bit !== undefined && type.kind === 'boolean') return bit === '1';
  const [only, ...rest] = significant(tokenize(sql.replace(/^_utf8\w*(?=')/, ''), writer.syntax));
  if (only?.kind === 'string' && rest.length === 0) return readLiteral(only.value, type);
  return /^-?[\d.]+(e[+-]?\d+)?$/i.test(sql) ? readLiteral(sql, type) : undefined;
}
