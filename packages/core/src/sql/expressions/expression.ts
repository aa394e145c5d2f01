import type { JsonPart, Typed } from '../../field/typed.js';
import type { Field, FieldTrait } from '../../field/types.js';
import { TO_TERM } from '../terms/term.js';
import type { ValueFunctions } from './value-functions.js';

/** SQL of your own, which may stand wherever an expression or a condition does. */
export interface Sql<Value = unknown> extends Expression<Value> {
  readonly '~sql': true;
  /**
   * The same SQL with the type of a field, whose decoding gives the same values on every engine.
   *
   * ```ts
   * const density = sql`${Book.PAGES} / 7.0`.readAs(field.float());
   * ```
   */
  readAs<Holds, Takes>(field: ValuesOfField<Holds, Takes>): Expression<Holds, NonNullable<Holds | Takes>>;
}

/** A stored field, which here only describes values. */
export type ValuesOfField<Holds = unknown, Takes = unknown> = Field<Holds, Takes, Exclude<FieldTrait, 'virtual'>>;

/** A template of any value's type. `Sql<string>` is no `Sql<unknown>`, because their members take other arguments. */
export type AnySql<Value = unknown> = Pick<Sql<Value>, '~value' | '~sql'>;

/** A query set as part of an expression. It gives its one selected field, or else its key. */
export interface QueryOperand {
  readonly '~query': true;
}

/** A plain value, or an expression that gives one. */
export type Operand<Input> = Input | Typed<Input | null> | { readonly '~sql': true } | QueryOperand;

/** What a sum of `Value` gives. */
export type Total<Value> = Value extends string ? string : Value extends bigint ? bigint : number;

/** Text is an exact decimal, and makes the result one. A number takes the type of what it is combined with. */
export interface Arithmetic<Value> {
  (
    other: number | bigint | Typed<number | bigint | null>,
  ): Expression<Total<NonNullable<Value>> | Extract<Value, null>>;
  (other: string | Typed<string | null>): Expression<string | Extract<Value, null>>;
  (other: Typed<unknown> | QueryOperand): Expression<Total<NonNullable<Value>> | Extract<Value, null>>;
}

/** One key of an `orderBy`. */
export interface Ordering {
  readonly '~ordering': true;
}

export interface OrderOptions {
  /** By default NULL is the least value, on every engine: first in ascending order, last in descending. */
  readonly nulls?: 'first' | 'last';
}

export interface AggregateOptions {
  /** Takes each value once. */
  readonly distinct?: boolean;
}

/** The options of an aggregate inside a query. */
export interface FilteredOptions extends AggregateOptions {
  /** Takes only the rows for which this holds. */
  readonly where?: Truth;
}

type Key = string | Typed<unknown> | QueryOperand;
/** One key or several, as `orderBy` takes them. */
export type InnerOrder = Key | Ordering | readonly (Key | Ordering)[];

export interface WindowOptions {
  /** Rows that differ in these do not see each other. */
  readonly partitionBy?: Key | readonly Key[];
  readonly orderBy?: InnerOrder;
  /**
   * The rows that go in: 0 is this row, -2 is two before it, and `null` is unbounded. By default an aggregate takes
   * those up to this row and its ties, or without `orderBy` all.
   */
  readonly rows?: readonly [from: number | null, to: number | null];
}

/** Something that holds, or not, for each row. */
export type Condition = Expression<boolean>;

type Text<Value> = string extends Value ? unknown : Typed<string | null>;
export type Truth = Typed<boolean | null> | AnySql;
type Input<Value> = [Value] extends [never] ? never : NonNullable<Value> | WireForm<NonNullable<Value>>;
type WireForm<Value> = Value extends bigint
  ? number | string
  : Value extends Date
    ? string
    : string extends Value
      ? number
      : never;

/**
 * A value that the database computes for each row. It is immutable, and binds every plain value that it is given.
 *
 * ```ts
 * Book.where(Book.PAGES.gte(100).or(Book.TITLE.icontains('50%')));
 * ```
 */
export interface Expression<Value = unknown, Accepts = Input<Value>> extends Typed<Value>, ValueFunctions<Accepts> {
  /** `eq(null)` is `isNull()`. Text follows the column's collation. */
  eq(other: Operand<Accepts> | null): Condition;
  /** As in SQL, a row with NULL is neither equal nor unequal. `exclude()` keeps such rows. */
  ne(other: Operand<Accepts> | null): Condition;
  gt(other: Operand<Accepts>): Condition;
  gte(other: Operand<Accepts>): Condition;
  lt(other: Operand<Accepts>): Condition;
  lte(other: Operand<Accepts>): Condition;
  /** Both ends are included. */
  between(low: Operand<Accepts>, high: Operand<Accepts>): Condition;
  /** A list of any length, or a query set. */
  in(values: readonly (Accepts | null)[] | ReadonlySet<Accepts | null> | QueryOperand | AnySql): Condition;
  notIn(values: readonly (Accepts | null)[] | ReadonlySet<Accepts | null> | QueryOperand | AnySql): Condition;
  isNull(): Condition;
  isNotNull(): Condition;

  /** `%` is any text, `_` one character, and `\` escapes. Case matters on every engine. */
  like(this: Text<Value>, pattern: string): Condition;
  /** Literal text. Case matters on every engine. */
  contains(this: Text<Value>, text: string): Condition;
  startsWith(this: Text<Value>, text: string): Condition;
  endsWith(this: Text<Value>, text: string): Condition;
  /** Equal but for case. Accents matter. */
  ieq(this: Text<Value>, text: string): Condition;
  icontains(this: Text<Value>, text: string): Condition;
  istartsWith(this: Text<Value>, text: string): Condition;
  iendsWith(this: Text<Value>, text: string): Condition;

  and(this: Truth, ...others: readonly Truth[]): Condition;
  or(this: Truth, ...others: readonly Truth[]): Condition;
  not(this: Truth): Condition;

  readonly plus: Arithmetic<Value>;
  readonly minus: Arithmetic<Value>;
  readonly times: Arithmetic<Value>;
  /** Whole numbers give a float, and NULL for a zero divisor. A decimal takes only a constant that divides exactly. */
  dividedBy(
    other: Operand<number | bigint | string>,
  ): Expression<(NonNullable<Value> extends string ? string : number) | Extract<Value, null>>;

  /** This value, or `fallback` where it is NULL. */
  coalesce(fallback: Operand<Accepts>): Expression<NonNullable<Value>, Accepts>;
  /** The rows in which this is not NULL. */
  count(options?: FilteredOptions): Expression<number>;
  sum(options?: FilteredOptions): Expression<Total<NonNullable<Value>> | null>;
  avg(options?: FilteredOptions): Expression<number | null>;
  min(options?: FilteredOptions): Expression<Value | null, Accepts>;
  max(options?: FilteredOptions): Expression<Value | null, Accepts>;
  /**
   * Makes an aggregate give a value for each row, from the rows of its window.
   *
   * ```ts
   * await Order.query().values('id', { soFar: sum('total').over({ orderBy: 'createdAt' }) });
   * ```
   */
  over<V>(this: Typed<V>, window?: WindowOptions): Windowed<V>;

  /** The part of a JSON value under these keys and indexes. It is NULL where there is none. */
  path<Part = JsonPart>(...steps: readonly (string | number)[]): Expression<Part | null, JsonPart>;

  asc(options?: OrderOptions): Ordering;
  desc(options?: OrderOptions): Ordering;
}

/** A condition on a window, which `when` takes and a filter does not. */
export interface WindowCondition extends Condition {
  readonly '~window': true;
}

/** A value that is computed over a window. To filter by it, give it a name with `derive`. */
export interface Windowed<Value> extends Expression<Value> {
  readonly '~window': true;
  eq(other: Operand<Input<Value>> | null): WindowCondition;
  ne(other: Operand<Input<Value>> | null): WindowCondition;
  gt(other: Operand<Input<Value>>): WindowCondition;
  gte(other: Operand<Input<Value>>): WindowCondition;
  lt(other: Operand<Input<Value>>): WindowCondition;
  lte(other: Operand<Input<Value>>): WindowCondition;
  between(low: Operand<Input<Value>>, high: Operand<Input<Value>>): WindowCondition;
  in(values: Parameters<Expression<Value>['in']>[0]): WindowCondition;
  notIn(values: Parameters<Expression<Value>['in']>[0]): WindowCondition;
  isNull(): WindowCondition;
  isNotNull(): WindowCondition;
}

/**
 * A `sum`, `min` or `max` of a field's name. The query that reads it gives it that field's type. `Name` and `Kind` are
 * only handed on, so the totals of two fields can stand for each other.
 */
export interface TotalByName<Value, Name extends string, Kind> extends Expression<Value> {
  readonly '~byName'?: TotalByName<unknown, Name, Kind>;
  over<V>(
    this: Typed<V>,
    window?: WindowOptions,
  ): Windowed<V> & { readonly '~byName'?: TotalByName<unknown, Name, Kind> };
}

/** A CASE in the making. Without `otherwise` it gives NULL, and in an update leaves other rows as they are. */
export interface Case<Value> extends Expression<Value | null> {
  when<const Other>(condition: Truth, value: Other): Case<Value | ValueOf<Other>>;
  otherwise<const Other>(value: Other): Expression<Value | ValueOf<Other>>;
}

/** The type of a plain value or of an expression. */
export type ValueOf<Given> = Given extends Typed<infer Value> ? Value : Given;

export function isExpression(value: unknown): value is Expression {
  return typeof value === 'object' && value !== null && TO_TERM in value;
}
