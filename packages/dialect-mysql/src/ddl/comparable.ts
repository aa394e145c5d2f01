import {
  type Column,
  findColumn,
  forDialect,
  type Index,
  type ReferentialAction,
  type Table,
} from '@rerio/core/dialect';
import { canonical, isEncoded } from './collations.js';
import { counts } from './column-writer.js';
import { isOrdered } from './index-options.js';
import { readOptions, withPlainKeys } from './introspect-index.js';
import { codeOf, uncommented } from './syntax.js';
import type { MysqlWriter } from './writer.js';

/** See `Judge.comparable`. */
export function comparable<T extends Table>(writer: MysqlWriter, table: T): T {
  const action = (given: ReferentialAction) => (given === 'no action' ? 'restrict' : given);
  const stated = writer.statedEncoding(table);
  const clauses = uncommented(writer.ownClauses(table) ?? '');
  return {
    ...table,
    comment: stored(table.comment),
    charset: 'kind' in table || !stated?.collation ? canonical(stated?.charset) : undefined,
    collation: canonical(stated?.collation),
    // A table that says how it is stored says by its silence that it is a plain one of InnoDB.
    clauses: clauses || stated ? { [writer.dialect]: clauses || 'ENGINE=InnoDB' } : undefined,
    columns: table.columns.map((column) => comparableColumn(writer, table, column)),
    indexes: table.indexes.map((index) => comparableIndex(writer, table, index)),
    foreignKeys: table.foreignKeys.map((each) => ({
      ...each,
      onDelete: action(each.onDelete),
      onUpdate: action(each.onUpdate),
    })),
  };
}

/** The catalog keeps three bytes a character. */
function stored(comment: string | undefined): string | undefined {
  return comment?.replace(/[^\0-\uffff]/gu, '?');
}

function comparableColumn(writer: MysqlWriter, table: Table, column: Column): Column {
  const type = writer.sqlType(column);
  const charset = isEncoded(type) && !writer.collation(column) ? forDialect(column.charset, writer.dialect) : undefined;
  const { others = '', onUpdate } = writer.ownColumnClauses(column);
  // MariaDB skips what is marked for MySQL 8.
  const clauses = uncommented(writer.features.mariadb ? others.replace(/\/\*!8\d{4}.*?\*\//gs, '') : others);
  return {
    ...column,
    comment: stored(column.comment),
    nullable: column.nullable || column.generated !== undefined,
    autoIncrement: counts(table, column),
    identity: undefined,
    ...(onUpdate && { onUpdate: { now: true } }),
    // A character set is compared as a part of the type.
    charset: undefined,
    enum: charset === undefined && writer.membersOf(column) ? column.enum : undefined,
    ...(charset !== undefined && { sqlType: `${type} CHARACTER SET ${writer.name(charset)}` }),
    clauses: clauses ? { [writer.dialect]: clauses } : undefined,
  };
}

function comparableIndex<T extends Index>(writer: MysqlWriter, table: Table, given: T): T {
  if (!given.columns.every((name) => findColumn(table, name))) return given;
  const keys = writer.keysAsWritten(table, given);
  const index = withPlainKeys(writer, table, { ...given, descending: undefined, keys });
  const spelled = readOptions(codeOf(writer.ownClauses(index) ?? ''));
  const settings = Object.entries({ ...spelled.with, ...index.with }).map(([name, value]) => [
    name.toLowerCase(),
    value,
  ]);
  return {
    ...index,
    // The storage engine chooses between a tree and a hash, whatever was asked for.
    using: isOrdered(index) ? undefined : index.using,
    with: { ...('kind' in table && { invisible: false }), ...Object.fromEntries(settings) },
    clauses: undefined,
    comment: stored(index.comment ?? spelled.comment),
  };
}
