import type { ReplacedMigration } from '@rerio/core';
import type { Schema } from '@rerio/core/tooling';
import { blaming } from './blame.js';
import { applyOperations, type LoadedOperation } from './operation.js';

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

export const EMPTY_SCHEMA: Schema = new Map();

/** The schema that migrations leave behind. */
export function replay(migrations: readonly LoadedMigration[], from = EMPTY_SCHEMA): Schema {
  return migrations.reduce((schema, each) => blaming(each, () => applyOperations(schema, each.operations)), from);
}
