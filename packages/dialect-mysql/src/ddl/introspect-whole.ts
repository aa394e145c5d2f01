import {
  type Clause,
  type ColumnDefinition,
  constraintName,
  type ForeignKeyConstraint,
  findClause,
  type Inexpressible,
  isWord,
  type LiveColumn,
  type LiveTable,
  type ObjectName,
  readAction,
  sameData,
  schemaOf,
  type TableDefinition,
  tableKey,
  words,
} from '@rerio/core/dialect';
import type { MysqlTable } from './introspect.js';
import { isJsonInMariadb } from './introspect-column.js';
import { INDEX_KINDS, readIndex } from './introspect-index.js';
import { hasOwnWidth } from './read-type.js';
import { codeOf, spelling, uncommented, withoutDatabase } from './syntax.js';
import { parseTableClauses, printOptions } from './table-clauses.js';
import type { MysqlWriter } from './writer.js';

/** The kinds of a column's clauses that no member of `Column` stands for. */
export const OTHER_CLAUSES = ['INVISIBLE', 'WITH', 'WITHOUT', 'REMARK'];
/** The longest member that a field of an enum takes. */
const MAX_MEMBER = 255;

/** Adds to a table what migration format 1 cannot say. */
export function wholeTable(
  writer: MysqlWriter,
  plain: MysqlTable,
  definition: TableDefinition,
  database: string,
): MysqlTable {
  const inexpressible: Inexpressible[] = [];
  const columns = plain.columns.map((column) => {
    const printed = definition.columns.find(({ name }) => name === column.name)!;
    if (/AS ROW (START|END)/.test(findClause(printed, 'GENERATED')?.text ?? ''))
      inexpressible.push({ kind: 'column option', name: column.name, reason: 'it bounds a period of system time' });
    return wholeColumn(writer, plain, column, printed, database);
  });
  const table = { ...plain, columns, collation: plain.defaultCollation };
  const constraints = wholeConstraints(definition);
  const ofKind = (...kinds: string[]) => constraints.filter(({ kind }) => kinds.includes(kind));
  for (const { text } of ofKind('PERIOD'))
    inexpressible.push({ kind: 'table option', name: table.name, reason: `it has ${text}` });
  const foreignKeys = ofKind('FOREIGN').map(({ tokens }, at) => ({
    ...table.foreignKeys[at]!,
    onDelete: readAction(tokens, 'DELETE') ?? writer.features.unsaidAction,
    onUpdate: readAction(tokens, 'UPDATE') ?? writer.features.unsaidAction,
  }));
  const unenforced = ofKind('CHECK')
    .filter(({ text }) => text.endsWith('NOT ENFORCED */'))
    .map(({ name }) => name);
  const uses = columns.flatMap(sequencesOf);
  const clauses = clausesOf(writer, table, definition);
  return {
    ...table,
    ...(uses.length > 0 && { uses }),
    ...(clauses !== '' && { clauses: { [writer.dialect]: clauses } }),
    indexes: ofKind(...INDEX_KINDS).map((clause) => readIndex(writer, table, clause)),
    foreignKeys,
    checks: table.checks.filter(({ name }) => !unenforced.includes(name)),
    ...(unenforced.length > 0 && { unenforced: table.checks.filter(({ name }) => unenforced.includes(name)) }),
    inexpressible,
  };
}

function sequencesOf({ default: given }: LiveColumn): ObjectName[] {
  const code = given && 'sql' in given ? codeOf(given.sql.join('')) : [];
  return [...code.keys()].flatMap((at) => {
    if (!isWord(code[at], 'NEXTVAL', 'LASTVAL')) return [];
    const [first, dot, second] = code.slice(at + 2, at + 5).map(({ value }) => value);
    return [dot === '.' ? { kind: 'sequence', schema: first!, name: second! } : { kind: 'sequence', name: first! }];
  });
}

/** The server prints some words in comments, each of which has been read as a clause of its own. */
function wholeConstraints({ constraints }: TableDefinition): Clause[] {
  const joined: Clause[] = [];
  for (const clause of constraints) {
    const previous = ['PRIMARY', 'FOREIGN', 'CHECK', 'PERIOD', ...INDEX_KINDS].includes(clause.kind)
      ? undefined
      : joined.pop();
    joined.push(previous ? { ...previous, text: `${previous.text} ${clause.text}` } : clause);
  }
  return joined;
}

function clausesOf(writer: MysqlWriter, table: LiveTable, { constraints, options: printed }: TableDefinition): string {
  const key = constraints.find(({ kind }) => kind === 'PRIMARY')?.text;
  const isPlainKey =
    key === undefined || spelling(codeOf(key)) === spelling(codeOf(`PRIMARY KEY ${writer.names(table.primaryKey)}`));
  const { options, versioned, partitioning } = parseTableClauses(printed);
  const own = [...options].filter(
    ([name, value]) =>
      !['CHARSET', 'COLLATE', 'COMMENT', 'AUTO_INCREMENT'].includes(name) && `${name}=${value}` !== 'ENGINE=InnoDB',
  );
  return words(!isPlainKey && key, printOptions(own), versioned && 'WITH SYSTEM VERSIONING', partitioning);
}

function wholeColumn(
  writer: MysqlWriter,
  table: MysqlTable,
  plain: LiveColumn,
  printed: ColumnDefinition,
  database: string,
): LiveColumn {
  const { sqlType, ...rest } = plain;
  const { enumValues: members, declaredType, default: given } = plain;
  const isEnum =
    members !== undefined &&
    new Set(members).size === members.length &&
    members.every(({ length }) => length <= MAX_MEMBER);
  const ownType = hasOwnWidth(declaredType) ? declaredType : sqlType;
  // MySQL 8 keeps a collation as the column's own, even where it is the table's.
  const statesCollation = findClause(printed, 'COLLATE')?.text.startsWith('CHARACTER') && !isJsonInMariadb(printed);
  const column: LiveColumn = {
    ...rest,
    ...(isEnum ? { enum: { name: `${table.name}_${plain.name}`, members } } : ownType && { sqlType: ownType }),
    ...(statesCollation && { collation: plain.collation ?? table.defaultCollation }),
    ...(given && 'sql' in given && { default: { sql: [withoutDatabase(given.sql.join(''), database)] } }),
    ...(findClause(printed, 'ON') && { onUpdate: { now: true } }),
    ...(/VIRTUAL$/.test(findClause(printed, 'GENERATED')?.text ?? '') && { virtual: true }),
    ...(plain.autoIncrement && table.primaryKey[0] !== plain.name && { identity: { kind: 'byDefault' } }),
  };
  const clauses = words(
    column.generated && !column.nullable && 'NOT NULL',
    spelledDefault(writer, column, printed),
    // MariaDB knows no SRID, and skips the comment that holds it.
    ...printed.clauses
      .filter(({ kind }) => OTHER_CLAUSES.includes(kind))
      .map(({ text }) => (/^\/\*!\d+ SRID/.test(text) ? text : uncommented(text))),
  );
  return { ...column, ...(clauses !== '' && { clauses: { [writer.dialect]: clauses } }) };
}

/** The current time or a constant, where Rerio would write that otherwise. */
function spelledDefault(writer: MysqlWriter, column: LiveColumn, printed: ColumnDefinition): string | undefined {
  if (!column.default || 'sql' in column.default) return undefined;
  const { text } = findClause(printed, 'DEFAULT')!;
  if ('value' in column.default) return text.startsWith('DEFAULT (') && !writer.isLarge(column) ? text : undefined;
  const letters = (sql: string) => sql.replace(/[()]/g, '').toLowerCase();
  if (letters(text) === letters(`DEFAULT ${writer.defaultOf(column)}`)) return undefined;
  return /^DEFAULT current_timestamp/i.test(text) ? 'DEFAULT CURRENT_TIMESTAMP' : text;
}

/** Tables as a history holds them: each enum has a name of its own, and the names that the server made up stay. */
export function asOneSchema(tables: readonly MysqlTable[]): MysqlTable[] {
  // Elsewhere, an enum's name is that of a type, and so is a table's.
  const taken = new Set(tables.map(({ name }) => name));
  const named = <T extends { readonly unnamed?: boolean }>({ unnamed: _, ...member }: T) => member;
  const byKey = schemaOf(tables);
  const isLoose = ({ references }: ForeignKeyConstraint) => {
    const target = byKey.get(tableKey(references.table));
    const keys = target && [
      target.primaryKey,
      ...target.indexes.filter(({ unique }) => unique).map(({ columns }) => columns),
    ];
    return keys?.some((key) => sameData(key.toSorted(), references.columns.toSorted())) === false;
  };
  return tables.map((table) => ({
    ...table,
    ...(table.foreignKeys.some(isLoose) && { looseKeys: table.foreignKeys.filter(isLoose) }),
    columns: table.columns.map((column) => {
      if (!column.enum) return column;
      const isFree = !taken.has(column.enum.name) && Buffer.byteLength(column.enum.name) <= 63;
      const name = isFree ? column.enum.name : constraintName(table.name, [column.name], 'enum', table.schema);
      taken.add(name);
      return { ...column, enum: { ...column.enum, name } };
    }),
    foreignKeys: table.foreignKeys.filter((each) => !isLoose(each)).map(named),
    checks: table.checks.map(named),
  }));
}
