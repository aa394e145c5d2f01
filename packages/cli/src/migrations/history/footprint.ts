import {
  type Column,
  columnsInIndex,
  columnsInSql,
  type DatabaseSchema,
  enumObject,
  type ForeignKeyConstraint,
  isObjectChange,
  isSchemaChange,
  NeutralGraph,
  nameOfTable,
  namesInSql,
  type ObjectChange,
  type ObjectName,
  objectKey,
  objectLabel,
  objectsOf,
  type Schema,
  type SchemaChange,
  type SchemaObject,
  sameData,
  schemaOf,
  type TableName,
  type TableOptionsChange,
  tableKey,
  tableLabel,
  textsOf,
} from '@rerio/core/tooling';
import { OPERATION_KINDS, type SchemaOperation } from '../operation.js';

/** One thing that a change alters or relies on. Two changes commute unless one alters what the other accesses. */
export interface SchemaAccess {
  readonly key: string;
  /** Such as `column book.title`. */
  readonly label: string;
  readonly alters: boolean;
  readonly change: SchemaOperation;
}

/** @param before The schema before the changes. They need not fit it. */
export function footprint(
  changes: readonly SchemaOperation[],
  before: DatabaseSchema,
  dropped: readonly ObjectName[],
): SchemaAccess[] {
  const objects = changes.flatMap((each) =>
    each.op === 'createObject' || each.op === 'replaceObject' ? [each.object] : [],
  );
  const tables = changes.flatMap((each) => (each.op === 'createTable' ? [each.table] : []));
  const after = {
    tables: schemaOf([...before.tables.values(), ...tables]),
    objects: objectsOf([...before.objects.values(), ...objects]),
  };
  // An earlier branch may have dropped what this one uses.
  const graph = new NeutralGraph({ ...after, objects: objectsOf([...dropped, ...after.objects.values()]) });
  return changes.flatMap((change) => {
    if (isObjectChange(change)) return objectFootprint(change, graph, after.tables);
    const used = (isSchemaChange(change) ? graph.usedBy(change) : []).map((object) =>
      objectAccess(change, false, object),
    );
    // A column lists its enum's members, so it relies on them too.
    const columns = change.op === 'createTable' ? change.table.columns : 'column' in change ? [change.column] : [];
    const enums = columns.flatMap((column) =>
      column.enum ? [objectAccess(change, false, enumObject(column.enum), 'definition')] : [],
    );
    return [...tableFootprint(change, before.tables), ...used, ...enums];
  });
}

function objectAccess(change: SchemaOperation, alters: boolean, object: ObjectName, aspect = ''): SchemaAccess {
  return { key: `${aspect}\0${objectKey(object)}`.toLowerCase(), label: objectLabel(object), alters, change };
}

function tableAccess(
  change: SchemaOperation,
  alters: boolean,
  table: TableName,
  kind: string,
  name?: string,
  aspect = '',
): SchemaAccess {
  const label = `${kind} ${tableLabel(table)}${name === undefined ? '' : `.${name}`}`;
  return { key: [kind, aspect, name, tableKey(table)].join('\0').toLowerCase(), label, alters, change };
}

function objectFootprint(change: ObjectChange, graph: NeutralGraph, tables: Schema): SchemaAccess[] {
  const object: SchemaObject = change.op === 'alterEnum' ? enumObject(change) : change.object;
  const comesOrGoes = change.op === 'createObject' || change.op === 'dropObject';
  const accesses = [objectAccess(change, comesOrGoes, object), objectAccess(change, true, object, 'definition')];
  if (object.on !== undefined) accesses.push(tableAccess(change, false, object.on, 'table'));
  if (comesOrGoes && /view$|table$/.test(object.kind))
    accesses.push(tableAccess(change, true, nameOfTable(object), 'table'));
  if (change.op === 'dropObject' || change.op === 'alterEnum') return accesses;

  const needs = graph.needsOf(objectKey(object));
  for (const key of needs.objects.keys()) {
    const needed = graph.objects.get(key)!;
    accesses.push(objectAccess(change, false, needed));
    if (needed.members) accesses.push(objectAccess(change, false, needed, 'definition'));
  }
  const words = new Set(Object.values(textsOf(object)).flatMap((sql) => namesInSql(sql).map(({ name }) => name)));
  // What the other branch took away is no longer in the graph, so the words themselves count.
  const declared = (object.uses ?? []).flatMap((used) => ('table' in used ? [used] : []));
  for (const used of object.uses ?? []) if (!('table' in used)) accesses.push(objectAccess(change, false, used));
  const read = Object.values(textsOf(object))
    .flatMap((sql) => namesInSql(sql))
    .flatMap(({ role, name }) =>
      role === 'relation' && name !== object.name.toLowerCase() && !tables.has(name) ? [{ table: name }] : [],
    );
  const used: { table: TableName; columns?: readonly string[] }[] = [
    ...declared,
    ...needs.tables.filter(({ isSure }) => isSure),
    ...read,
  ];
  for (const { table, columns } of used) {
    accesses.push(tableAccess(change, false, table, 'table'));
    for (const name of columns ?? words) accesses.push(tableAccess(change, false, table, 'column', name));
  }
  return accesses;
}

/** @param schema Before the change's migration. It tells whether a column's type changes. */
function tableFootprint(change: SchemaChange | TableOptionsChange, schema: Schema): SchemaAccess[] {
  const accesses: SchemaAccess[] = [];
  const access = (alters: boolean, table: TableName, kind: string, name?: string, aspect = '') => {
    accesses.push(tableAccess(change, alters, table, kind, name, aspect));
  };
  const alter = (kind: string, ...names: string[]) => {
    for (const name of names) access(true, change.table as TableName, kind, name);
  };
  const use = (columns: readonly string[]) => {
    for (const name of columns) access(false, change.table as TableName, 'column', name);
  };
  const refer = ({ table, columns }: ForeignKeyConstraint['references']) => {
    access(false, table, 'table');
    access(false, table, 'the primary key of');
    for (const name of columns) {
      access(false, table, 'column', name);
      access(false, table, 'column', name, 'type');
    }
  };

  const table = change.table as TableName;
  const { noun } = OPERATION_KINDS[change.op];
  access(noun === 'table', table, 'table');
  switch (change.op) {
    case 'createTable':
      for (const { references } of change.table.foreignKeys) refer(references);
      break;
    case 'renameTable':
      access(true, change.to, 'table');
      break;
    case 'setTableComment':
      access(true, table, 'the comment of');
      break;
    case 'setTableOptions':
      access(true, table, 'the options of');
      break;
    case 'addColumn':
      alter('column', change.column.name);
      use(columnsInSql(change.column.generated));
      break;
    case 'alterColumn': {
      const { name, generated } = change.column;
      const before = schema.get(tableKey(table))?.columns.find((column) => column.name === name);
      use([name, ...columnsInSql(generated)]);
      access(true, table, 'column', name, 'definition');
      if (!before || !sameType(before, change.column)) access(true, table, 'column', name, 'type');
      break;
    }
    case 'setPrimaryKey':
      access(true, table, 'the primary key of');
      use(change.columns);
      break;
    case 'addIndex':
      alter('index', change.index.name);
      use(columnsInIndex(change.index));
      break;
    case 'addForeignKey':
      alter('foreign key', change.foreignKey.name);
      use(change.foreignKey.columns);
      refer(change.foreignKey.references);
      break;
    case 'addCheck':
      alter('check', change.check.name);
      use(columnsInSql(change.check.sql));
      break;
    case 'dropTable':
      break;
    case 'dropColumn':
    case 'dropIndex':
    case 'dropForeignKey':
    case 'dropCheck':
      alter(noun, change.name);
      break;
    case 'renameColumn':
    case 'renameIndex':
    case 'renameForeignKey':
    case 'renameCheck':
      alter(noun, change.name, change.to);
      break;
    default:
      change satisfies never;
  }
  return accesses;
}

function sameType(a: Column, b: Column): boolean {
  return sameData([a.type, a.sqlType, a.enum?.name, a.charset], [b.type, b.sqlType, b.enum?.name, b.charset]);
}
