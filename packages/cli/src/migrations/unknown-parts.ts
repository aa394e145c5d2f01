import {
  type DatabaseSchema,
  type Difference,
  enumKey,
  extendedOptions,
  type LiveTable,
  type ObjectName,
  objectKey,
  objectLabel,
  type SchemaObject,
  type SchemaPlanner,
  type SchemaSession,
  sameData,
  splitTableName,
  type Table,
  type TableName,
  tableLabel,
} from '@rerio/core/tooling';
import type { Finding } from './check.js';
import { LEDGER_TABLE } from './run/ledger.js';

const LISTS = { columns: 'column', indexes: 'index', foreignKeys: 'foreign key', checks: 'check' } as const;

/**
 * What a database has that the history does not know.
 *
 * @param differences What comparing the history's tables gave.
 * @param leftAlone The tables of models with `managed: false`.
 */
export async function findUnknownParts(
  session: SchemaSession,
  schema: DatabaseSchema,
  differences: readonly Difference[],
  leftAlone: readonly Table[],
): Promise<Finding[]> {
  const { tables, objects = [] } = await session.introspect({ whole: true });
  // The catalog does not name the connection's own schema, and the history may.
  const otherSchemas = new Set([...tables, ...objects].map((each) => each.schema));
  const place = (name: TableName | Table | ObjectName) => {
    const own = splitTableName(name as TableName);
    return `${otherSchemas.has(own.schema) ? (own.schema ?? '') : ''}\0${own.name}`.toLowerCase();
  };
  const known = new Map([...schema.tables.values()].map((table) => [place(table), table]));
  const ignored = new Set([...leftAlone, LEDGER_TABLE].map(place));
  const ledger = tables.find((table) => place(table) === place(LEDGER_TABLE));
  const liveObjects = new Set(objects.map(place));
  const knownObjects = new Map<string, SchemaObject[]>();
  for (const object of schema.objects.values()) {
    const key = object.kind === 'extension' ? object.name : place(object);
    if (!session.planner.skips?.(object)) knownObjects.set(key, [...(knownObjects.get(key) ?? []), object]);
  }

  const findings: Finding[] = [];
  const add = (subject: string, what: string) =>
    findings.push({ code: 'UNKNOWN', subject, message: `The migrations do not know ${what}.` });
  const unknownMembers = new Set(
    differences.flatMap(({ problem, table, subject, name }) =>
      problem === 'unknown' ? [[place(table), subject, name].join('\0')] : [],
    ),
  );
  for (const live of tables) {
    const key = place(live);
    const table = known.get(key);
    if (ignored.has(key) || (live.kind === 'view' && liveObjects.has(key)) || knownObjects.has(key)) continue;
    const label = tableLabel(live);
    if (!table) add(label, `the ${live.kind} ${label}`);
    const isKnown = (name: string) => knownObjects.has(place({ ...live, name }));
    const isUnknown = (subject: string, name: string) => unknownMembers.has([key, subject, name].join('\0'));
    for (const what of table
      ? unknownInTable(withoutImplied(live, table, { planner: session.planner, ledger, isKnown }), table, isUnknown)
      : [])
      add(label, what);
  }

  const implied = new Set([
    ...tables.flatMap(({ columns }) => columns.flatMap((column) => (column.enum ? [enumKey(column.enum)] : []))),
    ...[...known.values(), ...leftAlone, ...schema.objects.values()].flatMap(({ schema: name }) =>
      name === undefined ? [] : [objectKey({ kind: 'schema', name })],
    ),
  ]);
  const overloads = new Map<string, number>();
  for (const object of objects) overloads.set(place(object), (overloads.get(place(object)) ?? 0) + 1);
  for (const object of objects) {
    // An empty schema is what a table leaves behind when it moves.
    if (object.kind === 'schema' && !otherSchemas.has(object.name)) continue;
    if (implied.has(objectKey(object)) || ignored.has(place(object.on ?? object))) continue;
    const namesakes = knownObjects.get(object.kind === 'extension' ? object.name : place(object)) ?? [];
    // A signature can be spelled in many ways, so it counts only where the database has more overloads.
    const isIt = ({ on, signature }: SchemaObject) =>
      (on === undefined || object.on === undefined || place(on) === place(object.on)) &&
      (signature === object.signature ||
        object.signature === undefined ||
        overloads.get(place(object))! <= namesakes.length);
    if (!namesakes.some(isIt)) add(objectLabel(object), `the ${objectLabel(object)}`);
  }
  return findings;
}

function unknownInTable(
  live: LiveTable,
  table: Table,
  isUnknown: (subject: string, name: string) => boolean,
): string[] {
  const label = tableLabel(live);
  const unstated = (noun: Parameters<typeof extendedOptions>[0], member: object, own: object, owner: string) =>
    Object.entries(member)
      .filter(([option]) => !(option in own) && extendedOptions(noun, member).includes(option))
      .map(([option, value]) => `\`${option}: ${JSON.stringify(value)}\` of ${owner}`);
  const found = unstated('table', live, table, `the table ${label}`);
  for (const [list, noun] of Object.entries(LISTS) as [keyof typeof LISTS, (typeof LISTS)[keyof typeof LISTS]][]) {
    const own = new Map<string, object>(table[list].map((member) => [member.name.toLowerCase(), member]));
    for (const member of live[list]) {
      const owner = `the ${noun} ${member.name} of ${label}`;
      const options = extendedOptions(noun, member);
      const counterpart = own.get(member.name.toLowerCase());
      if (counterpart) found.push(...unstated(noun, member, counterpart, owner));
      // A table that states nothing of format 2 is compared without its special indexes.
      else if (
        isUnknown(noun, member.name) ||
        (noun === 'index' && options.some((each) => /^(keys|using|include)$/.test(each)))
      )
        found.push(owner);
    }
  }
  return [...found, ...live.inexpressible.map(({ kind, name }) => `the ${kind} ${name} of ${label}`)];
}

interface Surroundings {
  readonly planner: SchemaPlanner;
  readonly ledger: Table | undefined;
  /** Whether the history has an object of that name beside the table. */
  isKnown(name: string): boolean;
}

/**
 * Takes out what the engine or the dialect gives any table: the database's own options, which the ledger shows, the
 * index of a foreign key, the counting that comes of a known sequence, and `clauses` that only repeat a column's definition.
 */
function withoutImplied(live: LiveTable, table: Table, { planner, ledger, isKnown }: Surroundings): LiveTable {
  const columns = live.columns.map((found) => {
    const { identity, ...plain } = found;
    const column = identity?.sequence !== undefined && isKnown(identity.sequence) ? plain : found;
    const { clauses, ...rest } = column;
    const known = clauses && table.columns.find(({ name }) => name === column.name);
    if (!known) return column;
    const key = table.primaryKey.includes(column.name) ? ' PRIMARY KEY' : '';
    const written = new Set((planner.columnDefinition(table, known) + key).toUpperCase().split(/\s+/));
    const words = Object.values(clauses).flatMap((text) => text.toUpperCase().split(/\s+/));
    return words.every((word) => written.has(word)) ? rest : column;
  });
  const indexes = live.indexes.filter(
    (index) => !live.foreignKeys.some(({ name, columns }) => name === index.name && sameData(columns, index.columns)),
  );
  const usual = (['charset', 'collation'] as const).filter((option) => sameData(live[option], ledger?.[option]));
  return { ...live, ...Object.fromEntries(usual.map((option) => [option, undefined])), columns, indexes };
}
