import {
  applyChange,
  applyDatabaseChanges,
  type DatabaseChange,
  type DatabaseSchema,
  isSchemaChange,
  objectKey,
} from '@rerio/core/dialect';

/** The tables after a change. Of the objects, only enums concern them, and so only those are kept up. */
export function tablesAfter(schema: DatabaseSchema, change: DatabaseChange): DatabaseSchema {
  if (isSchemaChange(change)) return { ...schema, tables: applyChange(schema.tables, change) };
  if (!('object' in change)) return applyDatabaseChanges(schema, [change]);
  if (change.op !== 'createObject' || !change.object.members) return schema;
  return { ...schema, objects: new Map(schema.objects).set(objectKey(change.object), change.object) };
}
