import type { Checked, Empty, Field } from '../../field/types.js';
import type { Model } from '../model.js';
import type { ModelStatics } from '../model-class.js';
import type { Takes as FieldTakes, RequiredName } from '../model-types/input.js';
import type { ConstantName, FieldRef } from '../model-types/references.js';
import type { ColumnName } from '../model-types/relations.js';
import type { FieldsOf, Get, HoldersOf, Shaped } from '../model-types/shape.js';

/** A literal number or boolean as any of its kind. Literal text stays, since it tells the sides of a union apart. */
export type Widened<Value> = Value extends number
  ? number
  : Value extends boolean
    ? boolean
    : Value extends bigint
      ? bigint
      : Value;

/** What a value of this type may be compared with. */
export type Takes<Value> = Value extends null
  ? never
  : Value extends bigint
    ? bigint | number | string
    : Value extends Date
      ? Date | string
      : string extends Value
        ? Value | number
        : Widened<Value>;

/** The shape of a derived model. */
export interface DerivedModelShape<in out Columns> {
  readonly name: 'Derived';
  readonly fields: { [Name in keyof Columns]: Field<Columns[Name], Takes<Columns[Name]>, 'generated' | 'guarded'> };
  readonly key: [];
  readonly computed: never;
  readonly settings: { readonly readOnly: true };
}

/** An instance of a derived model. */
export type DerivedRow<Columns> = Readonly<Columns> & Model & Shaped<DerivedModelShape<Columns>>;

type Ref<Columns, Name extends keyof Columns> = FieldRef<Name & string, Columns[Name], Takes<Columns[Name]>>;

/** What `derive` gives: a read-only model, whose fields have the types of `Columns`. */
export type DerivedModel<Columns> = DerivedStatics<Columns> & {
  readonly [Name in keyof Columns as ConstantName<Name>]: Ref<Columns, Name>;
};

/** The members of a derived model, besides its field constants. */
export interface DerivedStatics<in out Columns>
  extends Pick<ModelStatics, 'query' | 'where' | 'validator' | 'jsonSchema' | 'on'> {
  new (...values: never[]): DerivedRow<Columns>;
  /** Every field by its name. */
  readonly fields: { readonly [Name in keyof Columns]: Ref<Columns, Name> };
  /** Exists only in types. */
  readonly '~columns': Columns;
}

/** Any model that `derive` gives. */
export interface AnyDerived {
  readonly '~columns': unknown;
}

export type ColumnsOf<Derived> = Get<Derived, '~columns'>;

/** The columns of a union of these models. */
export type MergedColumns<Derived, Columns = ColumnsOf<Derived>> = [Columns] extends [unknown]
  ? { [Name in keyof Columns & string]: Get<Columns, Name> }
  : never;

type Loose<Value> = Value extends string ? string : Widened<Value>;

/** What stands beside a column in a union: values of its type, and NULL. Beside NULL alone, any do. */
type Beside<Value> = [Value] extends [null] ? unknown : Loose<Value> | null;

type NamesOf<Columns> = Columns extends unknown ? keyof Columns : never;

type Fitting<Columns, All> = { [Name in NamesOf<All>]: Name extends keyof Columns ? Beside<Columns[Name]> : unknown };

/** The sides of a set operation. Each has the columns of all, with the types that the first has. */
export type MatchingSides<Sides extends readonly AnyDerived[]> = Checked<
  Sides,
  { readonly '~columns': Fitting<ColumnsOf<Sides[0]>, ColumnsOf<Sides[number]>> }[]
>;

type Insertable<M, Columns> = {
  [Name in keyof Columns]: Name extends ColumnName<M>
    ? unknown extends Columns[Name]
      ? unknown
      : Loose<FieldTakes<M, HoldersOf<FieldsOf<M>, Name> & string>> | null
    : never;
} & { [Name in Exclude<RequiredName<M>, HoldersOf<FieldsOf<M>, keyof Columns>> & string]: unknown };

/** A derived model whose columns are fields of `M`, and that lacks no required one. */
export type InsertSource<M, Derived> = {
  readonly '~columns': M extends Shaped<unknown> ? Insertable<M, ColumnsOf<Derived>> : Empty;
};
