import type { Related } from '../model-types/relations.js';
import type { FactOf, FieldsOf, Having, Shaped } from '../model-types/shape.js';
import type { QuerySet } from '../query-set.js';
import type { Annotating, AsPlain, Counting, Including, OfModel, Omitting, Selecting } from './row.js';

/** The options of `descendants` and `ancestors`. */
export interface TreeOptions {
  /** Takes in the query's own rows too. */
  readonly self?: boolean | undefined;
  /** The most steps from those rows, up to 10,000. By default the walk goes to the end of the tree. */
  readonly maxDepth?: number | undefined;
}

/** The foreign keys that lead from a query's model to itself. */
export type ParentName<Query> =
  Query extends OfModel<infer M>
    ? M extends Shaped<unknown>
      ? ToItself<M, Having<FieldsOf<M>, 'toOne'>>
      : string
    : never;

type ToItself<M, Name> = Name extends unknown
  ? FactOf<Related<M, Name>, 'name'> extends FactOf<M, 'name'>
    ? Name
    : never
  : never;

type Reshaped =
  | Including<never>
  | Selecting<unknown>
  | Omitting<never>
  | Counting<never>
  | Annotating<unknown>
  | AsPlain
  | { clear(): Promise<void> };

/** A walk gives a new query, which has nothing of what its start selects or loads. */
export type TreeQuery<Query> =
  Query extends OfModel<infer M>
    ? Query extends Reshaped
      ? QuerySet<M>
      : Query extends { all: unknown }
        ? Query
        : QuerySet<M>
    : never;
