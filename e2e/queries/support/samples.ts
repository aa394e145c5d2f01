// Rows of edge values, for the evaluator of functions.
import { field, Model } from '@rerio/core';

const nullable = true;

export const sampleFields = () => ({
  n: field.int({ nullable }),
  big: field.bigInt({ nullable }),
  ratio: field.float({ nullable }),
  cost: field.decimal({ precision: 8, scale: 2, nullable }),
  wide: field.decimal({ precision: 24, scale: 3, nullable }),
  word: field.string({ nullable }),
  digits: field.text({ nullable }),
  flag: field.boolean({ nullable }),
  uid: field.uuid({ nullable }),
  time: field.time({ nullable }),
  day: field.date({ nullable }),
  at: field.dateTime({ nullable }),
  tags: field.array(field.string(), { nullable }),
  data: field.json({ nullable }),
  team: field.int({ nullable }),
});

export class Sample extends Model.define('Sample', sampleFields()) {}

const UUID = '0a1b2c3d-4e5f-4a6b-8c7d-9e0f1a2b3c4d';

/** Each field's kind in the evaluator, and its values. */
export const SAMPLES = {
  n: ['int', [-25, -7, -1, 0, 1, 5, 15, 149, 150]],
  big: ['big', [-(2n ** 53n) - 5n, -15n, 0n, 2n ** 53n + 1n]],
  ratio: ['float', [-2.5, -0.5, -0.25, 0, 0.49999999999999994, 0.5, 1.125, 1 / 3, 2.5, 1234.5678]],
  cost: ['decimal', ['-10.50', '-0.49', '-0.05', '0.00', '0.05', '1.15', '2.50', '9.99', '999999.95']],
  wide: ['decimal', ['-90071992547409.935', '-1.005', '0.000', '0.500', '90071992547409.935']],
  word: ['text', ['', 'a', '  Two words ', 'aAa', 'a👍b👎', "it's 50%_\\", '\tTab\n']],
  digits: [
    'text',
    [
      '12',
      '-007',
      '+3.50',
      '-0.125',
      '1.',
      '.5',
      '1e3',
      ' 4',
      '5\n',
      '9223372036854775808',
      '2024-02-29',
      '2100-02-29',
      '0000-01-01',
      UUID.toUpperCase(),
    ],
  ],
  flag: ['boolean', [true, false]],
  uid: ['uuid', [UUID]],
  time: ['time', ['00:00:00', '09:30:10.5', '23:59:59.999999']],
  day: ['date', ['1969-12-31', '2020-12-31', '2021-01-03', '2024-01-31', '2024-02-29', '2024-12-30', '2026-08-31']],
  at: [
    'instant',
    [
      '1969-12-31T23:59:59.999Z',
      '2021-01-03T23:30:00Z',
      '2024-02-29T12:34:56.789Z',
      '2026-03-29T00:59:59.999Z',
      '2026-03-29T01:00:00Z',
      '2026-10-25T00:30:00Z',
      '2026-10-25T01:30:00Z',
      '2026-12-31T23:00:00.001Z',
    ].map((text) => new Date(text)),
  ],
  tags: ['array', [[], ['a'], ['A', 'b '], ['b', 'a', 'b', 'c'], ['"],', '👍', 'a'], ['👎']]],
  data: [
    'json',
    [
      {},
      [],
      'a',
      1,
      ['a', 1, null],
      [[1, 2], { a: 1 }],
      { a: 1 },
      { a: null },
      { a: '1', b: true },
      { A: 1, 0: 2 },
      { a: [1, 2], 'x."y': 0 },
      { a: { b: 1.5, c: null }, list: [{ id: 1, on: true }, { id: 2 }] },
      { a: [{ b: 2 }] },
    ],
  ],
  team: ['int', [1, 2, 1, 3]],
};

/** Each value is in some row, and so is NULL. The lists' lengths differ, which mixes them. */
export const rows = Array.from({ length: 16 }, (_, index) => ({
  id: index + 1,
  ...Object.fromEntries(
    Object.entries(SAMPLES).map(([name, [, values]]) => [name, values[index % (values.length + 1)] ?? null]),
  ),
}));
