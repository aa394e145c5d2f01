import { type DefinitionSyntax, joinTokens, significant, type Token, tokenize } from '@rerio/core/dialect';

export const SYNTAX: DefinitionSyntax = {
  nameQuotes: '`',
  backslashEscapes: true,
  hashComments: true,
  tableKeywords: ['KEY', 'INDEX', 'FULLTEXT', 'SPATIAL', 'VECTOR', 'PERIOD'],
  columnKeywords: ['CHARACTER', 'AUTO_INCREMENT', 'ON', 'COMMENT', 'INVISIBLE', 'WITH', 'WITHOUT'],
};

/** Under two of its modes, the server reads quotes otherwise. */
export function syntaxOf(sqlMode = ''): DefinitionSyntax {
  return {
    ...SYNTAX,
    nameQuotes: /\b(ANSI|ANSI_QUOTES|ORACLE)\b/i.test(sqlMode) ? '`"' : '`',
    backslashEscapes: !/NO_BACKSLASH_ESCAPES/i.test(sqlMode),
  };
}

/** The server runs what stands in a comment with a version, and prints newer words that way. This takes them out of it. */
export function uncommented(sql: string, syntax = SYNTAX): string {
  const opened = tokenize(sql, syntax).map((token) => {
    const code = token.kind === 'comment' ? /^\/\*M?!\d*(.*)\*\/$/s.exec(token.text)?.[1] : undefined;
    return code === undefined ? token : { ...token, kind: 'word' as const, text: ` ${code.trim()} ` };
  });
  return joinTokens(opened);
}

/** The tokens that the server reads. */
export function codeOf(sql: string, syntax = SYNTAX): Token[] {
  return significant(tokenize(uncommented(sql, syntax), syntax));
}

/** Tokens as a text that is the same whatever their spacing, their quotes and the case of their words. */
export function spelling(tokens: readonly Token[]): string {
  return tokens.map(({ kind, value }) => (kind === 'string' ? JSON.stringify(value) : value.toLowerCase())).join(' ');
}

export function isName(token: Token | undefined): token is Token {
  return token?.kind === 'name' || token?.kind === 'word';
}

/** SQL without `database.` before the names in it, so that it runs in a database of any name. */
export function withoutDatabase(sql: string, database: string, syntax = SYNTAX): string {
  if (!sql.includes(database)) return sql;
  const tokens = tokenize(sql, syntax);
  const isDot = (at: number) => tokens[at]?.text === '.';
  const kept = tokens.map(({ text }) => text);
  const qualifiers = [...tokens.keys()].filter(
    (at) => isName(tokens[at]) && tokens[at].value === database && isDot(at + 1) && !isDot(at - 1),
  );
  // A table or an alias may have the database's name. Then only the places that take no column are sure.
  const isShared = tokens.some((token, at) => isName(token) && token.value === database && !qualifiers.includes(at));
  for (const at of qualifiers) {
    const isSure =
      /^[.(]$/.test(tokens[at + 3]?.text ?? '') ||
      /^(from|join|into|update|call|trigger|view|function|procedure|event)$/i.test(tokens[at - 2]?.text ?? '');
    if (!isShared || isSure) kept.fill('', at, at + 2);
  }
  return kept.join('');
}
