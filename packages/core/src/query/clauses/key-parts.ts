import type { Key } from './key-conditions.js';

/** Composite keys are spelled out one by one, so a statement takes only so many. */
const KEYS_IN_STATEMENT = 200;

export function inParts(keys: readonly Key[]): Key[][] {
  const size = keys[0]?.length === 1 ? keys.length : KEYS_IN_STATEMENT;
  return Array.from({ length: Math.ceil(keys.length / size) }, (_, part) => keys.slice(part * size, (part + 1) * size));
}
