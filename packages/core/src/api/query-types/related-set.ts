import type { HoldersTo, ModelInput } from '../model-types/input.js';
import type { Related } from '../model-types/relations.js';
import type { FieldsOf, Get, KeyInput, Shaped } from '../model-types/shape.js';
import type { QueryOf, QuerySet } from '../query-set.js';
import type { CreateArguments, InstanceLike } from './writes.js';

/** What the query set of a to-many relation can do besides. Each item is an instance or a key. */
export interface RelatedSet<M, Given = never> {
  /** Relates the rows to this one. */
  add(...items: Item<M>[]): Promise<void>;
  /** Relates the rows to this one, with values for the fields of the link model. */
  add(items: readonly Item<M>[], linkValues?: Readonly<Record<string, unknown>>): Promise<void>;
  /** Ends the relation to the rows, which stay. */
  remove(...items: Item<M>[] | [items: readonly Item<M>[]]): Promise<void>;
  /** Makes these the related rows, and no others. */
  set(items: readonly Item<M>[], linkValues?: Readonly<Record<string, unknown>>): Promise<void>;
  /** Ends the relation to every row. */
  clear(): Promise<void>;
  /** Inserts a row that is related to this one. */
  create(...values: CreateArguments<M, Given>): Promise<M>;
  /** Inserts rows that are related to this one, all or none. */
  bulkCreate(rows: readonly (M | ModelInput<M, Given>)[]): Promise<M[]>;
}

type Item<M> = InstanceLike<M> | KeyInput<M>;

/** The query set of the model at the end of a path. A declared relation knows the class, and so its `QuerySet`. */
export type RelatedQuery<M, Path> =
  M extends Shaped<unknown>
    ? Path extends `${infer Head}.${infer Rest}`
      ? RelatedQuery<Related<M, Head>, Rest>
      : Path extends keyof FieldsOf<M>
        ? Get<FieldsOf<M>[Path], '~target'> extends () => infer Class
          ? QueryOf<Class>
          : never
        : QuerySet<Related<M, Path>>
    : QuerySet;

/** What `related` gives. */
export type RelatedSetOf<M, Name> =
  M extends Shaped<unknown>
    ? NonNullable<Get<M, Name>> extends readonly unknown[]
      ? RelatedSet<Related<M, Name>, Name extends keyof FieldsOf<M> ? never : HoldersTo<Related<M, Name>, M>> &
          RelatedQuery<M, Name>
      : RelatedQuery<M, Name>
    : unknown;
