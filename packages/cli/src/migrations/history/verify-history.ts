import { MigrationError } from '@rerio/core';
import { describeChange, type Schema } from '@rerio/core/tooling';
import { EMPTY_SCHEMA, type LoadedMigration, replay } from '../migration.js';
import { schemaOperations } from '../operation.js';
import { footprint, type SchemaAccess } from './footprint.js';
import { History } from './history.js';

/** The schema at the end of a history, once it is sure that its branches give that schema in any order. */
export function verifyHistory(files: readonly LoadedMigration[]): Schema {
  // A branch that starts inside a squashed range can only be compared with the originals.
  if (files.some(({ replaces }) => replaces.length > 0)) replayBranches(new History(files, () => true));
  return replayBranches(new History(files));
}

function replayBranches(history: History): Schema {
  const earlier = new Map<LoadedMigration, SchemaAccess[]>();
  let schema = EMPTY_SCHEMA;
  for (const migration of history.ordered) {
    const accesses = schemaOperations(migration.operations).flatMap((change) => footprint(change, schema));
    for (const [other, otherAccesses] of earlier) {
      if (!history.dependsOn(migration, other)) refuseClash(other, otherAccesses, migration, accesses);
    }
    earlier.set(migration, accesses);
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
  for (const our of ours) {
    const their = theirs.find(({ key, alters }) => key === our.key && (alters || our.alters));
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
