import {
  type Column,
  type ColumnClauses,
  DdlWriter,
  type DefinitionSyntax,
  type SchemaSql,
  splitTableName,
  type Table,
  type TableName,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { affinityOf } from '../affinity.js';
import { certainName } from '../names.js';
import { isStrictType, strictType } from './strict-types.js';

export const INSTANT_FORMAT = "'%Y-%m-%d %H:%M:%f'";

export class SqliteWriter extends DdlWriter {
  readonly syntax: DefinitionSyntax = { nameQuotes: '"`[', bareNames: 'any case' };

  override table(table: TableName | Table): string {
    const { schema, name } = splitTableName(table);
    if (schema === undefined || schema === 'main') return this.name(name);
    throw new UnsupportedError(`SQLite has no schemas. Remove schema: '${schema}', or use tablePrefix in its place`);
  }

  tableExists(table: TableName | Table): string {
    const name = this.text(splitTableName(table).name);
    return `SELECT 1 FROM sqlite_master WHERE type IN ('table', 'view') AND name = ${name} COLLATE NOCASE`;
  }

  /** Only a column declared `integer` can be the row id, which has 64 bits. */
  override sqlType(column: Column): string {
    return column.autoIncrement ? 'integer' : super.sqlType(column);
  }

  /** The writer for the columns of a STRICT table. */
  get strict(): SqliteWriter {
    return new StrictWriter(this.parts);
  }

  override expression(sql: SchemaSql): string {
    return super.expression(withCertainNames(sql));
  }

  clauses(table: Table, column: Column): ColumnClauses {
    const collation = this.collation(column);
    const value = this.defaultOf(column);
    const keyName = table.primaryKeyName && `CONSTRAINT ${this.name(table.primaryKeyName)}`;
    return {
      TYPE: this.sqlType(column),
      COLLATE: collation && `COLLATE ${this.name(collation)}`,
      NULL: column.nullable ? undefined : 'NOT NULL',
      DEFAULT: value && `DEFAULT ${value}`,
      GENERATED: column.generated && `GENERATED ALWAYS AS (${this.expression(column.generated)}) STORED`,
      PRIMARY: countingKey(table) === column.name ? words(keyName, 'PRIMARY KEY AUTOINCREMENT') : undefined,
    };
  }

  column(table: Table, column: Column): string {
    return words(this.name(column.name), ...Object.values(this.clauses(table, column)));
  }

  addColumn(table: Table, column: Column): string {
    return `ALTER TABLE ${this.table(table)} ADD COLUMN ${this.column(table, column)}`;
  }

  protected override constraints(table: Table): string[] {
    return super.constraints(countingKey(table) === undefined ? table : { ...table, primaryKey: [] });
  }

  protected now({ type }: Column): string {
    if (type.kind === 'date') return 'CURRENT_DATE';
    return type.kind === 'time' ? 'CURRENT_TIME' : `(strftime(${INSTANT_FORMAT}, 'now'))`;
  }
}

class StrictWriter extends SqliteWriter {
  override sqlType(column: Column): string {
    const declared = super.sqlType(column);
    return isStrictType(declared) ? declared : strictType(affinityOf(declared), column.type);
  }
}

/** An `id` is no column of the table, such as one that has been renamed since. */
function withCertainNames(sql: SchemaSql): SchemaSql {
  return sql.map((part) => {
    if (typeof part === 'string') return part;
    if ('id' in part) return certainName(part.id);
    if (!('dialects' in part)) return part;
    const variants = Object.entries(part.dialects).map(([name, own]) => [name, withCertainNames(own)]);
    return { dialects: Object.fromEntries(variants) };
  });
}

/** SQLite counts only in a key of one column. */
export function countingKey({ primaryKey, columns }: Table): string | undefined {
  if (primaryKey.length !== 1) return undefined;
  return columns.find(({ name, autoIncrement }) => autoIncrement && name === primaryKey[0])?.name;
}
