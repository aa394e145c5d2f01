import { QueryDefinitionError } from '../errors.js';
import { dateTimeKind } from '../field/kinds/temporal.js';
import { aggregate, COUNT_ROWS, choice } from './computations.js';
import type {
  Case,
  Condition,
  Expression,
  Ordering,
  OrderOptions,
  QueryOperand,
  Total,
  Truth,
  Typed,
  ValueOf,
} from './expression.js';
import { asTerm, defer, makeTerm, NO_ARGS } from './term.js';
import { CaseExpression, combine, expose, negate, SortKey } from './term-expression.js';

/** Holds where all of the conditions do. With none, it always holds. */
export function and(...conditions: readonly Truth[]): Condition {
  return expose(combine('and', conditions));
}

/** Holds where any of the conditions does. With none, it never holds. */
export function or(...conditions: readonly Truth[]): Condition {
  return expose(combine('or', conditions));
}

/** SQL's NOT: a row where the condition is NULL matches neither it nor this. `exclude()` keeps such rows. */
export function not(condition: Truth): Condition {
  return expose(negate(condition));
}

/**
 * A CASE.
 *
 * ```ts
 * const size = when(Book.PAGES.gt(500), 'long').when(Book.PAGES.gt(100), 'medium').otherwise('short');
 * ```
 */
export function when<const Given>(condition: Truth, value: Given): Case<ValueOf<Given>> {
  return expose(new CaseExpression(undefined, condition, value));
}

/** The first of the values that is not NULL. */
export function coalesce<Given extends readonly unknown[], Last>(
  ...values: readonly [...Given, Last]
): Expression<NonNullable<ValueOf<Given[number]>> | ValueOf<Last>> {
  if (values.length < 2) throw new QueryDefinitionError('coalesce() needs at least two values.');
  return expose(choice([], values));
}

/** The number of rows, or of those where a field or an expression is not NULL. */
export function count(
  of?: string | Typed<unknown> | QueryOperand,
  options?: { readonly distinct?: boolean },
): Expression<number> {
  return expose(of === undefined ? COUNT_ROWS : aggregate('count', of, options?.distinct));
}

/** The sum of a field, its name or an expression. It is exact for decimals, and NULL for no rows. */
export function sum<Value = number>(
  of: string | Typed<Value> | QueryOperand,
): Expression<Total<NonNullable<Value>> | null> {
  return expose(aggregate('sum', of));
}

/** The mean, as a float. */
export function avg(of: string | Typed<unknown> | QueryOperand): Expression<number | null> {
  return expose(aggregate('avg', of));
}

/** The least value. */
export function min<Value = unknown>(of: string | Typed<Value> | QueryOperand): Expression<Value | null> {
  return expose(aggregate('min', of));
}

/** The greatest value. */
export function max<Value = unknown>(of: string | Typed<Value> | QueryOperand): Expression<Value | null> {
  return expose(aggregate('max', of));
}

function ordering(of: unknown, descending: boolean, options: OrderOptions | undefined): Ordering {
  const term = typeof of === 'string' ? defer([], (_, find) => find(of)) : asTerm(of);
  if (!term) throw new QueryDefinitionError('asc() and desc() need a field, its name or an expression.');
  return new SortKey(term, descending, options?.nulls) as unknown as Ordering;
}

/** Ascending order of a field, a path such as `'author.lastName'`, or an expression. */
export function asc(of: string | Typed<unknown> | QueryOperand, options?: OrderOptions): Ordering {
  return ordering(of, false, options);
}

/** Descending order of a field, a path such as `'author.lastName'`, or an expression. */
export function desc(of: string | Typed<unknown> | QueryOperand, options?: OrderOptions): Ordering {
  return ordering(of, true, options);
}

/** The current instant: the database's as a `serverDefault`, and this process's each time that a query runs. */
export function now(): Expression<Date> {
  return expose(makeTerm('now', undefined, NO_ARGS, dateTimeKind.type));
}
