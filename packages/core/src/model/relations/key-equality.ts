import { isIntegerType, isTextType } from '../../schema/column-type.js';
import { sameData } from '../../schema/same-data.js';
import type { ValueField } from '../definition/value-field.js';
import type { Relation } from './relation.js';

// A foreign key holds by the equality of the column that it refers to, which its own column need not share.

/** Kinds whose values are equal on the server exactly where they are equal here. */
const PLAIN_KINDS = new Set('tinyInt smallInt int bigInt boolean uuid date binary'.split(' '));

/** Whether values that are spelled differently may be one key. */
export function hasSpellings({ type }: ValueField): boolean {
  return isTextType(type) || type.kind === 'custom';
}

function isIntegerColumn({ type }: ValueField): boolean {
  const declared = typeof type.sqlType === 'string' ? [type.sqlType] : Object.values(type.sqlType ?? {});
  return isIntegerType(type) && declared.every((text) => /int|serial/i.test(text));
}

function mayDiffer(key: ValueField, referenced: ValueField, managed: boolean): boolean {
  if (isIntegerColumn(key) && isIntegerColumn(referenced)) return false;
  const declared = ({ options, textRules }: ValueField) => [options.type, textRules.collation, textRules.charset];
  if (!sameData(declared(key), declared(referenced))) return true;
  if (!hasSpellings(referenced)) return !sameData(key.type, referenced.type);
  // A key's field copies what the other declares, whatever its column is.
  return !managed || declared(referenced).some(Boolean);
}

const loose = new WeakMap<Relation, boolean>();

/** Whether the columns of a foreign key may compare otherwise than those that it refers to. */
export function isLoose(foreignKey: Relation): boolean {
  let known = loose.get(foreignKey);
  if (known === undefined) {
    const { owner, target, ownerFields, targetFields } = foreignKey;
    const managed = [owner, target].every(({ definition }) => definition.options.managed !== false);
    known =
      isJoinable(foreignKey) && ownerFields.some((field, index) => mayDiffer(field, targetFields[index]!, managed));
    loose.set(foreignKey, known);
  }
  return known;
}

/** Models that choose their databases in different ways may not share one. */
export function isJoinable({ owner, target }: Relation): boolean {
  const [one, other] = [owner, target].map(({ modelClass }) => (modelClass as { getDatabase?: unknown }).getDatabase);
  return one === other;
}

/** Whether the values of a foreign key can be matched here, without the server. */
export function isPlain(foreignKey: Relation): boolean {
  const plain = ({ type }: ValueField) => PLAIN_KINDS.has(type.kind);
  return foreignKey.ownerFields.every(plain) && foreignKey.targetFields.every(plain) && !isLoose(foreignKey);
}

/** The mark of a fixed-width column, which a model need not declare. */
export function isPadded(key: readonly unknown[]): boolean {
  return key.some((part) => typeof part === 'string' && part.endsWith(' '));
}
