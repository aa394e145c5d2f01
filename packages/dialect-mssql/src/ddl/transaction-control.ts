import { isSymbol, isWord, significant, type Token, tokenize } from '@rerio/core/dialect';
import { SYNTAX } from '../syntax.js';

const TRANSACTION = ['TRAN', 'TRANSACTION'];

/** T-SQL needs no semicolons, so such a statement may start at any word of a batch. The words are reserved. */
export function controlsTransaction(batch: string): boolean {
  const tokens = significant(tokenize(batch, SYNTAX));
  if (definesRoutine(tokens)) return false;
  const nameAfter = (at: number) => {
    const [first, second] = tokens.slice(at + 2, at + 4);
    return isWord(tokens[at + 1], ...TRANSACTION)
      ? isSymbol(first, '@')
        ? `@${second?.value}`
        : first?.value
      : undefined;
  };
  const savepoints = tokens.flatMap((token, at) => (isWord(token, 'SAVE') ? (nameAfter(at) ?? []) : []));
  return tokens.some((token, at) => {
    const previous = tokens[at - 1];
    if (token.kind === 'string') return isExecuted(tokens, at) && controlsTransaction(token.value);
    if (isSymbol(previous, '@') || isSymbol(previous, '#')) return false;
    if (isWord(token, 'ROLLBACK')) return !isWord(previous, 'WITH') && !savepoints.includes(nameAfter(at)!);
    return isWord(token, 'COMMIT') || (isWord(token, 'BEGIN') && isWord(tokens[at + 1], 'DISTRIBUTED', ...TRANSACTION));
  });
}

/** The body of a routine reaches to the end of its batch, and does not run. */
function definesRoutine([first, ...rest]: readonly Token[]): boolean {
  const object = rest[isWord(rest[0], 'OR') ? 2 : 0];
  return isWord(first, 'CREATE', 'ALTER') && isWord(object, 'PROC', 'PROCEDURE', 'TRIGGER', 'FUNCTION');
}

/** Whether a string is the SQL of `EXEC (…)` or of `sp_executesql`. */
function isExecuted(tokens: readonly Token[], at: number): boolean {
  const before = at - (isWord(tokens[at - 1], 'N') ? 2 : 1);
  const isExec = isSymbol(tokens[before], '(') && isWord(tokens[before - 1], 'EXEC', 'EXECUTE');
  return isExec || isWord(tokens[before], 'SP_EXECUTESQL');
}
