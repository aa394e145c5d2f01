import { QueryDefinitionError } from '../../../errors.js';
import { optionsOf } from '../../../util/call-arguments.js';
import { describeValue } from '../../../util/describe-value.js';
import type { AggregateFunction } from '../../nodes.js';
import { aggregateOf, COUNT_ROWS } from '../computations.js';
import { asCondition } from '../conditions.js';
import { readAs } from '../json-path.js';
import { literal } from '../operands.js';
import { FLOAT, TEXT } from '../result-types.js';
import { makeTerm, type Term } from '../term.js';
import { inlined, sourceOf, whenSettled } from './call.js';
import { toText } from './casts.js';
import { onlyWhere } from './choices.js';
import { innerKeys, settledOrder } from './inner-order.js';

// Every aggregate passes over NULL, so a CASE filters its rows on any engine.

const filterOf = (where: unknown, user: string) =>
  where === undefined ? undefined : asCondition(where, `The option where of ${user}`);
const filtered = (item: Term, test: Term | undefined) => (test ? onlyWhere(test, item) : item);

/** @param of An expression, or a field's name or path. A count of rows has none. */
export function aggregate(name: AggregateFunction, of: unknown, options: unknown): Term {
  const { distinct, where } = optionsOf(options ?? undefined, ['distinct', 'where'], `${name}()`);
  const ofRows = name === 'count' && of === undefined && !distinct;
  if (ofRows && where === undefined) return COUNT_ROWS;
  const build = (item: Term, test?: Term) =>
    aggregateOf(name, filtered(name === 'count' ? item : readAs(item, FLOAT), test), Boolean(distinct));
  return whenSettled(build, [ofRows ? inlined(1) : sourceOf(of, `${name}()`), filterOf(where, `${name}()`)]);
}

export function stringAgg(of: unknown, separator: unknown, options: unknown): Term {
  const user = 'stringAgg()';
  const { orderBy, where } = optionsOf(options ?? undefined, ['orderBy', 'where'], user);
  if (typeof separator !== 'string') {
    throw new QueryDefinitionError(`${user} needs text as its separator, not ${describeValue(separator)}.`);
  }
  const between = literal(separator);
  const keys = innerKeys(orderBy, `The option orderBy of ${user}`);
  const build = (item: Term, test: Term | undefined, ...sorted: Term[]) => {
    // The value itself breaks ties, so that every engine gives the same text.
    const { terms, order } = settledOrder(keys, sorted);
    const args = [filtered(toText(item, user), test), between, ...terms, readAs(item, TEXT)];
    return makeTerm('call', { name: 'stringAgg', options: {}, order: [...order, { descending: false }] }, args, TEXT);
  };
  return whenSettled(build, [sourceOf(of, user), filterOf(where, user), ...keys.map(({ term }) => term)]);
}
