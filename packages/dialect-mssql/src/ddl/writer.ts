import {
  type Column,
  constraintName,
  DdlWriter,
  type ForeignKeyConstraint,
  type Index,
  type SchemaSql,
  type Table,
  type TableFeatures,
  type TableName,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { asBit, isConditionText, SYNTAX } from '../syntax.js';
import { indexFilter } from './index-filter.js';

const MAX_KEY_COLUMNS = 32;
const UNBOUNDED = /\(\s*max\s*\)|^(?:n?text|image|xml)$/i;

export class MssqlWriter extends DdlWriter {
  readonly syntax = SYNTAX;
  override readonly tableFeatures: TableFeatures = {
    virtual: 'written',
    include: 'written',
    nullsNotDistinct: 'written',
    tableCollation: 'inherited',
    charset: 'ignored',
    onUpdate: 'ignored',
    identity: 'ignored',
    nullsOrder: 'ignored',
    ops: 'ignored',
    with: 'ignored',
    uniqueConstraint: 'ignored',
    deferrableUnique: 'ignored',
    indexComment: 'ignored',
    deferrableForeignKey: 'ignored',
    matchFull: 'ignored',
    notValid: 'ignored',
    tableCharset: 'ignored',
    rowSecurity: 'ignored',
  };

  column(table: Table, column: Column): string {
    const name = this.name(column.name);
    if (column.generated) {
      // Only a persisted one can say that it is required.
      const stored = !column.virtual && words('PERSISTED', !column.nullable && 'NOT NULL');
      return words(name, `AS ${this.#generated(table, column)}`, stored);
    }
    return words(
      name,
      this.fullType(column),
      column.autoIncrement && 'IDENTITY(1,1)',
      column.nullable ? 'NULL' : 'NOT NULL',
      this.defaultConstraint(table, column),
    );
  }

  #generated(table: Table, column: Column): string {
    const other = table.columns.find(
      ({ name, generated }) => generated && name !== column.name && this.mentions(column.generated, name),
    );
    if (other) {
      throw new UnsupportedError(
        `on SQL Server, the generated column ${column.name} cannot use ${other.name}, which is generated too. Repeat its expression`,
      );
    }
    return `(${this.computed(this.expression(column.generated!), column)})`;
  }

  /** A computed column has no declared type: it takes that of its expression. */
  computed(expression: string, column: Column): string {
    const value = isConditionText(expression) ? asBit(expression) : expression;
    return words(`CAST(${value} AS ${this.sqlType(column)})`, this.#collate(column));
  }

  condition(sql: SchemaSql): string {
    const text = this.expression(sql);
    return isConditionText(text) ? text : `(${text}) <> 0`;
  }

  override check({ name, sql }: Table['checks'][number]): string {
    return `CONSTRAINT ${this.name(name)} CHECK (${this.condition(sql)})`;
  }

  override fullType(column: Column): string {
    return words(this.sqlType(column), this.#collate(column));
  }

  /** A collation's name takes no quotes. */
  #collate(column: Column): string | undefined {
    const collation = this.collation(column);
    if (collation === undefined) return undefined;
    if (/^[a-z]\w*$/i.test(collation)) return `COLLATE ${collation}`;
    throw new UnsupportedError(`SQL Server has no collation "${collation}". Give one for each dialect`);
  }

  /** The server's own names are random, and would differ between two databases of one history. */
  defaultName(table: Pick<Table, 'name'>, column: string): string {
    return constraintName(table.name, [column], 'default');
  }

  keyName(table: Pick<Table, 'name'>): string {
    return constraintName(table.name, [], 'pkey');
  }

  defaultConstraint(table: Table, column: Column, value = this.defaultOf(column)): string | undefined {
    return value && `CONSTRAINT ${this.name(this.defaultName(table, column.name))} DEFAULT ${value}`;
  }

  /** It converts to a date and to a time of day by itself. */
  protected now(): string {
    return 'SYSUTCDATETIME()';
  }

  override primaryKey(table: Table): string {
    this.#checkKey(table, table.primaryKey);
    return super.primaryKey({ ...table, primaryKeyName: table.primaryKeyName ?? this.keyName(table) });
  }

  override foreignKey(foreignKey: ForeignKeyConstraint): string {
    return super.foreignKey(withoutRestrict(foreignKey));
  }

  override createIndex(table: Table, index: Index): string {
    this.#checkKey(table, index.columns);
    const filter = indexFilter(this, table, index);
    return words(super.createIndex(table, { ...index, where: undefined }), filter && `WHERE ${filter}`);
  }

  #checkKey(table: Table, names: readonly string[]): void {
    if (names.length > MAX_KEY_COLUMNS) {
      throw new UnsupportedError(`an index on SQL Server has at most ${MAX_KEY_COLUMNS} columns`);
    }
    const column = table.columns.find((each) => names.includes(each.name) && UNBOUNDED.test(this.sqlType(each)));
    if (column) {
      throw new UnsupportedError(
        `SQL Server cannot index ${column.name}, whose type is ${this.sqlType(column)}. Give the field a maxLength of at most 850`,
      );
    }
  }

  /** The table's number in the catalog, or NULL. */
  objectId(table: TableName | Table): string {
    return `OBJECT_ID(${this.text(this.table(table))})`;
  }

  tableExists(table: TableName | Table): string {
    return `SELECT 1 FROM sys.objects WHERE object_id = ${this.objectId(table)} AND type IN ('U', 'V')`;
  }

  alterTable(table: TableName | Table, action: string): string {
    return `ALTER TABLE ${this.table(table)} ${action}`;
  }

  dropConstraint(table: TableName | Table, name: string): string {
    return this.alterTable(table, `DROP CONSTRAINT ${this.name(name)}`);
  }
}

/** SQL Server has no RESTRICT. With no deferred constraints, NO ACTION does the same. */
export function withoutRestrict<T extends ForeignKeyConstraint>(foreignKey: T): T {
  const { onDelete, onUpdate } = foreignKey;
  return {
    ...foreignKey,
    onDelete: onDelete === 'restrict' ? 'no action' : onDelete,
    onUpdate: onUpdate === 'restrict' ? 'no action' : onUpdate,
  };
}
