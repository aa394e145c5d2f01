import { isSymbol, isWord, tokenize, UnsupportedError } from '@rerio/core/dialect';
import { SYNTAX } from './syntax.js';

/** By the numbers of `tedious`. */
export const LEVELS = [
  'READ COMMITTED',
  'READ UNCOMMITTED',
  'READ COMMITTED',
  'REPEATABLE READ',
  'SERIALIZABLE',
  'SNAPSHOT',
];

/** A compiled statement with lock hints that suit the session's isolation level, which the compiler does not know. */
export function withHintsFor(level: string, sql: string): string {
  if ((level !== 'SERIALIZABLE' && level !== 'READ UNCOMMITTED') || !sql.includes('ROWLOCK')) return sql;
  const tokens = tokenize(sql, SYNTAX);
  if (tokens.some((token) => isWord(token, 'READPAST'))) {
    throw new UnsupportedError(
      `SQL Server cannot skip locked rows at the isolation level '${level.toLowerCase()}'. ` +
        "Use 'read committed' or 'repeatable read', or leave out skipLocked.",
    );
  }
  if (level !== 'SERIALIZABLE') return sql;
  // A hint overrides the level, so that of a shared lock would let new rows into a serializable read.
  const isSharedLock = (at: number) => isWord(tokens[at], 'REPEATABLEREAD') && isSymbol(tokens[at + 1], ',');
  return tokens.map(({ text }, at) => (isSharedLock(at) ? 'SERIALIZABLE' : text)).join('');
}
