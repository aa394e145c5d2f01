import {
  type Dependency,
  forDialect,
  isSymbol,
  isWord,
  type ObjectDifference,
  type ObjectName,
  objectDifference,
  type Query,
  type SchemaObject,
  significant,
  splitStatements,
  type Token,
  tokenize,
} from '@rerio/core/dialect';
import { foldName } from './constraints.js';
import type { SqliteWriter } from './writer.js';

interface Stored {
  readonly kind: string;
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

/** The kinds that `pull` gives as objects. A table or an index is one only where someone wrote it so. */
const OBJECT_KINDS = ['view', 'trigger', 'virtual table'];

/** In the order of their creation, on which the order of a table's triggers depends. */
async function readStored(query: Query): Promise<Stored[]> {
  const rows = await query(
    `SELECT CASE WHEN sql LIKE 'CREATE VIRTUAL %' THEN 'virtual table' ELSE type END, name, tbl_name, sql ` +
      `FROM sqlite_master WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_' ` +
      `AND tbl_name NOT IN (SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow') ORDER BY rowid`,
  );
  return (rows as string[][]).map(([kind, name, table, sql]) => ({
    kind: kind!,
    name: name!,
    table: table!,
    sql: sql!,
  }));
}

export async function readObjects(query: Query, writer: SqliteWriter): Promise<SchemaObject[]> {
  const stored = await readStored(query);
  const relations = new Map(
    stored.filter(({ kind }) => kind !== 'index' && kind !== 'trigger').map((each) => [foldName(each.name), each]),
  );
  return stored
    .filter(({ kind }) => OBJECT_KINDS.includes(kind))
    .map((object) => {
      const { kind, name, sql } = object;
      const owner = relations.get(foldName(object.table));
      const named = relationNames(significant(tokenize(sql, writer.syntax)), kind).map((each) =>
        relations.get(foldName(each)),
      );
      const uses = [...new Set(named)].flatMap((other): Dependency[] => {
        if (other === undefined || other === owner) return [];
        return [other.kind === 'table' ? { table: other.name } : { kind: other.kind, name: other.name }];
      });
      return {
        kind,
        name,
        ...(kind === 'trigger' && { on: owner?.name ?? object.table }),
        ...(uses.length > 0 && { uses }),
        create: { [writer.dialect]: sql },
      };
    });
}

/** The names that stand where a table can. SQLite keeps no list of what an object uses. */
export function relationNames(code: readonly Token[], kind: string): string[] {
  if (kind === 'virtual table') {
    const isVocabulary = code.some((token) => isWord(token, 'FTS5VOCAB', 'FTS4AUX'));
    const start = code.findIndex((token) => isSymbol(token, '('));
    return code.flatMap((token, at) => {
      const isContent = isWord(code[at - 2], 'CONTENT') && isSymbol(code[at - 1], '=');
      return isContent || (isVocabulary && at > start) ? [token.value] : [];
    });
  }
  // For each open bracket: whether it is in a FROM clause, where a comma also leads to a table.
  const inFrom = [false];
  return code.flatMap((token, at) => {
    const before = code[at - 1];
    const isListed = inFrom.at(-1) && (isSymbol(before, ',') || isSymbol(before, '('));
    const leads = isWord(before, 'FROM', 'JOIN', 'INTO', 'UPDATE', 'IN') || isWord(code[at - 3], 'UPDATE');
    const isQualified = isSymbol(before, '.') && foldName(code[at - 2]!.value) === 'main';
    if (isSymbol(token, '(')) inFrom.push(isListed || isWord(before, 'FROM', 'JOIN'));
    else if (isSymbol(token, ')')) inFrom.pop();
    else if (isWord(token, 'FROM')) inFrom[inFrom.length - 1] = true;
    else if (isSymbol(token, ';') || isWord(token, 'SELECT', 'WHERE', 'GROUP', 'ORDER', 'LIMIT', 'WINDOW', 'VALUES')) {
      inFrom[inFrom.length - 1] = false;
    }
    return token.kind !== 'symbol' && (isListed || leads || isQualified) ? [token.value] : [];
  });
}

export async function compareObjects(
  query: Query,
  writer: SqliteWriter,
  objects: readonly SchemaObject[],
): Promise<ObjectDifference[]> {
  const keyOf = ({ kind, name }: ObjectName) => `${kind === 'trigger'} ${foldName(name)}`;
  const stored = new Map((await readStored(query)).map((each) => [keyOf(each), each]));
  return objects.flatMap((object): ObjectDifference[] => {
    const statements = splitStatements(forDialect(object.create, writer.dialect) ?? '', writer.syntax);
    const expected = statements
      .map((statement) => definitionOf(statement, writer))
      .find((each) => each?.name === foldName(object.name));
    // Its text makes nothing of its name, so there is nothing to look for.
    if (expected === undefined) return [];
    const found = stored.get(keyOf({ ...object, kind: expected.isTrigger ? 'trigger' : '' }));
    if (found && definitionOf(found.sql, writer)?.body === expected.body) return [];
    return [objectDifference(object, found ? 'different' : 'missing')];
  });
}

/** SQLite stores a definition as it was written from its name on, but may put its names in quotes later. */
function definitionOf(statement: string, writer: SqliteWriter) {
  const code = significant(tokenize(statement, writer.syntax));
  const noun = code.findIndex((token) => isWord(token, 'VIEW', 'TRIGGER', 'TABLE', 'INDEX'));
  if (!isWord(code[0], 'CREATE') || noun < 0) return undefined;
  let at = noun + (isWord(code[noun + 1], 'IF') ? 4 : 1);
  if (isSymbol(code[at + 1], '.')) at += 2;
  const spell = ({ kind, value }: Token) => (kind === 'string' ? `'${value}` : foldName(value));
  const body = [...code.slice(1, noun + 1), ...code.slice(at + 1)].filter((token) => !isSymbol(token, ';'));
  return {
    name: foldName(code[at]?.value ?? ''),
    isTrigger: isWord(code[noun], 'TRIGGER'),
    body: JSON.stringify(body.map(spell)),
  };
}
