import { MigrationError } from '@rerio/core';
import {
  columnsInSql,
  type ModelDescription,
  readExpression,
  type Schema,
  type SchemaChange,
  type SchemaSql,
  tableKey,
  tableLabel,
} from '@rerio/core/tooling';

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
    const expressions = [
      ...table.columns.map(({ name, generated }) => [`generated column ${name}`, generated] as const),
      ...table.checks.map(({ name, sql }) => [`check ${name}`, sql] as const),
      ...table.indexes.flatMap(({ name, where, keys = [] }) =>
        [where, ...keys.map((key) => ('sql' in key ? key.sql : undefined))].map(
          (sql) => [`index ${name}`, sql] as const,
        ),
      ),
    ];
    for (const [user, sql] of gone.length > 0 ? expressions : []) {
      const [stale] = quotedAmong(sql ?? [], gone);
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
