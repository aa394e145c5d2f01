import { isWord, type Syntax, significant, type Token, tokenize } from '@rerio/core/dialect';
import type { SchemaPlanner } from '@rerio/core/tooling';

/** Only a statement's first words count, so all that matters of an engine's syntax is its comments. */
const SYNTAXES: readonly Syntax[] = [
  { nameQuotes: '"`[', nestedComments: true },
  { nameQuotes: '"`[', hashComments: true },
];
const MENTION = /begin|start|commit|rollback|end|abort|prepare/i;
/** Some engines run what stands in such a comment. */
const CODE_COMMENT = /^\/\*M?!\d*(.*)\*\/$/s;

/** Whether one of the statements that `splitStatements` gives would begin or end a transaction. */
export function controlsTransaction(planner: SchemaPlanner, statement: string): boolean {
  return planner.controlsTransaction?.(statement) ?? startsWithControl(statement);
}

/** The same, by standard SQL and the usual variants of it. Savepoints do not count. */
function startsWithControl(statement: string): boolean {
  if (!MENTION.test(statement)) return false;
  return SYNTAXES.some((syntax) => {
    const words = wordsOf(statement, syntax);
    const [first, second] = words;
    if (isWord(first, 'ROLLBACK')) return !words.some((word) => isWord(word, 'TO'));
    if (isWord(first, 'BEGIN')) return !isWord(second, 'NOT');
    if (isWord(first, 'START', 'PREPARE')) return isWord(second, 'TRANSACTION');
    if (isWord(first, 'SET')) return words.some((_, at) => setsAutocommit(words, at));
    return isWord(first, 'COMMIT', 'END', 'ABORT');
  });
}

function wordsOf(sql: string, syntax: Syntax): Token[] {
  const expanded = tokenize(sql, syntax).flatMap((token) => {
    const code = token.kind === 'comment' ? CODE_COMMENT.exec(token.text)?.[1] : undefined;
    return code === undefined ? [token] : tokenize(code, syntax);
  });
  return significant(expanded);
}

/** `@autocommit` is a variable of the user's, and `@@autocommit` the setting. */
function setsAutocommit(words: readonly Token[], at: number): boolean {
  const isVariable = words[at - 1]?.text === '@' && words[at - 2]?.text !== '@';
  return isWord(words[at], 'AUTOCOMMIT') && !isVariable && ['=', ':'].includes(words[at + 1]?.text ?? '');
}
