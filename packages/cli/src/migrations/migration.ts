import { MigrationError, type ReplacedMigration } from '@rerio/core';
import { DatabaseDraft, type DatabaseSchema, EMPTY_DATABASE, enumKey, sameData, tableLabel } from '@rerio/core/tooling';
import { blaming } from './blame.js';
import { type LoadedOperation, type SchemaOperation, schemaOperations } from './operation.js';

/** A migration that has been read and found well-formed. */
export interface LoadedMigration {
  readonly id: string;
  /** Its file for messages, or its id where it was imported. */
  readonly label: string;
  readonly path?: string;
  readonly parents: readonly string[];
  /** Empty unless it is a squash. */
  readonly replaces: readonly ReplacedMigration[];
  readonly online: boolean;
  readonly operations: readonly LoadedOperation[];
}

/** The schema that migrations leave behind. */
export function replay(migrations: readonly LoadedMigration[], from = EMPTY_DATABASE): DatabaseSchema {
  const draft = new DatabaseDraft(from);
  for (const migration of migrations) {
    blaming(migration, () => {
      for (const change of schemaOperations(migration.operations)) {
        draft.apply(change);
        verifyEnums(draft, change);
      }
    });
  }
  return draft;
}

/** Engines take the members from the column or from the enum, so the two must agree. */
function verifyEnums({ objects }: DatabaseSchema, change: SchemaOperation): void {
  if (!('table' in change)) return;
  const columns = change.op === 'createTable' ? change.table.columns : 'column' in change ? [change.column] : [];
  for (const { name, enum: native } of columns) {
    const members = native && objects.get(enumKey(native))?.members;
    if (!native || sameData(members, native.members)) continue;
    const problem = members
      ? `has the members ${members.join(', ')} here. List those, or put alterEnum first`
      : 'does not exist yet. Put its createObject first';
    throw new MigrationError(`The enum ${native.name} of ${tableLabel(change.table)}.${name} ${problem}.`);
  }
}
