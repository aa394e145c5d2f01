import type { Typed } from '../../field/typed.js';
import type { Ordering, QueryOperand, Total } from '../../sql/expressions/expression.js';
import type { Model } from '../model.js';
import type { PathLike } from '../model-types/relations.js';
import type { Annotating, AnnotationsOf, CountName } from './row.js';

type Counts<Query> = (Query extends unknown
  ? { names: CountName<Query> | (keyof AnnotationsOf<Query> & string) }
  : never)['names'];

/** The names and paths of columns that are nearest to those given, and the query's counts and annotations. */
export type ColumnLike<M, Query, Given> = PathLike<M, Given extends string ? Given : '', 'column'> | Counts<Query>;

/** Where a value comes from: a name, a dotted path, an expression or a subquery. */
export type Source<M, Query, Given> = ColumnLike<M, Query, Given> | Typed<unknown> | QueryOperand;

type Ascending<Key> = Key extends `-${infer Name}` ? Name : Key;

export type OrderKey<M, Query, Given> =
  | Source<M, Query, Ascending<Given>>
  | (Given extends `-${infer Name}` ? `-${ColumnLike<M, Query, Name>}` : never)
  | Ordering
  | LaterAlias<Query, Given>;

/** Only `values` knows its aliases, so where no instances are read, any name may be one. */
type LaterAlias<Query, Given> = (Query extends unknown
  ? { name: '~grouped' extends keyof Query ? Exclude<Given & string, `${string}.${string}`> : never }
  : never)['name'];

type Taken = 'This name is taken by a member of the model';

/** What `annotate` takes: sources, under names that the instances do not have. */
export type AnnotationSources<M, Query, Given> = {
  readonly [Name in keyof Given]: Name extends keyof M ? Taken : Source<M, Query, Given[Name]>;
};

/** What `derive` takes. */
export type ColumnSources<M, Query, Given> = {
  readonly [Name in keyof Given]: Name extends keyof Model ? Taken : Source<M, Query, Given[Name]>;
};

export type Sum<Value> = unknown extends Value ? unknown : Total<NonNullable<Value>>;

export type ValuesArguments<M, Query, Given extends readonly unknown[]> = Given extends readonly [object]
  ? [aliases: { readonly [Alias in keyof Given[0]]: Source<M, Query, Given[0][Alias]> }]
  : Given extends readonly string[]
    ? ColumnLike<M, Query, Given[number]>[]
    : { [Place in keyof Given]: NameOrAliases<M, Query, Given[Place]> };

type NameOrAliases<M, Query, Given> = Given extends object
  ? { readonly [Alias in keyof Given]: Source<M, Query, Given[Alias]> }
  : ColumnLike<M, Query, Given>;

/** After `withCount` and `annotate`, a filter may name what they have added. */
export type CountFilter<Query> = (Query extends unknown
  ? {
      filter:
        | ([CountName<Query>] extends [never] ? never : { readonly [Name in CountName<Query>]?: number })
        | (Query extends Annotating<infer Values> ? Partial<Readonly<Values>> : never);
    }
  : never)['filter'];

/** One page of `paginate`. */
export interface Page<Item> {
  items: Item[];
  /** The number of rows on all pages. */
  total: number;
  /** This page's number, from 1. */
  page: number;
  /** The number of pages. */
  pages: number;
}

/** One page of `cursorPage`. */
export interface CursorPage<Item> {
  items: Item[];
  /** The `after` of the next page, or `null` at the end. */
  next: string | null;
}

/** The options of `lock`. */
export interface LockOptions {
  /** Passes over rows that others have locked. */
  readonly skipLocked?: boolean;
  /** Fails at once on a row that others have locked. */
  readonly noWait?: boolean;
}
