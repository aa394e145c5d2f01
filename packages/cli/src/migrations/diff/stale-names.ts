import { MigrationError } from '@rerio/core';
import {
  columnsInSql,
  type ModelDescription,
  namesInSql,
  readExpression,
  type Schema,
  type SchemaChange,
  type SchemaSql,
  type Table,
  tableKey,
  tableLabel,
} from '@rerio/core/tooling';
import { expressionsOf } from './table-sql.js';

/**
 * Refuses an expression that still has, in quotes, the name of a column that is being renamed or dropped. SQLite may
 * take that name for a string, and put it in every row of a generated column.
 *
 * @param schema After the renames.
 */
export function refuseStaleNames(
  schema: Schema,
  renames: readonly SchemaChange[],
  models: readonly ModelDescription[],
) {
  for (const { name: model, table, managed } of models) {
    const before = schema.get(tableKey(table));
    if (!managed || !before) continue;
    const successors = new Map<string, string | undefined>(before.columns.map(({ name }) => [name, undefined]));
    for (const change of renames) {
      if (change.op === 'renameColumn' && tableKey(change.table) === tableKey(table)) {
        successors.set(change.name, change.to);
      }
    }
    const kept = new Set(table.columns.map(({ name }) => name.toLowerCase()));
    const gone = [...successors.keys()].filter((name) => !kept.has(name.toLowerCase()));
    if (gone.length === 0) continue;
    refuseStaleClauses(model, before, table, gone, successors);
    for (const [user, sql] of expressionsOf(table)) {
      const [stale] = quotedAmong(sql, gone);
      if (stale === undefined) continue;
      const successor = successors.get(stale);
      const advice =
        successor === undefined
          ? 'is gone from the model. Change or remove that expression'
          : `is renamed to ${successor}. Write \${sql.id('${successor}')} there`;
      throw new MigrationError(`In ${model}, the ${user} uses ${tableLabel(table)}.${stale}, which ${advice}.`);
    }
  }
}

/** A partition key does not follow a rename in the history, as it does on the server. */
function refuseStaleClauses(
  model: string,
  before: Table,
  table: Table,
  gone: readonly string[],
  successors: ReadonlyMap<string, string | undefined>,
): void {
  for (const [dialect, sql] of Object.entries(table.clauses ?? {})) {
    const key = /\bPARTITION\s+BY\b[^(]*(\(.*?)(?=\(\s*PARTITION\b|\bWITH\s*\(|$)/is.exec(sql)?.[1];
    if (key === undefined || before.clauses?.[dialect] !== sql) continue;
    const used = namesInSql(key).flatMap(({ name, role }) => (role === 'word' ? [name] : []));
    const stale = gone.find((name) => used.includes(name.toLowerCase()));
    if (stale === undefined) continue;
    const successor = successors.get(stale);
    const advice =
      successor === undefined
        ? 'is gone from the model. Keep the field, or change `clauses`'
        : `is renamed to ${successor}. Write the new name in \`clauses\``;
    throw new MigrationError(`In ${model}, the partition key uses ${tableLabel(table)}.${stale}, which ${advice}.`);
  }
}

function quotedAmong(sql: SchemaSql, names: readonly string[]): string[] {
  const variants: SchemaSql[] = [];
  const text = sql.map((part) => {
    if (typeof part === 'string') return part;
    if ('call' in part) variants.push(part.args);
    if ('dialects' in part) variants.push(...Object.values(part.dialects));
    return 'id' in part ? `"${part.id.replaceAll('"', '""')}"` : ' NULL ';
  });
  const own = columnsInSql(readExpression(text.join(''), names, { nameQuotes: '"`' }));
  return [...own, ...variants.flatMap((variant) => quotedAmong(variant, names))];
}
