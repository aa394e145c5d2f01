import type { SchemaSql, Table } from '@rerio/core/tooling';

/** A table's generated columns, checks and index expressions, each with what it belongs to. */
export function expressionsOf(table: Table): (readonly [user: string, sql: SchemaSql])[] {
  const all = [
    ...table.columns.map(({ name, generated }) => [`generated column ${name}`, generated] as const),
    ...table.checks.map(({ name, sql }) => [`check ${name}`, sql] as const),
    ...table.indexes.flatMap(({ name, where, keys = [] }) =>
      [where, ...keys.map((key) => ('sql' in key ? key.sql : undefined))].map((sql) => [`index ${name}`, sql] as const),
    ),
  ];
  return all.flatMap(([user, sql]) => (sql ? [[user, sql] as const] : []));
}

/** An expression as text that is good for finding names and strings in, whichever dialect they are for. */
export function roughText(sql: SchemaSql): string {
  const texts = sql.map((part) => {
    if (typeof part === 'string') return part;
    if ('call' in part) return ` (${roughText(part.args)}) `;
    if ('dialects' in part) return Object.values(part.dialects).map(roughText).join('\n');
    if ('value' in part) return `'${String(part.value).replaceAll("'", "''")}'`;
    return `\`${('id' in part ? part.id : part.column).replaceAll('`', '``')}\``;
  });
  return texts.join('');
}
