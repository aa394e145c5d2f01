import { type Catalog, type LiveTable, objectKey, type Query, type SchemaObject } from '@rerio/core/dialect';
import type { PostgresWriter } from '../writer.js';
import { COMMENT_QUERY, type CommentRow, placeComments } from './comments.js';
import { DEPENDENCY_QUERY, DependencyGraph, type Edge } from './dependencies.js';
import { address, type LiveObject, readObject, tableName } from './live-object.js';
import { type ObjectRow, objectQuery } from './object-query.js';
import { printed } from './sql.js';
import { isDescribable, TableObjects } from './table-objects.js';
import { type WholeTableRow, wholeTableQuery } from './table-query.js';
import { isOfWholeCatalog, UNCARRIED_QUERY, type UncarriedRow } from './uncarried.js';
import { wholeTable } from './whole-table.js';

export interface LiveDatabase {
  readonly rows: readonly WholeTableRow[];
  readonly tables: ReadonlyMap<WholeTableRow, LiveTable>;
  readonly objects: readonly LiveObject[];
  readonly graph: DependencyGraph;
}

/** Everything in every schema, in four queries. */
export async function readDatabase(
  query: Query,
  writer: PostgresWriter,
  current: string | undefined,
): Promise<LiveDatabase> {
  const rows = await printed<WholeTableRow>(query, wholeTableQuery(writer, {}));
  const objectRows = await printed<ObjectRow>(query, objectQuery());
  const [edges] = await printed<Edge[]>(query, DEPENDENCY_QUERY);
  const comments = await printed<CommentRow>(query, COMMENT_QUERY);

  const described = rows.filter(isDescribable);
  const describedIds = new Set(described.map(({ oid }) => oid));
  const all = new Map(rows.map((row) => [row.oid, row]));
  const counters = new Set(described.flatMap(({ columns }) => columns.map(({ counter }) => counter?.oid)));
  const objects = objectRows
    .filter(({ kind, oid }) => kind !== 'sequence' || !counters.has(oid))
    .filter(({ kind, name }) => kind !== 'schema' || (name !== current && name !== 'public'))
    .map(readObject)
    .sort((a, b) => (objectKey(a.name) < objectKey(b.name) ? -1 : 1));
  objects.push(...objects.flatMap((object) => ownerOfSequence(object, writer)));

  const tables = new Map<WholeTableRow, LiveTable>();
  for (const row of rows) {
    const whole = wholeTable(row, writer, describedIds);
    const { objects: own, unsaid } = new TableObjects(row, all, writer, row.schema ?? current).read(whole);
    objects.push(...own);
    tables.set(row, { ...whole.table, inexpressible: [...whole.table.inexpressible, ...unsaid] });
  }
  const graph = new DependencyGraph(edges!, described, objects, current);
  return { rows, tables, graph, objects: [...objects, ...placeComments(comments, graph, writer, current)] };
}

/** It is an object of its own, since the sequence comes before its table, and this after. */
function ownerOfSequence({ name, home, details }: LiveObject, writer: PostgresWriter): LiveObject[] {
  if (!details?.owner) return [];
  const { column, sql } = details.owner;
  const table = tableName(name.schema, details.owner.table);
  const alter = `ALTER SEQUENCE ${writer.table(tableName(name.schema, name.name))} OWNED BY`;
  return [
    {
      name: { kind: 'setting', name: `owner of ${name.name}`, on: table },
      home,
      addresses: [],
      statements: [`${alter} ${sql}`],
      comments: [],
      drop: `${alter} NONE`,
      uses: [name, { table, columns: [column] }],
    },
  ];
}

/** `SchemaSession.introspect` with `whole`. What is in `schemas` may use what is not. */
export async function readCatalog(
  query: Query,
  writer: PostgresWriter,
  current: string | undefined,
  schemas: readonly string[] | undefined,
): Promise<Catalog> {
  const { tables, objects, graph } = await readDatabase(query, writer, current);
  const uncarried = await printed<UncarriedRow>(query, UNCARRIED_QUERY);
  const isWanted = (home: string | null | undefined) => !schemas || (!!home && schemas.includes(home));
  // What belongs to the whole database goes with the schemas of what it uses.
  const goesAlong = (object: LiveObject) =>
    object.home === undefined &&
    graph.usesOf(object).every((used) => 'table' in used || isWanted(used.schema ?? current));
  return {
    tables: [...tables].flatMap(([row, table]) => {
      if (row.bound !== null || row.columns.length === 0 || !isWanted(row.schema ?? current)) return [];
      const uses = graph.usesOf(row);
      return [{ ...table, ...(uses.length > 0 && { uses }) }];
    }),
    objects: objects
      .filter((object) => isWanted(object.home) || goesAlong(object))
      .map((object) => describe(object, graph)),
    inexpressible: uncarried
      .filter((row) => !(isOfWholeCatalog(row) && graph.ownerOf(address(row.catalog, row.oid))))
      .filter(({ home }) => home === null || isWanted(home))
      .map(({ kind, name, reason }) => ({ kind, name, reason })),
  };
}

function describe(object: LiveObject, graph: DependencyGraph): SchemaObject {
  const { name, statements, comments, drop, details } = object;
  const uses = graph.usesOf(object);
  if (name.kind === 'enum') return { ...name, members: details!.members! };
  return {
    ...name,
    ...(uses.length > 0 && { uses }),
    ...(statements.length > 0 && { create: { postgres: [...statements, ...comments].join(';\n') } }),
    ...(drop !== undefined && { drop: { postgres: drop } }),
  };
}
