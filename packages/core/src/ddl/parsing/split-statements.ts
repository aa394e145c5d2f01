import { isSymbol, isWord, joinTokens, type Syntax, significant, type Token, tokenize } from './tokens.js';

const WITH_BODY = ['TRIGGER', 'FUNCTION', 'PROCEDURE', 'EVENT'];
const MODIFIERS = ['OR', 'REPLACE', 'TEMP', 'TEMPORARY', 'AGGREGATE'];
const BLOCKS = ['BEGIN', 'IF', 'CASE', 'LOOP', 'WHILE', 'REPEAT', 'FOR'];
const TRIGGER_ACTIONS = ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'WITH', 'VALUES'];
/** What may stand between a procedure's parameters and its body, apart from a comment's text. */
const CHARACTERISTICS =
  'COMMENT LANGUAGE SQL NOT DETERMINISTIC CONTAINS NO READS MODIFIES DATA SECURITY DEFINER INVOKER AS IS'.split(' ');

/** The statements of a script. A semicolon in brackets, or in the body of a trigger or a routine, ends nothing. */
export function splitStatements(sql: string, syntax: Syntax): string[] {
  const tokens = tokenize(sql, syntax);
  const statements: Token[][] = [[]];
  const ends = statementEnds(tokens);
  for (const token of tokens) {
    if (ends.has(token)) statements.push([]);
    else statements.at(-1)!.push(token);
  }
  // MySQL runs what stands in /*! … */, and MariaDB also what stands in /*M! … */.
  const isCode = (statement: Token[]) =>
    significant(statement).length > 0 || statement.some((token) => /^\/\*M?!/.test(token.text));
  return statements.filter(isCode).map(joinTokens);
}

/**
 * BEGIN and END are not reserved, and IF and REPEAT are functions too. So a word opens or closes a block only where a
 * statement starts.
 */
function statementEnds(tokens: readonly Token[]): Set<Token> {
  const ends = new Set<Token>();
  let depth = 0;
  let piece: Token[] = [];
  for (const token of outsideBrackets(significant(tokens))) {
    if (!isSymbol(token, ';')) {
      piece.push(token);
      continue;
    }
    depth = Math.max(0, depth + blocksOpened(piece, depth > 0 ? 0 : firstBlock(piece)));
    if (depth === 0) ends.add(token);
    piece = [];
  }
  return ends;
}

/** Of a pair of brackets, only the closing one is left. */
function outsideBrackets(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter((token) => {
    if (isSymbol(token, '(')) depth++;
    else if (isSymbol(token, ')') && depth > 0) depth--;
    return depth === 0;
  });
}

/** How many more blocks a piece between two semicolons opens than it closes, read from the start of a statement. */
function blocksOpened(piece: readonly Token[], start: number): number {
  let opened = 0;
  for (let at = start; at < piece.length; ) {
    const token = piece[at];
    if (isLabel(piece, at)) {
      at += 2;
      continue;
    }
    if (isWord(token, 'END', 'UNTIL')) return opened - 1;
    if (isWord(token, ...BLOCKS)) opened++;

    if (isWord(token, 'BEGIN')) at = skip(piece, at + 1, ['NOT', 'ATOMIC']);
    else if (isWord(token, 'LOOP', 'REPEAT', 'ELSE')) at++;
    else if (isWord(token, 'IF', 'ELSEIF', 'CASE', 'WHEN')) at = afterThen(piece, at);
    else if (isWord(token, 'WHILE', 'FOR')) at = after(piece, at + 2, 'DO');
    else if (isWord(token, 'DECLARE') && isWord(piece[at + 2], 'HANDLER')) at = afterConditions(piece, at + 4);
    else break;
  }
  return opened;
}

function isLabel(piece: readonly Token[], at: number): boolean {
  return isSymbol(piece[at + 1], ':') && piece[at + 2]?.kind === 'word';
}

/** A keyword after one of these is a name. */
function isKeywordAt(piece: readonly Token[], at: number, ...words: string[]): boolean {
  return isWord(piece[at], ...words) && !['.', '@'].some((symbol) => isSymbol(piece[at - 1], symbol));
}

/** The first position from `start` on that passes the test, or else the end. */
function find(piece: readonly Token[], start: number, test: (at: number) => boolean): number {
  let at = start;
  while (at < piece.length && !test(at)) at++;
  return at;
}

function after(piece: readonly Token[], start: number, word: string): number {
  return find(piece, start, (at) => isKeywordAt(piece, at, word)) + 1;
}

function skip(piece: readonly Token[], start: number, words: readonly string[]): number {
  return find(piece, start, (at) => !isWord(piece[at], ...words));
}

/** Each WHEN of a CASE in the condition has a THEN of its own. */
function afterThen(piece: readonly Token[], start: number): number {
  let waiting = isWord(piece[start], 'IF', 'ELSEIF') ? 1 : 0;
  const isLast = (at: number) => {
    if (isKeywordAt(piece, at, 'WHEN')) waiting++;
    return isKeywordAt(piece, at, 'THEN') && --waiting === 0;
  };
  return find(piece, start, isLast) + 1;
}

/** Passes a handler's list, such as `SQLSTATE VALUE '23000', NOT FOUND, 1062`. */
function afterConditions(piece: readonly Token[], start: number): number {
  let at = start - 1;
  do at = skip(piece, at + 1, ['SQLSTATE', 'VALUE', 'NOT']) + 1;
  while (isSymbol(piece[at], ','));
  return at;
}

/** Where a block may open in a statement that stands in none. */
function firstBlock(piece: readonly Token[]): number {
  const atomic = piece.findIndex(
    (token, at) => isWord(token, 'BEGIN') && isWord(piece[skip(piece, at + 1, ['NOT'])], 'ATOMIC'),
  );
  // MariaDB runs blocks outside routines. A plain BEGIN starts a transaction there.
  if (isWord(piece[0], 'BEGIN')) return atomic === 0 ? 0 : piece.length;
  if (!isWord(piece[0], 'CREATE', 'ALTER')) return 0;

  let object = skip(piece, 1, MODIFIERS);
  if (isWord(piece[object], 'DEFINER')) {
    object = find(piece, object + 3, (at) => isKeywordAt(piece, at, ...WITH_BODY, 'VIEW'));
  }
  if (isWord(piece[object], 'TRIGGER')) return triggerBody(piece, after(piece, object, 'ON') + 1);
  if (isWord(piece[object], 'EVENT')) return after(piece, object + 2, 'DO');
  if (!isWord(piece[0], 'CREATE') || !isWord(piece[object], 'FUNCTION', 'PROCEDURE')) return piece.length;

  const header = find(piece, object, (at) => isSymbol(piece[at], ')')) + 1;
  const body = isWord(piece[object], 'FUNCTION')
    ? find(piece, header, (at) => startsFunctionBody(piece, at))
    : find(piece, header, (at) => piece[at]!.kind !== 'string' && !isWord(piece[at], ...CHARACTERISTICS));
  return atomic < 0 || isWord(piece[body], ...BLOCKS) ? body : atomic;
}

/** @param start Just after the table's name. */
function triggerBody(piece: readonly Token[], start: number): number {
  const row = find(piece, start, (at) => isWord(piece[at], 'ROW') && isWord(piece[at - 1], 'EACH'));
  const body = row + (isWord(piece[row + 1], 'FOLLOWS', 'PRECEDES') ? 3 : 1);
  if (row < piece.length && !isWord(piece[body], 'WHEN')) return body;
  return find(piece, start, (at) => isKeywordAt(piece, at, 'BEGIN') && isWord(piece[at + 1], ...TRIGGER_ACTIONS));
}

function startsFunctionBody(piece: readonly Token[], at: number): boolean {
  // The name of a type or of a setting's value.
  if (isWord(piece[at - 1], 'RETURNS', 'SETOF', 'TO') || ['=', ','].some((sign) => isSymbol(piece[at - 1], sign))) {
    return false;
  }
  return isKeywordAt(piece, at, 'RETURN', ...BLOCKS) && !isWord(piece[at - 1], 'TRANSFORM');
}
