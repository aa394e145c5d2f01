import {
  type Catalog,
  type Inexpressible,
  isSymbol,
  isWord,
  nameOfTable,
  type Query,
  type SchemaObject,
  significant,
  type Token,
  tokenize,
} from '@rerio/core/dialect';
import type { MysqlTable } from '../introspect.js';
import { codeOf, syntaxOf } from '../syntax.js';
import type { MysqlWriter } from '../writer.js';
import { type Definition, printDefinition, textOf } from './object-text.js';
import { UseFinder } from './object-uses.js';
import { type Listed, listObjects, nameOfListed, type Stored, showObject } from './stored-objects.js';

const CLAUSES = ['FROM', 'WHERE', 'GROUP', 'HAVING', 'WINDOW', 'ORDER', 'LIMIT', 'UNION', 'SELECT', 'WITH'];

/** The objects of some databases, in texts that hold no DEFINER and run in a database of any name. */
export async function readObjects(
  query: Query,
  writer: MysqlWriter,
  { current, schemas, tables }: { current: string; schemas?: readonly string[]; tables: readonly MysqlTable[] },
): Promise<Pick<Catalog, 'objects' | 'inexpressible'>> {
  const listed = await listObjects(query, writer, schemas ?? [current]);
  const finder = new UseFinder(tables, listed, current);
  const objects: SchemaObject[] = [];
  const inexpressible: Inexpressible[] = [];
  for (const each of listed) {
    const name = nameOfListed(each, current);
    // A view on what is missing has no columns, and could not be created.
    const isBroken =
      each.kind === 'view' && !tables.some((table) => table.name === name.name && table.schema === name.schema);
    const stored = isBroken ? undefined : await showObject(query, writer, each, current);
    if (!stored) {
      const reason = isBroken ? 'it uses something that is missing' : 'this user may not read its definition';
      inexpressible.push({ kind: each.kind, name: each.name, reason });
      continue;
    }
    const uses = finder.usesOf(each, codeOf(stored.definition.rest, syntaxOf(stored.settings.sql_mode)));
    const create = textFor(writer, each, stored, current);
    objects.push({ ...name, ...(uses.length > 0 && { uses }), create: { [writer.dialect]: create } });
  }
  objects.push(...tables.flatMap((table) => constraintsOf(writer, table)));
  return { objects, ...(inexpressible.length > 0 && { inexpressible }) };
}

function constraintsOf(writer: MysqlWriter, table: MysqlTable): SchemaObject[] {
  const on = nameOfTable(table);
  const text = (action: string) => ({ [writer.dialect]: writer.alter(table, action) });
  return [
    ...(table.unenforced ?? []).map((check) => ({
      kind: 'constraint',
      name: check.name,
      on,
      create: text(`ADD ${writer.check(check)} NOT ENFORCED`),
    })),
    ...(table.looseKeys ?? []).map((foreignKey) => ({
      kind: 'constraint',
      name: foreignKey.name,
      on,
      uses: [{ table: on, columns: foreignKey.columns }, foreignKey.references],
      create: text(`ADD ${writer.foreignKey(foreignKey, table)}`),
      drop: text(`DROP FOREIGN KEY ${writer.name(foreignKey.name)}`),
    })),
  ];
}

function textFor(writer: MysqlWriter, listed: Listed, { definition, settings }: Stored, current: string): string {
  const { kind, database, name } = listed;
  const own: Definition = {
    ...definition,
    ...(database !== current && { label: writer.table({ schema: database, name }) }),
    ...(kind === 'trigger' && { rest: placedTrigger(writer, listed, definition.rest, settings.sql_mode, current) }),
    ...(kind === 'view' && {
      modifiers: definition.modifiers.replace(/ALGORITHM=UNDEFINED |SQL SECURITY DEFINER /g, ''),
      rest: inLines(tokenize(definition.rest, writer.syntax)),
    }),
  };
  const statement = printDefinition(own);
  // The text is sent as UTF-8, which only ASCII has in common with every other character set.
  const isKept = ([setting, value]: [string, string | undefined]) =>
    value !== undefined &&
    (setting !== 'character_set_client' || (value !== 'utf8mb4' && /^[\0-\x7f]*$/.test(statement)));
  const assignments = Object.entries(settings)
    .filter(isKept)
    .map(([setting, value]) => `${setting} = ${writer.quoted(value)}`);
  return assignments.length === 0 ? statement : `SET ${assignments.join(',\n  ')};\n\n${statement}`;
}

/** What follows a trigger's name, with its table as it is called now and its place among the others. */
function placedTrigger(
  writer: MysqlWriter,
  listed: Listed,
  sql: string,
  mode: string | undefined,
  current: string,
): string {
  const tokens = tokenize(sql, syntaxOf(mode));
  const code = significant(tokens);
  const row = code.findIndex((token, at) => isWord(token, 'ROW') && isWord(code[at - 1], 'EACH'));
  const texts = tokens.map(({ text }) => text);
  const at = (position: number) => tokens.indexOf(code[position]!);
  if (isWord(code[row + 1], 'FOLLOWS', 'PRECEDES')) texts.fill('', at(row) + 1, at(row + 2) + 1);
  if (listed.follows !== undefined) texts[at(row)] += ` FOLLOWS ${writer.name(listed.follows)}`;
  if (listed.database !== current && !isSymbol(code[row - 4], '.'))
    texts[at(row - 3)] = `${writer.name(listed.database)}.${texts[at(row - 3)]}`;
  return texts.join('');
}

/** The server prints a view on one line. */
function inLines(tokens: readonly Token[]): string {
  let depth = 0;
  const broken = tokens.map((token, at) => {
    if (isSymbol(token, '(')) depth++;
    if (isSymbol(token, ')')) depth--;
    const next = tokens[at + 1];
    if (depth === 0 && isSymbol(token, ',')) return { ...token, text: ',\n  ' };
    if (token.kind !== 'space') return token;
    if (depth === 0 && isWord(next, ...CLAUSES)) return { ...token, text: '\n' };
    const startsJoin =
      isWord(next, 'LEFT', 'JOIN') && !isWord(tokens[at - 1], 'LEFT') && !isSymbol(tokens[at + 2], '(');
    return startsJoin ? { ...token, text: '\n  ' } : token;
  });
  return textOf(broken);
}
