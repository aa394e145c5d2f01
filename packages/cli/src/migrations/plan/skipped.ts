import {
  applyDatabaseChanges,
  type DatabaseChange,
  type DatabaseSchema,
  objectLabel,
  type Table,
  tableLabel,
} from '@rerio/core/tooling';
import { DIALECT_NAMES } from '../../config/load-dialect.js';
import type { Engine } from './plan.js';

/** What changes bring that an engine goes without, each as a sentence. */
export function skippedOn(
  { dialect, planner }: Engine,
  before: DatabaseSchema,
  changes: readonly DatabaseChange[],
): string[] {
  const skipped: string[] = [];
  for (const change of changes) {
    if (change.op !== 'createObject' && change.op !== 'replaceObject') continue;
    if (change.object.definition && planner.spelled && planner.spelled(change.object).kind !== change.object.kind)
      skipped.push(`On ${dialect}, the ${objectLabel(change.object)} is a plain view.`);
    if (!planner.skips?.(change.object)) continue;
    const reason = change.object.create === undefined ? '' : `: its \`create\` has no text for ${dialect}`;
    skipped.push(`On ${dialect}, the ${objectLabel(change.object)} is skipped${reason}.`);
  }
  for (const [key, table] of applyDatabaseChanges(before, changes).tables) {
    const old = before.tables.get(key);
    if (old === table || !planner.ignoredIn) continue;
    const slips = old ? unknownDialects(old, dialect) : [];
    skipped.push(...unknownDialects(table, dialect).filter((each) => !slips.includes(each)));
    const known = old ? planner.ignoredIn(old) : [];
    for (const rule of planner.ignoredIn(table).filter((each) => !known.includes(each))) {
      skipped.push(`On ${dialect}, ${tableLabel(table)} goes without ${rule}.`);
    }
  }
  return skipped;
}

/** A slip in `only` leaves an index out on every engine. The name may be that of another's dialect, so it is no error. */
function unknownDialects(table: Table, own: string): string[] {
  const known = [...new Set([...DIALECT_NAMES, own])];
  return [...table.indexes, ...table.checks].flatMap(({ name, only = [] }) =>
    only
      .filter((each) => !known.includes(each))
      .map(
        (each) => `In ${tableLabel(table)}, ${name} has "${each}" in \`only\`, which is none of ${known.join(', ')}.`,
      ),
  );
}
