import { type Catalog, type Inexpressible, type LiveTable, type SchemaObject, tableKey } from '@rerio/core/tooling';
import { ProjectError } from '../../errors.js';
import {
  dependencyKey,
  enumsOf,
  isRelation,
  neededByObject,
  neededByTable,
  ownerOf,
  schemaNameOf,
} from './dependencies.js';
import { matcher, schemaMatcher } from './patterns.js';

export interface SelectionOptions {
  readonly schemas?: readonly string[];
  readonly tables?: readonly string[];
  readonly exclude?: readonly string[];
}

export interface Selection {
  readonly tables: readonly LiveTable[];
  readonly objects: readonly SchemaObject[];
  /** The tables of other schemas that foreign keys refer to, with only those columns. */
  readonly targets: readonly LiveTable[];
  /** What no history can hold, and belongs to no one table's description. */
  readonly inexpressible: readonly Inexpressible[];
}

/** Rerio's own: the ledger of migrations, and its lock. */
const OWN_TABLES = ['rerio_migrations', 'rerio_lock'];
const GUEST_KINDS = ['trigger', 'policy', 'rule'];

/**
 * What the options choose of a catalog.
 *
 * @param whole The database's own catalog, which `catalog` is too unless `schemas` is given.
 */
export function select(catalog: Catalog, whole: Catalog, options: SelectionOptions): Selection {
  const { tables: wanted = [], exclude = [] } = options;
  const usable = catalog.tables.filter(({ name }) => !OWN_TABLES.includes(name));
  checkSelection(usable, catalog.objects ?? [], options);

  const [isWanted, isNamed, isSchemaExcluded] = [matcher(wanted), matcher(exclude), schemaMatcher(exclude, usable)];
  const tables = usable.filter(
    (table) => (wanted.length === 0 || isWanted(table)) && !isNamed(table) && !isSchemaExcluded(table.schema),
  );
  if (tables.length === 0 && usable.length > 0) throw new ProjectError('--exclude leaves no table to pull.');

  const allowed = withEnums(catalog).filter(
    (object) => !isSchemaExcluded(schemaNameOf(object)) && (object.kind === 'schema' || !isNamed(object)),
  );
  const inside = new Set(usable.filter(({ schema }) => !isSchemaExcluded(schema)).map(tableKey));
  const outside = new Map(
    [...whole.tables, ...usable].flatMap((table) => (inside.has(tableKey(table)) ? [] : [[tableKey(table), table]])),
  );
  const leftOut = new Set([...OWN_TABLES, ...usable.map(tableKey), ...outside.keys()]);
  for (const table of tables) leftOut.delete(tableKey(table));

  const objects = wanted.length > 0 ? objectsOfTables(tables, allowed) : withoutParts(allowed, leftOut);
  const chosen = new Set([...tables.map(tableKey), ...objects.map(dependencyKey)]);
  // An application's own trigger on a platform's table is known by the function that it calls.
  const guests = (whole.objects ?? []).filter(
    (object) =>
      GUEST_KINDS.includes(object.kind) &&
      object.on !== undefined &&
      outside.has(tableKey(object.on)) &&
      !isNamed({ name: object.name }) &&
      object.uses?.some((used) => chosen.has(dependencyKey(used))),
  );
  const inexpressible = (catalog.inexpressible ?? []).filter(({ name }) => !isSchemaExcluded(schemaIn(name)));
  return { tables, objects: [...objects, ...guests], targets: targetsAmong(outside, tables), inexpressible };
}

/** The schema in a description such as `table auth.users` or `schema auth`. */
function schemaIn(description: string): string | undefined {
  return /^schema (\w+)$|\b(\w+)\./.exec(description)?.slice(1).find(Boolean);
}

/** A name that matches nothing is most likely a slip, and so is an error. */
function checkSelection(
  tables: readonly LiveTable[],
  objects: readonly SchemaObject[],
  { schemas = [], tables: wanted = [] }: SelectionOptions,
): void {
  if (tables.length === 0 && objects.every(({ kind }) => kind === 'extension' || kind === 'schema')) {
    throw new ProjectError('The database has no tables that this user can see. Check the URL, and any --schema.');
  }
  const used = new Set([...tables.map(({ schema }) => schema), ...objects.map(schemaNameOf)]);
  const empty = [...new Set(schemas)].filter((name) => !used.has(name));
  // What is in the connection's own schema does not say its name.
  if (empty.length > Number(used.has(undefined))) {
    throw new ProjectError(`No table was found in the schema ${empty.join(' or in ')}. Check --schema.`);
  }
  const unmatched = wanted.find((pattern) => !tables.some(matcher([pattern])));
  if (unmatched !== undefined) {
    throw new ProjectError(`No table or view is named "${unmatched}". Check the name; * stands for any characters.`);
  }
}

/** A function may need an enum whose only column is in a table that is left out. */
function withEnums({ tables, objects = [] }: Catalog): SchemaObject[] {
  const needed = new Set(objects.flatMap(neededByObject).map(dependencyKey));
  const enums = tables.flatMap(enumsOf).filter((object) => needed.has(dependencyKey(object)));
  return [...new Map([...enums, ...objects].map((object) => [dependencyKey(object), object])).values()];
}

/** The objects, less the views that are left out and the parts of any table that is. */
function withoutParts(objects: readonly SchemaObject[], leftOut: ReadonlySet<string>): SchemaObject[] {
  const gone = new Set(leftOut);
  const parts = partsByOwner(objects);
  // The loop also visits what it adds: a partition has parts of its own.
  for (const key of gone) for (const part of parts.get(key) ?? []) gone.add(dependencyKey(part));
  return objects.filter((object) => !gone.has(dependencyKey(object)));
}

/** The views among the tables, the parts of them all, and whatever those need that is not another table or view. */
function objectsOfTables(tables: readonly LiveTable[], objects: readonly SchemaObject[]): SchemaObject[] {
  const byKey = new Map(objects.map((object) => [dependencyKey(object), object]));
  const parts = partsByOwner(objects);
  const reached = new Set(tables.map(tableKey));
  const reach = (needed: ReturnType<typeof neededByTable>) => {
    for (const key of needed.map(dependencyKey)) if (byKey.has(key) && !isRelation(byKey.get(key)!)) reached.add(key);
  };
  for (const table of tables) reach(neededByTable(table));
  for (const key of reached) {
    for (const part of parts.get(key) ?? []) reached.add(dependencyKey(part));
    if (byKey.has(key)) reach(neededByObject(byKey.get(key)!));
  }
  const chosen = objects.filter((object) => reached.has(dependencyKey(object)));
  const schemas = new Set([...tables.map(({ schema }) => schema), ...chosen.map(schemaNameOf)]);
  const isHome = ({ kind, name }: SchemaObject) => kind === 'schema' && schemas.has(name);
  return objects.filter((object) => reached.has(dependencyKey(object)) || isHome(object));
}

function partsByOwner(objects: readonly SchemaObject[]): Map<string, SchemaObject[]> {
  const parts = new Map<string, SchemaObject[]>();
  for (const object of objects) {
    const owner = ownerOf(object);
    if (owner !== undefined) parts.set(tableKey(owner), [...(parts.get(tableKey(owner)) ?? []), object]);
  }
  return parts;
}

function targetsAmong(outside: ReadonlyMap<string, LiveTable>, tables: readonly LiveTable[]): LiveTable[] {
  const referenced = new Map<string, Set<string>>();
  for (const { table, columns } of tables.flatMap(({ foreignKeys }) => foreignKeys.map((each) => each.references))) {
    referenced.set(tableKey(table), new Set([...(referenced.get(tableKey(table)) ?? []), ...columns]));
  }
  return [...outside].flatMap(([key, { name, schema, columns, primaryKey, indexes, charset, collation }]) => {
    if (!referenced.has(key)) return [];
    const kept = new Set([...primaryKey, ...referenced.get(key)!]);
    return {
      kind: 'view',
      name,
      schema,
      charset,
      collation,
      columns: columns.flatMap((column) =>
        kept.has(column.name) ? { ...column, default: undefined, generated: undefined, virtual: undefined } : [],
      ),
      primaryKey,
      indexes: indexes.filter((index) => index.columns.every((column) => kept.has(column))),
      foreignKeys: [],
      checks: [],
      inexpressible: [],
    };
  });
}
