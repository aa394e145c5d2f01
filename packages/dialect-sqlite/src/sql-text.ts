import { isSymbol, isWord, type Syntax, significant, splitStatements, tokenize } from '@rerio/core/dialect';

const SYNTAX: Syntax = { nameQuotes: '"`[' };

export interface ScriptPart {
  readonly text: string;
  readonly placeholders: number;
}

/** The statements of a script. Given several at once, sqlite3 and node:sqlite would silently run only the first. */
export function splitScript(script: string): ScriptPart[] {
  return splitStatements(script, SYNTAX).map((text) => ({
    text,
    placeholders: tokenize(text, SYNTAX).filter((token) => isSymbol(token, '?')).length,
  }));
}

/** Whether a text is certain to be exactly one statement, which spares reading it. */
export function isPlainStatement(text: string): boolean {
  return /^\s*\w/.test(text) && !text.includes(';');
}

/** A `query` changes nothing, so it can run again or inside another. A `write` gives a count, and `rows` gives rows. */
export function effectOf(text: string): 'query' | 'write' | 'rows' {
  const tokens = significant(tokenize(text, SYNTAX));
  const has = (...words: string[]) => tokens.some((token) => isWord(token, ...words));
  if (isWord(tokens[0], 'SELECT', 'VALUES', 'WITH') && !has('INTO', 'UPDATE', 'DELETE')) return 'query';
  return isWord(tokens[0], 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'WITH') && !has('RETURNING') ? 'write' : 'rows';
}

/** Whether a query's text leaves room for more than `count` columns: it lists more, or `*` takes in several tables. */
export function mayHaveMoreColumns(query: string, count: number): boolean {
  if (query.includes('__proto__')) return true;
  const tokens = significant(tokenize(query, SYNTAX));
  let [depth, items, stars, sources] = [0, 0, 0, 0];
  let clause: 'columns' | 'from' | 'other' = 'other';
  for (const [index, token] of tokens.entries()) {
    if (isSymbol(token, '(')) depth++;
    else if (isSymbol(token, ')')) depth--;
    else if (depth > 0) continue;
    else if (isWord(token, 'UNION', 'EXCEPT', 'INTERSECT', 'WHERE', 'GROUP', 'ORDER', 'LIMIT')) break;
    else if (isWord(token, 'SELECT')) [clause, items] = ['columns', 1];
    else if (isWord(token, 'FROM') && !isWord(tokens[index - 1], 'DISTINCT')) [clause, sources] = ['from', 1];
    else if (clause === 'columns' && isSymbol(token, ',')) items++;
    else if (clause === 'from' && (isSymbol(token, ',') || isWord(token, 'JOIN'))) sources++;
    else if (isSymbol(token, '*') && (isSymbol(tokens[index + 1], ',') || isWord(tokens[index + 1], 'FROM'))) stars++;
  }
  return items > count || (stars > 0 && items + sources > 2);
}

/** Wraps in a cast to INTEGER the placeholders of the values at these positions. */
export function castPlaceholders(text: string, positions: ReadonlySet<number>): string {
  let position = 0;
  return tokenize(text, SYNTAX)
    .map((token) => (isSymbol(token, '?') && positions.has(position++) ? 'CAST(? AS INTEGER)' : token.text))
    .join('');
}
