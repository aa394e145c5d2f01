import { Operation } from '../database/operation.js';
import { chosenBy } from '../database/routing.js';
import type { Runtime } from '../database/runtime.js';
import { sameDatabase } from '../database/same-database.js';
import { QueryDefinitionError } from '../errors.js';
import type { InstanceState } from '../model/instance/state.js';
import type { QueryData } from './query-data.js';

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
