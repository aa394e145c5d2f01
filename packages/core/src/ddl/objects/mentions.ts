import { isSymbol, isWord, type Syntax, significant, type Token, tokenize } from '../parsing/tokens.js';

/** A name in SQL text that may be that of a table or a schema object. */
export interface Mention {
  /** In lower case, as `qualifier` is. */
  readonly name: string;
  readonly qualifier?: string;
  /** What its place suggests: it is called, it is read from or written to, it is a type, or none of these. */
  readonly role: 'call' | 'relation' | 'type' | 'word';
  /** It is in a routine's body, which engines do not tie to what it names. */
  readonly inBody: boolean;
}

const BEFORE_RELATION = new Set(['FROM', 'JOIN', 'INTO', 'UPDATE', 'TABLE', 'REFERENCES', 'SETOF']);

export function mentionsIn(sql: string, syntax: Syntax, isRoutine = false): Mention[] {
  const found = new Map<string, Mention>();
  const read = (text: string, startsInBody: boolean, given?: Mention['role']) => {
    const tokens = significant(tokenize(text, syntax));
    let inBody = startsInBody;
    for (const [at, token] of tokens.entries()) {
      if (isRoutine && isWord(token, 'BEGIN') && !isWord(tokens[at + 1], 'ATOMIC')) inBody = true;
      if (token.kind === 'string' && given === undefined) {
        if (namesObject(tokens, at)) read(token.value, inBody, 'relation');
        else if (!startsInBody && (token.text[0] === '$' || (isRoutine && isWord(tokens[at - 1], 'AS')))) {
          read(token.value, isRoutine);
        }
      }
      if (!isName(token)) continue;
      const qualifier = isSymbol(tokens[at - 1], '.') && isName(tokens[at - 2]) ? tokens[at - 2] : undefined;
      const role = isSymbol(tokens[at + 1], '.') ? 'word' : (given ?? roleOf(tokens, qualifier ? at - 2 : at, at));
      const mention = { name: token.value.toLowerCase(), qualifier: qualifier?.value.toLowerCase(), role, inBody };
      found.set(Object.values(mention).join('\0'), mention);
    }
  };
  read(sql, false);
  return [...found.values()];
}

function isName(token: Token | undefined): token is Token {
  return token?.kind === 'word' || token?.kind === 'name';
}

/** As in `nextval('ticket')` and `'ticket'::regclass`. */
function namesObject(tokens: readonly Token[], at: number): boolean {
  const cast = tokens.slice(at + 1, at + 4).map(({ text }) => text);
  return isWord(tokens[at - 2], 'NEXTVAL') || /^::reg/i.test(cast.join(''));
}

function roleOf(tokens: readonly Token[], start: number, end: number): Mention['role'] {
  const isCalled = isSymbol(tokens[end + 1], '(');
  let before = start - 1;
  while (isSymbol(tokens[before], '(') || isWord(tokens[before], 'ONLY')) before--;
  const word = tokens[before]?.kind === 'word' ? tokens[before]!.text.toUpperCase() : '';
  if (word === 'NEXTVAL' || (word === 'FOR' && isWord(tokens[before - 1], 'VALUE'))) return 'relation';
  if (BEFORE_RELATION.has(word) && (!isCalled || word === 'INTO' || word === 'REFERENCES')) return 'relation';
  if (tokens[start - 1]?.text.endsWith(':') || word === 'COLLATE') return 'type';
  return isCalled ? 'call' : 'word';
}
