import { isSymbol, isWord, outline, significant, type Token, tokenize } from '@rerio/core/dialect';
import { SYNTAX } from '../writer.js';

/**
 * The server prints a few things in a way that it reads back as something else, which it then prints differently. This
 * spells them so that a copy prints as the original does.
 */
export function respell(sql: string): string {
  if (!/\]\)::text\[\]|\)\) (AND|OR) |\bSELECT\b/.test(sql)) return sql;
  const tokens = outline(sql, SYNTAX);
  const code = significant(tokens);
  const spelled = new Map<Token, string>();
  for (const [at, token] of code.entries()) {
    if (token.kind !== 'group') continue;
    const inner = isWord(code[at - 1], 'ANY', 'ALL') ? withImplicitCast(token.value) : token.value;
    spelled.set(token, (at === 0 && keptApart(inner, code[1])) || `(${respell(inner)})`);
  }
  for (const last of unnamedConstants(code)) spelled.set(last, `${spelled.get(last) ?? last.text} AS "?column?"`);
  return tokens.map((token) => spelled.get(token) ?? token.text).join('');
}

/** The list of an IN on `varchar`. A cast that is written out would move to each item. */
function withImplicitCast(list: string): string {
  return /^\((ARRAY\[.*::character varying\])\)::text\[\]$/s.exec(list)?.[1] ?? list;
}

/** The parser merges an AND into an AND that follows it, and an OR likewise. One that is still apart was a BETWEEN or a list. */
function keptApart(sql: string, next: Token | undefined): string | undefined {
  if (!isWord(next, 'AND', 'OR')) return undefined;
  const operands = significant(outline(sql, SYNTAX));
  if (!operands.some(({ text }) => text === next!.text)) return undefined;
  const [low, , high] = operands;
  const isNegated = isWord(next, 'OR');
  const isPair = operands.length === 3 && low!.kind === 'group' && high!.kind === 'group';
  const from = isPair ? sides(low!.value, isNegated ? '<' : '>=') : undefined;
  const to = from && sides(high!.value, isNegated ? '>' : '<=');
  if (!from || !to || from[0] !== to[0]) return `(${respell(sql)})::boolean`;
  return `(${respell(`${from[0]} ${isNegated ? 'NOT ' : ''}BETWEEN ${from[1]} AND ${to[1]}`)})`;
}

const AFTER_SELECT_LIST =
  'FROM WHERE GROUP HAVING WINDOW UNION INTERSECT EXCEPT ORDER LIMIT OFFSET FETCH ON RETURNING'.split(' ');

/** The last token of each constant that a SELECT gives with no name. Read back, its cast would name it. */
function unnamedConstants(code: readonly Token[]): Token[] {
  const items: Token[][] = [];
  let item: Token[] | undefined;
  for (const [at, token] of code.entries()) {
    const isEnd =
      isWord(token, ...AFTER_SELECT_LIST) ||
      isSymbol(token, ';') ||
      (isWord(token, 'WITH') && !isWord(code[at + 1], 'TIME'));
    if (isWord(token, 'SELECT') || (item && isSymbol(token, ','))) {
      item = [];
      items.push(item);
    } else if (isEnd) item = undefined;
    else item?.push(token);
  }
  const isConstant = ([first, next]: Token[]) =>
    (first?.kind === 'string' || isWord(first, 'NULL')) && isSymbol(next, ':');
  return items
    .filter((each) => isConstant(each) && !each.some((token) => isWord(token, 'AS')))
    .map((each) => each.at(-1)!);
}

function sides(comparison: string, operator: string): [string, string] | undefined {
  const pieces = outline(comparison, SYNTAX).map(({ text }) => text);
  const at = pieces.findIndex(
    (_, start) => pieces.slice(start, start + operator.length + 2).join('') === ` ${operator} `,
  );
  return at < 0 ? undefined : [pieces.slice(0, at).join(''), pieces.slice(at + operator.length + 2).join('')];
}

/** Some printers always give a name its schema. This takes it from the name after the first `keyword`. */
export function unqualified(sql: string, ...keywords: string[]): string {
  const tokens = tokenize(sql, SYNTAX);
  const code = significant(tokens);
  const keyword = code.findIndex((token) => isWord(token, ...keywords));
  const at = keyword + (isWord(code[keyword + 1], 'ONLY') ? 2 : 1);
  if (keyword < 0 || !isSymbol(code[at + 1], '.')) return sql;
  return tokens.map((token) => (token === code[at] || token === code[at + 1] ? '' : token.text)).join('');
}
