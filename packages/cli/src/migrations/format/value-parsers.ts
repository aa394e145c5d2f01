import { MigrationError } from '@rerio/core';

/** Checks a value from a migration file, and gives its canonical form. `undefined` leaves the member out. */
export type ValueParser = (value: unknown, path: string) => unknown;

/** A parser for every property of `T`, since a key without one is refused. */
export type Parsers<T> = Record<keyof T, ValueParser>;

const MAX_DEPTH = 200;

export function misshapen(path: string, problem: string): never {
  throw new MigrationError(`${path || 'its default export'} ${problem}.`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function simple(expected: string, test: (value: unknown) => boolean): ValueParser {
  return (value, path) => (test(value) ? value : misshapen(path, `must be ${expected}`));
}

export const text = simple('a string', (value) => typeof value === 'string');
export const name = simple('a name', (value) => typeof value === 'string' && value !== '' && !value.includes('\0'));
export const count = simple('a whole number', (value) => Number.isSafeInteger(value) && (value as number) >= 0);
export const callable = simple('a function', (value) => typeof value === 'function');

const boolean = simple('true or false', (value) => typeof value === 'boolean');

/** `false` and absence are one. */
export const flag: ValueParser = (value, path) => boolean(value ?? false, path) || undefined;

export function oneOf(...allowed: readonly unknown[]): ValueParser {
  return simple(`one of ${allowed.join(', ')}`, (value) => allowed.includes(value));
}

export function optional(shape: ValueParser, fallback?: unknown): ValueParser {
  return (value, path) => (value === undefined ? fallback : shape(value, path));
}

export function list(item: ValueParser): ValueParser {
  return (value, path) => {
    if (!Array.isArray(value)) misshapen(path, 'must be a list');
    return Array.from(value, (each, index) => item(each, inside(path, `[${index}]`)));
  };
}

/** An object with any keys. */
export function record(member: ValueParser): ValueParser {
  return (value, path) => {
    if (!isRecord(value)) misshapen(path, 'must be an object');
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, member(each, inside(path, `.${key}`))]));
  };
}

/** An object with just these keys, which come out in this order. */
export function object(members: Record<string, ValueParser>): ValueParser {
  return (value, path) => {
    if (!isRecord(value)) misshapen(path, 'must be an object');
    const stranger = Object.keys(value).find((key) => !Object.hasOwn(members, key) && value[key] !== undefined);
    if (stranger) misshapen(path, `has the unknown key "${stranger}". It takes ${Object.keys(members).join(', ')}`);
    const entries = Object.entries(members).map(([key, shape]) => [key, shape(value[key], inside(path, `.${key}`))]);
    return Object.fromEntries(entries.filter(([, each]) => each !== undefined));
  };
}

/** Objects whose other members depend on the value under `tag`. */
export function tagged(tag: string, variants: Record<string, Record<string, ValueParser>>): ValueParser {
  const known = oneOf(...Object.keys(variants));
  return (value, path) => {
    if (!isRecord(value)) misshapen(path, 'must be an object');
    const variant = known(value[tag], `${path}.${tag}`) as string;
    return object({ [tag]: known, ...variants[variant] })(value, path);
  };
}

/** Objects that are told apart by which key they have. The first member of each variant is that key. */
export function keyed(...variants: Record<string, ValueParser>[]): ValueParser {
  const keys = variants.map((members) => Object.keys(members)[0]!);
  return (value, path) => {
    const variant = variants[keys.findIndex((key) => isRecord(value) && key in value)];
    return variant ? object(variant)(value, path) : misshapen(path, `must have one of the keys ${keys.join(', ')}`);
  };
}

export function stringOr(string: ValueParser, other: ValueParser): ValueParser {
  return (value, path) => (typeof value === 'object' ? other : string)(value, path);
}

export const json: ValueParser = (value, path) => {
  if (Array.isArray(value)) return list(json)(value, path);
  if (isRecord(value)) return record(json)(value, path);
  const fits = value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  return fits ? value : misshapen(path, 'must be a JSON value; write a date or a big integer as a string');
};

function inside(path: string, step: string): string {
  if (path.length > MAX_DEPTH && path.split(/[.[]/).length > MAX_DEPTH) {
    misshapen(`${path.slice(0, 60)}…`, `is nested more than ${MAX_DEPTH} levels deep`);
  }
  return path === '' ? step.slice(1) : path + step;
}
