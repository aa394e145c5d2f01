import { QueryDefinitionError } from '../../errors.js';
import type { Relation } from '../../model/relations/relation.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import { isIn } from '../../sql/terms/conditions.js';
import { TEXT } from '../../sql/terms/result-types.js';
import { makeTerm, NO_ARGS, type Term } from '../../sql/terms/term.js';
import { linksMayRepeat } from '../clauses/uniqueness.js';
import { sourcedFromParts } from '../origins.js';
import { refuseSelfComparison } from '../outer.js';
import { fromTerms, isJoined, isSliced, NONE, type QueryData } from '../query-data.js';
import { lowerSelection, type SelectSpec, selectionKey } from './select-spec.js';
import { allOf, type NestedQuery, TableScope } from './table-scope.js';
import { unorderedUnlessSliced, valueSelection } from './value-selection.js';

/** The query behind each subquery that may give several rows. */
const queries = new WeakMap<Term, QueryData>();

/** A query as part of an expression. It gives its one selected value, or else its key. */
export function subqueryTerm(data: QueryData): Term {
  const term = nested(selectionOfOne(data));
  queries.set(term, data);
  return term;
}

export function queryOfTerm(term: Term): QueryData | undefined {
  return queries.get(term);
}

export function selectionOfOne(data: QueryData): SelectSpec {
  const { meta, expression, fields } = data;
  const { key, stored } = meta.structure;
  const usual = meta.definition.derivation ? stored : key;
  const [column, ...others] = expression ? [expression] : (fields ?? usual).map((field) => field.term);
  if (column === undefined || others.length > 0) {
    throw new QueryDefinitionError(
      `A subquery gives one value for each row. Choose one field of ${meta.name} with select().`,
    );
  }
  refuseSelfComparison(data.where);
  return selectionOfValues(data, [column]);
}

/** As `valueSelection`, but where all rows fold into one, a limit chooses the rows that go in. */
export function selectionOfValues(data: QueryData, columns: readonly Term[]): SelectSpec {
  if (!isSliced(data) || data.groupBy.length > 0 || !columns.some(aggregates)) return valueSelection(data, columns);
  const [key, ...rest] = data.meta.structure.key;
  if (key === undefined || rest.length > 0 || isJoined(data)) {
    throw new QueryDefinitionError(
      `An aggregate after limit() or offset() needs a key of one field in ${data.meta.name}, and no join. Call sum() or its kin on the query set, or derive() a model first.`,
    );
  }
  const rows = valueSelection({ ...data, distinct: false, having: NONE }, [key.term]);
  // It stands in for the query itself, and so has the same enclosing query.
  const where = [isIn(key.term, nested(rows, { enclosing: (query) => query.outer }))];
  return valueSelection({ ...data, where, order: NONE, limit: undefined, offset: undefined, hints: NONE }, columns);
}

interface Nesting extends Pick<NestedQuery, 'signature' | 'outerFields'> {
  /** The query whose rows it sees, from the one in which it stands. */
  readonly enclosing?: (place: TableScope) => TableScope | undefined;
}

/** A SELECT as a term, which has the type of its first column. */
export function nested(given: SelectSpec, { enclosing = (place) => place, ...facts }: Nesting = {}): Term<'subquery'> {
  const selection = unorderedUnlessSliced(given);
  const { data, columns } = selection;
  const parts = partsOf(selection);
  const query: NestedQuery = {
    depth: parts.reduce((deepest, { depth }) => Math.max(deepest, depth), 0),
    size: parts.reduce((total, { size }) => total + size, 1),
    parts,
    ...facts,
    planKey: (keyBuilder) => selectionKey(keyBuilder, selection),
    lowerAlone: (keyBuilder) => lowerSelection(selection, new TableScope(keyBuilder, data.meta)),
    lowerIn: (place) => lowerSelection(selection, new TableScope(place.keyBuilder, data.meta, enclosing(place))),
  };
  const term = makeTerm('subquery', query, NO_ARGS, columns[0]?.type, columns[0]?.domain);
  sourcedFromParts(data, parts, term);
  return term;
}

/** All the rows of a relation of the query in which it stands, as one value. */
export function packedTerm(relation: Relation, selection: SelectSpec): Term {
  const { detail } = nested(selection);
  const query: NestedQuery = {
    ...detail,
    packed: true,
    planKey: (keyBuilder) => `packed ${relation.tag} ${selectionKey(keyBuilder, selection)}`,
    lowerIn(place) {
      const scope = new TableScope(place.keyBuilder, relation.target, place);
      const node = lowerSelection(selection, scope);
      const ties = scope.tiedTo(place.alias, relation, linksMayRepeat(relation));
      return { ...node, where: allOf(node.where ? [...ties, node.where] : ties) };
    },
  };
  return makeTerm('subquery', query, NO_ARGS, TEXT);
}

export function partsOf({ data, columns, order }: SelectSpec): Term[] {
  return [
    ...columns,
    ...fromTerms(data),
    ...data.where,
    ...data.groupBy,
    ...data.having,
    ...order.map(({ term }) => term),
  ];
}
