import { type Index, isIntegerType, isTextType, keysOf, type SchemaObject, type SchemaSql } from '@rerio/core/tooling';
import type { FittedColumn, FittedTable } from './fit-columns.js';

/** Casts, pattern and JSON operators, arrays, and the character sets that MySQL prints before strings. */
const OWN_SYNTAX = /::|~|@|\?|&&|#>|\bARRAY\s*\[|\b(regexp\w*|glob|typeof|collate)\b|\b_[a-z\d]+''/i;

const CAST_CONSTANT = /^\(?(NULL|-?[\d.]+|'(?:[^'\\]|'')*')\)?::[\w ]+(?:\([\d,]+\))?$/;

/** Keeps for this dialect the indexes and checks that plainly no other takes, so the history runs on others too. */
export function withOwnSyntaxMarked(
  tables: readonly FittedTable[],
  objects: readonly SchemaObject[],
  dialect: string,
): FittedTable[] {
  const functions = new Set(objects.flatMap(({ kind, name }) => (kind === 'function' ? name : [])));
  const isOwnSql = (sql: SchemaSql = []) => {
    const bare = withoutStrings(sql);
    const calls = [...bare.matchAll(/(?<![\p{L}\p{N}_$])([\p{L}\p{N}_$]+)["`]?\s*\(/gu)];
    return OWN_SYNTAX.test(bare) || calls.some(([, name]) => functions.has(name!));
  };
  // A unique index is a rule of the data, so it stays wherever its columns alone say that rule.
  const isOwnIndex = (index: Index) => {
    const keys = keysOf(index);
    if (isOwnSql(index.where) || keys.some((key) => key.length || key.collation || ('sql' in key && isOwnSql(key.sql))))
      return true;
    return (
      !index.unique && Boolean(index.using ?? index.with ?? index.include ?? keys.some((key) => key.ops ?? key.nulls))
    );
  };

  const only = [dialect];
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) => withOwnExpressions(column, dialect)),
    indexes: table.indexes.map((index) => (isOwnIndex(index) ? { ...index, only } : index)),
    checks: table.checks.map((check) => (isOwnSql(check.sql) ? { ...check, only } : check)),
  }));
}

/** Another engine then refuses such an expression at planning, unless it is a constant that needs no cast there. */
function withOwnExpressions(column: FittedColumn, dialect: string): FittedColumn {
  const { type, default: given, generated } = column;
  const marked = (sql: SchemaSql, others?: string): SchemaSql =>
    OWN_SYNTAX.test(withoutStrings(sql))
      ? [{ dialects: { [dialect]: sql, ...(others && { default: [others] }) } }]
      : sql;
  if (generated) return { ...column, generated: marked(generated) };
  if (!given || !('sql' in given)) return column;
  const constant = CAST_CONSTANT.exec(given.sql.join(''))?.[1];
  const isPlain = isTextType(type) || isIntegerType(type) || type.kind === 'float' || type.kind === 'decimal';
  return { ...column, default: { sql: marked(given.sql, isPlain || constant === 'NULL' ? constant : undefined) } };
}

function withoutStrings(sql: SchemaSql): string {
  const text = sql.map((part) => (typeof part === 'string' ? part : ' ')).join('');
  return text.replace(/'[^']*'/g, "''");
}
