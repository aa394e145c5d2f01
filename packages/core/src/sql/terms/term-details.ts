import type { Kind } from '../../field/kinds/kind.js';
import type { ValueType } from '../../schema/column-type.js';
import type { CallOptions, Frame, FunctionName } from '../calls.js';
import type {
  AggregateFunction,
  ArithmeticOperator,
  ColumnNode,
  Comparison,
  JsonStep,
  MatchMode,
  SelectNode,
} from '../nodes.js';
import type { PlanKeyBuilder } from '../plans/plan-key-builder.js';
import type { Term } from './term.js';

/**
 * Every operation that a term can have, with what the term holds besides its arguments. After adding one, follow the
 * compiler's errors: each place that must know it has a switch with no default.
 */
export interface TermDetails {
  /** A value in its stored form. */
  value: unknown;
  list: readonly unknown[];
  null: undefined;
  now: undefined;
  field: FieldUse;
  /** In an upsert, the offered value of the field that is its argument. A second one is that value, where it is known. */
  incoming: undefined;
  compare: Comparison;
  /** A comparison that agrees with ORDER BY. */
  compareSorted: Comparison;
  arithmetic: ArithmeticOperator;
  aggregate: { readonly name: AggregateFunction; readonly distinct: boolean };
  /** With `order` it reads many rows, and its last arguments are the keys of that order. */
  call: { readonly name: FunctionName; readonly options: CallOptions; readonly order?: readonly Direction[] };
  /** Its arguments are those of the call, then the keys of the partitions, then those of the order. */
  window: {
    readonly call:
      | { readonly name: AggregateFunction }
      | { readonly name: FunctionName; readonly options: CallOptions };
    readonly partitions: number;
    readonly order: readonly Direction[];
    readonly rows: Frame | undefined;
    /** Its values depend on the order among rows that tie. */
    readonly breaksTies: boolean;
  };
  match: { readonly mode: MatchMode; readonly ignoreCase: boolean };
  and: undefined;
  or: undefined;
  not: undefined;
  notTrue: undefined;
  isNull: undefined;
  isNotNull: undefined;
  inList: undefined;
  /** Its arguments are a condition that holds for the keys and maybe more, the list of keys, and the items. */
  inKeys: undefined;
  inQuery: undefined;
  /** Its argument is a subquery. */
  exists: undefined;
  /** Its arguments are the conditions, and then the results. */
  case: CaseParts;
  coalesce: CaseParts;
  /** Its type says what the JSON value is read as. */
  jsonPath: readonly JsonStep[];
  identifier: readonly string[];
  /** The texts around its arguments. */
  template: readonly string[];
  /** The dialect's name for each argument. */
  perDialect: readonly string[];
  subquery: Subquery;
  /** Some related row meets the arguments. */
  related: PathStep;
  relatedCount: PathStep;
  /** The filters of `has()`, until it meets the relation that it stands under. */
  has: readonly unknown[];
  /** Builds the real term, once the model is known in which its field names are looked up. */
  deferred: (find: FindField) => Term;
}

export type Direction = { readonly descending: boolean; readonly nulls?: 'first' | 'last' };

export type FindField = (path: string) => Term;

/** The field whose values a term has: it checks what the term is compared with, and reads what the term gives. */
export interface SourceField {
  readonly modelName: string;
  readonly name: string;
  readonly kind: Kind;
  readonly type: ValueType;
}

/** A model, as far as terms know it. */
export interface FieldOwner {
  readonly id: number;
  readonly label: string;
  /** It may be made anew for each query, so the key of a plan names it by its place in the query, and not by `id`. */
  readonly local?: boolean;
}

/** A relation, as far as terms know it. */
export interface PathStep {
  readonly name: string;
  /** Sets it apart in the key of a plan. */
  readonly tag: string;
}

/** Which field of which model a term stands for. Only the query knows the table's alias. */
export interface FieldUse {
  /** The model from which `via` starts. */
  readonly definition: FieldOwner;
  readonly via: readonly PathStep[];
  readonly name: string;
  readonly column: ColumnNode;
  /** From `outer()`: the term to look up one query further out. */
  readonly outside?: Term<'field'>;
}

/** What a CASE or a coalesce was made from, so that an update can check its plain values against the field. */
export interface CaseParts {
  /** A CASE has one for each of `values`, bar its `otherwise`. */
  readonly conditions: readonly Term[];
  readonly values: readonly unknown[];
}

/** A query inside an expression. */
export interface Subquery {
  readonly depth: number;
  readonly size: number;
  /** What a cursor knows it by, in names that are the same in every process. */
  readonly signature?: readonly unknown[];
  /** The fields that it takes from the queries around it, where a grouped query is to check them. */
  readonly outerFields?: readonly Term[];
  /** All the terms that it is made of, where those are known. */
  readonly parts?: readonly Term[];
  /** It gives all its rows and columns, as one value for `Capabilities.unpackRows`. */
  readonly packed?: boolean;
  /** What decides its SQL. It hands its values to `keyBuilder`. */
  planKey(keyBuilder: PlanKeyBuilder): string;
  /** Its SQL, where nothing surrounds it. */
  lowerAlone(keyBuilder: PlanKeyBuilder): SelectNode;
}
