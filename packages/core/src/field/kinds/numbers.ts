import { expected, ValidationFailure } from '../validation-failure.js';
import { badOption, type GivenOptions, type Kind, withoutUndefined } from './kind.js';
import { rangeLookaheads } from './range-pattern.js';

const BITS = { tinyInt: 8, smallInt: 16, int: 32 };
const DIGITS = /^-?\d{1,40}$/;
const UNSAFE = 'must be a whole number within ±(2^53 - 1)';

export function between<T extends number | bigint>(min: T | undefined, max: T | undefined) {
  if (min !== undefined && max !== undefined && min > max) badOption('min must not be above max');
  return (value: T): ValidationFailure | undefined => {
    if (min !== undefined && value < min) return new ValidationFailure(`must be at least ${min}`);
    return max !== undefined && value > max ? new ValidationFailure(`must be at most ${max}`) : undefined;
  };
}

/** The bounds in the options. Only a column with a `type` of its own, such as an unsigned one, may go past the kind's. */
function wholeBounds(options: GivenOptions, least: bigint, most: bigint): [bigint, bigint] {
  const bound = (name: string, fallback: bigint) => {
    const value = options[name] === undefined ? fallback : toBigInt(options[name]);
    if (value instanceof ValidationFailure) return badOption(`${name} must be a whole number`);
    if (options.type !== undefined || (value >= least && value <= most)) return value;
    return badOption(`${name} is outside this kind's range, ${least} to ${most}. Use a wider kind`);
  };
  return [bound('min', least), bound('max', most)];
}

function toInteger(value: unknown): number | ValidationFailure {
  if (typeof value !== 'number') return expected('a whole number', value);
  if (Number.isSafeInteger(value)) return value + 0;
  return new ValidationFailure(Number.isInteger(value) ? UNSAFE : 'must be a whole number');
}

function toBigInt(value: unknown): bigint | ValidationFailure {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'string')
    return DIGITS.test(value) ? BigInt(value) : new ValidationFailure('must be a whole number');
  const number = toInteger(value);
  return number instanceof ValidationFailure ? number : BigInt(number);
}

function toSafeInteger(value: unknown): number | ValidationFailure {
  if (typeof value === 'number') return toInteger(value);
  const wide = toBigInt(value);
  return wide instanceof ValidationFailure ? wide : toInteger(Number(wide));
}

function wholeNumberKind(name: string, type: Kind['type'], convert: Kind['convert'], bounds: bigint[]): Kind {
  const [minimum, maximum] = bounds.map(Number);
  return {
    name,
    type,
    convert,
    limit: between(minimum, maximum),
    jsonSchema: () => ({ type: 'integer', minimum, maximum }),
  };
}

export function integerKind(name: keyof typeof BITS, options: GivenOptions): Kind {
  const limit = 2n ** BigInt(BITS[name] - 1);
  return wholeNumberKind(name, { kind: name }, toInteger, wholeBounds(options, -limit, limit - 1n));
}

export function bigIntKind(options: GivenOptions): Kind {
  if (options.as === 'number') {
    const safe = BigInt(Number.MAX_SAFE_INTEGER);
    return wholeNumberKind(
      'bigInt',
      { kind: 'bigInt', as: 'number' },
      toSafeInteger,
      wholeBounds(options, -safe, safe),
    );
  }
  if (options.as !== undefined && options.as !== 'bigint') badOption("as must be 'number' or 'bigint'");
  const [min, max] = wholeBounds(options, -(2n ** 63n), 2n ** 63n - 1n);
  return {
    name: 'bigInt',
    type: { kind: 'bigInt' },
    convert: toBigInt,
    limit: between(min, max),
    toJson: String,
    jsonSchema: (io) => ({
      type: 'string',
      pattern: `^${io === 'input' ? rangeLookaheads(String(min), String(max)) : ''}${DIGITS.source.slice(1)}`,
    }),
  };
}

export function floatKind(options: GivenOptions): Kind {
  const [minimum, maximum] = ['min', 'max'].map((name) => {
    const value = options[name];
    return value === undefined || Number.isFinite(value) ? (value as number) : badOption(`${name} must be a number`);
  });
  return {
    name: 'float',
    type: { kind: 'float' },
    convert(value) {
      if (typeof value !== 'number') return expected('a number', value);
      return Number.isFinite(value) ? value : new ValidationFailure('must be a finite number');
    },
    limit: between(minimum, maximum),
    jsonSchema: () => withoutUndefined({ type: 'number', minimum, maximum }),
  };
}

export const booleanKind: Kind = {
  name: 'boolean',
  type: { kind: 'boolean' },
  convert: (value) => (typeof value === 'boolean' ? value : expected('true or false', value)),
  jsonSchema: () => ({ type: 'boolean' }),
};
