import { isWord, outline, type Syntax, significant } from '@rerio/core/dialect';

export const SYNTAX: Syntax = { nameQuotes: '["', nestedComments: true };

/** Compares by code unit, whatever the column's own collation. */
export const EXACTLY = 'COLLATE Latin1_General_100_BIN2';

/** Makes the server send each later statement's plan after its rows. */
export const SHOW_PLANS = 'SET STATISTICS PROFILE ON';

const CONDITION_WORDS = ['AND', 'OR', 'NOT', 'IS', 'IN', 'LIKE', 'BETWEEN', 'EXISTS', 'CONTAINS', 'FREETEXT'];

/** T-SQL has no boolean values: a piece of SQL is either a condition or a value, and each has its own places. */
export function isConditionText(sql: string): boolean {
  const tokens = significant(outline(sql, SYNTAX));
  if (tokens.length === 1 && tokens[0]!.kind === 'group') return isConditionText(tokens[0]!.value);
  if (isWord(tokens[0], 'SELECT', 'WITH')) return false;
  let cases = 0;
  return tokens.some((token) => {
    if (isWord(token, 'CASE')) cases++;
    if (isWord(token, 'END')) cases--;
    return (
      cases === 0 && (isWord(token, ...CONDITION_WORDS) || (token.kind === 'symbol' && '=<>'.includes(token.text)))
    );
  });
}

/** A condition as a bit, which is NULL where the condition is unknown. */
export function asBit(condition: string): string {
  return `CAST(CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END AS bit)`;
}

export const longText = (value: string) => `CAST(${value} AS nvarchar(max))`;
