import { isSymbol, isWord, outline, significant, type Token } from '@rerio/core/dialect';
import { SYNTAX } from '../writer.js';

/** A CREATE or an ALTER, cut around the name of its subject. */
export interface Head {
  readonly verb: 'CREATE' | 'ALTER';
  /** In lower case, such as `materialized view`. */
  readonly kind: string;
  readonly name: string;
  /** The text before the name, the name with its schema, and the text after. */
  readonly parts: readonly [string, string, string];
  /** The outline of what follows the name, without spaces. */
  readonly rest: readonly Token[];
}

const MODIFIERS = ['OR', 'REPLACE', 'UNIQUE', 'UNLOGGED', 'RECURSIVE', 'CONSTRAINT'];
const KINDS =
  /^(text search \w+|materialized view|foreign table|foreign data wrapper|event trigger|operator (class|family)|\w+)/;

export function headOf(statement: string): Head | undefined {
  const tokens = outline(statement, SYNTAX);
  const code = significant(tokens);
  if (!isWord(code[0], 'CREATE', 'ALTER')) return undefined;
  let at = code.findIndex((token, position) => position > 0 && !isWord(token, ...MODIFIERS));
  const kind =
    KINDS.exec(
      code
        .slice(at, at + 3)
        .map(({ text }) => text.toLowerCase())
        .join(' '),
    )?.[0] ?? '';
  at += kind.split(' ').length;
  while (isWord(code[at], 'IF', 'NOT', 'EXISTS', 'ONLY', 'CONCURRENTLY')) at++;
  const cut = cutAround(tokens, code, at);
  return cut && { verb: isWord(code[0], 'CREATE') ? 'CREATE' : 'ALTER', kind, ...cut };
}

/** The same cut, around the name that follows the first of `keywords`. */
export function nameAfter(sql: string, ...keywords: string[]): Omit<Head, 'verb' | 'kind'> | undefined {
  const tokens = outline(sql, SYNTAX);
  const code = significant(tokens);
  const at = code.findIndex((token) => isWord(token, ...keywords));
  return at < 0 ? undefined : cutAround(tokens, code, at + (isWord(code[at + 1], 'ONLY') ? 2 : 1));
}

function cutAround(tokens: readonly Token[], code: readonly Token[], start: number) {
  const end = isSymbol(code[start + 1], '.') ? start + 2 : start;
  const last = code[end];
  if (last?.kind !== 'word' && last?.kind !== 'name') return undefined;
  const [from, to] = [tokens.indexOf(code[start]!), tokens.indexOf(last) + 1];
  const text = (first: number, after?: number) =>
    tokens
      .slice(first, after)
      .map((token) => token.text)
      .join('');
  return {
    name: last.kind === 'word' ? last.value.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : last.value,
    parts: [text(0, from), text(from, to), text(to)] as const,
    rest: code.slice(end + 1),
  };
}

/** Tokens of an outline as SQL again. Those of an operator or a cast must stay together. */
export function spaced(tokens: readonly Token[]): string {
  const isGlued = (a: Token, b: Token) =>
    (a.kind === 'symbol' && b.kind === 'symbol') || (b.kind === 'string' && /^[ebx]$/i.test(a.text));
  return tokens.map((token, at) => (at === 0 || isGlued(tokens[at - 1]!, token) ? '' : ' ') + token.text).join('');
}

/** The subject and the text of a COMMENT statement. */
export function commentOf(statement: string): { subject: string; text: string | undefined } | undefined {
  const code = significant(outline(statement, SYNTAX));
  const at = code.findLastIndex((token) => isWord(token, 'IS'));
  if (!isWord(code[0], 'COMMENT') || at < 0) return undefined;
  const text = code.slice(at).flatMap(({ kind, value }) => (kind === 'string' ? [value] : []));
  return { subject: spaced(code.slice(2, at)), text: text.join('') || undefined };
}

/** The parent and the bound of a partition, by its statements. */
export function placeOfPartition(statements: readonly string[]): { parent: string; bound: string } | undefined {
  for (const head of statements.map(headOf)) {
    const at = head?.rest.findIndex((token) => isWord(token, 'PARTITION')) ?? -1;
    const isAttached = isWord(head?.rest[at - 1], 'ATTACH');
    if (!head || !(isAttached || isWord(head.rest[at + 1], 'OF'))) continue;
    const start = head.rest.findIndex((token) => isWord(token, 'FOR', 'DEFAULT'));
    const after = head.rest.slice(start);
    const length = isWord(after[0], 'DEFAULT') ? 1 : isWord(after[2], 'FROM') ? 6 : 4;
    const parent = isAttached ? head.parts[1] : nameAfter(head.parts[2], 'OF')?.parts[1];
    if (parent !== undefined && start >= 0) return { parent, bound: spaced(after.slice(0, length)) };
  }
  return undefined;
}
