import { isSymbol, isWord, outline, significant, type Token, tokenize } from '@rerio/core/dialect';
import { SYNTAX } from '../writer.js';

/**
 * The server prints two things in a way that it reads back as something else, which it then prints differently: IN on
 * `varchar`, and BETWEEN ahead of another condition. This spells them so that a copy prints as the original does.
 */
export function respell(sql: string): string {
  if (!/\]\)::text\[\]|\)\) (AND|OR) /.test(sql)) return sql;
  const tokens = outline(sql, SYNTAX);
  const code = significant(tokens);
  const inner = (token: Token) => {
    const before = code[code.indexOf(token) - 1];
    const array = isWord(before, 'ANY', 'ALL') && /^\((ARRAY\[.*::character varying\])\)::text\[\]$/s.exec(token.value);
    return (array ? array[1] : token === code[0] && asBetween(token.value, code[1])) || token.value;
  };
  return tokens.map((token) => (token.kind === 'group' ? `(${respell(inner(token))})` : token.text)).join('');
}

/** The parser merges an AND into an AND that follows it, so one that is still apart was a BETWEEN. */
function asBetween(sql: string, next: Token | undefined): string | undefined {
  if (!isWord(next, 'AND', 'OR')) return undefined;
  const [low, joint, high, ...rest] = significant(outline(sql, SYNTAX));
  if (rest.length > 0 || low?.kind !== 'group' || high?.kind !== 'group' || joint?.text !== next!.text)
    return undefined;
  const isNegated = isWord(joint, 'OR');
  const [from, to] = [sides(low.value, isNegated ? '<' : '>='), sides(high.value, isNegated ? '>' : '<=')];
  if (!from || !to || from[0] !== to[0]) return undefined;
  return `${from[0]} ${isNegated ? 'NOT ' : ''}BETWEEN ${from[1]} AND ${to[1]}`;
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
