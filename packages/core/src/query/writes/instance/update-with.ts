import { assignAll } from '../../../model/instance/assign.js';
import type { InstanceState } from '../../../model/instance/state.js';
import { NONE, type QueryData } from '../../query-data.js';
import { withGivenRelations } from '../../related/given-relations.js';
import type { LateWork } from './save.js';

/** Assigns the values and stores them, those of relations included. `saving` writes the row itself. */
export function updateWith(
  state: InstanceState,
  values: unknown,
  data: QueryData,
  saving: (late?: LateWork) => Promise<unknown>,
): Promise<unknown> {
  assignAll(state, values);
  const given = state.notes?.hasGiven ? state.notes.given : undefined;
  for (const relation of given?.keys() ?? NONE)
    if ((values as Record<string, unknown>)[relation.name] !== undefined) given!.set(relation, 'input');
  return withGivenRelations(data, [state], saving);
}
