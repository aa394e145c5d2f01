import {
  type Clause,
  type ColumnDefinition,
  editColumn,
  findClause,
  findColumn,
  MigrationError,
  outline,
  parseTableDefinition,
  type Query,
  sameData,
  sameTokens,
  splitTableName,
  type TableDefinition,
  words,
} from '@rerio/core/dialect';
import { constraintsOf, type DeclaredConstraint, sameName } from './constraints.js';
import { withPlainStrings } from './quoted-strings.js';
import type { Rebuild, RebuildTarget } from './rebuild.js';
import { hasNoRowId, isStrictTable } from './strict-types.js';
import type { SqliteWriter } from './writer.js';

const CONSTRAINT_ORDER = ['PRIMARY', 'UNIQUE', 'FOREIGN', 'CHECK'];

/** Edits the live table's own text, so that all that the change is not about stays as it was written. */
export async function targetFromDatabase(query: Query, usual: SqliteWriter, rebuild: Rebuild): Promise<RebuildTarget> {
  const { before, after } = rebuild;
  const objects = await query(
    `SELECT type, sql FROM sqlite_master WHERE tbl_name = ${usual.text(before.name)} COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid`,
  );
  const sql = objects.find(([type]) => type === 'table')?.[1] as string | undefined;
  if (!sql?.startsWith('CREATE TABLE')) throw new MigrationError(`The database has no plain table ${before.name}.`);
  const live = parseTableDefinition(sql, usual.syntax);
  const keepsOptions = usual.ownClauses(before) === usual.ownClauses(after);
  const options = keepsOptions ? live.options : usual.ownClauses(after);
  const writer = isStrictTable(options ?? '') && keepsOptions ? usual.strict : usual;
  const missing = before.columns.find(({ name }) => !live.columns.some((column) => sameName(column.name, name)));
  if (missing) throw new MigrationError(`The database has no column ${before.name}.${missing.name}. Run rerio check.`);

  const { removed, added } = changedConstraints(writer, live, rebuild);
  const keeps = (clause: Clause) => !removed.has(clause);
  const plain = (text: string) => withPlainExpressions(writer, text, live);
  const restated = (clause: Clause) => (hasExpression(clause) ? { ...clause, text: plain(clause.text) } : clause);
  const columns = [
    ...live.columns.map((column) =>
      rewriteColumn(writer, { ...column, clauses: column.clauses.filter(keeps).map(restated) }, rebuild),
    ),
    ...after.columns.filter(({ name }) => !findColumn(before, name)).map((column) => writer.column(after, column)),
  ];
  const constraints = [...live.constraints.filter(keeps).map(restated), ...added]
    .sort((a, b) => CONSTRAINT_ORDER.indexOf(a.kind) - CONSTRAINT_ORDER.indexOf(b.kind))
    .map(({ text }) => text);
  const body = [...columns, ...constraints].join(',\n  ');
  const definition = words(`CREATE TABLE ${writer.table(after)} (\n  ${body}\n)`, options);
  return {
    definition,
    cannotRename: await hasQuotedStrings(query, writer),
    source: [sql, ...objects.filter(([type]) => type === 'index').map(([, text]) => text as string)],
    copied: copiedColumns(live, parseTableDefinition(definition, writer.syntax)),
    attachments: objects
      .filter(([type]) => type !== 'table')
      .map(([type, text]) => (type === 'index' ? plain(text as string) : (text as string))),
  };
}

/** A rename parses each definition again, which fails on a string in double quotes in a build that takes none. */
async function hasQuotedStrings(query: Query, writer: SqliteWriter): Promise<boolean> {
  const rows = (await query(
    `SELECT type, tbl_name, sql FROM sqlite_master WHERE sql LIKE 'CREATE TABLE%' OR type = 'index' AND sql IS NOT NULL`,
  )) as [type: string, table: string, sql: string][];
  return rows.some(([type, name, sql]) => {
    if (type !== 'table') return false;
    const table = parseTableDefinition(sql, writer.syntax);
    const clauses = [...table.constraints, ...table.columns.flatMap((column) => column.clauses)].filter(hasExpression);
    const indexes = rows.filter((row) => row[0] === 'index' && sameName(row[1], name)).map((row) => row[2]);
    return [...clauses.map(({ text }) => text), ...indexes].some(
      (text) => withPlainExpressions(writer, text, table) !== text,
    );
  });
}

function hasExpression({ kind }: Clause): boolean {
  return kind === 'CHECK' || kind === 'GENERATED';
}

/** For a check, a generated column or an index, in which the names before the first bracket are no expression. */
function withPlainExpressions(writer: SqliteWriter, sql: string, { columns }: TableDefinition): string {
  const group = outline(sql, writer.syntax).find(({ kind }) => kind === 'group');
  const start = group ? sql.indexOf(group.text) : sql.length;
  return sql.slice(0, start) + withPlainStrings(writer, sql.slice(start), columns);
}

function rewriteColumn(writer: SqliteWriter, live: ColumnDefinition, { before, after }: Rebuild): string {
  const old = before.columns.find(({ name }) => sameName(name, live.name));
  if (!old) return words(live.label, ...live.clauses.map(({ text }) => text));
  const stale = keyChanges(writer, { before, after }) ? ['PRIMARY'] : [];
  // A key counts as required even where its text does not say so.
  if (before.primaryKey.includes(old.name) && !after.primaryKey.includes(old.name)) stale.push('NULL');
  const clauses = writer.clauses(after, findColumn(after, old.name)!);
  return words(live.label, editColumn(live, writer.clauses(before, old), clauses, stale));
}

function keyChanges(writer: SqliteWriter, { before, after }: Pick<Rebuild, 'before' | 'after'>): boolean {
  const [old, next] = [before, after].map((table) => [table.primaryKey, writer.primaryKey(table)]);
  return !sameData(old, next);
}

function changedConstraints(writer: SqliteWriter, live: TableDefinition, { before, after }: Rebuild) {
  const declared = constraintsOf(live, writer.syntax);
  const removed = new Set<Clause>();
  const remove = (kind: DeclaredConstraint['kind'], name: string, isSame: (found: DeclaredConstraint) => boolean) => {
    const candidates = declared.filter((each) => each.kind === kind && !removed.has(each.clause));
    const found =
      candidates.find(({ clause }) => clause.name === name) ??
      candidates.find((each) => each.clause.name === undefined && isSame(each)) ??
      candidates.find(isSame);
    if (!found) throw new MigrationError(`The database has no constraint ${name} on ${before.name}. Run rerio check.`);
    removed.add(found.clause);
  };
  for (const { name, columns } of without(before.indexes, after.indexes)) {
    remove('UNIQUE', name, (found) => sameData(found.columns, columns));
  }
  for (const { name, columns, references } of without(before.foreignKeys, after.foreignKeys)) {
    const target = splitTableName(references.table).name;
    remove('FOREIGN', name, (found) => sameData(found.columns, columns) && sameName(found.references!.table, target));
  }
  const plain = (sql: string) => withPlainStrings(writer, sql, live.columns);
  for (const { name, sql } of without(before.checks, after.checks)) {
    remove('CHECK', name, (found) => sameTokens(plain(found.sql!), plain(writer.expression(sql)), writer.syntax));
  }
  const added = [
    ...without(after.indexes, before.indexes).map((each) => ({
      kind: 'UNIQUE',
      text: writer.uniqueClause(after, each),
    })),
    ...without(after.foreignKeys, before.foreignKeys).map((each) => ({
      kind: 'FOREIGN',
      text: writer.foreignKey(each),
    })),
    ...without(after.checks, before.checks).map((each) => ({ kind: 'CHECK', text: writer.check(each) })),
  ];
  if (keyChanges(writer, { before, after })) {
    for (const { kind, clause } of declared) if (kind === 'PRIMARY') removed.add(clause);
    const standsAlone = after.primaryKey.length > 0 && writer.inlineKey(after) === undefined;
    if (standsAlone) added.push({ kind: 'PRIMARY', text: writer.primaryKey(after) });
  }
  return { removed, added };
}

function without<T>(members: readonly T[], others: readonly T[]): T[] {
  return members.filter((member) => !others.some((other) => sameData(member, other)));
}

function copiedColumns(old: TableDefinition, next: TableDefinition): string[] {
  const stored = next.columns.slice(0, old.columns.length).filter((column) => !findClause(column, 'GENERATED'));
  const names = stored.map(({ name }) => name);
  // Full-text and spatial indexes refer to rows by their hidden id. Of two values for one column SQLite takes the later.
  const hasRowId =
    !hasNoRowId(`${old.options} ${next.options}`) && !next.columns.some(({ name }) => sameName(name, '_rowid_'));
  return hasRowId ? ['_rowid_', ...names] : names;
}
