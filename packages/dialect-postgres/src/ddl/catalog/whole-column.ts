import {
  type ColumnDefault,
  type Identity,
  isNumber,
  type LiveColumn,
  readExpression,
  significant,
  tokenize,
  unwrap,
  words,
} from '@rerio/core/dialect';
import { readColumn } from '../introspect.js';
import { defaultName, type PostgresWriter, SYNTAX } from '../writer.js';
import { respell } from './respell.js';
import { sequenceOptions } from './sequence-options.js';
import type { WholeColumnRow, WholeTableRow } from './table-query.js';

export function expressionOf(table: WholeTableRow, sql: string) {
  const names = table.columns.map(({ name }) => name);
  return readExpression(respell(sql), names, SYNTAX);
}

/**
 * A column with all that a description can say of it.
 *
 * @param asWritten Its default is one that gives the server's text back. Otherwise it is the nearest in meaning.
 */
export function wholeColumn(
  table: WholeTableRow,
  row: WholeColumnRow,
  writer: PostgresWriter,
  asWritten: boolean,
): LiveColumn {
  const key = table.constraints.find(({ type }) => type === 'p')?.columns;
  const isKey = key?.length === 1 && key[0] === row.name;
  const plain = readColumn(row, isKey, (sql) => expressionOf(table, sql), writer);
  const { default: nearest, autoIncrement, sqlType, collation, ...rest } = plain;
  const identity = identityOf(table, row, isKey);
  const isEnum = row.enum !== null && row.members !== null;
  const written = row.counter || row.generated ? undefined : asWritten ? writtenDefault(row, plain, writer) : nearest;
  // Other engines get their own words for the present moment.
  const ownNow = written && 'sql' in written && nearest && 'now' in nearest && written.sql.join('');
  const value = ownNow ? nearest : written;
  const clauses = words(
    compressionOf(row),
    collation !== undefined && !row.collationIsVisible && `COLLATE ${row.collationSql}`,
    notNullOf(table, row, writer),
    ownNow && `DEFAULT ${ownNow}`,
  );
  return {
    ...rest,
    ...(isEnum
      ? {
          enum: {
            ...(row.enum.schema !== null && { schema: row.enum.schema }),
            name: row.enum.name,
            members: row.members,
          },
        }
      : sqlType !== undefined && { sqlType }),
    ...(collation !== undefined && row.collationIsVisible && { collation }),
    ...(autoIncrement && (!asWritten || (isKey && row.counter !== null)) && { autoIncrement }),
    ...(value && { default: value }),
    ...(row.expression !== null && !row.generated && { declaredDefault: row.expression }),
    ...(row.generated === 'v' && { virtual: true }),
    ...(identity && { identity }),
    ...(clauses !== '' && { clauses: { postgres: clauses } }),
  };
}

export function compressionOf({ compression }: WholeColumnRow): string | undefined {
  return compression ? `COMPRESSION ${compression === 'l' ? 'lz4' : 'pglz'}` : undefined;
}

/** Only where its name is not the one that the server would choose. */
export function notNullOf(table: WholeTableRow, row: WholeColumnRow, writer: PostgresWriter): string | undefined {
  if (!row.notNull || row.notNull.name === defaultName(table.name, row.name, 'not_null')) return undefined;
  return `CONSTRAINT ${writer.name(row.notNull.name)} NOT NULL`;
}

export function identityOf(table: WholeTableRow, row: WholeColumnRow, isKey: boolean): Identity | undefined {
  if (!row.counter) return undefined;
  const { kind, name } = row.counter;
  const options = sequenceOptions(row.counter, row.type);
  const isNamed = name !== defaultName(table.name, row.name, 'seq');
  if (kind === 'byDefault' && isKey && !isNamed && options === '') return undefined;
  return { kind, ...(isNamed && { sequence: name }), ...(options !== '' && { options }) };
}

function writtenDefault(row: WholeColumnRow, plain: LiveColumn, writer: PostgresWriter): ColumnDefault | undefined {
  if (row.expression === null) return undefined;
  const sql = unwrap(row.expression, SYNTAX);
  return plain.default && !('sql' in plain.default) && comesBack(sql, row, plain, writer)
    ? plain.default
    : { sql: [respell(sql)] };
}

/** Would the server print `sql` again for the column's default, as Rerio writes that? */
function comesBack(sql: string, row: WholeColumnRow, column: LiveColumn, writer: PostgresWriter): boolean {
  const written = unwrap(writer.defaultOf(column) ?? '', SYNTAX);
  if (sql === written) return true;
  if ('now' in column.default!) return sql === `${written}::text`;
  // A field's list holds no NULL.
  if (column.type.kind === 'array' && /[{,]NULL[,}]/.test(sql)) return false;
  if (isNumber(column.type)) {
    const isSmall = Math.abs(Number(written)) < 2 ** 31;
    return sql === `'${written}'::${written.includes('.') ? 'numeric' : isSmall ? 'integer' : 'bigint'}`;
  }
  const [constant] = tokenize(sql, SYNTAX);
  if (sql !== `${constant!.text}::${row.bare}`) return false;
  if (column.type.kind !== 'json' || !('value' in column.default!)) return true;
  // The text of `json` is kept as it is, and `jsonb` keeps the zeros of a number.
  const spell = (json: string) =>
    row.bare === 'json'
      ? json
      : significant(tokenize(json, { nameQuotes: '' }))
          .map(({ text }) => text)
          .join('');
  return spell(constant!.value) === spell(JSON.stringify(column.default.value));
}
