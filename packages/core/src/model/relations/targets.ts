import { ModelDefinitionError } from '../../errors.js';
import type { FieldSpec } from '../../field/field-spec.js';
import { badOption } from '../../field/kinds/kind.js';
import { describeValue } from '../../util/describe-value.js';
import type { ValueField } from '../definition/value-field.js';
import { isModelClass, metaOf } from '../meta-of.js';
import type { ModelMeta } from '../model-meta.js';

export function callThunk(thunk: unknown, label: string): ModelMeta {
  let target: unknown;
  try {
    target = (thunk as () => unknown)();
  } catch (cause) {
    throw new ModelDefinitionError(
      `${label}: its model cannot be reached yet. Use it only once all model files have loaded.`,
      { cause },
    );
  }
  if (!isModelClass(target))
    return badOption(`its function must give a model, and gave ${describeValue(target)}. Check the import`);
  const meta = metaOf(target);
  return meta.definition.name === undefined ? badOption('an abstract model has no table to refer to') : meta;
}

/** The target's fields that a foreign key refers to. */
export function referencedFields(spec: FieldSpec, target: ModelMeta): ValueField[] {
  const { references, fields } = spec.options;
  const { layout } = target;
  const names =
    references === undefined
      ? layout.key
      : [references].flat().flatMap((name) => layout.storedNames(name, 'references'));
  if (names.length === 0) badOption(`${target.name} has no primary key. Name a unique field of it with references`);
  if (fields === undefined && names.length > 1) {
    badOption(`the key of ${target.name} has ${names.length} fields. Name this model's own with fields: […]`);
  }
  return names.map((name) => target.field(name));
}
