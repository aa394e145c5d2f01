import { jsonSafe } from '../json-safe.js';
import type { CustomFieldDefinition } from '../options.js';
import { ValidationFailure } from '../validation-failure.js';
import { badOption, type Kind } from './kind.js';

/** Drivers would spread any other object into the statement, or fail on it. */
function isBindable(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isBindable);
  if (typeof value === 'object') return value === null || value instanceof Date || value instanceof Uint8Array;
  return value !== undefined && typeof value !== 'function' && typeof value !== 'symbol';
}

export function customKind(definition: CustomFieldDefinition<unknown, unknown, unknown>): Kind {
  const { type, toDatabase, fromDatabase, parse, toJSON, jsonSchema } = definition ?? {};
  if (type === undefined || typeof toDatabase !== 'function' || typeof fromDatabase !== 'function') {
    badOption('field.custom() needs type, toDatabase and fromDatabase');
  }
  // A definition may have members of its own, so only another spelling of a missing one is worth a warning.
  for (const name of ['parse', 'toJSON', 'jsonSchema'].filter((name) => !(name in definition))) {
    const misspelt = Object.keys(definition).find((own) => own.toLowerCase() === name.toLowerCase());
    if (misspelt) process.emitWarning(`field.custom() has no option "${misspelt}". Write ${name}.`, 'RerioWarning');
  }
  const toJson = toJSON ?? ((value: unknown) => jsonSafe(value));

  function check(given: unknown): unknown {
    try {
      const value = parse ? parse(given) : given;
      if (isBindable(toDatabase(value))) return value;
      return new ValidationFailure('is not a value of this field: toDatabase gave nothing that can be stored');
    } catch (error) {
      return new ValidationFailure(
        `is not a value of this field: ${error instanceof Error ? error.message : 'it was refused'}`,
      );
    }
  }

  /** Where a value has one form in JSON and in the column, `toJSON()` round-trips without `parse`. */
  function fromJson(given: unknown): unknown {
    if (typeof given !== 'string' && typeof given !== 'number') return undefined;
    try {
      const value = fromDatabase(given);
      return toJson(value) === given && toDatabase(value) === given ? value : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    name: 'custom',
    type: { kind: 'custom', sqlType: type },
    mutable: true,
    convert(given) {
      const value = check(given);
      return value instanceof ValidationFailure && !parse ? (fromJson(given) ?? value) : value;
    },
    toStored: toDatabase,
    fromStored: fromDatabase,
    toJson,
    jsonSchema: () => ({ ...jsonSchema }),
  };
}

/** The kind of a virtual field that a Standard Schema alone describes. */
export const unknownKind: Kind = {
  name: 'virtual',
  type: { kind: 'custom' },
  convert: (value) => value,
  toJson: (value) => jsonSafe(value),
  jsonSchema: () => ({}),
};
