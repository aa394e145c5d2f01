import { forDialect, type PerDialect } from '../../schema/column-type.js';

/** How a column, or by default each column of a table, holds and compares text. */
export interface TextRules {
  readonly charset?: PerDialect<string>;
  readonly collation?: PerDialect<string>;
}

/** What holds for a column of text in a table. The two go together: a column that states either takes neither. */
export function rulesWithin(column: TextRules, table: TextRules): TextRules {
  if (table.charset === undefined && table.collation === undefined)
    return { charset: column.charset, collation: column.collation };
  const settings = [column.charset, column.collation, table.charset, table.collation];
  const dialects = new Set(settings.flatMap((one) => (typeof one === 'string' ? 'default' : Object.keys(one ?? {}))));
  const states = (dialect: string) => forDialect(column.charset, dialect) ?? forDialect(column.collation, dialect);
  const merged = (name: keyof TextRules) => {
    const entries = [...dialects].flatMap((dialect) => {
      const text = forDialect((states(dialect) ? column : table)[name], dialect);
      return text === undefined ? [] : [[dialect, text] as const];
    });
    if (entries.length === 1 && entries[0]![0] === 'default') return entries[0]![1];
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return { charset: merged('charset'), collation: merged('collation') };
}
