import { SortKey } from '../../sql/expressions/term-expression.js';
import { hasWindow } from '../../sql/terms/aggregation.js';
import { junction } from '../../sql/terms/conditions.js';
import { comparison, condition, type Term } from '../../sql/terms/term.js';
import { uniqueFields } from '../clauses/identity.js';
import { newJoin } from '../clauses/joins.js';
import { askedOrder } from '../clauses/order.js';
import { fieldFrom } from '../clauses/paths.js';
import { NONE, type QueryData } from '../query-data.js';
import { deriveNamed } from './derive.js';

/**
 * The same query, with its windows computed in a joined table. Conditions that are added later can then use their
 * values, and do not change them.
 */
export function withWindowsApart(data: QueryData): QueryData {
  const order = askedOrder(data);
  const windows = [...new Set([...data.annotations, ...order].map(({ term }) => term).filter(hasWindow))];
  if (windows.length === 0) return data;
  const key = uniqueFields(data.meta);
  const terms = [...key.map(({ term }) => term), ...windows];
  const meta = deriveNamed(
    { ...data, order: NONE, lock: undefined, distinct: false },
    terms.map((term, index) => ({ name: `value${index}`, term })),
  );
  const { stored } = meta.structure;
  const join = newJoin({ alias: '$windows', meta, type: 'inner', isHidden: true }, (own) =>
    junction(
      'and',
      key.map(({ term, rules }, index) => same(term, fieldFrom(own, NONE, stored[index]!), rules.nullable)),
    ),
  );
  const joined = new Map(windows.map((term, index) => [term, fieldFrom(join, NONE, stored[key.length + index]!)]));
  return {
    ...data,
    joins: [join],
    annotations: data.annotations.map((each) => ({ ...each, term: joined.get(each.term) ?? each.term })),
    order: order.map(({ term, descending, nulls }) => new SortKey(joined.get(term) ?? term, descending, nulls)),
  };
}

function same(one: Term, other: Term, nullable: boolean): Term {
  const equal = comparison(one, '=', other);
  if (!nullable) return equal;
  return junction('or', [equal, junction('and', [condition('isNull', [one]), condition('isNull', [other])])]);
}
