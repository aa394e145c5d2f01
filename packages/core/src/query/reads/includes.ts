import type { Runtime } from '../../database/runtime.js';
import type { Row } from '../../dialect/driver.js';
import { identityOf } from '../../field/stored-value.js';
import { storedReader } from '../../model/instance/column-reader.js';
import { hasHooks, runHooks } from '../../model/instance/hooks.js';
import type { InstanceState } from '../../model/instance/state.js';
import type { Relation } from '../../model/relations/relation.js';
import type { SqlNode } from '../../sql/nodes.js';
import { hasWindow } from '../../sql/terms/aggregation.js';
import { aroundKeys, type Key, keyIdentity } from '../clauses/key-conditions.js';
import { linksMayRepeat } from '../clauses/uniqueness.js';
import { selectFrom, wrapperKind } from '../plan/select-spec.js';
import { allOf } from '../plan/table-scope.js';
import { type Include, isSliced, NONE, narrowed, offsetOf, type QueryData } from '../query-data.js';
import { fetchRows, needsPrimary, runtimeToRead } from './fetch.js';
import { matchOf } from './include-match.js';
import { withWindowsPerOwner } from './include-windows.js';
import { InstanceRead } from './instance-read.js';

const AFTER_LOAD = ['afterLoad'] as const;

/** Loads what new instances include, and runs their `afterLoad`. It gives no promise where there is nothing to do. */
export function loadIncludesAndRunHooks(
  read: InstanceRead,
  states: readonly InstanceState[],
  runtime: Runtime,
): Promise<void> | undefined {
  if (states.length === 0) return undefined;
  const hooked = hasHooks(states[0]!, AFTER_LOAD);
  if (!hooked && read.includes.length === 0) return undefined;
  return (async () => {
    await loadIncludes({ ...read.data, origin: runtime, begunOn: runtime }, read.includes, states, read.followed);
    if (hooked) for (const state of states) await runHooks(state, AFTER_LOAD);
  })();
}

/** One statement for each include, however many owners there are. */
export async function loadIncludes(
  outer: QueryData,
  includes: readonly Include[],
  owners: readonly InstanceState[],
  followed: readonly Relation[] = NONE,
): Promise<void> {
  for (const { relation, query, byValue } of includes) {
    const data: QueryData = {
      ...query,
      using: query.using ?? outer.using,
      origin: outer.origin,
      begunOn: outer.begunOn,
      primary: query.primary || needsPrimary(outer),
      execution: query.execution ? { ...outer.execution, ...query.execution } : outer.execution,
      // One row needs no order.
      order: relation.many ? query.order : NONE,
    };
    await loadInclude(relation, new InstanceRead(data, [...followed, relation]), owners, byValue);
  }
}

async function loadInclude(
  relation: Relation,
  whole: InstanceRead,
  owners: readonly InstanceState[],
  byValue?: boolean,
): Promise<void> {
  const runtime = runtimeToRead(whole.data);
  const match = matchOf(relation, owners, whole.data, runtime, byValue);
  const read = withWindowsPerOwner(whole, relation, match);
  const wanted = new Map<unknown, { key: Key; related: InstanceState[] }>();
  const groups = owners.map((owner) => {
    const key = match.keyOf(owner);
    if (key.includes(null)) return undefined;
    const identity = keyIdentity(key);
    if (!wanted.has(identity)) wanted.set(identity, { key, related: [] });
    return wanted.get(identity);
  });

  if (wanted.size > 0 && read.data.limit !== 0) {
    const sought = [...wanted.values()];
    const data = narrowed(
      read.data,
      aroundKeys(
        match.items,
        sought.map(({ key }) => key),
      ),
    );
    const repeats = linksMayRepeat(relation);
    let states: InstanceState[];
    if (sought.length === 1 && !repeats) {
      states = read.build((await fetchRows(runtime, read.selection(data))).rows, runtime);
      sought[0]!.related = states;
    } else {
      const places = match.items.map((item) => read.place(item));
      const pair = repeats ? [...places, ...relation.targetFields.map((field) => read.place(field.term))] : undefined;
      const { rows, trim } = await fetchForMany(runtime, read, data, places, repeats);
      const ownerOf = identifier(runtime, read, places);
      const seen = new Map<unknown, number>();
      const kept: Row[] = [];
      const lists: InstanceState[][] = [];
      for (const row of pair ? firstOfEach(rows, identifier(runtime, read, pair)) : rows) {
        const identity = ownerOf(row);
        const group = wanted.get(identity);
        if (trim) seen.set(identity, (seen.get(identity) ?? 0) + 1);
        if (group === undefined || (trim && !trim(seen.get(identity)!))) continue;
        kept.push(row);
        lists.push(group.related);
      }
      states = read.build(kept, runtime);
      for (let index = 0; index < states.length; index++) lists[index]!.push(states[index]!);
    }
    await loadIncludesAndRunHooks(read, states, runtime);
  }
  for (let index = 0; index < owners.length; index++) attach(owners[index]!, relation, groups[index]?.related ?? NONE);
}

function identifier({ compiler }: Runtime, read: InstanceRead, places: readonly number[]): (row: Row) => unknown {
  const { columns } = read.selection();
  const readers = places.map((place) => {
    const read = storedReader(compiler.types, columns[place]!);
    // An owner's key is JSON as it is written here, and the server spaces it in its own way.
    return columns[place]!.type?.kind === 'json'
      ? (raw: unknown) => JSON.stringify(JSON.parse(read(raw) as string))
      : read;
  });
  if (places.length === 1) {
    const [place, read] = [places[0]!, readers[0]!];
    return (row) => identityOf(read(row[place]));
  }
  return (row) => keyIdentity(places.map((place, index) => readers[index]!(row[place])));
}

function firstOfEach(rows: readonly Row[], identify: (row: Row) => unknown): Row[] {
  const seen = new Set<unknown>();
  return rows.filter((row) => seen.size < seen.add(identify(row)).size);
}

/** A limit counts each owner's rows. Where the server cannot apply it, `trim` tells which positions to keep. */
async function fetchForMany(
  runtime: Runtime,
  read: InstanceRead,
  data: QueryData,
  places: readonly number[],
  repeats: boolean,
) {
  const selection = read.selection({ ...data, limit: undefined, offset: undefined });
  if (!isSliced(data)) return { rows: (await fetchRows(runtime, selection)).rows };
  const after = offsetOf(data);
  const last = Math.min(after + (data.limit ?? Number.POSITIVE_INFINITY), Number.MAX_SAFE_INTEGER);
  await runtime.ready();
  if (
    runtime.compiler.capabilities.windowFunctions &&
    !repeats &&
    !data.lock &&
    !selection.distinct &&
    selection.order.length > 0 &&
    !selection.order.some(({ term }) => hasWindow(term))
  ) {
    return { rows: (await fetchRows(runtime, selection, numbered({ places, after, last }))).rows };
  }
  return {
    rows: (await fetchRows(runtime, selection)).rows,
    trim: (position: number) => position > after && position <= last,
  };
}

/** Keeps the rows whose number within their owner's, who is told by the columns at `places`, lies in a range. */
const numbered = wrapperKind<{ places: readonly number[]; after: number; last: number }>(
  'numbered',
  (inner, { places, after, last }) => {
    const position: SqlNode = {
      kind: 'rowNumber',
      partitionBy: places.map((place) => inner.columns[place]!),
      orderBy: inner.orderBy!,
    };
    return selectFrom({ ...inner, columns: [...inner.columns, position], orderBy: undefined }, (column) => {
      const left = column(inner.columns.length);
      const bound = (operator: '>' | '<=', value: number): SqlNode => ({
        kind: 'compare',
        operator,
        left,
        right: { kind: 'constant', value },
      });
      return {
        columns: inner.columns.map((_, index) => column(index)),
        where: allOf([bound('>', after), bound('<=', last)]),
        orderBy: [{ item: left, descending: false }],
      };
    });
  },
);

export function attach(owner: InstanceState, relation: Relation, related: readonly InstanceState[]): void {
  owner.target[relation.name] = relation.many ? related.map((state) => state.proxy) : (related[0]?.proxy ?? null);
  if (!relation.holdsKey) owner.noted().loaded.set(relation, related);
}
