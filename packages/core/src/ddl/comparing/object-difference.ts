import type { ObjectDifference } from '../../dialect/catalog.js';
import { nameOfObject, type ObjectName, objectLabel } from '../../schema/object.js';

/** @param how Ends the sentence of a `different` object, where more can be said than that it differs. */
export function objectDifference(
  object: ObjectName,
  problem: ObjectDifference['problem'],
  how = problem === 'missing' ? 'is missing' : 'has another definition in the database',
): ObjectDifference {
  return { object: nameOfObject(object), problem, message: `The ${objectLabel(object)} ${how}.` };
}
