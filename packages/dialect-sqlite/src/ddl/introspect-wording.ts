import {
  type Clauses,
  type ColumnDefinition,
  findClause,
  isWord,
  sameTokens,
  significant,
  splitList,
  words,
} from '@rerio/core/dialect';
import { onConflictOf } from './column-wording.js';
import type { DeclaredConstraint } from './constraints.js';
import type { SqliteColumn } from './introspect-column.js';
import { isRoundable, unrounded } from './rounding.js';
import type { SqliteWriter } from './writer.js';

/** The clauses with which the writer declares a column as it is declared here. Most columns need none. */
export function readWording(
  writer: SqliteWriter,
  column: SqliteColumn,
  declared: ColumnDefinition,
  key: DeclaredConstraint | undefined,
): { clauses?: Clauses } {
  const notNull = declared.clauses.find(({ kind, tokens }) => kind === 'NULL' && isWord(tokens[0], 'NOT'));
  const onNull = onConflictOf(notNull?.tokens ?? []);
  const primary = key?.columns.includes(column.name) ? keyWords(writer, column, key, notNull !== undefined) : undefined;
  const required = notNull && (primary !== undefined || onNull !== undefined) && words('NOT NULL', onNull);
  const optional = !notNull && !column.nullable && primary === undefined && 'NULL';
  const text = words(
    required,
    optional,
    defaultWords(writer, column, declared),
    primary,
    generatedWords(column, declared),
  );
  return text === '' ? {} : { clauses: { [writer.dialect]: text } };
}

function generatedWords(column: SqliteColumn, declared: ColumnDefinition): string | undefined {
  if (!isRoundable(column) || column.sqlType !== undefined) return undefined;
  const sql = findClause(declared, 'GENERATED')!.tokens.find(({ kind }) => kind === 'group')!.value;
  return unrounded(sql, column.type) === undefined ? 'GENERATED ALWAYS' : undefined;
}

function defaultWords(writer: SqliteWriter, column: SqliteColumn, declared: ColumnDefinition): string | undefined {
  const tokens = findClause(declared, 'DEFAULT')?.tokens.slice(1);
  const spelled = tokens?.map(({ text }) => text).join('');
  if (spelled === undefined) return undefined;
  const usual = writer.defaultOf(column);
  return usual !== undefined && sameTokens(usual, spelled, writer.syntax) ? undefined : `DEFAULT ${spelled}`;
}

function keyWords(writer: SqliteWriter, column: SqliteColumn, key: DeclaredConstraint, saysNotNull: boolean) {
  const { tokens } = key.clause;
  const position = key.columns.indexOf(column.name);
  const list = tokens.find(({ kind }) => kind === 'group');
  const own = list ? significant(splitList(list.value, writer.syntax)[position]!) : tokens;
  // In a column's own clause, DESC would keep it from being the row id.
  const descending = !column.autoIncrement && own.some((token) => isWord(token, 'DESC'));
  const onConflict = position === 0 ? onConflictOf(tokens) : undefined;
  const isAlone = key.columns.length === 1;
  const isUsual = (saysNotNull || !isAlone) && (!column.autoIncrement || column.hasCounter);
  if (isUsual && !descending && onConflict === undefined) return undefined;
  return words('PRIMARY KEY', descending && 'DESC', onConflict, column.hasCounter && 'AUTOINCREMENT');
}
