// Every value is held as text, so that what a change of type should give follows from rules of this file's own.
import { bigInt, decimal, int, string, text } from '../../../packages/core/test/support/table-definitions.js';

const plain = (kind) => ({ kind });
export const [tinyInt, smallInt] = ['tinyInt', 'smallInt'].map(plain);
export const INTEGERS = [tinyInt, smallInt, int, bigInt];
export const TYPES = [
  ...INTEGERS,
  ...['float', 'boolean', 'uuid', 'date', 'time', 'dateTime', 'json', 'binary'].map(plain),
  ...[decimal(5, 2), decimal(12, 0), decimal(15, 4), decimal(30, 6)],
  ...[string(3), string(40), string(255), string(1000), text],
  { kind: 'binary', maxLength: 4 },
  ...[smallInt, int, text].map((of) => ({ kind: 'array', of })),
];

const WHOLE = ['0', '1', '7', '-128', '127', '300', '40000', '-2147483648', '3000000000', '9007199254740993'];
const NUMBERS = [...WHOLE, '0.5', '-2.25', '0.1', '19.99', '0.0625'];
const UUIDS = ['0b9f1c1e-7a55-4c0e-9d3b-5f6a7b8c9d0e', 'ffffffff-7a55-4c0e-9d3b-5f6a7b8c9d0e'];
const DATES = ['2024-02-29', '1969-12-31', '2026-12-21'];
const TEXTS = ['', 'a', "it's", 'b\\c', 'añ😀', 'two\nlines', '"q"?', '42', '1.5', 'true', DATES[0], UUIDS[0]];
const SAMPLES = {
  boolean: ['true', 'false'],
  uuid: UUIDS,
  date: DATES,
  time: ['00:00:00', '13:05:10.5', '23:59:59.999999'],
  dateTime: ['2026-12-21 00:00:00.000', '1969-12-31 00:00:00.000', '2026-03-29 01:30:00.123'],
  json: ['{"a":[1,"it\'s \\\\"]}', '[]', '"text"', '1.5', 'true'],
  // One character a byte.
  binary: ['', 'ab', "\0\xff'", '\\\x80', 'longer'],
  array: ['[]', '[1,2]', '[40000]', '["a","b \\"c\\""]', '["it\'s"]'],
};

/** The value would be cut, rounded or refused. */
export const MISFIT = Symbol('misfit');
/** Engines may write the result differently. */
export const OPEN = Symbol('open');

export const isInteger = (type) => INTEGERS.some(({ kind }) => kind === type.kind);
export const isText = ({ kind }) => kind === 'string' || kind === 'text';
export const isNumber = (type) => isInteger(type) || type.kind === 'float' || type.kind === 'decimal';

export function samplesOf(type) {
  const samples = isNumber(type) ? NUMBERS : isText(type) ? TEXTS : SAMPLES[type.kind];
  return samples.map((sample) => fit(type, sample)).filter((sample) => sample !== MISFIT);
}

/** What a value becomes when its column changes type. */
export function convert(from, to, value) {
  if (value === null || JSON.stringify(from) === JSON.stringify(to)) return value;
  const is = (one, other) => from.kind === one && to.kind === other;
  if (from.kind === 'boolean' && isNumber(to)) return fit(to, value === 'true' ? '1' : '0');
  if (isNumber(from) && to.kind === 'boolean') return { 0: 'false', 1: 'true' }[Number(value)] ?? MISFIT;
  if (is('date', 'dateTime')) return `${value} 00:00:00.000`;
  if (is('dateTime', 'date')) return value.endsWith(' 00:00:00.000') ? value.slice(0, 10) : MISFIT;
  if (is('array', 'array') || is('binary', 'binary') || (isNumber(from) && isNumber(to))) return fit(to, value);
  if ([from, to].some(({ kind }) => ['json', 'binary'].includes(kind))) return OPEN;
  if (from.kind === 'array' || to.kind === 'array') return MISFIT;
  if (isText(to)) return fit(to, value);
  if (!isText(from)) return MISFIT;
  if (isNumber(to) || samplesOf(to).includes(value)) return fit(to, value);
  return /^[\d-]/.test(value) ? OPEN : MISFIT;
}

function fit(type, value) {
  if (isNumber(type)) return fitNumber(type, value);
  if (type.kind !== 'array') return [...value].length > type.maxLength ? MISFIT : value;
  const fits = (item) => (typeof item === 'string') === isText(type.of) && fit(type.of, String(item)) !== MISFIT;
  return JSON.parse(value).every(fits) ? value : MISFIT;
}

const BITS = { tinyInt: 8n, smallInt: 16n, int: 32n, bigInt: 64n };

function fitNumber({ kind, precision, scale = 0 }, value) {
  const [, whole, fraction = ''] = /^(-?\d+)(?:\.(\d*?)0*)?$/.exec(value) ?? [];
  if (whole === undefined) return MISFIT;
  const shortest = fraction ? `${whole}.${fraction}` : whole;
  if (kind === 'float') return String(Number(shortest)) === shortest ? shortest : MISFIT;
  const limit = kind === 'decimal' ? 10n ** BigInt(precision - scale) : 2n ** (BITS[kind] - 1n);
  if (fraction.length > scale || BigInt(whole) >= limit || BigInt(whole) < -limit) return MISFIT;
  return scale === 0 ? whole : `${whole}.${fraction.padEnd(scale, '0')}`;
}

/** A value as a model takes and gives it. */
export function modelValue({ kind }, value) {
  if (value === null) return null;
  if (kind === 'bigInt') return BigInt(value);
  if (kind === 'dateTime') return new Date(`${value}Z`);
  if (kind === 'binary') return Uint8Array.from(value, (character) => character.charCodeAt(0));
  return ['tinyInt', 'smallInt', 'int', 'float', 'boolean', 'json', 'array'].includes(kind) ? JSON.parse(value) : value;
}
