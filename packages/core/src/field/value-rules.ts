import { narrowedBy, refuseAsync, runSchema } from './external-validator.js';
import { notAmong } from './kinds/enum.js';
import { badOption, type GivenOptions, type Kind, toJson, toStored } from './kinds/kind.js';
import { isStandardSchema, type JsonSchema, type StandardSchema } from './standard-schema.js';
import { sameStored } from './stored-value.js';
import { ValidationFailure } from './validation-failure.js';

export const REQUIRED = new ValidationFailure('is required');
const NOT_NULL = new ValidationFailure('must not be null');

/** All that decides whether a field takes a value: its kind, `nullable`, `choices` and `validate`. */
export class ValueRules {
  readonly nullable: boolean;
  /** The user's own checks take part, which may not accept their own output. */
  readonly hasOwnChecks: boolean;
  /** The value to keep, or a `ValidationFailure`. */
  readonly accept: (value: unknown) => unknown;
  readonly #choices: readonly unknown[] | undefined;
  readonly #schema: StandardSchema | undefined;
  readonly #check: ((value: unknown) => unknown) | undefined;

  /** @param label The model and the field, for faults of the definition that show only later. */
  constructor(
    readonly kind: Kind,
    { nullable, choices, validate }: GivenOptions,
    readonly label: string,
  ) {
    this.nullable = nullable === true;
    this.#choices = choices === undefined ? undefined : readChoices(kind, choices);
    if (isStandardSchema(validate)) this.#schema = validate;
    else if (typeof validate === 'function') this.#check = validate as (value: unknown) => unknown;
    else if (validate !== undefined) badOption('validate must be a Standard Schema or a function');
    this.hasOwnChecks = validate !== undefined || choices !== undefined || kind.accept !== undefined;

    const ifNull = this.nullable ? null : NOT_NULL;
    const convert = this.#schema ? (value: unknown) => this.#throughSchema(value) : (kind.accept ?? kind.convert);
    const limit = this.hasOwnChecks ? (value: unknown) => this.#limit(value) : kind.limit;
    this.accept = (given) => {
      if (given === undefined) return REQUIRED;
      const value = given === null ? null : convert(given);
      if (value === null) return ifNull;
      return limit === undefined || value instanceof ValidationFailure ? value : (limit(value as never) ?? value);
    };
  }

  /** Like `accept` for a value that was accepted before. A `validate` schema is spared its own output. */
  recheck(given: unknown): unknown {
    if (given === undefined || given === null) return this.accept(given);
    const value = (this.kind.recheck ?? this.kind.convert)(given);
    return value instanceof ValidationFailure ? value : (this.#limit(value) ?? value);
  }

  #throughSchema(given: unknown): unknown {
    const convert = this.kind.accept ?? this.kind.convert;
    const converted = convert(given);
    const refused = converted instanceof ValidationFailure;
    // A schema may coerce a primitive that the kind would refuse, but it never sees endless JSON.
    if (refused && typeof given === 'object') return converted;
    const output = runSchema(this.#schema!, refused ? given : converted, this.label);
    if (output instanceof ValidationFailure) return refused ? converted : output;
    if (output === converted || output === null) return output;
    return output === undefined ? REQUIRED : convert(output);
  }

  #limit(value: unknown): ValidationFailure | undefined {
    const { kind } = this;
    const fault = kind.limit?.(value as never);
    if (fault) return fault;
    if (this.#choices) {
      const stored = toStored(kind, value);
      const chosen = this.#choices.some((choice) => sameStored(toStored(kind, choice), stored));
      if (!chosen) return notAmong(this.#choices.map((choice) => toJson(kind, choice)));
    }
    const verdict = this.#check?.(value);
    if (verdict instanceof Promise) return refuseAsync(verdict, this.label);
    if (verdict === false) return new ValidationFailure('is not valid');
    return typeof verdict === 'string' ? new ValidationFailure(verdict) : undefined;
  }

  jsonSchema(io: 'input' | 'output', target: string): JsonSchema {
    let schema = this.kind.jsonSchema(io, target);
    if (this.nullable && 'not' in schema) schema = {};
    if (this.#choices) schema = { ...schema, enum: this.#choices.map((choice) => toJson(this.kind, choice)) };
    if (this.#schema) schema = narrowedBy(schema, this.#schema, io, target);
    return this.nullable ? orNull(schema) : schema;
  }
}

function readChoices(kind: Kind, choices: unknown): unknown[] {
  if (!Array.isArray(choices) || choices.length === 0) return badOption('choices must be a list of values');
  return choices.map((choice) => {
    const value = kind.convert(choice);
    const fault = value instanceof ValidationFailure ? value : kind.limit?.(value as never);
    return fault ? badOption(`each of choices ${fault.issues[0]!.message}`) : value;
  });
}

function orNull(schema: JsonSchema): JsonSchema {
  if (Object.keys(schema).length === 0) return schema;
  if (typeof schema.type !== 'string' || ['const', 'anyOf', 'oneOf', 'not'].some((word) => word in schema)) {
    // First and untyped, or a validator that coerces types would make null into something else, or the reverse.
    return { anyOf: [{ enum: [null] }, schema] };
  }
  const members = Array.isArray(schema.enum) ? { enum: [...schema.enum, null] } : undefined;
  return { ...schema, type: [schema.type, 'null'], ...members };
}
