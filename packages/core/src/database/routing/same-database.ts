import type { DatabaseRuntime } from '../database-runtime.js';
import type { PooledBackend } from '../pool/pooled-backend.js';
import type { Runtime } from '../runtime.js';

const identities = new WeakMap<Runtime, readonly string[]>();

/** Those of its primary and its replicas. */
function identitiesOf(runtime: DatabaseRuntime): readonly string[] {
  let known = identities.get(runtime);
  if (known === undefined) {
    const { dialect, replicaDrivers = [] } = runtime.backend as Partial<PooledBackend>;
    known = [dialect!.driver, ...replicaDrivers].flatMap(({ identity }) => identity ?? []);
    identities.set(runtime, known);
  }
  return known;
}

/** Whether a key means the same row in both: one has replaced the other, or they have a primary or a replica in common. */
export function sameDatabase(first: Runtime, second: Runtime): boolean {
  if (first === second) return true;
  const [one, other] = [first, second] as [DatabaseRuntime, DatabaseRuntime];
  if (one.name !== undefined && one.name === other.name) return true;
  return identitiesOf(one).some((identity) => identitiesOf(other).includes(identity));
}
