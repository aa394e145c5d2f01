import type { Typed } from '../field/typed.js';
import type { Ordering, Truth } from '../sql/expressions/expression.js';

/** A field in an index: its name or its reference. `'-name'` or `Book.NAME.desc()` is descending. */
export type IndexField<Name extends string = string> = Name | `-${Name}` | Typed<unknown> | Ordering;

/** An index or a unique constraint. With `where` it is partial. */
export type IndexEntry<Name extends string = string> =
  | readonly IndexField<Name>[]
  | {
      readonly fields: readonly IndexField<Name>[];
      readonly name?: string;
      readonly where?: Truth;
    };

/** Check constraints by their names. */
export interface Checks {
  readonly [name: string]: Truth;
}

/** A list replaces the parent's. A function gets the parent's and this model's fields, and gives the whole list. */
export type Extendable<Given, Inherited, Fields> = Given | ((inherited: Inherited, fields: Fields) => Given);

/** The options of a model. `Name` is its stored fields' names, `Fields` their references, and `Data` its instance. */
export interface ModelOptions<Name extends string = string, Fields = never, Data = never> {
  /** The table's name, or a function of the model's name, which children inherit. */
  readonly table?: string | ((modelName: string) => string);
  /** Goes before the default name of the table. */
  readonly tablePrefix?: string;
  readonly schema?: string;
  readonly comment?: string;
  /** The model's former name, for `rerio make`. */
  readonly renamedFrom?: string;
  /** A key of several fields, or `[]` for a table with no primary key. */
  readonly primaryKey?: readonly Name[];
  /** The key constraint's name, where it is not to be generated. */
  readonly primaryKeyName?: string;
  readonly indexes?: Extendable<readonly IndexEntry<Name>[], readonly IndexEntry<Name>[], Fields>;
  readonly unique?: Extendable<readonly IndexEntry<Name>[], readonly IndexEntry<Name>[], Fields>;
  readonly checks?: Extendable<Checks, Checks, Fields>;
  /** The order of a query that gives none. By default the key, ascending. */
  readonly orderBy?: Extendable<readonly OrderField<Name>[], readonly OrderField<Name>[], Fields>;
  /** Read-only values that are serialised: functions of the instance, or the names of the class's getters. */
  readonly computed?: { readonly [name: string]: (instance: Data) => unknown } | readonly string[];
  /** What to do with unknown names in input. `'forbid'` by default. */
  readonly extra?: 'forbid' | 'ignore';
  /** An integer or `dateTime` field that each update checks and moves on. */
  readonly version?: Name | null;
  /** A nullable `dateTime` field, or a `boolean` one, that `delete` sets in place of removing the row. */
  readonly softDelete?: Name | null;
  /** With `false`, assignments are checked at `save()`. */
  readonly validateAssignment?: boolean;
  /** With `false`, migrations leave the table alone. */
  readonly managed?: boolean;
  /** For a view: it needs no key, and refuses writes. */
  readonly readOnly?: boolean;
}

export type OrderField<Name extends string = string> = IndexField<Name> | `${string}.${string}`;
