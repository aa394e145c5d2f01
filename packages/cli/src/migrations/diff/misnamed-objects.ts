import { MigrationError } from '@rerio/core';
import { type DatabaseChange, objectLabel, textsOf } from '@rerio/core/tooling';

const NAMED_KINDS = /^((materialized )?view|function|procedure|trigger|policy|sequence|domain|type|virtual table)$/;

/** Refuses an object whose SQL creates something of another name, which no later migration could replace or drop. */
export function refuseMisnamedObjects(changes: readonly DatabaseChange[]): void {
  for (const change of changes) {
    if (change.op !== 'createObject' && change.op !== 'replaceObject') continue;
    const { object } = change;
    // Any other name may be spelled with escapes.
    if (object.drop !== undefined || !NAMED_KINDS.test(object.kind) || !/^\w+$/.test(object.name)) continue;
    const name = new RegExp(`\\b${object.name}\\b`, 'i');
    for (const [dialect, sql] of Object.entries(textsOf(object))) {
      if (!/\bCREATE\b/i.test(sql) || name.test(sql)) continue;
      throw new MigrationError(
        `The SQL of the ${objectLabel(object)}${dialect === 'default' ? '' : ` for ${dialect}`} does not have the name ${object.name}. ` +
          'Give `name` and the SQL the same one, since the object is checked, replaced and dropped by it.',
      );
    }
  }
}
