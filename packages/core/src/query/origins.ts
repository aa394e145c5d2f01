import { Operation } from '../database/operation.js';
import { chosenBy } from '../database/routing.js';
import type { Runtime } from '../database/runtime.js';
import { sameDatabase } from '../database/same-database.js';
import { QueryDefinitionError } from '../errors.js';
import { type InstanceState, stateOf } from '../model/instance/state.js';
import type { Term } from '../sql/term.js';
import { NONE, type QueryData } from './query-data.js';

// A key names a row only in the database that it came from.

const OPERATIONS = [Operation.READ, Operation.UPDATE, Operation.CREATE];

/** A model's `getDatabase` may put its rows elsewhere, unless `using` has overruled that. */
function isRoutedFrom(origin: Runtime, { meta }: InstanceState, data: QueryData, runtime: Runtime): boolean {
  if (data.using && chosenBy(data.meta, Operation.UPDATE) !== runtime) return false;
  return OPERATIONS.some((operation) => {
    const chosen = chosenBy(meta, operation);
    return chosen !== undefined && sameDatabase(origin, chosen);
  });
}

/** Refuses an instance whose key would name another row in the database that the query goes to. */
export function checkOrigin(state: InstanceState, data: QueryData, runtime: Runtime): void {
  const { origin, meta } = state;
  if (origin === undefined || sameDatabase(origin, runtime) || isRoutedFrom(origin, state, data, runtime)) return;
  throw new QueryDefinitionError(
    `This ${meta.name} came from another database than the one that the call goes to, so its key may name a different ` +
      'row. Load it from that database, or give its key if you mean the same key there.',
  );
}

/** The same, for the instances that were assigned to an instance's foreign keys. */
export function checkAssigned({ notes }: InstanceState, data: QueryData, runtime: Runtime): void {
  if (notes !== undefined) for (const related of notes.assigned.values()) checkOrigin(related, data, runtime);
}

/** The instances that terms took their values from. A subquery stands for those of its parts. */
const sources = new WeakMap<Term, readonly InstanceState[]>();
/** While all such instances are of one database, queries on it need no search. */
let soleOrigin: Runtime | 'several' | undefined;

/** Notes that a term holds the key of `given`, where that is an instance. */
export function sourcedFrom(given: unknown, term: Term): Term {
  const state = stateOf(given);
  if (state?.origin === undefined) return term;
  soleOrigin = soleOrigin === undefined || soleOrigin === state.origin ? state.origin : 'several';
  // Only a value is sure to last: conditions are taken apart and put together again.
  const mark = (part: Term): boolean =>
    part.op === 'value' ? Boolean(sources.set(part, [state])) : part.args.some(mark);
  mark(term);
  return term;
}

function sourcesIn(terms: readonly Term[], found: InstanceState[] = []): InstanceState[] {
  for (const term of terms) {
    if (term.op === 'value' || term.op === 'subquery') for (const state of sources.get(term) ?? NONE) found.push(state);
    else sourcesIn(term.args, found);
  }
  return found;
}

export function sourcedFromParts(parts: readonly Term[], subquery: Term): Term {
  const found = soleOrigin === undefined ? NONE : sourcesIn(parts);
  if (found.length > 0) sources.set(subquery, found);
  return subquery;
}

/** Checks the instances behind these terms. */
export function checkSources(terms: readonly Term[], data: QueryData, runtime: Runtime): void {
  if (soleOrigin !== undefined && soleOrigin !== runtime)
    for (const state of sourcesIn(terms)) checkOrigin(state, data, runtime);
}

/** Checks the instances that choose a query's rows. */
export function checkQuery(data: QueryData, runtime: Runtime): void {
  if (data.parent) checkOrigin(data.parent.state, data, runtime);
  if (soleOrigin === undefined || soleOrigin === runtime) return;
  checkSources(data.where, data, runtime);
  checkSources(data.having, data, runtime);
  for (const { term } of data.order ?? NONE) checkSources([term], data, runtime);
  for (const { term } of data.counts) checkSources([term], data, runtime);
}
