import type { Runtime } from '../../database/runtime.js';
import type { ValueField } from '../definition/value-field.js';
import { isAssignedSince } from './calls.js';
import type { InstanceState, Snapshot } from './state.js';
import { noteUncommitted } from './uncommitted.js';

/**
 * Brings an instance up to date with a write that has succeeded. If the caller's transaction rolls back, so does this.
 * @param taken The fields whose values the write chose or the database gave.
 */
export function markWritten(
  state: InstanceState,
  runtime: Runtime,
  row: Snapshot,
  taken: readonly ValueField[],
  status: InstanceState['status'] = 'stored',
): void {
  const { target, notes } = state;
  const { transaction } = runtime;
  const undo = transaction && undoOf(state, taken);
  if (transaction || state.uncommitted) noteUncommitted(state, transaction);
  for (const field of taken)
    if (field.role.isVersion || !isAssignedSince(state, field.name))
      target[field.name] = field.restore(row[field.index]);
  state.baseline = row;
  state.status = status;
  state.origin = runtime;
  if (notes?.assigned.size)
    notes.assigned = new Map([...notes.assigned].filter(([{ name }]) => isAssignedSince(state, name)));
  if (undo) runtime.onRollback(undo());
}

function undoOf(state: InstanceState, taken: readonly ValueField[]): () => () => void {
  const { target, baseline, status, origin, uncommitted } = state;
  const assigned = state.notes?.assigned;
  const read = () => taken.map((field) => target[field.name]);
  const before = read();
  return () => {
    const after = read();
    return () => {
      Object.assign(state, { baseline, status, origin, uncommitted });
      // What was assigned since is the user's, and stays.
      for (const [index, { name }] of taken.entries()) if (target[name] === after[index]) target[name] = before[index];
      for (const [relation, related] of assigned ?? []) {
        const held = target[relation.name];
        if (held === related.proxy || held === undefined) state.noted().assigned.set(relation, related);
      }
    };
  };
}
