import {
  applyDatabaseChanges,
  type DatabaseChange,
  type DatabaseSchema,
  objectLabel,
  tableLabel,
} from '@rerio/core/tooling';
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
    const known = old ? planner.ignoredIn(old) : [];
    for (const rule of planner.ignoredIn(table).filter((each) => !known.includes(each))) {
      skipped.push(`On ${dialect}, ${tableLabel(table)} goes without ${rule}.`);
    }
  }
  return skipped;
}
