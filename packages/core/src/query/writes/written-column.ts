import type { ValueField } from '../../model/definition/value-field.js';
import type { ModelMeta } from '../../model/model-meta.js';
import { isJoinable } from '../../model/relations/key-equality.js';
import type { Relation } from '../../model/relations/relation.js';
import { isTextType } from '../../schema/column-type.js';
import type { ColumnNode } from '../../sql/nodes.js';

/** The most values that a compiler binds to write a column that has `refersTo`, for each part of its key. */
export const BINDINGS_OF_REFERENCE = 4;

/** A field's column as a write names it. A foreign key with a type of its own is spelled as the key that it refers to. */
export function writtenColumn(meta: ModelMeta, field: ValueField): ColumnNode {
  const isText = isTextType(field.type);
  const isSpelled = field.type.sqlType !== undefined;
  if (!isText && !isSpelled) return field.node;
  const relations = meta.structure.foreignKeys.filter((each) => each.ownerFields.includes(field) && isJoinable(each));
  const spelledAs = relations.find(({ ownerFields }) => ownerFields.length === 1 || field.type.kind === 'dateTime');
  if (relations.length === 0) return field.node;
  return {
    ...field.node,
    ...(isSpelled && spelledAs && { refersTo: referredKey(spelledAs, field) }),
    ...(isText && { parentKey: referredKey(relations[0]!, field) }),
  };
}

function referredKey({ ownerFields, targetFields, target }: Relation, field: ValueField) {
  const pairs = ownerFields.map(({ node }, index) => [node.name, targetFields[index]!.node.name] as const);
  const [, name] = pairs.splice(ownerFields.indexOf(field), 1)[0]!;
  return { table: target.tableNode, name, partners: pairs };
}
