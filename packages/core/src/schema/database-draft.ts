import { applyInPlace } from './apply-change.js';
import type { DatabaseChange, ObjectChange, SchemaChange, TableOptionsChange } from './change.js';
import { refuse } from './change-table.js';
import { type DatabaseSchema, type Dependency, enumKey, objectKey, objectLabel, type SchemaObject } from './object.js';
import { type Schema, tableKey, tableLabel } from './schema.js';
import type { Column, Literal, Table, TableName } from './table.js';

type AlterEnum = Extract<ObjectChange, { op: 'alterEnum' }>;

export const EMPTY_DATABASE: DatabaseSchema = { tables: new Map(), objects: new Map() };

/**
 * The database after changes. What objects are `on` and what they use follows renames; their text does not.
 * An object may use something that is not in the schema.
 *
 * @throws MigrationError where a change does not fit the schema.
 */
export function applyDatabaseChanges(schema: DatabaseSchema, changes: Iterable<DatabaseChange>): DatabaseSchema {
  const draft = new DatabaseDraft(schema);
  for (const change of changes) draft.apply(change);
  return { tables: draft.tables, objects: draft.objects };
}

/** A copy of a schema that changes in place, so that a long run of changes does not copy it each time. */
export class DatabaseDraft implements DatabaseSchema {
  readonly tables: Map<string, Table>;
  readonly objects: Map<string, SchemaObject>;

  constructor(schema: DatabaseSchema = EMPTY_DATABASE) {
    this.tables = new Map(schema.tables);
    this.objects = new Map(schema.objects);
  }

  apply(change: DatabaseChange): void {
    switch (change.op) {
      case 'createObject':
        if (this.objects.has(objectKey(change.object))) refuse(change, 'it already exists');
        this.objects.set(objectKey(change.object), change.object);
        break;
      case 'replaceObject':
        if (this.#find(change, objectKey(change.object)).members) refuse(change, 'an enum changes with alterEnum');
        this.objects.set(objectKey(change.object), change.object);
        break;
      case 'dropObject':
        this.#drop(change);
        break;
      case 'alterEnum':
        this.#alterEnum(change);
        break;
      case 'setTableOptions':
        this.#setOptions(change);
        break;
      default:
        applyInPlace(this.tables, change);
        this.#follow(change);
    }
  }

  #find(change: DatabaseChange, key: string): SchemaObject {
    return this.objects.get(key) ?? refuse(change, 'it does not exist');
  }

  #drop(change: Extract<ObjectChange, { op: 'dropObject' }>): void {
    const key = objectKey(change.object);
    const { members } = this.#find(change, key);
    this.objects.delete(key);
    for (const table of members ? this.tables.values() : []) {
      const column = table.columns.find((each) => each.enum && enumKey(each.enum) === key);
      if (column) refuse(change, `the column ${tableLabel(table)}.${column.name} uses it, and must be changed first`);
    }
  }

  #alterEnum(change: AlterEnum): void {
    const key = enumKey(change);
    const before = this.#find(change, key);
    if (!before.members) refuse(change, 'it was created from SQL, so replaceObject changes it');
    if (new Set(change.members).size < change.members.length) refuse(change, 'it lists a member twice');
    const renamed = Object.entries(change.renamed ?? {});
    for (const [from, to] of renamed) {
      if (!before.members.includes(from)) refuse(change, `it has no member ${from} to rename`);
      if (!change.members.includes(to)) refuse(change, `${from} is renamed to ${to}, which is not among its members`);
      const isKept = before.members.includes(to) && !Object.hasOwn(change.renamed!, to);
      if (isKept || renamed.some(([other, same]) => other !== from && same === to)) {
        refuse(change, `two members would be named ${to}. To merge them, change the rows in a data step`);
      }
    }
    this.objects.set(key, { ...before, members: change.members });
    for (const [name, table] of tablesAfterEnum(this.tables, change)) this.tables.set(name, table);
  }

  #setOptions(change: TableOptionsChange): void {
    const table = this.tables.get(tableKey(change.table));
    if (!table) refuse(change, `there is no table ${tableLabel(change.table)}`);
    const { charset: _, collation: __, rowSecurity: ___, clauses: ____, ...rest } = table;
    this.tables.set(tableKey(table), { ...rest, ...optionsOf(change) });
  }

  #follow(change: SchemaChange): void {
    if (change.op !== 'renameTable' && change.op !== 'renameColumn') return;
    for (const [key, object] of [...this.objects]) {
      const followed = followRename(object, change);
      if (followed === object) continue;
      if (objectKey(followed) !== key) {
        if (this.objects.has(objectKey(followed))) refuse(change, `the ${objectLabel(followed)} already exists`);
        this.objects.delete(key);
      }
      this.objects.set(objectKey(followed), followed);
    }
  }
}

/** The options that a table has, or that a change gives it. */
export function optionsOf({ charset, collation, rowSecurity, clauses }: Omit<TableOptionsChange, 'op' | 'table'>) {
  return {
    ...(charset !== undefined && { charset }),
    ...(collation !== undefined && { collation }),
    ...(rowSecurity !== undefined && { rowSecurity }),
    ...(clauses !== undefined && { clauses }),
  };
}

/** An object after the rename of a table or a column. It is the same object where that does not concern it. */
export function followRename(object: SchemaObject, change: SchemaChange): SchemaObject {
  if (change.op !== 'renameTable' && change.op !== 'renameColumn') return object;
  const isIt = (table: TableName | undefined) => table !== undefined && tableKey(table) === tableKey(change.table);
  const follow = (used: Dependency): Dependency => {
    if (!('table' in used)) return change.op === 'renameTable' && isIt(used.on) ? { ...used, on: change.to } : used;
    if (!isIt(used.table)) return used;
    if (change.op === 'renameTable') return { ...used, table: change.to };
    if (!used.columns?.includes(change.name)) return used;
    return { ...used, columns: used.columns.map((name) => (name === change.name ? change.to : name)) };
  };
  const moved = follow(object) as SchemaObject;
  const uses = object.uses?.map(follow);
  return uses?.some((used, at) => used !== object.uses![at]) ? { ...moved, uses } : moved;
}

export function isOfEnum(column: Column, { name, schema }: Pick<AlterEnum, 'name' | 'schema'>): boolean {
  return column.enum?.name === name && column.enum.schema === schema;
}

/** The tables that have a column of the enum, as they are after its change. */
export function tablesAfterEnum(tables: Schema, change: AlterEnum): [string, Table][] {
  return [...tables].flatMap(([key, table]): [string, Table][] => {
    if (!table.columns.some((column) => isOfEnum(column, change))) return [];
    const columns = table.columns.map((column) => (isOfEnum(column, change) ? withMembers(column, change) : column));
    return [[key, { ...table, columns }]];
  });
}

function withMembers(column: Column, { members, renamed = {} }: AlterEnum): Column {
  const follow = (value: Literal): Literal => {
    if (Array.isArray(value)) return value.map(follow);
    return typeof value === 'string' && Object.hasOwn(renamed, value) ? renamed[value]! : value;
  };
  const given = column.default && 'value' in column.default && { default: { value: follow(column.default.value) } };
  return { ...column, enum: { ...column.enum!, members }, ...given };
}
