import {
  type Column,
  findClause,
  isWord,
  parseTableDefinition,
  sameData,
  sameTokens,
  type Token,
  UnsupportedError,
} from '@rerio/core/dialect';
import { readDefault } from './introspect-column.js';
import type { SqliteWriter } from './writer.js';

/**
 * What a column's `clauses` say in place of the usual words. The rest of the column decides what it means, so words
 * that no longer fit it are passed over.
 */
export interface Wording {
  /** Such as `NOT NULL ON CONFLICT REPLACE`, or `''` for a key that does not say it is required. */
  readonly notNull?: string;
  /** What follows DEFAULT. */
  readonly default?: string;
  readonly key?: KeyWording;
  /** A generated decimal is stored as its expression gives it. */
  readonly isUnrounded?: boolean;
}

export interface KeyWording {
  readonly descending: boolean;
  readonly onConflict?: string;
  readonly hasCounter: boolean;
}

const KINDS = ['NULL', 'DEFAULT', 'PRIMARY', 'GENERATED'];

/** @param usualDefault What would follow DEFAULT without the clauses. */
export function wordingOf(writer: SqliteWriter, column: Column, usualDefault?: string): Wording {
  const text = writer.ownClauses(column);
  if (text === undefined) return {};
  const { columns, constraints } = parseTableDefinition(`(c ${text})`, writer.syntax);
  const declared = columns[0]!;
  if (columns.length + constraints.length > 1 || declared.clauses.some(({ kind }) => !KINDS.includes(kind))) {
    throw new UnsupportedError(
      `on SQLite, the clauses of ${column.name} can only respell its NOT NULL, DEFAULT, PRIMARY KEY and GENERATED. Use the field's options for the rest`,
    );
  }
  const [notNull, value, key, generated] = KINDS.map((kind) => findClause(declared, kind));
  const spelled = value?.tokens
    .slice(1)
    .map((token) => token.text)
    .join('');
  const isSameDefault =
    spelled !== undefined &&
    (sameTokens(spelled, usualDefault ?? 'NULL', writer.syntax) ||
      sameData(readDefault(spelled, column.type, writer), column.default));
  const has = (word: string) => key!.tokens.some((token) => isWord(token, word));
  return {
    ...((notNull || key) && { notNull: isWord(notNull?.tokens[0], 'NOT') ? notNull!.text : '' }),
    ...(isSameDefault && !column.generated && { default: spelled }),
    ...(generated && { isUnrounded: true }),
    ...(key && {
      key: { descending: has('DESC'), onConflict: onConflictOf(key.tokens), hasCounter: has('AUTOINCREMENT') },
    }),
  };
}

export function onConflictOf(tokens: readonly Token[]): string | undefined {
  const at = tokens.findIndex((token) => isWord(token, 'CONFLICT'));
  return at < 0 ? undefined : `ON CONFLICT ${tokens[at + 1]?.text.toUpperCase()}`;
}
