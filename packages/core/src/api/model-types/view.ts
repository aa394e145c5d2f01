import type { ModelOptions } from '../../model/options.js';
import type { ModelStatics } from '../model-class.js';
import type { DerivedRow, DerivedStatics, Takes } from '../query-types/derived.js';
import type { ConstantName, FieldRef } from './references.js';

type Refs<Columns> = { readonly [Name in keyof Columns]: FieldRef<Name & string, Columns[Name], Takes<Columns[Name]>> };

export interface ViewOptions<Columns>
  extends Pick<
    ModelOptions<keyof Columns & string, Refs<Columns>>,
    'table' | 'schema' | 'orderBy' | 'indexes' | 'unique'
  > {
  /** On PostgreSQL, its rows are stored until `db.refresh`. Elsewhere it is a plain view. */
  readonly materialized?: boolean;
}

/** The members of a view's class, besides its field constants. */
export interface ViewStatics<in out Columns>
  extends Omit<DerivedStatics<Columns>, '~columns'>,
    Pick<ModelStatics, 'table' | 'QuerySet' | 'getDatabase'> {
  new (...values: never[]): DerivedRow<Columns>;
}

/** The class that `Model.view` gives: a read-only model, whose fields have the types of `Columns`. */
export type ViewModel<Columns> = ViewStatics<Columns> & {
  readonly [Name in keyof Columns as ConstantName<Name>]: Refs<Columns>[Name];
};
