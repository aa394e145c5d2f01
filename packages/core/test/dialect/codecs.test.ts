import { decimalReader, formatInstant, readDate, readInstant, readTime } from '@rerio/core/dialect';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readInteger } from '../../src/dialect/codecs/scalars.js';

const seeded = { seed: 1, numRuns: 3000 };
const instants = fc.date({
  min: new Date('0001-01-01T00:00:00Z'),
  max: new Date('9999-12-31T23:59:59.999Z'),
  noInvalidDate: true,
});

describe('instants', () => {
  test('are written and read as Date itself does', () => {
    fc.assert(
      fc.property(instants, (date) => {
        const iso = date.toISOString();
        expect(formatInstant(date)).toBe(iso.replace('T', ' ').slice(0, -1));
        for (const text of [formatInstant(date), iso, iso.replace('Z', '+00:00')])
          expect(readInstant(text)).toEqual(date);
      }),
      seeded,
    );
  });

  test.each([
    ['2026-12-21', '2026-12-21T00:00:00Z'],
    ['2026-12-21 13:05', '2026-12-21T13:05:00Z'],
    ['2026-12-21 13:05:00.5+00', '2026-12-21T13:05:00.500Z'],
    ['2026-12-21 13:05:00.999999', '2026-12-21T13:05:00.999Z'],
    ['2026-12-21 13:05:00.123 +05:45', '2026-12-21T07:20:00.123Z'],
    ['2026-12-21T13:05:00-0800', '2026-12-21T21:05:00Z'],
    ['2024-02-29 00:00:00 UTC', '2024-02-29T00:00:00Z'],
    ['0001-12-31 19:03:58-04:56:02 BC', '0001-01-01T00:00:00Z'],
  ])('%s is %s', (text, iso) => expect(readInstant(text)).toEqual(new Date(iso)));

  test.each([
    '',
    'infinity',
    '0000-00-00 00:00:00',
    '2026-02-29 00:00:00',
    '2026-13-01 00:00:00',
    '21/12/2026',
    '2026-12-21 13:65:00',
  ])('"%s" is refused', (text) => expect(() => readInstant(text)).toThrow(/^the stored value is not an instant/));
});

test('a date is the day as it is written', () => {
  expect(readDate('2026-12-21 23:30:00-08')).toBe('2026-12-21');
  for (const text of ['0000-00-00', '2026-02-30', '0044-03-15 BC', 'infinity'])
    expect(() => readDate(text)).toThrow(/^the stored value is not a date/);
});

test('a time has no trailing zeros, and lies within a day', () => {
  expect(['13:05', '13:05:00.000000', '13:05:00.120', '24:00:00'].map(readTime)).toEqual([
    '13:05:00',
    '13:05:00',
    '13:05:00.12',
    '24:00:00',
  ]);
  for (const text of ['838:59:59', '-01:00:00', '24:00:01', '13:05:00+02'])
    expect(() => readTime(text)).toThrow(/^the stored value is not a time of day/);
});

test('an integer is exact or refused', () => {
  expect(['-12', '12.00', 12n, 12, Uint8Array.of(1, 0)].map(readInteger)).toEqual([-12, 12, 12, 12, 256]);
  for (const value of ['', ' ', '1.5', 1.5, 'x'])
    expect(() => readInteger(value)).toThrow(/^the stored value is not a whole number/);
  for (const value of ['9007199254740993', 2 ** 53]) expect(() => readInteger(value)).toThrow(/past 2\^53/);
});

describe('decimals', () => {
  test('of up to fifteen digits survive a double', () => {
    const limit = 10n ** 15n - 1n;
    fc.assert(
      fc.property(fc.bigInt(-limit, limit), fc.integer({ min: 0, max: 15 }), (units, scale) => {
        const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
        const text =
          (units < 0 ? '-' : '') + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
        expect(decimalReader(scale)(Number(text))).toBe(text);
        expect(decimalReader(scale)(text)).toBe(text);
      }),
      seeded,
    );
  });

  test.each([
    ['1.5', '1.50'],
    ['-0.000', '0.00'],
    ['-0.00', '0.00'],
    ['00.50', '0.50'],
    ['.50', '0.50'],
    ['1500', '1500.00'],
    ['007.2500', '7.25'],
    ['.5', '0.50'],
    ['1.005', '1.005'],
    [0.1 + 0.2, '0.30'],
    [1e21, '1000000000000000000000.00'],
    [1e-7, '0.0000001'],
    [9007199254740993n, '9007199254740993.00'],
  ])('%s is %s at scale 2', (stored, text) => expect(decimalReader(2)(stored)).toBe(text));

  test.each(['', 'NaN', '1,5', '1,50', '1.5x', '-', Number.POSITIVE_INFINITY])('"%s" is refused', (stored) => {
    expect(() => decimalReader(2)(stored)).toThrow(/not a decimal/);
  });
});
