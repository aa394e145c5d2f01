import { field } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { faults } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

enum Level {
  Low,
  High,
}
enum Colour {
  Red = 'red',
  Blue = 'blue',
}
const Size = { Small: 's', Large: 'l' } as const;
const UUID = '123e4567-e89b-12d3-a456-426614174000';
const INSTANT = new Date('2026-12-21T13:05:00.120Z');

const kinds = {
  tinyInt: field.tinyInt(),
  smallInt: field.smallInt(),
  int: field.int(),
  'bounded int': field.int({ min: 1, max: 5 }),
  bigInt: field.bigInt(),
  'bounded bigInt': field.bigInt({ min: 0n, max: 10n }),
  'bigInt as number': field.bigInt({ as: 'number' }),
  float: field.float({ min: -1, max: 1 }),
  decimal: field.decimal({ precision: 5, scale: 2 }),
  'bounded decimal': field.decimal({ precision: 5, scale: 2, min: '0.5', max: 9 }),
  boolean: field.boolean(),
  string: field.string(),
  'short string': field.string({ minLength: 2, maxLength: 3 }),
  'patterned string': field.string({ pattern: /^[a-z]+$/g }),
  text: field.text(),
  uuid: field.uuid(),
  date: field.date(),
  time: field.time(),
  dateTime: field.dateTime(),
  json: field.json(),
  binary: field.binary({ maxLength: 2 }),
  'list enum': field.enum(['a', 'b']),
  'numeric enum': field.enum(Level),
  'string enum': field.enum(Colour),
  'object enum': field.enum(Size),
  array: field.array(field.int({ min: 0 }), { maxLength: 3 }),
  'array of instants': field.array(field.dateTime({ nullable: true })),
};

describe('a field keeps', () => {
  test.each([
    ['tinyInt', -128, -128, -128],
    ['smallInt', 32767, 32767, 32767],
    ['int', -0, 0, 0],
    ['bigInt', 2n ** 63n - 1n, 2n ** 63n - 1n, '9223372036854775807'],
    ['bigInt', '9007199254740993', 9007199254740993n, '9007199254740993'],
    ['bigInt', 12, 12n, '12'],
    ['bigInt as number', '12', 12, 12],
    ['bigInt as number', 12n, 12, 12],
    ['float', 0.1, 0.1, 0.1],
    ['decimal', '1.5', '1.50', '1.50'],
    ['decimal', 19.99, '19.99', '19.99'],
    ['decimal', '007.100', '7.10', '7.10'],
    ['decimal', '-0', '0.00', '0.00'],
    ['boolean', false, false, false],
    ['string', '', '', ''],
    ['short string', '😀😀😀', '😀😀😀', '😀😀😀'],
    ['patterned string', 'abc', 'abc', 'abc'],
    ['uuid', UUID.toUpperCase(), UUID, UUID],
    ['date', '2024-02-29', '2024-02-29', '2024-02-29'],
    ['time', '13:05', '13:05:00', '13:05:00'],
    ['time', '13:05:00.250', '13:05:00.25', '13:05:00.25'],
    ['time', '13:05:10.000000', '13:05:10', '13:05:10'],
    ['dateTime', INSTANT, INSTANT, '2026-12-21T13:05:00.120Z'],
    ['dateTime', '2026-12-21T18:50:00.12+05:45', INSTANT, '2026-12-21T13:05:00.120Z'],
    ['json', { a: [1, null] }, { a: [1, null] }, { a: [1, null] }],
    ['json', '{"a":1}', '{"a":1}', '{"a":1}'],
    ['binary', 'AP8=', new Uint8Array([0, 255]), 'AP8='],
    ['binary', Buffer.from([1]), new Uint8Array([1]), 'AQ=='],
    ['list enum', 'b', 'b', 'b'],
    ['numeric enum', Level.Low, 0, 0],
    ['string enum', Colour.Blue, 'blue', 'blue'],
    ['object enum', Size.Large, 'l', 'l'],
    ['array', [], [], []],
    ['array of instants', [INSTANT.toJSON(), null], [INSTANT, null], [INSTANT.toJSON(), null]],
  ])('%s: %o', (kind, given, kept, json) => {
    const Sample = holding(kinds[kind]);
    const sample = new Sample({ value: given });
    expect(sample.value).toStrictEqual(kept);
    sample.value = given;
    expect(sample.value).toStrictEqual(kept);
    expect(sample.toJSON()).toStrictEqual({ value: json });
    expect(new Sample(sample.toJSON()).value).toStrictEqual(kept);
  });

  test('text of any length, where it has no maxLength', () => {
    expect(new (holding(kinds.text))({ value: 'x'.repeat(100_000) }).value).toHaveLength(100_000);
  });
});

describe('a field refuses', () => {
  test.each([
    ['tinyInt', 128, 'at most 127'],
    ['smallInt', -32769, 'at least -32768'],
    ['int', 2 ** 31, 'at most 2147483647'],
    ['int', 1.5, 'whole number'],
    ['int', '1', 'not a string'],
    ['int', Number.NaN, 'whole number'],
    ['int', null, 'must not be null'],
    ['int', undefined, 'is required'],
    ['bounded int', 0, 'at least 1'],
    ['bounded int', 6, 'at most 5'],
    ['bigInt', 2n ** 63n, 'at most 9223372036854775807'],
    ['bigInt', 2 ** 53, '2^53'],
    ['bigInt', '1e3', 'whole number'],
    ['bigInt', '', 'whole number'],
    ['bounded bigInt', -1n, 'at least 0'],
    ['bigInt as number', '9007199254740993', '2^53'],
    ['float', 1.5, 'at most 1'],
    ['float', Number.POSITIVE_INFINITY, 'finite'],
    ['decimal', '1.005', 'at most 2 decimals'],
    ['decimal', 0.1 + 0.2, 'at most 2 decimals'],
    ['decimal', '1000', 'at most 3 digits before the point'],
    ['decimal', '1,5', 'decimal number'],
    ['bounded decimal', '0.49', 'at least 0.50'],
    ['bounded decimal', '9.01', 'at most 9.00'],
    ['boolean', 1, 'true or false'],
    ['boolean', 'false', 'true or false'],
    ['string', 'x'.repeat(256), 'at most 255 characters'],
    ['string', 5, 'not a number'],
    ['string', 'a\0b', 'U+0000'],
    ['text', '\ud800', 'lone surrogate'],
    ['short string', '😀', 'at least 2 characters'],
    ['patterned string', 'A', 'must match'],
    ['uuid', UUID.slice(1), 'UUID'],
    ['date', '2026-02-29', 'real day'],
    ['date', INSTANT, 'not a Date'],
    ['time', '24:00:00', 'time such as'],
    ['time', '13:05:00.1234567', 'at most 6 decimals'],
    ['dateTime', '2026-12-21T13:05:00', 'with a zone'],
    ['dateTime', '2026-12-21T13:05:00.1234Z', 'milliseconds'],
    ['dateTime', '2026-02-30T00:00:00Z', 'instant'],
    ['dateTime', new Date(Number.NaN), 'valid Date'],
    ['dateTime', 1_700_000_000, 'not a number'],
    ['json', null, 'must not be null'],
    ['json', new Map(), 'plain JSON'],
    ['binary', 'AAAA', 'at most 2 bytes'],
    ['binary', 'not base64', 'base64'],
    ['list enum', 'c', 'one of "a", "b"'],
    ['numeric enum', 'Low', 'one of 0, 1'],
    ['string enum', 'Red', 'one of "red", "blue"'],
    ['object enum', 'Small', 'one of "s", "l"'],
    ['array', '1,2', 'a list'],
    ['array', [1, 2, 3, 4], 'at most 3 items'],
  ])('%s: %o', (kind, value, reason) => {
    const [fault, ...others] = faults(() => new (holding(kinds[kind]))({ value }));
    expect(fault).toMatch(/^value: /);
    expect(fault).toContain(reason);
    expect(others).toEqual([]);
  });

  test('each wrong item of an array, by its place', () => {
    expect(faults(() => new (holding(kinds.array))({ value: [-1, 2, null] }))).toEqual([
      'value.0: must be at least 0',
      'value.2: must not be null',
    ]);
  });
});

describe('a JSON value', () => {
  const Sample = holding(field.json());
  const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

  test('is refused with the path of each part that JSON would change', () => {
    const value = { a: [Number.NaN, undefined], b: { c: INSTANT, d: 1n } };
    expect(faults(() => new Sample({ value }))).toEqual([
      'value.a.0: must be a finite number',
      'value.a.1: must be plain JSON, not undefined',
      'value.b.c: must be plain JSON, not a Date',
      'value.b.d: must be plain JSON, not a bigint',
    ]);
  });

  test('is at most 31 levels deep', () => {
    expect(new Sample({ value: nested(31) }).value).toEqual(nested(31));
    for (const depth of [32, 100_000]) {
      expect(faults(() => new Sample({ value: nested(depth) }))).toEqual([
        expect.stringContaining('at most 31 levels deep'),
      ]);
    }
  });

  test('cannot contain itself', () => {
    const value = { list: [] };
    value.list.push(value, value);
    expect(faults(() => new Sample({ value }))).toEqual(['value.list.0: must not contain itself']);
  });

  test('may share parts, but not so as to stand for endless text', () => {
    const doubled = (times) => Array.from({ length: times }).reduce((inner) => [inner, inner], 1);
    expect(new Sample({ value: doubled(3) }).value).toEqual(doubled(3));
    expect(faults(() => new Sample({ value: doubled(30) }))).toEqual([expect.stringContaining('at most 5000000')]);
  });

  test('keeps a key named __proto__ as data', () => {
    const text = '{"__proto__":{"admin":true}}';
    expect(JSON.stringify(new Sample({ value: JSON.parse(text) }))).toBe(`{"value":${text}}`);
  });
});
