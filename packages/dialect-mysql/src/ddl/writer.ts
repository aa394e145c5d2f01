import {
  type Check,
  type Column,
  type ColumnClauses,
  type ColumnType,
  type DdlParts,
  DdlWriter,
  type DefinitionSyntax,
  type ForeignKeyConstraint,
  findColumn,
  type Index,
  type Literal,
  splitTableName,
  type Table,
  type TableName,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import type { Features } from './features.js';

export interface MysqlParts extends DdlParts {
  readonly charset?: string;
  readonly collation?: string;
}

/** The first column of a temporary table, since `sql_require_primary_key` holds for those too. */
export const TEMPORARY_KEY = 'rerio_key bigint NOT NULL AUTO_INCREMENT PRIMARY KEY';

const MAX_KEY_BYTES = 3072;
const MAX_ROW_BYTES = 65_535;
/** How much of a long column a plain index holds. */
const PREFIX_LENGTH = 191;
const ESCAPES: Readonly<Record<string, string>> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\r': '\\r', '\x1a': '\\Z' };

export class MysqlWriter extends DdlWriter {
  readonly syntax: DefinitionSyntax = {
    nameQuotes: '`',
    backslashEscapes: true,
    hashComments: true,
    tableKeywords: ['KEY', 'INDEX', 'FULLTEXT', 'SPATIAL', 'VECTOR', 'PERIOD'],
    columnKeywords: ['CHARACTER', 'AUTO_INCREMENT', 'ON', 'COMMENT', 'INVISIBLE', 'WITH', 'WITHOUT'],
  };
  readonly charset: string;
  readonly tableCollation: string | undefined;

  constructor(
    parts: MysqlParts,
    readonly features: Features,
  ) {
    super(parts);
    this.charset = parts.charset ?? parts.collation?.split('_')[0] ?? 'utf8mb4';
    this.tableCollation = parts.collation ?? (this.charset === 'utf8mb4' ? 'utf8mb4_unicode_ci' : undefined);
  }

  alter(table: TableName | Table, ...actions: string[]): string {
    return `ALTER TABLE ${this.table(table)} ${actions.join(', ')}`;
  }

  schemaOf(table: TableName | Table): string {
    const { schema } = splitTableName(table);
    return schema === undefined ? 'DATABASE()' : this.text(schema);
  }

  /** A SELECT of the rows about a table in one of the catalog's views. */
  catalog(view: string, table: TableName | Table, columns = '1'): string {
    const name = this.text(splitTableName(table).name);
    return `SELECT ${columns} FROM information_schema.${view} WHERE table_schema = ${this.schemaOf(table)} AND table_name = ${name}`;
  }

  tableExists(table: TableName | Table): string {
    return this.catalog('tables', table);
  }

  columnExists(table: Table, name: string): string {
    return `${this.catalog('columns', table)} AND ${this.#isNamed('column_name', name)}`;
  }

  indexExists(table: Table, name: string): string {
    return `${this.catalog('statistics', table)} AND ${this.#isNamed('index_name', name)}`;
  }

  dropCheck(table: Table, name: string): string {
    return this.alter(table, `DROP ${this.features.dropConstraint ? 'CONSTRAINT' : 'CHECK'} ${this.name(name)}`);
  }

  constraintExists(table: TableName | Table, name: string): string {
    const kinds = "constraint_type IN ('FOREIGN KEY', 'CHECK')";
    return `${this.catalog('table_constraints', table)} AND ${kinds} AND ${this.#isNamed('constraint_name', name)}`;
  }

  /** The catalog ignores case, which a rename may be all about. */
  #isNamed(column: string, name: string): string {
    return `CAST(${column} AS BINARY) = CAST(${this.text(name)} AS BINARY)`;
  }

  /** Text in plain quotes, the only form that COMMENT takes. Sessions and scripts turn backslash escapes on. */
  quoted(text: string): string {
    return `'${[...text].map((character) => ESCAPES[character] ?? character).join('')}'`;
  }

  /** MariaDB stores text that was given in hex with no escapes, and then reads another value, or none. */
  override literal(value: Literal, type?: ColumnType): string {
    const literal = super.literal(value, type);
    const hex = /^_utf8mb4 X'(\w*)'$/.exec(literal)?.[1];
    return hex === undefined ? literal : this.quoted(Buffer.from(hex, 'hex').toString());
  }

  /** Text, blobs and JSON are kept outside the row. */
  isLarge(column: Column): boolean {
    return /^\w*(text|blob|json)\b/i.test(this.sqlType(column));
  }

  override defaultOf(column: Column): string | undefined {
    const value = super.defaultOf(column);
    // MySQL 8 allows a large column only an expression as its default.
    return value !== undefined && this.isLarge(column) && !value.startsWith('(') ? `(${value})` : value;
  }

  clauses(table: Table, column: Column): ColumnClauses {
    const collation = this.collation(column);
    const value = this.defaultOf(column);
    // Older servers make a timestamp NOT NULL unless told otherwise.
    const nullable = /^timestamp/i.test(this.sqlType(column)) ? 'NULL' : undefined;
    return {
      TYPE: this.sqlType(column),
      COLLATE: collation && `COLLATE ${this.name(collation)}`,
      GENERATED: column.generated && `GENERATED ALWAYS AS (${this.expression(column.generated)}) STORED`,
      // MariaDB has no NOT NULL for a generated column.
      NULL: column.generated ? undefined : column.nullable ? nullable : 'NOT NULL',
      DEFAULT: value && `DEFAULT ${this.#supportedDefault(column, value)}`,
      AUTO_INCREMENT: counts(table, column) ? 'AUTO_INCREMENT' : undefined,
      COMMENT: column.comment && `COMMENT ${this.quoted(column.comment)}`,
    };
  }

  #supportedDefault(column: Column, value: string): string {
    if (this.features.expressionDefaults || !value.startsWith('(')) return value;
    const bare = value.slice(1, -1);
    if (!this.isLarge(column) && /^(-?[\d.]+|[bx]?'([^']|'')*'|(current_timestamp|now)(\(\d?\))?)$/i.test(bare))
      return bare;
    throw new UnsupportedError(
      `${this.features.server} cannot give ${column.name} that default: it allows no expressions, and no default for ` +
        'text, binary or JSON. Use default in place of serverDefault',
    );
  }

  column(table: Table, column: Column): string {
    return words(this.name(column.name), ...Object.values(this.clauses(table, column)));
  }

  /** CURRENT_TIMESTAMP is in the zone of whichever program inserts the row. */
  protected now(column: Column): string {
    const type = this.sqlType(column);
    const digits = /\(\d\)/.exec(type)?.[0] ?? '';
    if (column.type.kind === 'date') return '(UTC_DATE())';
    if (column.type.kind === 'time') return `(UTC_TIME${digits || '()'})`;
    const isZoned = /^timestamp/i.test(type);
    return isZoned || !this.features.expressionDefaults
      ? `CURRENT_TIMESTAMP${digits}`
      : `(UTC_TIMESTAMP${digits || '()'})`;
  }

  /** Its name is always PRIMARY. */
  override primaryKey(table: Table): string {
    if (this.isTooLong(table, table.primaryKey)) throw tooLong('a primary key');
    return `PRIMARY KEY ${this.names(table.primaryKey)}`;
  }

  override foreignKey(foreignKey: ForeignKeyConstraint): string {
    if (foreignKey.onDelete === 'set default' || foreignKey.onUpdate === 'set default') {
      throw new UnsupportedError(`InnoDB has no 'set default' for a foreign key. Choose another action`);
    }
    // RESTRICT is what InnoDB does when nothing is said, and MariaDB prints it back only after some kinds of ALTER.
    const unsaid = (action: ForeignKeyConstraint['onDelete']) => (action === 'restrict' ? 'no action' : action);
    return super.foreignKey({
      ...foreignKey,
      onDelete: unsaid(foreignKey.onDelete),
      onUpdate: unsaid(foreignKey.onUpdate),
    });
  }

  override check(check: Check): string {
    if (this.features.checks) return super.check(check);
    throw new UnsupportedError(
      `${this.features.server} would ignore the check ${check.name}. Remove it, or upgrade the server`,
    );
  }

  index(table: Table, index: Index): string {
    if (index.where) {
      throw new UnsupportedError(
        `MySQL has no partial indexes. Remove the condition of ${index.name}, or index a generated column`,
      );
    }
    const json = index.columns.find((name) => /^json/i.test(this.sqlType(findColumn(table, name)!)));
    if (json !== undefined)
      throw new UnsupportedError(`MySQL cannot index the JSON column ${json}. Index a generated column`);
    if (index.unique && !this.features.longUniqueIndexes && this.isTooLong(table, index.columns))
      throw tooLong('a unique index');
    const keys = index.columns.map((name) => {
      const prefix = this.prefixOf(table, index, name);
      const descends = this.hasOrder(table, index) && index.descending?.includes(name);
      return words(this.name(name) + (prefix === undefined ? '' : `(${prefix})`), descends && 'DESC');
    });
    return words(index.unique && 'UNIQUE', `KEY ${this.name(index.name)} (${keys.join(', ')})`);
  }

  /** Older servers ignore DESC, and so does MariaDB in a unique index that is too long for anything but a hash. */
  hasOrder(table: Table, { unique, columns }: Index): boolean {
    return this.features.descendingIndexes && !(unique && this.isTooLong(table, columns));
  }

  /** A plain index on more than a key can hold takes the start of each long column. */
  prefixOf(table: Table, { columns, unique }: Pick<Index, 'columns' | 'unique'>, name: string): number | undefined {
    if (unique || !this.isTooLong(table, columns)) return undefined;
    const column = findColumn(table, name)!;
    const length = Math.min(PREFIX_LENGTH, Math.floor(MAX_KEY_BYTES / 4 / columns.length) - 2);
    return this.isLarge(column) || this.#declaredLength(column) > length ? length : undefined;
  }

  isTooLong(table: Table, names: readonly string[]): boolean {
    const columns = names.map((name) => findColumn(table, name)!);
    return columns.some((column) => this.isLarge(column)) || this.#bytes(columns) > MAX_KEY_BYTES;
  }

  verifyRowSize(table: Table): void {
    if (this.#bytes(table.columns) <= MAX_ROW_BYTES) return;
    throw new UnsupportedError(
      `the strings of a row may take ${MAX_ROW_BYTES} bytes in all, at 4 a character. Make the long ones text fields`,
    );
  }

  #declaredLength(column: Column): number {
    return Number(/(?:char|binary)\s*\((\d+)\)/i.exec(this.sqlType(column))?.[1] ?? 0);
  }

  /** The least that the columns can take. An adopted column may have a narrower character set than the dialect's. */
  #bytes(columns: readonly Column[]): number {
    const sizes = columns.map((column) => {
      const charset = this.collation(column) ?? (this.override(column) ? '' : this.charset);
      const width = column.type.kind === 'binary' ? 1 : /^utf8mb4/.test(charset) ? 4 : /^utf8/.test(charset) ? 3 : 1;
      return this.#declaredLength(column) * width || 1;
    });
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  override createTable(table: Table): string {
    this.verifyRowSize(table);
    return words(
      super.createTable(table),
      `ENGINE = InnoDB DEFAULT CHARSET = ${this.name(this.charset)}`,
      this.tableCollation && `COLLATE = ${this.name(this.tableCollation)}`,
      table.comment && `COMMENT = ${this.quoted(table.comment)}`,
    );
  }

  /** Indexes come before foreign keys, which would otherwise make their own. */
  protected override constraints(table: Table): string[] {
    const indexes = table.indexes.map((index) => this.index(table, index));
    return super.constraints(table).toSpliced(table.primaryKey.length > 0 ? 1 : 0, 0, ...indexes);
  }
}

/** InnoDB counts only in a column that leads a key. */
export function counts(table: Table, column: Column): boolean {
  return column.autoIncrement === true && table.primaryKey[0] === column.name;
}

function tooLong(what: string): UnsupportedError {
  return new UnsupportedError(
    `on MySQL, ${what} holds ${MAX_KEY_BYTES} bytes, at 4 a character, and no text. Use a shorter string field`,
  );
}
