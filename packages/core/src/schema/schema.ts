import { type Column, nameOfTable, type Table, type TableName } from './table.js';

/** Tables by `tableKey`, in the order of their creation. */
export type Schema = ReadonlyMap<string, Table>;

type Named = { readonly schema?: string; readonly name: string };

export function splitTableName(table: TableName | Table): Named {
  return typeof table === 'string' ? { name: table } : table;
}

/** One string for a table or its name. No engine allows U+0000 in a name, so keys cannot collide. */
export function tableKey(table: TableName | Named): string {
  if (typeof table === 'string') return table;
  return table.schema === undefined ? table.name : `${table.schema}\0${table.name}`;
}

/** A table's name for messages: `book`, or `shop.book`. */
export function tableLabel(table: TableName | Named): string {
  return tableKey(table).replace('\0', '.');
}

export function schemaOf(tables: Iterable<Table>): Schema {
  return new Map(Array.from(tables, (table) => [tableKey(table), table]));
}

/** The foreign keys that point at a table, its own included. */
export function referencesTo(schema: Schema, table: TableName | Table) {
  const key = tableKey(table);
  return [...schema.values()].flatMap((from) =>
    from.foreignKeys
      .filter((foreignKey) => tableKey(foreignKey.references.table) === key)
      .map((foreignKey) => ({ table: nameOfTable(from), foreignKey })),
  );
}

export function findColumn(table: Table, name: string): Column | undefined {
  return table.columns.find((column) => column.name === name);
}
