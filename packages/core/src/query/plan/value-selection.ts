import { QueryDefinitionError } from '../../errors.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import type { Term } from '../../sql/terms/term.js';
import { orderOver, totalOrder } from '../clauses/order.js';
import { isAmong, opensScope } from '../clauses/terms.js';
import { isSliced, NONE, type QueryData } from '../query-data.js';
import type { SelectSpec } from './select-spec.js';

export function isGrouped({ groupBy, having }: QueryData): boolean {
  return groupBy.length > 0 || having.length > 0;
}

/** The SELECT for plain values, with the groups and the order that go with them. */
export function valueSelection(data: QueryData, columns: readonly Term[]): SelectSpec {
  const { distinct } = data;
  const sorted = (data.order ?? NONE).map(({ term }) => term);
  const stray = distinct && sorted.find((term) => !isAmong(term, columns));
  if (stray)
    throw new QueryDefinitionError(
      `With distinct(), orderBy() can use only what is selected, and ${labelOf(stray)} is not.`,
    );
  if (!isGrouped(data) && !columns.some(aggregates)) {
    if (sorted.some(aggregates)) throw new QueryDefinitionError('An aggregate in orderBy() needs groupBy().');
    return { data, columns, distinct, order: distinct ? orderOver(data, columns) : totalOrder(data) };
  }
  // Without groups there is one row, and so no order.
  const single = data.groupBy.length === 0;
  const groupBy = [...data.groupBy];
  if (groupBy.some(aggregates)) throw new QueryDefinitionError('groupBy() cannot hold an aggregate.');
  for (const term of [...columns, ...data.having, ...(single ? [] : sorted)]) checkGrouped(term, data, groupBy);
  return {
    data,
    columns,
    distinct,
    groupBy,
    order: single ? NONE : orderOver(data, distinct ? columns : data.groupBy),
  };
}

/** Where only the set of rows matters, an order is needed only to choose them. */
export function unorderedUnlessSliced(selection: SelectSpec): SelectSpec {
  return isSliced(selection.data) ? selection : { ...selection, order: NONE };
}

function labelOf({ domain }: Term): string {
  return domain ? `${domain.modelName}.${domain.name}` : 'an expression';
}

/** Some engines would give any one value of a group. Where the key is grouped there is only one, so it joins them. */
function checkGrouped(term: Term, data: QueryData, groupBy: Term[]): void {
  if (term.op === 'aggregate' && term.args.some(aggregates)) {
    throw new QueryDefinitionError(
      'An aggregate cannot hold another. Over groups, call sum() or its kin on the query set.',
    );
  }
  if (term.op === 'field' && term.detail.outside) return;
  if (isAmong(term, groupBy) || ['aggregate', 'template', 'perDialect'].includes(term.op)) return;
  if (term.op !== 'field' && !opensScope(term)) {
    for (const arg of term.args) checkGrouped(arg, data, groupBy);
    return;
  }
  const { key } = data.meta.structure;
  if (key.length === 0 || !key.every((field) => isAmong(field.term, groupBy))) {
    throw new QueryDefinitionError(
      `${labelOf(term)} has many values in each group. Add it to groupBy(), or use an aggregate such as min().`,
    );
  }
  if (term.op === 'field') groupBy.push(term);
}
