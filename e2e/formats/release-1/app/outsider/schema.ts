import {
  type Column,
  type DdlParts,
  DdlWriter,
  existingTables,
  type SchemaTools,
  splitTableName,
  type Table,
  type TableName,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';

class TinyWriter extends DdlWriter {
  readonly syntax = { nameQuotes: '"' };

  column(_table: Table, column: Column): string {
    const given = this.defaultOf(column);
    return words(
      this.name(column.name),
      this.fullType(column),
      !column.nullable && 'NOT NULL',
      given && `DEFAULT ${given}`,
      column.generated && `AS (${this.expression(column.generated)}) STORED`,
    );
  }

  tableExists(table: TableName | Table): string {
    return `SELECT 1 FROM sqlite_schema WHERE name = ${this.text(splitTableName(table).name)}`;
  }

  protected now({ type }: Column): string {
    const format = { date: '%Y-%m-%d', time: '%H:%M:%f' }[type.kind as string] ?? '%Y-%m-%d %H:%M:%f';
    return `(strftime('${format}', 'now'))`;
  }
}

async function noMigrations(): Promise<never> {
  throw new UnsupportedError('The tiny dialect has no migrations. Use createTables().');
}

export function tinySchema(parts: DdlParts): SchemaTools {
  const writer = new TinyWriter(parts);
  return {
    transactional: true,
    planner: noMigrations,
    open: noMigrations,
    async createTables(query, tables) {
      const existing = await existingTables(query, writer, tables);
      for (const table of tables.filter((each) => !existing.includes(each))) {
        await query(writer.createTable(table));
        for (const index of table.indexes) await query(writer.createIndex(table, index));
      }
    },
    async dropTables(query, tables) {
      await query('PRAGMA defer_foreign_keys = ON');
      for (const table of await existingTables(query, writer, tables)) await query(`DROP TABLE ${writer.table(table)}`);
    },
  };
}
