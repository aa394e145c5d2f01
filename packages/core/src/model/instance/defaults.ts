import { identityOf } from '../../field/stored-value.js';
import type { ValueField } from '../definition/value-field.js';
import type { InstanceState } from './state.js';

// An upsert overwrites only what an instance was given, so a new one remembers which of its values are defaults.

/** A primitive, which a change in place does not reach. */
function markOf(field: ValueField, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof Date ? value.getTime() : identityOf(field.snapshot(value));
}

export function noteDefault(state: InstanceState, field: ValueField, value: unknown): void {
  if (value === undefined || !field.stored) return;
  state.defaults ??= [];
  state.defaults[field.index] = markOf(field, value);
}

/** These fields have been assigned, maybe the very value that they had. */
export function forgetDefaults({ defaults }: InstanceState, fields: readonly ValueField[]): void {
  if (defaults) for (const { stored, index } of fields) if (stored) defaults[index] = undefined;
}

/** The stored fields whose values were read or given, and are not just defaults. */
export function givenFields({ meta, target, status, defaults }: InstanceState): ValueField[] {
  return meta.structure.stored.filter((field) => {
    const value = target[field.name];
    const mark = status === 'new' ? defaults?.[field.index] : undefined;
    return value !== undefined && (mark === undefined || mark !== markOf(field, value));
  });
}
