import {
  isSymbol,
  isWord,
  MigrationError,
  type Query,
  significant,
  type Table,
  type Token,
  tokenize,
} from '@rerio/core/dialect';
import type { DeferredAction } from './deferred-action.js';
import type { MysqlWriter } from './writer.js';

// MySQL keeps views and triggers as text, and lets them break when what they name goes away.

/** Refuses to drop what a view uses, and to drop or rename what a trigger uses. */
export async function protectUsers(
  query: Query,
  writer: MysqlWriter,
  { table, column, drops }: { table: Table; column?: string; drops: boolean },
): Promise<void> {
  const schema = await schemaName(query, writer, table);
  const views = drops ? await viewsOf(query, writer, schema) : [];
  const users = views
    .filter(({ tokens }) => usesOf(tokens, schema, table.name, column).length > 0)
    .map(({ name }) => `view ${name}`);
  const triggers = await query(
    `SELECT trigger_name, event_object_table, action_statement FROM information_schema.triggers WHERE trigger_schema = ${writer.text(schema)}`,
  );
  for (const [name, owner, body] of triggers as [string, string, string][]) {
    const tokens = significant(tokenize(body, writer.syntax));
    const namesTable = tokens.some(
      (token, at) => isNamed(token, table.name) && isWord(tokens[at - 1], 'FROM', 'JOIN', 'INTO', 'UPDATE'),
    );
    const isOwn = owner === table.name;
    const namesColumn = (token: Token, at: number) =>
      isNamed(token, column!) &&
      (isSymbol(tokens[at - 1], '.') && isWord(tokens[at - 2], 'NEW', 'OLD') ? isOwn : namesTable);
    if (column === undefined ? namesTable && !(isOwn && drops) : tokens.some(namesColumn))
      users.push(`trigger ${name}`);
  }
  if (users.length === 0) return;
  throw new MigrationError(
    `It is used by what the migrations do not know. Drop or change that first: ${users.join(', ')}.`,
  );
}

/** The statements that make views use the new name, as they do by themselves on other engines. */
export async function followRename(
  query: Query,
  writer: MysqlWriter,
  { before, after, column }: DeferredAction & { kind: 'followRename' },
): Promise<string[]> {
  const schema = await schemaName(query, writer, before);
  const newSchema = writer.name(await schemaName(query, writer, after));
  const statements: string[] = [];
  for (const { name, tokens, head, end } of await viewsOf(query, writer, schema)) {
    const uses = usesOf(tokens, schema, before.name, column?.[0]);
    if (uses.length === 0) continue;
    // The catalog has `?` for a character of four bytes, and MySQL's has no algorithm.
    const shown = String((await query(`SHOW CREATE VIEW ${writer.table({ schema, name })}`))[0]![1]);
    const strings = tokenize(shown, writer.syntax).filter(isString);
    const isAligned = strings.length === tokens.filter(isString).length;
    const texts = tokens.map((token) => (isAligned && isString(token) ? strings.shift()! : token).text);
    for (const at of uses) {
      texts[at] = writer.name(column?.[1] ?? after.name);
      if (!column && isSymbol(tokens[at - 1], '.')) texts[at - 2] = newSchema;
    }
    const algorithm = /^CREATE ALGORITHM=(\w+)/.exec(shown)?.[1] ?? 'UNDEFINED';
    statements.push(`ALTER ALGORITHM = ${algorithm} ${head} AS ${texts.join('')}${end}`);
  }
  return statements;
}

async function schemaName(query: Query, writer: MysqlWriter, table: Table): Promise<string> {
  return (await query(`SELECT ${writer.schemaOf(table)}`))[0]![0] as string;
}

async function viewsOf(query: Query, writer: MysqlWriter, schema: string) {
  const rows = await query(
    'SELECT table_name, view_definition, check_option, definer, security_type ' +
      `FROM information_schema.views WHERE table_schema = ${writer.text(schema)}`,
  );
  return (rows as string[][]).map(([name, definition, check, definer, security]) => {
    const at = definer!.lastIndexOf('@');
    const owner = [definer!.slice(0, at), definer!.slice(at + 1)]
      .filter(Boolean)
      .map((part) => writer.name(part))
      .join('@');
    return {
      name: name!,
      tokens: tokenize(definition!, writer.syntax),
      head: `DEFINER = ${owner} SQL SECURITY ${security} VIEW ${writer.table({ schema, name: name! })}`,
      end: check === 'NONE' ? '' : ` WITH ${check} CHECK OPTION`,
    };
  });
}

/**
 * Where a view names a table, or a column of it. The server prints every name in full: `db`.`table`, perhaps with an
 * alias after it, and `db`.`table`.`column` or `alias`.`column`.
 */
function usesOf(tokens: readonly Token[], schema: string, table: string, column: string | undefined): number[] {
  const isName = (at: number, name: string) => tokens[at]?.kind === 'name' && tokens[at].value === name;
  const isTable = (at: number) => isName(at, table) && isSymbol(tokens[at - 1], '.') && isName(at - 2, schema);
  const tables = [...tokens.keys()].filter(isTable);
  if (column === undefined) return tables;
  const aliases = tables.flatMap((at) =>
    tokens[at + 1]?.kind === 'space' && tokens[at + 2]?.kind === 'name' ? [tokens[at + 2]!.value] : [],
  );
  return [...tokens.keys()].filter((at) => {
    if (!isNamed(tokens[at]!, column) || !isSymbol(tokens[at - 1], '.') || isSymbol(tokens[at + 1], '.')) return false;
    return isTable(at - 2) || aliases.some((alias) => isName(at - 2, alias));
  });
}

function isString({ kind }: Token): boolean {
  return kind === 'string';
}

function isNamed(token: Token, name: string): boolean {
  return (token.kind === 'name' || token.kind === 'word') && token.value.toLowerCase() === name.toLowerCase();
}
