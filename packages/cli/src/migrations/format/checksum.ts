import { createHash } from 'node:crypto';
import { type Column, forDialect, type SchemaSql, type Table } from '@rerio/core/tooling';
import type { Operation } from '../migration.js';
import { isRecord } from './value-parsers.js';

/**
 * Covers what a migration does to a database of one dialect. Ledgers hold it for good, so it can never change.
 * It leaves out functions, whose text differs with every compiler, and what may have to be added to an applied
 * migration: a reverse, consent, and the text for another dialect.
 *
 * @param operations In the canonical form that `parseMigration` gives.
 */
export function checksumOf(operations: readonly Operation[], dialect: string): string {
  const unchecked = { down: undefined, allowDataLoss: undefined, outsideTransaction: undefined };
  return digest(operations.map((operation) => ({ ...operation, ...ownParts(operation, dialect), ...unchecked })));
}

/** SHA-256 of JSON with sorted keys and no spaces. */
export function digest(data: unknown): string {
  return createHash('sha256').update(canonicalJson(data)).digest('hex');
}

/** The members of an operation that may vary by dialect, as one dialect reads them. */
function ownParts(operation: Operation, dialect: string): object {
  const expression = (parts: SchemaSql): SchemaSql =>
    parts.flatMap((part) => {
      if (typeof part === 'string' || !('dialects' in part)) return [part];
      return expression(part.dialects[Object.hasOwn(part.dialects, dialect) ? dialect : 'default'] ?? []);
    });
  const column = (each: Column) => ({
    ...each,
    sqlType: forDialect(each.sqlType, dialect),
    collation: forDialect(each.collation, dialect),
    default: each.default && 'sql' in each.default ? { sql: expression(each.default.sql) } : each.default,
    generated: each.generated && expression(each.generated),
  });
  const index = (each: Table['indexes'][number]) => ({ ...each, where: each.where && expression(each.where) });
  const check = (each: Table['checks'][number]) => ({ ...each, sql: expression(each.sql) });

  switch (operation.op) {
    case 'createTable': {
      const { columns, indexes, checks, ...rest } = operation.table;
      return {
        table: { ...rest, columns: columns.map(column), indexes: indexes.map(index), checks: checks.map(check) },
      };
    }
    case 'addColumn':
    case 'alterColumn':
      return { column: column(operation.column) };
    case 'addIndex':
      return { index: index(operation.index) };
    case 'addCheck':
      return { check: check(operation.check) };
    case 'sql':
      return { up: forDialect(operation.up, dialect) };
    default:
      return {};
  }
}

function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined && typeof value[key] !== 'function');
  return `{${keys
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`)
    .join(',')}}`;
}
