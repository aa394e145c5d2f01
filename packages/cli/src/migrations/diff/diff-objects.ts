import {
  type DatabaseSchema,
  enumKey,
  followRename,
  holdsData,
  NeutralGraph,
  nameOfObject,
  type ObjectChange,
  objectKey,
  type SchemaChange,
  type SchemaObject,
  sameData,
} from '@rerio/core/tooling';

/** The phases in which objects change, around those of the tables. */
export interface ObjectDiff {
  /** Before anything else, under the names that tables have before their renames. */
  readonly dropFirst: ObjectChange[];
  /** What needs no table. */
  readonly beforeTables: ObjectChange[];
  readonly afterTables: ObjectChange[];
  /** Just before the tables that go. */
  readonly dropData: ObjectChange[];
  /** What tables may have used. */
  readonly dropLast: ObjectChange[];
}

/** No table depends on these. */
const DROPPED_FIRST = new Set(['view', 'materialized view', 'procedure', 'event']);

/**
 * @param start Before `renames`.
 */
export function diffObjects(
  start: DatabaseSchema,
  renames: readonly SchemaChange[],
  wanted: DatabaseSchema,
): ObjectDiff {
  const diff: ObjectDiff = { dropFirst: [], beforeTables: [], afterTables: [], dropData: [], dropLast: [] };
  const existing = new Map(
    Array.from(start.objects.values(), (each) => renames.reduce(followRename, each)).map((each) => [
      objectKey(each),
      each,
    ]),
  );
  // An enum that comes from SQL and one that comes from members have only their name in common.
  const counterpart = (among: ReadonlyMap<string, SchemaObject>, object: SchemaObject) => {
    const other = among.get(objectKey(object));
    return other && !other.members === !object.members ? other : undefined;
  };
  const successorOf = (object: SchemaObject) => counterpart(wanted.objects, renames.reduce(followRename, object));
  const differs = (object: SchemaObject) => {
    const old = counterpart(existing, object);
    return !old || (!object.members && !sameData(old, object));
  };

  const added = [...wanted.objects.values()].filter((object) => !counterpart(existing, object));
  const newNames = new Set([...added, ...wanted.tables.values()].map(placeOf));
  const hasNewPartition = added.some(({ kind }) => kind === 'partition');
  const hasDrops = [...start.objects.values()].some((object) => !successorOf(object));
  for (const object of hasDrops ? new NeutralGraph(start).ordered().reverse() : []) {
    if (successorOf(object)) continue;
    const drop = (which: SchemaObject): ObjectChange => ({ op: 'dropObject', object: nameOfObject(which) });
    const isBound = DROPPED_FIRST.has(object.kind) || (object.on !== undefined && !holdsData(object));
    const isInTheWay = !object.members && newNames.has(placeOf(object));
    const later = drop(renames.reduce(followRename, object));
    if (isBound || isInTheWay || (object.members && wanted.objects.has(enumKey(object))))
      diff.dropFirst.push(drop(object));
    // A new partition may cover the same rows.
    else if (object.kind === 'partition' && hasNewPartition) diff.afterTables.push(later);
    else
      (holdsData(object) && !['sequence', 'extension'].includes(object.kind) ? diff.dropData : diff.dropLast).push(
        later,
      );
  }

  if (![...wanted.objects.values()].some(differs)) return diff;
  const graph = new NeutralGraph(wanted);
  const late = new Set<string>();
  for (const object of graph.ordered()) {
    const key = objectKey(object);
    const { objects, tables } = graph.needsOf(key);
    const old = counterpart(existing, object);
    const gainsMembers = old !== undefined && !sameData(old.members, object.members);
    const isLate =
      tables.length > 0 || object.on !== undefined || [...objects.keys()].some((needed) => late.has(needed));
    if (isLate || gainsMembers) late.add(key);
    if (differs(object))
      (isLate ? diff.afterTables : diff.beforeTables).push({ op: old ? 'replaceObject' : 'createObject', object });
  }
  return diff;
}

export function placeOf({ schema, name }: { readonly schema?: string; readonly name: string }): string {
  return `${schema ?? ''}.${name}`.toLowerCase();
}
