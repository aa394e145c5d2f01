import {
  isSymbol,
  isWord,
  joinTokens,
  outline,
  type Syntax,
  significant,
  splitList,
  type Token,
  tokenize,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { isNow } from './read-default.js';

/** A table's `clauses`, taken apart. */
export interface TableClauses {
  readonly unlogged: boolean;
  readonly inherits: readonly string[];
  readonly partitionBy?: string;
  readonly method?: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly tablespace?: string;
}

export function readTableClauses(sql: string | undefined, syntax: Syntax): TableClauses {
  const tokens = significant(outline(sql ?? '', syntax));
  const clauses = { unlogged: false, inherits: [] as string[], parameters: new Map<string, string>() };
  const texts: Partial<Record<'partitionBy' | 'method' | 'tablespace', string>> = {};
  const items = (group: Token) => splitList(group.value, syntax).map(significant);
  const join = (some: readonly Token[]) => some.map(({ text }) => text).join('');
  while (tokens.length > 0) {
    const [word, next] = tokens;
    const isList = next?.kind === 'group';
    let length = 2;
    if (isWord(word, 'UNLOGGED')) [clauses.unlogged, length] = [true, 1];
    else if (isWord(word, 'INHERITS') && isList) clauses.inherits = items(next).map(join);
    else if (isWord(word, 'USING') && next) texts.method = next.text;
    else if (isWord(word, 'TABLESPACE') && next) texts.tablespace = next.text;
    else if (isWord(word, 'PARTITION') && tokens[3])
      [texts.partitionBy, length] = [`${tokens[2]!.text} ${tokens[3].text}`, 4];
    else if (isWord(word, 'WITH') && isList) {
      for (const item of items(next)) {
        const at = item.findIndex((token) => isSymbol(token, '='));
        clauses.parameters.set(
          join(at < 0 ? item : item.slice(0, at)).toLowerCase(),
          at < 0 ? 'true' : join(item.slice(at + 1)),
        );
      }
    } else {
      throw new UnsupportedError(
        `on PostgreSQL, a table's clauses are UNLOGGED, INHERITS, PARTITION BY, USING, WITH and TABLESPACE, and not ${word!.text}`,
      );
    }
    tokens.splice(0, length);
  }
  return { ...clauses, ...texts };
}

/** What follows the columns. UNLOGGED stands before TABLE. */
export function writeTableClauses({ inherits, partitionBy, method, parameters, tablespace }: TableClauses): string {
  return words(
    inherits.length > 0 && `INHERITS (${inherits.join(', ')})`,
    partitionBy && `PARTITION BY ${partitionBy}`,
    method && `USING ${method}`,
    parameters.size > 0 && `WITH (${assignments(parameters)})`,
    tablespace && `TABLESPACE ${tablespace}`,
  );
}

function assignments(parameters: Iterable<[string, string]>): string {
  return Array.from(parameters, ([name, value]) => `${name} = ${value}`).join(', ');
}

/** One spelling for a storage parameter's value, which the server keeps as it was given. */
export function plainValue(value: string | number | boolean): string {
  const text = String(value)
    .replace(/^'(.*)'$/s, '$1')
    .toLowerCase();
  if (/^(on|yes|true)$/.test(text)) return 'true';
  if (/^(off|no|false)$/.test(text)) return 'false';
  return text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : text;
}

/**
 * The actions of ALTER TABLE that turn one set of clauses into another.
 *
 * @param columns The table's own, by which a renamed column in the partition key is told from another column.
 */
export function alterTableClauses(
  from: TableClauses,
  to: TableClauses,
  columns: readonly string[],
  syntax: Syntax,
): string[] {
  if (!sameKey(from.partitionBy, to.partitionBy, columns, syntax)) {
    throw new UnsupportedError(
      'PostgreSQL cannot change how a table is partitioned. Use a new table, and copy the rows',
    );
  }
  const set = [...to.parameters].filter(([name, value]) => from.parameters.get(name) !== value);
  const reset = [...from.parameters.keys()].filter((name) => !to.parameters.has(name));
  return [
    from.unlogged !== to.unlogged && (to.unlogged ? 'SET UNLOGGED' : 'SET LOGGED'),
    ...from.inherits.map((parent) => !to.inherits.includes(parent) && `NO INHERIT ${parent}`),
    ...to.inherits.map((parent) => !from.inherits.includes(parent) && `INHERIT ${parent}`),
    from.method !== to.method && `SET ACCESS METHOD ${to.method ?? 'heap'}`,
    reset.length > 0 && `RESET (${reset.join(', ')})`,
    set.length > 0 && `SET (${assignments(set)})`,
    from.tablespace !== to.tablespace && `SET TABLESPACE ${to.tablespace ?? 'pg_default'}`,
  ].filter((action) => action !== false);
}

function sameKey(
  from: string | undefined,
  to: string | undefined,
  columns: readonly string[],
  syntax: Syntax,
): boolean {
  const [a, b] = [from, to].map((key) =>
    significant(tokenize(key ?? '', syntax)).map(({ kind, value }) => (kind === 'word' ? value.toLowerCase() : value)),
  ) as [string[], string[]];
  const isRenamed = (at: number) => columns.includes(a[at]!) !== columns.includes(b[at]!);
  return a.length === b.length && a.every((name, at) => name === b[at] || isRenamed(at));
}

/** A column's `clauses`, taken apart. */
export interface ColumnSettings {
  readonly storage?: string;
  readonly compression?: string;
  /** `CONSTRAINT name NOT NULL`. Only version 18 and later keep the name. */
  readonly notNull?: string;
  /** With a schema, which `collation` cannot have. */
  readonly collation?: string;
  /** What follows DEFAULT, which comes last: other words for `now()`. */
  readonly now?: string;
  readonly others: string;
}

export function readColumnClauses(sql: string | undefined, syntax: Syntax): ColumnSettings {
  const all = outline(sql ?? '', syntax);
  const code = significant(all);
  const taken = new Set<Token>();
  const take = (keyword: string, length: (at: number) => number) => {
    const at = code.findIndex((token, position) => isWord(token, keyword) && length(position) > 0);
    const tokens = at < 0 ? [] : code.slice(at, at + length(at));
    for (const token of tokens) taken.add(token);
    return tokens.length === 0
      ? undefined
      : joinTokens(all.slice(all.indexOf(tokens[0]!), all.indexOf(tokens.at(-1)!) + 1));
  };
  const isNowFrom = (at: number) => isNow(joinTokens(all.slice(all.indexOf(code[at]!) + 1)).trim());
  return {
    now: take('DEFAULT', (at) => (isNowFrom(at) ? code.length - at : 0))?.replace(/^DEFAULT\s*/i, ''),
    storage: take('STORAGE', () => 2),
    compression: take('COMPRESSION', () => 2),
    notNull: take('CONSTRAINT', (at) => (isWord(code[at + 2], 'NOT') ? 4 : 0)),
    collation: take('COLLATE', (at) => (isSymbol(code[at + 2], '.') ? 4 : 2)),
    others: joinTokens(all.filter((token) => !taken.has(token))),
  };
}
