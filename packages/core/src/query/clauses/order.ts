import { ModelDefinitionError, QueryDefinitionError } from '../../errors.js';
import { extendedOption } from '../../model/definition/extended-option.js';
import type { ModelMeta } from '../../model/model-meta.js';
import { isStoredAsJson } from '../../sql/compiler/helpers.js';
import { SortKey } from '../../sql/expressions/term-expression.js';
import { readAs } from '../../sql/terms/json-path.js';
import { FLOAT, TEXT } from '../../sql/terms/result-types.js';
import type { Term } from '../../sql/terms/term.js';
import { everyRow, type QueryData } from '../query-data.js';
import { settled, termOf } from './paths.js';
import { isAmong } from './terms.js';

const defaults = new WeakMap<ModelMeta, { readonly own: readonly SortKey[]; readonly total: readonly SortKey[] }>();

/** The arguments of `orderBy`. */
export function sortKeysOf(data: QueryData, items: readonly unknown[]): SortKey[] {
  const keys: SortKey[] = [];
  for (const item of items) {
    const key = sortKeyOf(data, item);
    const { term, descending, nulls } = key;
    // Engines order JSON each in its own way, so numbers and text get a key each.
    if (term.op === 'jsonPath')
      keys.push(...[FLOAT, TEXT].map((type) => new SortKey(readAs(term, type), descending, nulls)));
    else if (isStoredAsJson(term.type)) {
      throw new QueryDefinitionError(
        `${data.meta.name}.${term.domain?.name ?? 'an expression'} has no order. Order by a path() in it.`,
      );
    } else if (!keys.some((earlier) => earlier.term === term)) keys.push(key);
  }
  return keys;
}

function sortKeyOf(data: QueryData, item: unknown): SortKey {
  if (item instanceof SortKey) return new SortKey(settled(data, item.term), item.descending, item.nulls);
  const descending = typeof item === 'string' && item[0] === '-';
  return new SortKey(termOf(data, descending ? item.slice(1) : item, 'orderBy()'), descending);
}

function defaultsOf(meta: ModelMeta) {
  let known = defaults.get(meta);
  if (known === undefined) {
    let own: SortKey[];
    try {
      own = sortKeysOf(everyRow(meta), extendedOption<unknown[]>(meta, 'orderBy', []));
    } catch (error) {
      if (!(error instanceof QueryDefinitionError)) throw error;
      throw new ModelDefinitionError(`${meta.name}: its orderBy option is wrong. ${error.message}`);
    }
    known = { own, total: withKey(meta, own) };
    defaults.set(meta, known);
  }
  return known;
}

/** The order that the query or else its model asks for. */
export function askedOrder({ meta, order }: QueryData): readonly SortKey[] {
  return order ?? defaultsOf(meta).own;
}

/** The order of a query's rows. The key breaks ties, so that every engine gives the same one. */
export function totalOrder({ meta, order }: QueryData): readonly SortKey[] {
  if (order === undefined) return defaultsOf(meta).total;
  return order.length === 0 ? order : withKey(meta, order);
}

export function withKey(meta: ModelMeta, order: readonly SortKey[], descending?: boolean): readonly SortKey[] {
  const missing = meta.structure.key.filter((field) => !order.some(({ term }) => term.tag === field.term.tag));
  if (missing.length === 0) return order;
  const down = descending ?? tiesDescend(meta, order);
  return [...order, ...missing.map((field) => new SortKey(field.term, down))];
}

/** An index holds equal values in the order of the key, and serves a query only if read in one direction. */
export function tiesDescend(meta: ModelMeta, order: readonly SortKey[]): boolean {
  const leading = order[0]?.term;
  if (!order.at(-1)?.descending || leading?.op !== 'field') return false;
  const { via, column } = leading.detail;
  const { indexes, primaryKey } = meta.table;
  return (
    via.length === 0 && [primaryKey, ...indexes.map((index) => index.columns)].some(([first]) => first === column.name)
  );
}

/** The order of rows that `by` tells apart: groups, or distinct values. The model's own holds where it can. */
export function orderOver(data: QueryData, by: readonly Term[]): readonly SortKey[] {
  if (data.order?.length === 0) return data.order;
  const asked = data.order ?? askedOrder(data).filter(({ term }) => isAmong(term, by));
  const used = asked.map(({ term }) => term);
  const rest = by.filter((term) => !isAmong(term, used) && !isStoredAsJson(term.type));
  return [...asked, ...rest.map((term) => new SortKey(term, false))];
}

export function reversedOrder(order: readonly SortKey[]): SortKey[] {
  return order.map(
    ({ term, descending, nulls }) => new SortKey(term, !descending, nulls && (nulls === 'first' ? 'last' : 'first')),
  );
}
