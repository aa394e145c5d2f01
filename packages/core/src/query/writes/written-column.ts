import type { ValueField } from '../../model/definition/value-field.js';
import type { ModelMeta } from '../../model/model-meta.js';
import { isJoinable } from '../../model/relations/key-equality.js';
import type { ColumnNode } from '../../sql/nodes.js';

/** The most values that a compiler binds to write a column that has `refersTo`, for each part of its key. */
export const BINDINGS_OF_REFERENCE = 4;

/** A field's column as a write names it. A foreign key with a type of its own is spelled as the key that it refers to. */
export function writtenColumn(meta: ModelMeta, field: ValueField): ColumnNode {
  if (field.type.sqlType === undefined) return field.node;
  const relation = meta.structure.foreignKeys.find(
    ({ ownerFields }) => ownerFields.includes(field) && (ownerFields.length === 1 || field.type.kind === 'dateTime'),
  );
  if (relation === undefined || !isJoinable(relation)) return field.node;
  const { ownerFields, targetFields, target } = relation;
  const pairs = ownerFields.map(({ node }, index) => [node.name, targetFields[index]!.node.name] as const);
  const [, name] = pairs.splice(ownerFields.indexOf(field), 1)[0]!;
  return { ...field.node, refersTo: { table: target.tableNode, name, partners: pairs } };
}
