import {
  type DatabaseSchema,
  enumKey,
  forDialect,
  holdsData,
  type ObjectChange,
  objectKey,
  objectLabel,
  removedMembers,
  type SchemaObject,
  textsOf,
} from '@rerio/core/tooling';
import type { HazardCause } from './hazards.js';

/** @param schema Before the change. */
export function objectCauses(change: ObjectChange, { objects }: DatabaseSchema): HazardCause[] {
  const before = objects.get(change.op === 'alterEnum' ? enumKey(change) : objectKey(change.object));
  if (!before) return [];
  const label = objectLabel(before);
  switch (change.op) {
    case 'createObject':
      return [];
    case 'dropObject':
      return holdsData(before) ? [['DROP_OBJECT', `Dropping the ${label} destroys what it holds.`]] : [];
    case 'replaceObject': {
      // A materialised view is filled again. Another version of an extension has the same text.
      const isLost = holdsData(before) && before.kind !== 'materialized view';
      return isLost && rewrites(before, change.object)
        ? [['DROP_OBJECT', `Replacing the ${label} can destroy what it holds.`]]
        : [];
    }
    case 'alterEnum':
      return [
        ...Object.keys(change.renamed ?? {}).map(
          (member): HazardCause => [
            'RENAME_MEMBER',
            `Running code that uses the member ${member} of the ${label} will fail.`,
          ],
        ),
        ...removedMembers(change, before).map(
          (member): HazardCause => ['REMOVE_MEMBER', `It fails if a row holds the member ${member} of the ${label}.`],
        ),
      ];
  }
}

/** Text for one more dialect changes nothing that exists. */
function rewrites(before: SchemaObject, after: SchemaObject): boolean {
  return Object.keys({ ...textsOf(before), ...textsOf(after) }).some((dialect) => {
    const old = forDialect(before.create, dialect);
    return old !== undefined && old !== '' && old !== forDialect(after.create, dialect);
  });
}
