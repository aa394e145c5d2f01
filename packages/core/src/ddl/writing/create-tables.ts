import type { Query, Step } from '../../dialect/schema-tools.js';
import type { DatabaseChange } from '../../schema/change.js';
import { nameOfObject, objectsOf, type SchemaObject } from '../../schema/object.js';
import { schemaOf, tableKey } from '../../schema/schema.js';
import { nameOfTable, type Table } from '../../schema/table.js';
import { DatabasePlanner } from '../planning/database-planner.js';
import type { DdlPlanner } from '../planning/ddl-planner.js';
import type { DdlWriter } from './ddl-writer.js';

/** Other tables may live in a schema or need an extension, and making one may have taken an administrator. */
const LASTING_KINDS = ['schema', 'extension'];

export async function existingTables(query: Query, writer: DdlWriter, tables: readonly Table[]): Promise<Table[]> {
  const existing: Table[] = [];
  for (const table of tables) if ((await query(writer.tableExists(table))).length > 0) existing.push(table);
  return existing;
}

/** `SchemaTools.createTables`, for any planner. */
export async function createMissingTables(
  query: Query,
  planner: DdlPlanner,
  tables: readonly Table[],
  objects: readonly SchemaObject[] = [],
): Promise<void> {
  const existing = await existingTables(query, planner.writer, tables);
  const missing = tables.filter((table) => !existing.includes(table));
  const changes = missing.map((table) => ({ op: 'createTable', table }) as const);
  let steps: Step[];
  if (planner instanceof DatabasePlanner) {
    const known = await existingObjects(query, planner, objects, { existing, missing });
    const made = objects.filter((object) => !known.has(object));
    steps = planner.planDatabase({ tables: schemaOf(existing), objects: objectsOf(known) }, [
      ...made.map((object) => ({ op: 'createObject', object }) as const),
      ...changes,
    ]);
  } else steps = planner.plan(schemaOf(existing), changes);
  for (const step of steps) {
    // Even with IF NOT EXISTS, creating a schema takes a privilege that is not needed where it is there.
    if (step.live === undefined || !(await isDone(query, step))) await run(query, step);
  }
}

/**
 * `SchemaTools.dropTables`, for any planner.
 * @param dropTables Drops these tables, which exist, in whatever order they refer to each other.
 */
export async function dropExistingTables(
  query: Query,
  planner: DdlPlanner,
  { tables, objects = [] }: { readonly tables: readonly Table[]; readonly objects?: readonly SchemaObject[] },
  dropTables: (existing: readonly Table[]) => Promise<void>,
): Promise<void> {
  const existing = await existingTables(query, planner.writer, tables);
  let steps: Step[] = [];
  let changes: DatabaseChange[] = [];
  if (objects.length > 0 && planner instanceof DatabasePlanner) {
    const missing = tables.filter((table) => !existing.includes(table));
    const known = [...(await existingObjects(query, planner, objects, { existing, missing }))];
    // The plan only says which objects go before the tables and which after.
    const loose = existing.map((table) => ({ ...table, foreignKeys: [] }));
    const dropped = known.filter(({ kind }) => !LASTING_KINDS.includes(kind));
    const drop = (object: SchemaObject) => ({ op: 'dropObject', object: nameOfObject(object) }) as const;
    changes = [
      ...dropped.filter(({ members }) => !members).map(drop),
      ...loose.map((table) => ({ op: 'dropTable', table: nameOfTable(table) }) as const),
      ...dropped.filter(({ members }) => members).map(drop),
    ];
    steps = planner.planDatabase({ tables: schemaOf(loose), objects: objectsOf(known) }, changes);
  }
  let areTablesLeft = existing.length > 0;
  for (const step of steps) {
    if (changes[step.change!]?.op === 'dropObject') await run(query, step);
    else if (areTablesLeft) {
      await dropTables(existing);
      areTablesLeft = false;
    }
  }
  if (areTablesLeft) await dropTables(existing);
}

/** Where the engine has no test for an object's kind, it is taken to have been made together with the tables. */
async function existingObjects(
  query: Query,
  planner: DatabasePlanner,
  objects: readonly SchemaObject[],
  { existing, missing }: Record<'existing' | 'missing', readonly Table[]>,
): Promise<Set<SchemaObject>> {
  const absent = new Set(missing.map(tableKey));
  const found = new Set<SchemaObject>();
  for (const object of objects) {
    if (object.on !== undefined && absent.has(tableKey(object.on))) continue;
    const test = planner.skips(object) ? undefined : planner.existenceQuery(object);
    if (test === undefined ? existing.length > 0 : (await query(test)).length > 0) found.add(object);
  }
  return found;
}

async function isDone(query: Query, { doneIf }: Step): Promise<boolean> {
  return typeof doneIf === 'object' && (await query(doneIf.query)).length > 0;
}

async function run(query: Query, { setup = [], statements, cleanup = [] }: Step): Promise<void> {
  for (const statement of [...setup, ...statements, ...cleanup]) await query(statement);
}
