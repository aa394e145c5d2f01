import { QueryDefinitionError } from '../../errors.js';
import { quoted } from '../../model/definition/names.js';
import type { ValueField } from '../../model/definition/value-field.js';
import type { ModelMeta } from '../../model/model-meta.js';
import type { Hop } from '../../model/relations/relation.js';
import { asTerm, makeTerm, NO_ARGS, settle, type Term } from '../../sql/terms/term.js';
import { describeValue } from '../../util/describe-value.js';
import type { QueryData } from '../query-data.js';

export const MAX_PATH_STEPS = 32;

export function stepsOf(path: string): string[] {
  const steps = path.split('.', MAX_PATH_STEPS + 2);
  if (steps.length > MAX_PATH_STEPS) throw new QueryDefinitionError(`A path may have at most ${MAX_PATH_STEPS} steps.`);
  return steps;
}

/** The stored fields that a name stands for: a foreign key stands for those that hold it. */
export function storedFields(meta: ModelMeta, name: string): readonly ValueField[] {
  const field = meta.structure.byName.get(name);
  if (field?.stored) return [field];
  const relation = meta.relations.find(name);
  if (relation === undefined) return meta.relations.refuse(name, 'field');
  if (relation.holdsKey) return relation.ownerFields;
  throw new QueryDefinitionError(
    `${meta.name}.${name} is a relation with no column here. Use include(), withCount() or a filter.`,
  );
}

/** A field of the table that `via` leads to from the query's own. */
export function fieldVia(meta: ModelMeta, via: readonly Hop[], field: ValueField): Term {
  if (via.length === 0) return field.term;
  const use = { definition: meta.definition, via, name: field.name, column: field.node };
  return makeTerm('field', use, NO_ARGS, field.type, field);
}

/** A field by its name, or by a path through to-one relations such as `author.lastName`. */
function findField({ meta, counts }: QueryData, path: string): Term {
  const own = meta.structure.byName.get(path);
  if (own?.stored) return own.term;
  const counted = counts.find(({ name }) => name === path);
  if (counted) return counted.term;

  const steps = stepsOf(path);
  const via: Hop[] = [];
  for (const step of steps.slice(0, -1)) {
    const relation = (via.at(-1)?.target ?? meta).relations.get(step);
    if (relation.many) {
      throw new QueryDefinitionError(
        `${quoted(path)} has many values for each ${meta.name}. Use withCount(), a subquery, or a query of ${relation.target.name}.`,
      );
    }
    via.push(relation);
  }
  const fields = storedFields(via.at(-1)?.target ?? meta, steps.at(-1)!);
  if (fields.length > 1) throw new QueryDefinitionError(`${quoted(path)} is held by several fields. Name one of them.`);
  return fieldVia(meta, via, fields[0]!);
}

/** A term whose field names have been looked up in the query. */
export function settled(data: QueryData, term: Term): Term {
  return term.deferred ? settle(term, (path) => findField(data, path)) : term;
}

/** The term for a field's name, a path or an expression. */
export function termOf(data: QueryData, given: unknown, user: string): Term {
  if (typeof given === 'string') return findField(data, given);
  const term = asTerm(given);
  if (term) return settled(data, term);
  throw new QueryDefinitionError(
    `${user} takes a field of ${data.meta.name}, its name or an expression, not ${describeValue(given)}.`,
  );
}
