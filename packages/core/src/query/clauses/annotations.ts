import { QueryDefinitionError } from '../../errors.js';
import { quoted } from '../../model/definition/names.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import { describeValue } from '../../util/describe-value.js';
import { isPlainObject } from '../../util/objects.js';
import { singleValued } from '../plan/scalar.js';
import type { Annotation, QueryData } from '../query-data.js';
import { checkPropertyName, checkUnused, refuseTaken } from './names.js';
import { termOf } from './paths.js';

const MAX_VALUES = 1000;

/** The argument of `annotate` and of `derive`: an object that gives names to sources. */
export function namedSources(data: QueryData, given: unknown, user: string): Annotation[] {
  if (!isPlainObject(given))
    throw new QueryDefinitionError(`${user} takes an object, as in { name: expression }, not ${describeValue(given)}.`);
  const entries = Object.entries(given);
  if (entries.length > MAX_VALUES) throw new QueryDefinitionError(`${user} takes at most ${MAX_VALUES} values.`);
  return entries.map(([name, source]) => {
    checkPropertyName(name, user);
    return { name, term: singleValued(termOf(data, source, user)) };
  });
}

/** A name that is given again gets the new value. */
export function withAnnotations(data: QueryData, given: unknown): QueryData {
  const added = namedSources(data, given, 'annotate()');
  const { meta } = data;
  for (const { name } of added) {
    checkUnused(data, name, 'annotate()');
    if (name in meta.modelClass.prototype) refuseTaken(meta.name, name, 'annotate()');
  }
  const kept = data.annotations.filter(({ name }) => !added.some((other) => other.name === name));
  return { ...data, annotations: [...kept, ...added] };
}

/** An aggregate is a value of a group, and of no instance. */
export function refuseAggregates({ meta, annotations }: QueryData): void {
  const folded = annotations.length > 0 && annotations.find(({ term }) => aggregates(term));
  if (folded) {
    throw new QueryDefinitionError(
      `The annotation ${quoted(folded.name)} would fold all rows of ${meta.name} into one. Put the aggregate in scalar(), or read groups with values().`,
    );
  }
}
