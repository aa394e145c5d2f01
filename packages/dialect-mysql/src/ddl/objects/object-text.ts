import { isSymbol, isWord, type Syntax, significant, splitStatements, type Token, tokenize } from '@rerio/core/dialect';
import { codeOf, isName, SYNTAX, syntaxOf } from '../syntax.js';

const KINDS = ['VIEW', 'TRIGGER', 'FUNCTION', 'PROCEDURE', 'EVENT', 'SEQUENCE', 'PACKAGE'];

/** An object's `create`, in its parts. */
export interface ObjectText {
  /** The SET statements that it starts with. The server stores some settings with an object. */
  readonly settings: readonly string[];
  /** The variables of the session that those set. */
  readonly variables: readonly string[];
  readonly sqlMode?: string;
  readonly syntax: Syntax;
  readonly statements: readonly string[];
}

export function readObjectText(text: string): ObjectText {
  const settings: string[] = [];
  let rest = text;
  for (;;) {
    const tokens = tokenize(rest, SYNTAX);
    const [first, second] = significant(tokens);
    const end = tokens.findIndex((token) => isSymbol(token, ';'));
    if (!isWord(first, 'SET') || isWord(second, 'STATEMENT') || end < 0) break;
    settings.push(textOf(tokens.slice(tokens.indexOf(first!), end)));
    rest = textOf(tokens.slice(end + 1));
  }
  const code = codeOf(settings.join(' '));
  const isAssigned = (at: number) =>
    isSymbol(code[at + 1], '=') && (!isSymbol(code[at - 1], '@') || isSymbol(code[at - 2], '@'));
  const variables = code.flatMap((token, at) => {
    if (isWord(token, 'NAMES')) return ['character_set_client', 'character_set_results', 'collation_connection'];
    return token.kind === 'word' && isAssigned(at) ? [token.value.toLowerCase()] : [];
  });
  const mode = code[code.findLastIndex((token, at) => isWord(token, 'SQL_MODE') && isAssigned(at)) + 2];
  const sqlMode = variables.includes('sql_mode') && mode?.kind === 'string' ? mode.value : undefined;
  const syntax = syntaxOf(sqlMode);
  // Oracle's grammar has other blocks, so such a text is one statement.
  const statements = /\bORACLE\b/i.test(sqlMode ?? '') ? [rest.trim()] : statementsIn(rest, syntax);
  return { settings, variables: [...new Set(variables)], sqlMode, syntax, statements };
}

/** A text may be pasted from a script for the command-line client, whose DELIMITER the server does not know. */
function statementsIn(sql: string, syntax: Syntax): string[] {
  const [start, ...rest] = sql.split(/^[ \t]*DELIMITER[ \t]+(\S+)[ \t]*$/im);
  const statements = splitStatements(start!, syntax);
  if (statements.length > 0) return splitStatements(sql, syntax);
  for (let at = 0; at < rest.length; at += 2) {
    const pieces = rest[at] === ';' ? [rest[at + 1]!] : rest[at + 1]!.split(rest[at]!);
    statements.push(...pieces.flatMap((piece) => splitStatements(piece, syntax)));
  }
  return statements;
}

export function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join('');
}

/** A CREATE statement, cut at the object's name. */
export interface Definition {
  readonly kind: string;
  readonly name: string;
  /** What stands between CREATE and the kind, but for OR REPLACE and the DEFINER, such as `SQL SECURITY INVOKER `. */
  readonly modifiers: string;
  /** The kind as it was written. */
  readonly noun: string;
  /** The name as it was written. */
  readonly label: string;
  readonly rest: string;
}

export function readDefinition(statement: string, syntax: Syntax): Definition | undefined {
  const tokens = tokenize(statement, syntax);
  const code = significant(tokens);
  const noun = code
    .slice(0, 24)
    .findIndex((token, at) => isWord(token, ...KINDS) && !/^[@=.]$/.test(code[at - 1]?.text ?? ''));
  if (!isWord(code[0], 'CREATE') || noun < 0 || code.slice(0, noun).some((token) => isWord(token, 'TABLE', 'INDEX')))
    return undefined;
  const isBody = isWord(code[noun], 'PACKAGE') && isWord(code[noun + 1], 'BODY');
  let start = noun + (isBody ? 2 : 1);
  if (isWord(code[start], 'IF')) start += 3;
  const end = isSymbol(code[start + 1], '.') ? start + 2 : start;
  if (!isName(code[end])) return undefined;
  const head = textOf(tokens.slice(tokens.indexOf(code[isWord(code[1], 'OR') ? 3 : 1]!), tokens.indexOf(code[noun]!)));
  const definer = /DEFINER\s*=\s*(?:`[^`]*`|'[^']*'|"[^"]*"|[^\s`'"])+\s*/i.exec(head)?.[0] ?? '';
  return {
    kind: code[noun]!.value.toLowerCase() + (isBody ? ' body' : ''),
    name: code[end]!.value,
    modifiers: head.replace(definer, ''),
    noun: code[noun]!.text + (isBody ? ' BODY' : ''),
    label: textOf(code.slice(start, end + 1)),
    rest: textOf(tokens.slice(tokens.indexOf(code[end]!) + 1)),
  };
}

/** The statement of a text that creates the object of that name. */
export function definitionIn({ statements, syntax }: ObjectText, name: string): Definition | undefined {
  return statements
    .map((statement) => readDefinition(statement, syntax))
    .find((each) => each?.name.toLowerCase() === name.toLowerCase());
}

export function printDefinition({ modifiers, noun, label, rest }: Definition): string {
  return `CREATE ${modifiers}${noun} ${label}${rest}`;
}
