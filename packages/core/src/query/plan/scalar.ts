import { QueryDefinitionError } from '../../errors.js';
import type { Hop } from '../../model/relations/relation.js';
import { COUNT_ROWS } from '../../sql/terms/computations.js';
import { condition, type Term } from '../../sql/terms/term.js';
import type { FieldOwner } from '../../sql/terms/term-details.js';
import { ownsField } from '../clauses/paths.js';
import { isAmong, namesIn, opensScope } from '../clauses/terms.js';
import { refuseSelfComparison } from '../outer.js';
import { atMost, NONE, type QueryData } from '../query-data.js';
import type { SelectSpec } from './select-spec.js';
import { nested, partsOf, queryOfTerm, selectionOfOne } from './subquery.js';
import { rowsWith, unorderedUnlessSliced } from './value-selection.js';

// Subqueries that give one value for each row outside them, on every engine.

/** The value in a query's first row. Of several rows, some engines would take one and others fail. */
export function scalarTerm(data: QueryData): Term {
  const selection = selectionOfOne(data);
  const isOneRow = selection.groupBy?.length === 0;
  const signature = [data.meta.name, ...selection.columns.flatMap(namesIn), ...selection.columns.flatMap(callsIn)];
  return correlated(isOneRow ? selection : { ...selection, data: atMost(selection.data, 1) }, signature);
}

function callsIn(term: Term): string[] {
  return term.op === 'aggregate' ? [term.detail.name] : term.args.flatMap(callsIn);
}

/** A bare query set as its `scalar`. Any other term stays as it is. */
export function singleValued(term: Term): Term {
  const data = queryOfTerm(term);
  return data ? scalarTerm(data) : term;
}

export function existsTerm(data: QueryData): Term {
  refuseSelfComparison(data.where);
  const signature = ['exists', data.meta.name];
  const rows = rowsWith({ ...data, order: NONE }, undefined);
  const { distinct, columns, groupBy = distinct ? columns : undefined } = rows;
  if (!data.offset || !groupBy) return condition('exists', [correlated(rows, signature)]);
  if (distinct && !groupBy.every((key) => isAmong(key, columns)))
    throw new QueryDefinitionError('exists() cannot skip distinct values of groups. Use derive() before offset().');
  // Inside EXISTS, engines drop DISTINCT and GROUP BY, and some do so before they skip rows.
  const group = { data: atMost(rows.data, 1), columns: [COUNT_ROWS], groupBy, order: NONE };
  return condition('isNotNull', [correlated(group, signature)]);
}

function correlated(selection: SelectSpec, signature: readonly unknown[]): Term {
  const parts = partsOf(unorderedUnlessSliced(selection));
  const outerFields = fieldsBeyond(parts, (owner) => ownsField(selection.data, owner));
  return nested(selection, { signature, outerFields });
}

/** The fields among these terms that belong to a query further out, as that query sees them. */
function fieldsBeyond(terms: readonly Term[], isOwn: (owner: FieldOwner) => boolean): Term[] {
  return terms.flatMap((term): Term[] => {
    if (term.op === 'field')
      return term.detail.outside ? [term.detail.outside] : isOwn(term.detail.definition) ? [] : [term];
    if (term.op === 'subquery') return fieldsBeyond(term.detail.outerFields ?? NONE, isOwn);
    if (!opensScope(term)) return fieldsBeyond(term.args, isOwn);
    const { definition } = (term.detail as Hop).target;
    return fieldsBeyond(
      fieldsBeyond(term.args, (owner) => definition.isKindOf(owner)),
      isOwn,
    );
  });
}
