import { QueryDefinitionError } from '../errors.js';
import type { DatabaseHandle } from './database-handle.js';
import type { DatabaseRuntime } from './database-runtime.js';
import { successorOf } from './routing/registry.js';

/** A registered symbol, so that a `Database` from another copy of core is understood. */
export const RUNTIME = Symbol.for('rerio.runtime.v1');

/**
 * The runtime that serves a database's calls: its own, until it is replaced.
 * @param source Where the value came from, for the error.
 */
export function runtimeOf(database: DatabaseHandle, source = 'The database'): DatabaseRuntime {
  const runtime = (database as { [RUNTIME]?: DatabaseRuntime } | null | undefined)?.[RUNTIME];
  if (runtime === undefined) {
    throw new QueryDefinitionError(`${source} must be a Database, made with new Database({ dialect, models }).`);
  }
  return runtime.replaced ? (successorOf(runtime) ?? runtime) : runtime;
}
