import { QueryDefinitionError } from '../../errors.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import { isIn } from '../../sql/terms/conditions.js';
import { makeTerm, NO_ARGS, type Term } from '../../sql/terms/term.js';
import { sourcedFromParts } from '../origins.js';
import { refuseSelfComparison } from '../outer.js';
import { isSliced, NONE, type QueryData } from '../query-data.js';
import { lowerSelection, type SelectSpec, selectionKey } from './select-spec.js';
import { type NestedQuery, TableScope } from './table-scope.js';
import { unorderedUnlessSliced, valueSelection } from './value-selection.js';

/** A query as part of an expression. It gives its one selected value, or else its key. */
export function subqueryTerm(data: QueryData): Term {
  const { meta, expression, fields } = data;
  const [column, ...others] = expression ? [expression] : (fields ?? meta.structure.key).map((field) => field.term);
  if (column === undefined || others.length > 0) {
    throw new QueryDefinitionError(
      `A subquery gives one value for each row. Choose one field of ${meta.name} with select().`,
    );
  }
  refuseSelfComparison(data.where);
  return nested(selectionOfValues(data, [column]), (outer) => outer);
}

/** As `valueSelection`, but where all rows fold into one, a limit chooses the rows that go in. */
export function selectionOfValues(data: QueryData, columns: readonly Term[]): SelectSpec {
  if (!isSliced(data) || data.groupBy.length > 0 || !columns.some(aggregates)) return valueSelection(data, columns);
  const [key, ...rest] = data.meta.structure.key;
  if (key === undefined || rest.length > 0) {
    throw new QueryDefinitionError(
      `An aggregate after limit() or offset() needs a key of one field in ${data.meta.name}. Call sum() or its kin on the query set.`,
    );
  }
  const rows = valueSelection({ ...data, distinct: false, having: NONE }, [key.term]);
  // It stands in for the query itself, and so has the same enclosing query.
  const where = [
    isIn(
      key.term,
      nested(rows, (query) => query.outer),
    ),
  ];
  return valueSelection({ ...data, where, order: NONE, limit: undefined, offset: undefined, hints: NONE }, columns);
}

function nested(given: SelectSpec, enclosing: (place: TableScope) => TableScope | undefined): Term {
  const selection = unorderedUnlessSliced(given);
  const { data, columns, order } = selection;
  const parts = [...columns, ...data.where, ...data.groupBy, ...data.having, ...order.map(({ term }) => term)];
  const query: NestedQuery = {
    depth: parts.reduce((deepest, { depth }) => Math.max(deepest, depth), 0),
    size: parts.reduce((total, { size }) => total + size, 1),
    planKey: (keyBuilder) => selectionKey(keyBuilder, selection),
    lowerAlone: (keyBuilder) => lowerSelection(selection, new TableScope(keyBuilder, data.meta)),
    lowerIn: (place) => lowerSelection(selection, new TableScope(place.keyBuilder, data.meta, enclosing(place))),
  };
  return sourcedFromParts(data, parts, makeTerm('subquery', query, NO_ARGS, columns[0]!.type, columns[0]!.domain));
}
