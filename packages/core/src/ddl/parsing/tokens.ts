/** How an engine spells names, strings and comments. */
export interface Syntax {
  /** The characters that open a quoted name. `"` opens a string where it is not among them. */
  readonly nameQuotes: string;
  /** Whether the expressions in its catalog hold column names without quotes, and in which letter case. */
  readonly bareNames?: 'exact' | 'any case';
  /** A backslash escapes the next character in every string, and not just in `E'…'`. */
  readonly backslashEscapes?: boolean;
  readonly dollarQuotes?: boolean;
  readonly hashComments?: boolean;
  readonly nestedComments?: boolean;
}

export interface Token {
  /** A `name` is quoted; a `word` is a keyword or a bare name. Only `outline` gives a `group`. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'space' | 'comment' | 'group';
  /** As it was written, so that joining the tokens gives the SQL back. */
  readonly text: string;
  /** A name or a string without its quotes and escapes, a group without its brackets; else the same as `text`. */
  readonly value: string;
}

const SPACE = /\s+/y;
const LINE = /[^\n]*\n?/y;
const NUMBER = /0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy;
const WORD = /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy;
const DOLLAR_TAG = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy;
const ESCAPES: Record<string, string> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

/** Cuts SQL into tokens. It never fails: an open quote or comment runs to the end. */
export function tokenize(sql: string, syntax: Syntax): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < sql.length; at += tokens.at(-1)!.text.length) {
    tokens.push(readToken(sql, at, syntax, tokens.at(-1)));
  }
  return tokens;
}

function readToken(sql: string, at: number, syntax: Syntax, previous: Token | undefined): Token {
  const match = (pattern: RegExp) => {
    pattern.lastIndex = at;
    return pattern.exec(sql)?.[0];
  };
  const char = sql[at]!;
  if (syntax.nameQuotes.includes(char)) return readQuoted('name', sql, at, false);
  if (char === "'" || char === '"') {
    const escapes = syntax.backslashEscapes || (syntax.dollarQuotes && isWord(previous, 'E'));
    return readQuoted('string', sql, at, escapes === true);
  }
  if (sql.startsWith('/*', at)) return plain('comment', sql.slice(at, endOfComment(sql, at, syntax)));
  // Where # starts a comment, -- does so only before a space: `1--1` is a sum.
  const dashes = sql.startsWith('--', at) && !(syntax.hashComments && /\S/.test(sql[at + 2] ?? ''));
  if (dashes || (syntax.hashComments && char === '#')) return plain('comment', match(LINE)!);
  const tag = syntax.dollarQuotes && match(DOLLAR_TAG);
  if (tag) {
    const found = sql.indexOf(tag, at + tag.length);
    const end = found < 0 ? sql.length : found;
    return { kind: 'string', text: sql.slice(at, end + tag.length), value: sql.slice(at + tag.length, end) };
  }
  for (const [kind, pattern] of [
    ['space', SPACE],
    ['number', NUMBER],
    ['word', WORD],
  ] as const) {
    const text = match(pattern);
    if (text) return plain(kind, text);
  }
  return plain('symbol', char);
}

function plain(kind: Token['kind'], text: string): Token {
  return { kind, text, value: text };
}

function readQuoted(kind: Token['kind'], sql: string, start: number, escapes: boolean): Token {
  const close = sql[start] === '[' ? ']' : sql[start];
  let value = '';
  let at = start + 1;
  for (; at < sql.length; at++) {
    const char = sql[at]!;
    if (escapes && char === '\\') {
      const escaped = sql[++at] ?? '';
      value += ESCAPES[escaped] ?? escaped;
    } else if (char !== close) value += char;
    else if (sql[at + 1] === close) value += sql[++at];
    else break;
  }
  return { kind, text: sql.slice(start, at + 1), value };
}

function endOfComment(sql: string, start: number, syntax: Syntax): number {
  let depth = 1;
  let at = start + 2;
  while (depth > 0 && at < sql.length) {
    const change = sql.startsWith('*/', at) ? -1 : syntax.nestedComments && sql.startsWith('/*', at) ? 1 : 0;
    depth += change;
    at += change === 0 ? 1 : 2;
  }
  return at;
}

/** Like `tokenize`, but whatever stands in round brackets is one token. */
export function outline(sql: string, syntax: Syntax): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let text = '';
  for (const token of tokenize(sql, syntax)) {
    if (isSymbol(token, '(')) depth++;
    if (depth === 0) {
      tokens.push(token);
      continue;
    }
    text += token.text;
    if (isSymbol(token, ')') && --depth === 0) {
      tokens.push({ kind: 'group', text, value: text.slice(1, -1) });
      text = '';
    }
  }
  return text === '' ? tokens : [...tokens, plain('symbol', text)];
}

/** The outlines of the items of a list with commas. */
export function splitList(sql: string, syntax: Syntax): Token[][] {
  const items: Token[][] = [[]];
  for (const token of outline(sql, syntax)) {
    if (isSymbol(token, ',')) items.push([]);
    else items.at(-1)!.push(token);
  }
  return items;
}

/** An expression without the brackets around the whole of it. */
export function unwrap(sql: string, syntax: Syntax): string {
  const tokens = outline(sql, syntax);
  const [only, ...rest] = significant(tokens);
  return only?.kind === 'group' && rest.length === 0 ? unwrap(only.value, syntax) : joinTokens(tokens);
}

/** Is it one of these keywords, which are given in capitals? */
export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.text.toUpperCase());
}

export function isSymbol(token: Token | undefined, symbol: string): boolean {
  return token?.kind === 'symbol' && token.text === symbol;
}

/** Whether significant tokens have a star that stands for all columns. */
export function selectsAll(code: readonly Token[]): boolean {
  const isList = (token: Token | undefined) => isSymbol(token, ',') || isWord(token, 'FROM');
  return code.some((token, at) => isSymbol(token, '*') && isList(code[at + 1]));
}

/** The tokens that are neither space nor comment. */
export function significant(tokens: readonly Token[]): Token[] {
  return tokens.filter((token) => token.kind !== 'space' && token.kind !== 'comment');
}

/** The SQL of some tokens, trimmed, and safe to continue: a final line comment keeps its line end. */
export function joinTokens(tokens: readonly Token[]): string {
  const last = tokens.findLast((token) => token.kind !== 'space');
  const text = tokens.map((token) => token.text).join('');
  return text.trim() + (last?.kind === 'comment' && !last.text.startsWith('/*') ? '\n' : '');
}
