import {
  type Clause,
  findClause,
  type Inexpressible,
  isSymbol,
  type LiveTable,
  parseTableDefinition,
  type Query,
  readAction,
  readExpression,
  significant,
  splitList,
  splitTableName,
  type Table,
  type TableDefinition,
  type TableFilter,
  type TableName,
  type Token,
} from '@rerio/core/dialect';
import { exactDefinition } from './exact-definition.js';
import { type ColumnRow, isJsonInMariadb, readColumn } from './introspect-column.js';
import { INDEX_KINDS, readIndex } from './introspect-index.js';
import { asOneSchema, wholeTable } from './introspect-whole.js';
import { type MysqlWriter, SCRATCH_VIEW } from './writer.js';

export interface MysqlTable extends LiveTable {
  /** What its columns have unless they say otherwise. */
  readonly defaultCollation?: string;
  /** With `whole`, its checks that are NOT ENFORCED. They become schema objects, since a model's check is enforced. */
  readonly unenforced?: LiveTable['checks'];
  /** Likewise, its foreign keys to columns that are no unique key, which a model cannot refer to. */
  readonly looseKeys?: LiveTable['foreignKeys'];
}

/** The catalog's views differ much between MySQL 5.7, MySQL 8 and MariaDB. This text hardly does. */
export async function showCreateTable(
  query: Query,
  writer: MysqlWriter,
  table: TableName | Table,
): Promise<TableDefinition> {
  const text = String((await query(`SHOW CREATE TABLE ${writer.table(table)}`))[0]![1]);
  return exactDefinition(query, writer, table, parseTableDefinition(text, writer.syntax));
}

export async function readTables(
  query: Query,
  writer: MysqlWriter,
  { tables, schemas, whole }: TableFilter,
): Promise<MysqlTable[]> {
  const current = (await query('SELECT DATABASE()'))[0]![0] as string;
  const wanted = 'table_schema, table_name, table_type, table_collation, table_comment, engine';
  const inSchemas = (schemas ?? [current]).map((name) => writer.text(name ?? '')).join(', ');
  const selects = tables?.map((table) => writer.catalog('tables', table, wanted)) ?? [
    `SELECT ${wanted} FROM information_schema.tables WHERE table_schema IN (${inSchemas || 'NULL'}) ORDER BY 1, 2`,
  ];
  const found: MysqlTable[] = [];
  for (const select of selects) {
    for (const [schema, name, type, collation, comment, engine] of (await query(select)) as string[][]) {
      if (type === 'SEQUENCE' || type === 'TEMPORARY' || name!.startsWith(SCRATCH_VIEW)) continue;
      const own = schema === current ? name! : { schema: schema!, name: name! };
      const reader = new TableReader(query, writer, own, current, collation ?? undefined);
      const table = type!.includes('VIEW') ? await reader.view() : await reader.table(comment!, engine!, whole);
      // A view on a missing table has no columns.
      if (table.columns.length > 0) found.push(table);
    }
  }
  return whole && !tables ? asOneSchema(found) : found;
}

class TableReader {
  readonly #inexpressible: Inexpressible[] = [];

  constructor(
    private readonly query: Query,
    private readonly writer: MysqlWriter,
    private readonly name: TableName,
    private readonly currentSchema: string,
    private readonly collation: string | undefined,
  ) {}

  async view(): Promise<MysqlTable> {
    const columns = (await this.#columnRows()).map((row) =>
      readColumn(this.writer, { ...row, collation: undefined }, undefined, []),
    );
    const none = { primaryKey: [], indexes: [], foreignKeys: [], checks: [], inexpressible: [] };
    return { kind: 'view', ...splitTableName(this.name), columns, ...none };
  }

  async table(comment: string, engine: string, whole = false): Promise<MysqlTable> {
    const definition = await showCreateTable(this.query, this.writer, this.name);
    const names = definition.columns.map(({ name }) => name);
    const rows = (await this.#columnRows()).filter(({ name }) => names.includes(name));
    const ofKind = (...kinds: string[]) => definition.constraints.filter(({ kind }) => kinds.includes(kind));
    const table = {
      ...splitTableName(this.name),
      ...(comment !== '' && { comment }),
      columns: rows.map((row) => readColumn(this.writer, row, definition.columns[names.indexOf(row.name)], names)),
      primaryKey: ofKind('PRIMARY').flatMap(({ tokens }) => this.#names(tokens.find(isGroup)!)),
      indexes: [],
      foreignKeys: ofKind('FOREIGN').map((clause) => this.#foreignKey(clause)),
      checks: this.#checks(definition),
    };
    const plain = { kind: 'table', ...table, inexpressible: [], defaultCollation: this.collation } as const;
    if (whole) return wholeTable(this.writer, plain, definition, this.currentSchema);
    const indexes = ofKind(...INDEX_KINDS).flatMap((clause) => this.#index(clause, table));
    await this.#noteOthers(definition, engine);
    return { ...plain, indexes, inexpressible: this.#inexpressible };
  }

  async #columnRows(): Promise<ColumnRow[]> {
    const columns = 'column_name, column_type, is_nullable, collation_name, column_comment';
    const rows = await this.query(`${this.writer.catalog('columns', this.name, columns)} ORDER BY ordinal_position`);
    return rows.map(([name, type, nullable, collation, comment]) => ({
      name: String(name),
      type: String(type),
      nullable: nullable === 'YES',
      collation: collation === null || collation === this.collation ? undefined : String(collation),
      comment: String(comment),
    }));
  }

  #names(group: Token): string[] {
    return splitList(group.value, this.writer.syntax).map((item) => significant(item)[0]!.value);
  }

  #index(clause: Clause, table: Table): LiveTable['indexes'] {
    const { name, columns, descending, unique, keys, using = '' } = readIndex(this.writer, table, clause);
    let reason: string | undefined;
    if (clause.kind !== 'UNIQUE' && clause.kind !== 'KEY') reason = `it is a ${using.toUpperCase()} index`;
    else if (keys) reason = `it is on ${keys.some((key) => 'sql' in key) ? 'an expression' : 'a prefix of a column'}`;
    if (reason === undefined) return [{ name, columns, ...(descending && { descending }), ...(unique && { unique }) }];
    this.#omit('index', name, reason);
    return [];
  }

  #foreignKey({ name, tokens }: Clause): LiveTable['foreignKeys'][number] {
    const [own, theirs] = tokens.filter(isGroup);
    const at = tokens.indexOf(theirs!) - 1;
    const schema = isSymbol(tokens[at - 1], '.') ? tokens[at - 2]!.value : splitTableName(this.name).schema;
    const target = tokens[at]!.value;
    return {
      name: name!,
      // The server made the name up, and changes it with the table's.
      ...(/_ibfk_\d+$/.test(name!) && { unnamed: true }),
      columns: this.#names(own!),
      references: {
        table: schema === undefined || schema === this.currentSchema ? target : { schema, name: target },
        columns: this.#names(theirs!),
      },
      onDelete: readAction(tokens, 'DELETE') ?? 'restrict',
      onUpdate: readAction(tokens, 'UPDATE') ?? 'restrict',
    };
  }

  #checks({ columns, constraints }: TableDefinition): LiveTable['checks'] {
    const names = columns.map(({ name }) => name);
    const sql = (check: Clause) => readExpression(check.tokens[1]!.value, names, this.writer.syntax);
    const ofColumns = columns.flatMap((column) => {
      const check = findClause(column, 'CHECK');
      return check && !isJsonInMariadb(column) ? [{ name: column.name, unnamed: true, sql: sql(check) }] : [];
    });
    const ofTable = constraints
      .filter(({ kind }) => kind === 'CHECK')
      .map((check) => ({
        name: check.name!,
        ...(/_chk_\d+$/.test(check.name!) && { unnamed: true }),
        sql: sql(check),
      }));
    return [...ofColumns, ...ofTable];
  }

  async #noteOthers({ columns, options }: TableDefinition, engine: string): Promise<void> {
    const { name } = splitTableName(this.name);
    for (const column of columns) {
      for (const { kind, text } of column.clauses) {
        const isVirtual = kind === 'GENERATED' && /VIRTUAL$/.test(text);
        if (isVirtual) this.#omit('column option', column.name, 'it is a virtual generated column');
        if (['ON', 'INVISIBLE', 'WITH', 'WITHOUT', 'REMARK'].includes(kind))
          this.#omit('column option', column.name, `it has ${text}`);
      }
    }
    if (engine !== 'InnoDB') this.#omit('table option', name, `its engine is ${engine}`);
    if (/\sPARTITION BY /.test(options)) this.#omit('partitioning', name, 'it is partitioned');
    if (/WITH SYSTEM VERSIONING/.test(options)) this.#omit('table option', name, 'it is system-versioned');
    const triggers = await this.query(
      `SELECT trigger_name FROM information_schema.triggers WHERE event_object_schema = ${this.writer.schemaOf(this.name)} ` +
        `AND event_object_table = ${this.writer.text(name)}`,
    );
    for (const [trigger] of triggers) this.#omit('trigger', String(trigger), 'models have no triggers');
  }

  #omit(kind: string, name: string, reason: string): void {
    this.#inexpressible.push({ kind, name, reason });
  }
}

function isGroup(token: Token): boolean {
  return token.kind === 'group';
}
