import { MigrationError } from '@rerio/core';
import { type DatabaseSchema, describeChange, EMPTY_DATABASE, type ObjectName } from '@rerio/core/tooling';
import { type LoadedMigration, replay } from '../migration.js';
import { schemaOperations } from '../operation.js';
import { footprint, type SchemaAccess } from './footprint.js';
import { History } from './history.js';

/** The schema at the end of a history, once it is sure that its branches give that schema in any order. */
export function verifyHistory(files: readonly LoadedMigration[]): DatabaseSchema {
  // A branch that starts inside a squashed range can only be compared with the originals.
  if (files.some(({ replaces }) => replaces.length > 0)) replayBranches(new History(files, () => true));
  return replayBranches(new History(files));
}

function replayBranches(history: History): DatabaseSchema {
  const { ordered } = history;
  const areApart = (a: LoadedMigration, b: LoadedMigration) =>
    a !== b && !history.dependsOn(a, b) && !history.dependsOn(b, a);
  const earlier = new Map<LoadedMigration, SchemaAccess[]>();
  const dropped: ObjectName[] = [];
  let schema = EMPTY_DATABASE;
  for (const migration of ordered) {
    if (ordered.some((other) => areApart(migration, other))) {
      // A clash says more than the failure to replay that may come of it.
      const accesses = footprint(schemaOperations(migration.operations), schema, dropped);
      for (const [other, otherAccesses] of earlier) {
        if (areApart(migration, other)) refuseClash(other, otherAccesses, migration, accesses);
      }
      earlier.set(migration, accesses);
      for (const each of migration.operations) if (each.op === 'dropObject') dropped.push(each.object);
    }
    schema = replay([migration], schema);
  }
  return schema;
}

function refuseClash(
  first: LoadedMigration,
  ours: SchemaAccess[],
  second: LoadedMigration,
  theirs: SchemaAccess[],
): void {
  const byKey = new Map<string, SchemaAccess[]>();
  for (const access of theirs) if (!byKey.get(access.key)?.push(access)) byKey.set(access.key, [access]);
  for (const our of ours) {
    const their = byKey.get(our.key)?.find(({ alters }) => alters || our.alters);
    if (!their) continue;
    throw new MigrationError(
      [
        `Two branches clash on ${our.label}:`,
        `- ${first.label}: ${describeChange(our.change)}`,
        `- ${second.label}: ${describeChange(their.change)}`,
        'Delete the one that is not deployed (after `rerio rollback` where it has run), and run `rerio make` again.',
        `If both are right in this order, add '${first.id}' to the parents of the second.`,
      ].join('\n'),
    );
  }
}
