import type { Typed } from '../../field/typed.js';
import type { Expression } from '../../sql/expressions/expression.js';
import type { Get } from './shape.js';

/** Facts about a field. */
export interface FieldInfo {
  readonly name: string;
  /** The `field.*` function that made it, such as `'string'` or `'foreignKey'`. */
  readonly kind: string;
  /** `undefined` where the field has no column of its own. */
  readonly column: string | undefined;
  readonly nullable: boolean;
  /** Input must give it. */
  readonly required: boolean;
  /** Its `default` option. */
  readonly default: unknown;
}

/** A field with a column, such as `Book.TITLE`: facts about it, and an expression. */
export interface FieldRef<Name extends string = string, Value = unknown, Accepts = Value>
  extends FieldInfo,
    Expression<Value, Accepts> {
  readonly name: Name;
  readonly column: string;
}

/** A field by one of these names, or by its reference. */
export type NameOrRef<Name> = Name | (Typed<unknown> & { readonly name: Name });

/** The name of a reference. Anything else stays as it is. */
export type NameOf<Given> = Given extends { readonly name: infer Name } ? Name : Given;

type RefTo<Name, Field> = Field extends unknown
  ? FieldRef<Name & string, Get<Field, '~holds'>, NonNullable<Get<Field, '~holds'> | Get<Field, '~takes'>>>
  : never;

/** A foreign key stands for the field that holds it. */
export type RefOf<Fields, Name, Traits = Get<Get<Fields, Name>, '~traits'>> = [
  Traits & ('virtual' | 'toMany'),
] extends [never]
  ? 'toOne' extends Traits
    ? `${Name & string}Id` extends keyof Fields
      ? RefTo<Name, Fields[`${Name & string}Id`]>
      : FieldRef<Name & string>
    : RefTo<Name, Get<Fields, Name>>
  : FieldInfo;

/** The references in a model's own options. The type of a foreign key could lead back to the unfinished class. */
export type EarlyRefs<Fields> = {
  readonly [Name in keyof Fields]: [keyof Fields[Name] & ('~holderOf' | '~target')] extends [never]
    ? RefOf<Fields, Name>
    : FieldRef<Name & string>;
};

type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
type Case<Letter extends string> =
  Letter extends Lowercase<Letter>
    ? Letter extends Uppercase<Letter>
      ? Letter extends Digit
        ? 'lower'
        : 'other'
      : 'lower'
    : 'upper';

type StartsWord<Before, Rest> = Before extends 'lower'
  ? true
  : [Before, Rest] extends ['upper', `${infer Next}${string}`]
    ? Next extends Uppercase<Next>
      ? false
      : true
    : false;

type Snake<Text extends string, Before = 'other', Done extends string = ''> =
  Text extends Lowercase<Text>
    ? `${Done}${Text}`
    : Text extends `${infer Letter}${infer Rest}`
      ? Snake<
          Rest,
          Case<Letter>,
          `${Done}${[Case<Letter>, StartsWord<Before, Rest>] extends ['upper', true] ? '_' : ''}${Letter}`
        >
      : Done;

/** `firstName` is `FIRST_NAME`, by the rules of `snakeCase`. */
export type ConstantName<Name> = Name extends string ? Uppercase<Snake<Name>> : never;
