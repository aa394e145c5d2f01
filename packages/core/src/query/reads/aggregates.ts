import type { Result } from '../../dialect/driver.js';
import { QueryDefinitionError } from '../../errors.js';
import { carefully, readerOf } from '../../model/instance/column-reader.js';
import type { AggregateFunction } from '../../sql/nodes.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import { aggregateOf, COUNT_ROWS, isDistinct } from '../../sql/terms/computations.js';
import { aggregateType } from '../../sql/terms/result-types.js';
import type { Term } from '../../sql/terms/term.js';
import { termOf } from '../clauses/paths.js';
import { selectFrom, wrapperKind } from '../plan/select-spec.js';
import { isGrouped, rowColumns, rowsWith } from '../plan/value-selection.js';
import { atMost, isSliced, NONE, type QueryData } from '../query-data.js';
import { type Fetch, fetchRows, runtimeToRead } from './fetch.js';

/** An aggregate of the first column of a derived table, or the count of its rows. */
const aggregateOver = wrapperKind<Term<'aggregate'>['detail'] & { ofRows: boolean }>(
  'aggregate',
  (inner, { ofRows, ...call }) =>
    selectFrom(inner, (column) => {
      const item = ofRows ? undefined : column(0);
      return { columns: [{ kind: 'aggregate', ...call, item, type: aggregateType(call.name, item?.type) }] };
    }),
);

/** The statement for an aggregate, and the way to its value. */
function aggregateFetch(data: QueryData, total: Term<'aggregate'>): Fetch & { valueIn(result: Result): unknown } {
  const runtime = runtimeToRead(data);
  const [item] = total.args;
  const { name } = total.detail;
  // A subquery inside an aggregate is beyond some engines, so it too goes through a derived table.
  const nested = item?.op === 'subquery' || item?.op === 'relatedCount';
  const direct = !isSliced(data) && !data.lock && !nested && rowColumns(data) === undefined;
  return {
    runtime,
    selection: direct ? { data, columns: [total], order: NONE } : rowsWith(data, item),
    wrapper: direct ? undefined : aggregateOver({ ...total.detail, ofRows: !item }),
    valueIn: ({ rows }) =>
      carefully(readerOf(runtime.compiler.types, total), { modelName: data.meta.name, name: `${name}()` })(rows[0]![0]),
  };
}

async function readAggregate(data: QueryData, total: Term<'aggregate'>): Promise<unknown> {
  const { runtime, selection, wrapper, valueIn } = aggregateFetch(data, total);
  return valueIn(await fetchRows(runtime, selection, wrapper));
}

// The order decides which rows a limit keeps, and not how many.

export function countFetch(data: QueryData) {
  return aggregateFetch({ ...data, order: NONE }, COUNT_ROWS);
}

export function countRows(data: QueryData): Promise<number> {
  return readAggregate({ ...data, order: NONE }, COUNT_ROWS) as Promise<number>;
}

export function aggregateRows(
  data: QueryData,
  name: AggregateFunction,
  of: unknown,
  options: unknown,
): Promise<unknown> {
  const item = termOf(data, of, `${name}()`);
  if (aggregates(item) && !isGrouped(data))
    throw new QueryDefinitionError(`${name}() of an aggregate needs groupBy().`);
  return readAggregate(data, aggregateOf(name, item, isDistinct(name, options, ' To filter, call where() first.')));
}

export async function hasRows(data: QueryData): Promise<boolean> {
  const { rows } = await fetchRows(runtimeToRead(data), rowsWith(atMost({ ...data, order: NONE }, 1), undefined));
  return rows.length > 0;
}
