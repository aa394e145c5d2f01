import {
  type Clause,
  type ColumnDefinition,
  type ColumnType,
  constraintName,
  DatabaseError,
  findClause,
  type Index,
  type Inexpressible,
  isWord,
  joinTokens,
  type LiveTable,
  outline,
  parseTableDefinition,
  type Query,
  type Row,
  readExpression,
  splitTableName,
  type TableDefinition,
  type TableFilter,
  tokenize,
} from '@rerio/core/dialect';
import { onConflictOf } from './column-wording.js';
import { constraintsOf, type DeclaredConstraint, deferralOf, sameName } from './constraints.js';
import { readDefault, readType, type SqliteColumn } from './introspect-column.js';
import { readKeys } from './introspect-index.js';
import { readWording } from './introspect-wording.js';
import { unrounded } from './rounding.js';
import { isStrictTable } from './strict-types.js';
import type { SqliteWriter } from './writer.js';

type Columns = readonly SqliteColumn[];

export async function readTables(query: Query, writer: SqliteWriter, filter: TableFilter): Promise<LiveTable[]> {
  const names = filter.tables?.map((table) => writer.text(splitTableName(table).name));
  const rows = await query(
    `SELECT m.name, m.sql, l.type = 'table' FROM sqlite_master m JOIN pragma_table_list l ON l.name = m.name ` +
      `WHERE m.type IN ('table', 'view') AND l.schema = 'main' AND l.type <> 'shadow' AND substr(m.name, 1, 7) <> 'sqlite_'` +
      `${names ? ` AND m.name COLLATE NOCASE IN (${names.join(', ')})` : ''} ORDER BY m.name`,
  );
  const tables: LiveTable[] = [];
  for (const [name, sql, isTable] of rows) {
    const reader = new TableReader(query, writer, name as string, filter.whole === true);
    const table = Number(isTable) ? await reader.table(sql as string) : await reader.view();
    if (filter.whole || table.columns.length > 0) tables.push(table);
  }
  return tables;
}

class TableReader {
  readonly #inexpressible: Inexpressible[] = [];

  constructor(
    private readonly query: Query,
    private readonly writer: SqliteWriter,
    private readonly name: string,
    private readonly whole: boolean,
  ) {}

  /** One that needs a missing table, function or module cannot be read, and has no columns. */
  async view(): Promise<LiveTable> {
    const rows = await this.#columnRows().catch((error) => {
      if (!(error instanceof DatabaseError)) throw error;
      this.#inexpressible.push({ kind: 'view', name: this.name, reason: error.message });
      return [];
    });
    const columns = rows.map((row) => this.#column(row));
    const none = { primaryKey: [], indexes: [], foreignKeys: [], checks: [], inexpressible: this.#inexpressible };
    return { kind: 'view', name: this.name, columns, ...none };
  }

  async table(sql: string): Promise<LiveTable> {
    const definition = parseTableDefinition(sql, this.writer.syntax);
    const declared = constraintsOf(definition, this.writer.syntax);
    const key = declared.find(({ kind }) => kind === 'PRIMARY');
    const indexRows = await this.query(
      `SELECT l.name, l."unique", l.origin, m.sql FROM pragma_index_list(${this.#text}) l ` +
        `LEFT JOIN sqlite_master m ON m.type = 'index' AND m.name = l.name ORDER BY l.name`,
    );
    // Every key but the row id has an index.
    const rowId = key && !indexRows.some(([, , origin]) => origin === 'pk') ? key : undefined;
    const columns = (await this.#columnRows()).map((row, at) => this.#column(row, definition, at, key, rowId));
    const options = joinTokens(
      tokenize(definition.options, this.writer.syntax).filter(({ kind }) => kind !== 'comment'),
    );
    if (!this.whole) await this.#omitExtras(definition);
    else if (/\bCOLLATE\b/i.test(key?.clause.text ?? '')) {
      this.#omit('primary key option', this.name, 'its key has a collation of its own');
    }
    return {
      kind: 'table',
      name: this.name,
      columns,
      primaryKey: key?.columns ?? [],
      ...(key?.clause.name !== undefined && { primaryKeyName: key.clause.name }),
      indexes: await this.#indexes(indexRows, declared, columns),
      foreignKeys: await this.#foreignKeys(declared),
      checks: this.#checks(declared, columns),
      ...(this.whole && options !== '' && { clauses: { [this.writer.dialect]: options } }),
      inexpressible: this.#inexpressible,
    };
  }

  async #omitExtras({ options }: TableDefinition): Promise<void> {
    if (options) this.#omit('table option', this.name, `it is declared ${options}`);
    const triggers = `SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ${this.#text} COLLATE NOCASE`;
    for (const [name] of await this.query(triggers)) this.#omit('trigger', name as string, 'models have no triggers');
  }

  #columnRows(): Promise<Row[]> {
    return this.query(
      `SELECT name, type, "notnull", dflt_value FROM pragma_table_xinfo(${this.#text}) WHERE hidden <> 1`,
    );
  }

  #column(
    row: Row,
    table?: TableDefinition,
    at = 0,
    key?: DeclaredConstraint,
    rowId?: DeclaredConstraint,
  ): SqliteColumn {
    const [name, declaredType, notNull, declaredDefault] = row as [string, string, number, string | null];
    const type = readType(declaredType);
    const isUsual =
      type.kind !== 'custom' && sameName(this.writer.sqlType({ name, type }), declaredType.replace(/\s/g, ''));
    const value = declaredDefault === null ? undefined : readDefault(declaredDefault, type, this.writer);
    const autoIncrement = rowId?.columns[0] === name;
    const column: SqliteColumn = {
      name,
      type,
      declaredType,
      ...(!isUsual && { sqlType: declaredType }),
      // An old fault lets SQLite's keys hold NULL, but no model's key can.
      ...(!Number(notNull) && !key?.columns.includes(name) && { nullable: true }),
      ...(autoIncrement && { autoIncrement, hasCounter: /\bAUTOINCREMENT\b/i.test(rowId!.clause.text) }),
      ...(value && { default: value, declaredDefault: declaredDefault! }),
      ...(table && this.#fromText(table.columns[at]!, table, type)),
    };
    return table && this.whole ? { ...column, ...readWording(this.writer, column, table.columns[at]!, key) } : column;
  }

  /** What no pragma tells. */
  #fromText(column: ColumnDefinition, table: TableDefinition, type: ColumnType): Partial<SqliteColumn> {
    const collation = findClause(column, 'COLLATE')?.tokens[1]?.value;
    const tokens = findClause(column, 'GENERATED')?.tokens ?? [];
    const generated = tokens.find((token) => token.kind === 'group')?.value;
    const isVirtual = generated !== undefined && !tokens.some((token) => isWord(token, 'STORED'));
    return {
      ...(collation !== undefined && !sameName(collation, 'binary') && { collation }),
      ...(isStrictTable(table.options) && { strict: true }),
      ...(generated !== undefined && {
        generated: this.#expression(unrounded(generated, type) ?? generated, table.columns),
      }),
      ...(this.whole && isVirtual && { virtual: true }),
    };
  }

  async #indexes(rows: Row[], declared: DeclaredConstraint[], columns: Columns): Promise<LiveTable['indexes']> {
    const indexes: LiveTable['indexes'][number][] = [];
    for (const [name, unique, origin, sql] of rows as [string, number, string, string | null][]) {
      if (origin === 'pk') continue;
      const keyRows = await this.query(
        `SELECT name, "desc", coll FROM pragma_index_xinfo(${this.writer.text(name)}) WHERE key`,
      );
      const keys = readKeys({ rows: keyRows, sql, columns, asWritten: this.whole }, this.writer.syntax, (text) =>
        this.#expression(text, columns),
      );
      const isPlain = keys.every((key) => 'column' in key && key.collation === undefined);
      if (!isPlain && !this.whole) {
        this.#omit('index', name, 'it is on an expression, or has a collation of its own');
        continue;
      }
      const own = keys.flatMap((key) => ('column' in key ? [key.column] : []));
      const descending = isPlain ? own.filter((_, at) => keys[at]!.descending) : [];
      const tokens = outline(sql ?? '', this.writer.syntax);
      const where = tokens.findIndex((token) => isWord(token, 'WHERE'));
      const clause = declared.find((each) => each.kind === 'UNIQUE' && each.columns.join() === own.join())?.clause;
      // The name of a UNIQUE clause is not an index's, and may be used again in other tables.
      const naming =
        origin === 'u' ? { name: clause?.name ?? constraintName(this.name, own, 'key'), unnamed: true } : { name };
      indexes.push({
        ...naming,
        columns: own,
        ...(descending.length > 0 && { descending }),
        ...(!isPlain && { keys }),
        ...(this.whole && origin === 'u' && this.#asConstraint(clause)),
        ...(Number(unique) === 1 && { unique: true }),
        ...(where >= 0 && { where: this.#expression(joinTokens(tokens.slice(where + 1)), columns) }),
      });
    }
    return indexes;
  }

  #asConstraint(clause: Clause | undefined): Partial<Index> {
    const onConflict = onConflictOf(clause?.tokens ?? []);
    return { constraint: true, ...(onConflict && { clauses: { [this.writer.dialect]: onConflict } }) };
  }

  async #foreignKeys(declared: DeclaredConstraint[]): Promise<LiveTable['foreignKeys']> {
    const foreignKeys: LiveTable['foreignKeys'][number][] = [];
    for (const { clause, columns, references } of declared) {
      if (!references) continue;
      const name = clause.name ?? constraintName(this.name, columns, 'fkey', references.table);
      const target = await this.query(
        `SELECT m.name AS owner, c.name, c.pk FROM sqlite_master m, pragma_table_xinfo(m.name) c ` +
          `WHERE m.type = 'table' AND m.name = ${this.writer.text(references.table)} COLLATE NOCASE ORDER BY c.pk`,
      );
      const targetRows =
        references.columns.length === 0
          ? target.filter(([, , position]) => Number(position) > 0)
          : references.columns.flatMap((column) => target.filter(([, own]) => sameName(own as string, column)));
      if (targetRows.length !== columns.length) {
        this.#omit('foreign key', name, `${references.table} does not have the columns that it refers to`);
      } else if (foreignKeys.some((other) => other.name === name)) {
        if (this.whole) this.#omit('foreign key', name, 'it repeats another of the same name');
      } else {
        const deferrable = deferralOf(clause);
        foreignKeys.push({
          name,
          ...(clause.name === undefined && { unnamed: true }),
          columns,
          references: { table: target[0]![0] as string, columns: targetRows.map(([, own]) => own as string) },
          onDelete: references.onDelete,
          onUpdate: references.onUpdate,
          ...(this.whole && deferrable && { deferrable }),
        });
        if (!this.whole && deferrable === 'deferred') this.#omit('foreign key option', name, 'it is deferred');
      }
    }
    return foreignKeys;
  }

  #checks(declared: DeclaredConstraint[], columns: Columns): LiveTable['checks'] {
    const checks = declared.filter(({ kind }) => kind === 'CHECK');
    return checks.map(({ clause, sql }, at) => {
      const isNamed = clause.name !== undefined && checks.findIndex((each) => each.clause.name === clause.name) === at;
      const naming = isNamed
        ? { name: clause.name }
        : { name: `${[...this.name].slice(0, 12).join('')}_check_${at + 1}`, unnamed: true };
      return { ...naming, sql: this.#expression(sql!, columns) };
    });
  }

  #expression(sql: string, columns: readonly { name: string }[]) {
    return readExpression(
      sql,
      columns.map(({ name }) => name),
      this.writer.syntax,
    );
  }

  #omit(kind: string, name: string, reason: string): void {
    this.#inexpressible.push({ kind, name, reason });
  }

  get #text(): string {
    return this.writer.text(this.name);
  }
}
