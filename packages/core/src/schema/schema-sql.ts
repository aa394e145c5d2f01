import type { SchemaSql } from './table.js';

/** The columns that an expression names, in any dialect. Those inside plain SQL text cannot be seen. */
export function columnsInSql(sql: SchemaSql | undefined): string[] {
  return (sql ?? []).flatMap((part) => {
    if (typeof part === 'string') return [];
    if ('column' in part) return [part.column];
    if ('call' in part) return columnsInSql(part.args);
    return 'dialects' in part ? Object.values(part.dialects).flatMap(columnsInSql) : [];
  });
}

export function renameColumnInSql(sql: SchemaSql, from: string, to: string): SchemaSql {
  return sql.map((part) => {
    if (typeof part === 'string') return part;
    if ('column' in part) return part.column === from ? { ...part, column: to } : part;
    if ('call' in part) return { ...part, args: renameColumnInSql(part.args, from, to) };
    if (!('dialects' in part)) return part;
    const variants = Object.entries(part.dialects).map(([name, own]) => [name, renameColumnInSql(own, from, to)]);
    return { dialects: Object.fromEntries(variants) };
  });
}

/** The name of the first call in an expression, in any dialect. */
export function firstCallIn(sql: SchemaSql | undefined): string | undefined {
  for (const part of sql ?? []) {
    if (typeof part === 'string') continue;
    const found =
      'call' in part ? part.call : 'dialects' in part && Object.values(part.dialects).map(firstCallIn).find(Boolean);
    if (found) return found;
  }
  return undefined;
}
