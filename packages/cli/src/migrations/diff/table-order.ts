import {
  DatabaseDraft,
  EMPTY_DATABASE,
  nameOfTable,
  namesInSql,
  referencesTo,
  type Schema,
  type SchemaChange,
  schemaOf,
  type Table,
  tableKey,
} from '@rerio/core/tooling';

/** Creates tables, each after those that it refers to. Within a circle, the planner holds a foreign key back. */
export function createTables(tables: Iterable<Table>): SchemaChange[] {
  return targetsFirst(tables).map((table) => ({ op: 'createTable', table }));
}

/** Drops tables, each after the foreign keys of other tables that still refer to it. */
export function dropTables(schema: Schema, tables: Iterable<Table>): SchemaChange[] {
  const current = new DatabaseDraft({ ...EMPTY_DATABASE, tables: schema });
  return targetsFirst(tables)
    .reverse()
    .flatMap((table) => {
      const changes = referencesTo(current.tables, table)
        .filter((user) => tableKey(user.table) !== tableKey(table))
        .map((user): SchemaChange => ({ op: 'dropForeignKey', table: user.table, name: user.foreignKey.name }));
      changes.push({ op: 'dropTable', table: nameOfTable(table) });
      for (const change of changes) current.apply(change);
      return changes;
    });
}

function targetsFirst(tables: Iterable<Table>): Table[] {
  const all = schemaOf(tables);
  const unvisited = new Map(all);
  const keys = new Map<string, string[]>();
  for (const [key, { name }] of unvisited) keys.set(name.toLowerCase(), [...(keys.get(name.toLowerCase()) ?? []), key]);
  const ordered: Table[] = [];
  const parentsOf = ({ clauses = {}, columns }: Table) =>
    [
      ...Object.values(clauses).map((sql) => /\bINHERITS\s*\(([^)]*)/i.exec(sql)?.[1] ?? ''),
      ...columns.flatMap(({ sqlType = {} }) => (typeof sqlType === 'string' ? sqlType : Object.values(sqlType))),
    ]
      .flatMap((sql) => namesInSql(sql))
      .flatMap(({ name }) => keys.get(name) ?? []);
  const visit = (key: string) => {
    const table = unvisited.get(key);
    if (!table) return;
    unvisited.delete(key);
    for (const { references } of table.foreignKeys) visit(tableKey(references.table));
    ordered.push(table);
  };
  for (const key of unvisited.keys()) visit(key);
  // A foreign key can wait for its target, but a table cannot wait for one that it inherits from, or
  // whose rows are a column's type.
  const placed = new Set<Table>();
  const place = (table: Table, below: readonly Table[]) => {
    if (placed.has(table) || below.includes(table)) return;
    for (const key of parentsOf(table)) place(all.get(key)!, [...below, table]);
    placed.add(table);
  };
  for (const table of ordered) place(table, []);
  return [...placed];
}
