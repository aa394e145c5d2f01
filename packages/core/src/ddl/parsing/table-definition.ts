import { isWord, joinTokens, outline, type Syntax, significant, splitList, type Token } from './tokens.js';

/** One part of a definition: a column's type, `NOT NULL`, `DEFAULT 1`, or a whole constraint of the table. */
export interface Clause {
  /** Its first keyword, or `TYPE`. Other spellings count as `NULL`, `COLLATE` and `GENERATED`. */
  readonly kind: string;
  /** What follows CONSTRAINT. */
  readonly name?: string;
  readonly text: string;
  /** Its outline from the first keyword on, with no spaces or comments. */
  readonly tokens: readonly Token[];
}

export interface ColumnDefinition {
  readonly name: string;
  /** The name as it was written, with any comment before it. */
  readonly label: string;
  readonly clauses: readonly Clause[];
}

/** A CREATE TABLE statement in pieces that keep their text, for engines whose catalog is that text. */
export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  readonly constraints: readonly Clause[];
  /** What follows the closing bracket. */
  readonly options: string;
}

export interface DefinitionSyntax extends Syntax {
  /** The words that start a constraint of the table, beyond those of standard SQL. */
  readonly tableKeywords?: readonly string[];
  /** The words that start a clause of a column, beyond those of standard SQL. */
  readonly columnKeywords?: readonly string[];
}

const CONSTRAINTS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
const CLAUSES = [...CONSTRAINTS, 'NOT', 'NULL', 'DEFAULT', 'COLLATE', 'REFERENCES', 'GENERATED', 'AS'];
const SPELLINGS: Readonly<Record<string, string>> = { NOT: 'NULL', CHARACTER: 'COLLATE', AS: 'GENERATED' };

export function parseTableDefinition(sql: string, syntax: DefinitionSyntax): TableDefinition {
  const statement = outline(sql, syntax);
  const body = statement.findIndex((token) => token.kind === 'group');
  const columns: ColumnDefinition[] = [];
  const constraints: Clause[] = [];
  const constraintKeywords = [...CONSTRAINTS, ...(syntax.tableKeywords ?? [])];
  for (const item of splitList(statement[body]!.value, syntax)) {
    const first = significant(item)[0]!;
    if (isWord(first, ...constraintKeywords)) {
      // SQLite does not need commas between them.
      constraints.push(...cut(item, CONSTRAINTS).map((tokens) => readClause(tokens)));
      continue;
    }
    const start = item.indexOf(first) + 1;
    const keywords = [...CLAUSES, ...(syntax.columnKeywords ?? [])];
    const clauses = cut(item.slice(start), keywords).map((tokens) => readClause(tokens, keywords));
    columns.push({ name: first.value, label: joinTokens(item.slice(0, start)), clauses });
  }
  return { columns, constraints, options: joinTokens(statement.slice(body + 1)) };
}

/** Cuts before each keyword that is not just the continuation of a clause. */
function cut(tokens: readonly Token[], keywords: readonly string[]): Token[][] {
  const pieces: Token[][] = [[]];
  for (const [position, token] of tokens.entries()) {
    const current = significant(pieces.at(-1)!);
    const next = () => significant(tokens.slice(position + 1))[0];
    // MySQL prints some options as /*!80023 INVISIBLE */.
    const isOption = token.kind === 'comment' && /^\/\*M?!/.test(token.text);
    if (isOption || (isWord(token, ...keywords) && current.length > 0 && !continues(current, token, next()))) {
      pieces.push([]);
    }
    pieces.at(-1)!.push(token);
    if (isOption) pieces.push([]);
  }
  return pieces.filter((piece) => joinTokens(piece) !== '');
}

function continues(clause: readonly Token[], word: Token, next: Token | undefined): boolean {
  if (isWord(clause[0], 'CONSTRAINT') && clause.length <= 2) return true;
  if (isWord(clause.at(-1), 'NOT', 'SET', 'ALWAYS', 'COLLATE', 'REFERENCES')) return true;
  // Not so after ON DELETE SET DEFAULT.
  if (isWord(clause.at(-1), 'DEFAULT') && !isWord(clause.at(-2), 'SET')) return true;
  return isWord(word, 'NOT') && !isWord(next, 'NULL');
}

/** @param keywords Given for a column's clause, which is its type where it starts with none of them. */
function readClause(piece: readonly Token[], keywords?: readonly string[]): Clause {
  const all = significant(piece);
  const named = isWord(all[0], 'CONSTRAINT');
  const tokens = named ? all.slice(2) : all;
  const keyword = tokens[0]?.text.toUpperCase() ?? 'REMARK';
  const isType = keywords !== undefined && tokens.length > 0 && !isWord(tokens[0], ...keywords);
  const kind = isType ? 'TYPE' : (SPELLINGS[keyword] ?? keyword);
  return { kind, ...(named && { name: all[1]?.value }), text: joinTokens(piece), tokens };
}

export function findClause(column: ColumnDefinition, kind: string): Clause | undefined {
  return column.clauses.find((clause) => clause.kind === kind);
}

/** The text of each kind of clause, in the order that a dialect writes them. */
export type ColumnClauses = Readonly<Record<string, string | undefined>>;

/**
 * Carries a change over to a column as the database has it. Only the clauses that differ between `before` and
 * `after` are replaced, so whatever else someone declared stays as it was written.
 *
 * @param stale Kinds to replace even though they do not differ.
 */
export function editColumn(
  live: ColumnDefinition,
  before: ColumnClauses,
  after: ColumnClauses,
  stale: readonly string[] = [],
): string {
  const order = Object.keys(after);
  const replaced = [...order.filter((kind) => before[kind] !== after[kind]), ...stale];
  let rank = 0;
  const kept = live.clauses.flatMap(({ kind, text }) => {
    if (order.includes(kind)) rank = order.indexOf(kind);
    return replaced.includes(kind) ? [] : [{ rank, text }];
  });
  const added = order.flatMap((kind, rank) =>
    replaced.includes(kind) && after[kind] ? [{ rank, text: after[kind] }] : [],
  );
  return [...added, ...kept]
    .sort((a, b) => a.rank - b.rank)
    .map(({ text }) => text)
    .join(' ');
}
