import {
  type Dependency,
  enumObject,
  type LiveTable,
  nameOfTable,
  objectKey,
  objectLabel,
  type SchemaObject,
  splitTableName,
  type TableName,
  tableKey,
  tableLabel,
} from '@rerio/core/tooling';

/** Objects that share the names of tables, and that others may name as tables. */
const RELATIONS = ['view', 'materialized view', 'virtual table', 'foreign table', 'partition', 'table'];

export function isRelation({ kind }: SchemaObject): boolean {
  return RELATIONS.includes(kind);
}

/** A view has one key, whether it is named as a table or as an object. */
export function dependencyKey(dependency: Dependency): string {
  if ('table' in dependency) return tableKey(dependency.table);
  return isRelation(dependency) ? tableKey(nameOfTable(dependency)) : objectKey(dependency);
}

export function dependencyLabel(dependency: Dependency): string {
  return 'table' in dependency ? `table ${tableLabel(dependency.table)}` : objectLabel(dependency);
}

export function schemaNameOf(dependency: Dependency): string | undefined {
  if ('table' in dependency) return splitTableName(dependency.table).schema;
  if (dependency.kind === 'schema') return dependency.name;
  return dependency.on === undefined ? dependency.schema : splitTableName(dependency.on).schema;
}

/** The table that an object is a part of, and that it comes and goes with. */
export function ownerOf({ kind, on, uses = [] }: SchemaObject): TableName | undefined {
  if (on !== undefined || !['partition', 'sequence'].includes(kind)) return on;
  return uses.find((used) => 'table' in used)?.table;
}

export function neededByObject({ on, uses = [] }: SchemaObject): Dependency[] {
  return on === undefined ? [...uses] : [{ table: on }, ...uses];
}

export function neededByTable(table: LiveTable): Dependency[] {
  const targets = table.foreignKeys.map(({ references }) => ({ table: references.table }));
  return [...targets, ...enumsOf(table), ...(table.uses ?? [])];
}

export function enumsOf({ columns }: LiveTable): SchemaObject[] {
  return columns.flatMap((column) => (column.enum ? enumObject(column.enum) : []));
}
