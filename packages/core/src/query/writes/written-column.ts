import type { ValueField } from '../../model/definition/value-field.js';
import type { ModelMeta } from '../../model/model-meta.js';
import { isJoinable } from '../../model/relations/key-equality.js';
import type { ColumnNode } from '../../sql/nodes.js';

/** The most values that a compiler binds to write a column that has `refersTo`. */
export const BINDINGS_OF_REFERENCE = 4;

/** A field's column as a write names it. An instant carries its own spelling, and any other key has to be looked up. */
export function writtenColumn(meta: ModelMeta, field: ValueField): ColumnNode {
  if (field.type.sqlType === undefined || field.type.kind === 'dateTime') return field.node;
  const relation = meta.structure.foreignKeys.find(
    ({ ownerFields }) => ownerFields.length === 1 && ownerFields[0] === field,
  );
  if (relation === undefined || !isJoinable(relation)) return field.node;
  return { ...field.node, refersTo: { table: relation.target.tableNode, name: relation.targetFields[0]!.node.name } };
}
