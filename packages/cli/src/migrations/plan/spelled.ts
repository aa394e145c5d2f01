import { type DatabaseSchema, objectsOf, type SchemaPlanner } from '@rerio/core/tooling';

/** A schema with its objects as an engine has them, to compare with a live database. */
export function spelledFor(planner: SchemaPlanner, { tables, objects }: DatabaseSchema): DatabaseSchema {
  return { tables, objects: objectsOf(Array.from(objects.values(), (object) => planner.spelled?.(object) ?? object)) };
}
