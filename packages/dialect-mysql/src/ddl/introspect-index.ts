import {
  type Clause,
  type Index,
  type IndexKey,
  isSymbol,
  isWord,
  readExpression,
  sameData,
  significant,
  splitList,
  type Table,
  type Token,
} from '@rerio/core/dialect';
import { codeOf } from './syntax.js';
import type { MysqlWriter } from './writer.js';

export const INDEX_KINDS = ['UNIQUE', 'KEY', 'FULLTEXT', 'SPATIAL', 'VECTOR'];

/** An index as SHOW CREATE TABLE prints it. */
export function readIndex(writer: MysqlWriter, table: Table, { kind, tokens, text }: Clause): Index {
  const group = tokens.find((token) => token.kind === 'group')!;
  const names = table.columns.map(({ name }) => name);
  const keys = splitList(group.value, writer.syntax).map((item): IndexKey => {
    const [subject, ...rest] = significant(item);
    return {
      ...(subject!.kind === 'group'
        ? { sql: readExpression(subject!.value, names, writer.syntax) }
        : { column: subject!.value }),
      ...(isWord(rest.at(-1), 'DESC') && { descending: true }),
      ...(rest[0]?.kind === 'group' && { length: Number(rest[0].value) }),
    };
  });
  const { using: structure, ...options } = readOptions(
    codeOf(text.slice(text.indexOf(group.text, text.indexOf('` (')) + group.text.length)),
  );
  const index: Index = {
    name: tokens.find((token) => token.kind === 'name')!.value,
    columns: keys.flatMap((key) => ('column' in key ? [key.column] : [])),
    keys,
    ...(kind === 'UNIQUE' && { unique: true }),
    ...options,
  };
  // MariaDB says of a long unique index that it is a hash.
  const using = ['UNIQUE', 'KEY'].includes(kind) ? !writer.isHashed(table, index) && structure : kind.toLowerCase();
  return withPlainKeys(writer, table, { ...index, ...(using && { using }) });
}

export function readOptions(tokens: readonly Token[]): Pick<Index, 'using' | 'with' | 'comment'> {
  const settings: Record<string, string | number | boolean> = {};
  const found: { using?: string; comment?: string } = {};
  for (const [at, token] of tokens.entries()) {
    const next = tokens[at + 1]?.value ?? '';
    if (isWord(token, 'USING')) found.using = next.toLowerCase();
    else if (isWord(token, 'COMMENT')) found.comment = next;
    else if (isWord(token, 'PARSER')) settings.parser = next;
    else if (isWord(token, 'INVISIBLE', 'IGNORED')) settings.invisible = true;
    else if (isSymbol(token, '='))
      settings[tokens[at - 1]!.value.toLowerCase()] = /^\d+$/.test(next) ? Number(next) : next;
  }
  return { ...found, ...(Object.keys(settings).length > 0 && { with: settings }) };
}

/** An index without `keys`, where its columns alone give the same. */
export function withPlainKeys<T extends Index>(writer: MysqlWriter, table: Table, index: T): T {
  const { keys, ...rest } = index;
  if (!keys || keys.some((key) => 'sql' in key)) return index;
  const descending = index.columns.filter((_, at) => keys[at]!.descending);
  const plain = { ...rest, ...(descending.length > 0 && { descending }) } as unknown as T;
  const lengths = (given: readonly IndexKey[]) => given.map(({ length }) => length ?? 0);
  const isWhole = ['spatial', 'fulltext'].includes(index.using ?? '');
  return isWhole || sameData(lengths(writer.keysAsWritten(table, plain)), lengths(keys)) ? plain : index;
}
