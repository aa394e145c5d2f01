// Aggregates and windows, as Rerio's expressions and over lists in memory.
import {
  avg,
  count,
  denseRank,
  firstValue,
  lag,
  lastValue,
  lead,
  max,
  min,
  ntile,
  rank,
  rowNumber,
  stringAgg,
  sum,
} from '@rerio/core';
import fc from 'fast-check';
import { decimal, order, scaled } from './function-evaluator.js';
import { Sample } from './samples.js';

const BY_NAME = { count, sum, avg, min, max, lag, lead, firstValue, lastValue };

/** NULL is the least value. */
export const byValue = (one, other) =>
  one === null || other === null ? Number(other === null) - Number(one === null) : order(one, other);

/** @param keys Such as `['-n', 'day']`. */
const byKeys = (keys) => (a, b) =>
  keys.reduce(
    (by, key) => by || (key[0] === '-' ? -1 : 1) * byValue(a[key.replace('-', '')], b[key.replace('-', '')]),
    0,
  );

function total(values) {
  if (typeof values[0] !== 'string') return values.reduce((a, b) => a + b);
  const scale = values[0].split('.')[1].length;
  return decimal(
    values.reduce((sum, value) => sum + scaled(value, scale), 0n),
    scale,
  );
}

const FOLDS = {
  count: (values) => values.length,
  sum: total,
  avg: (values) => total(values) / values.length,
  min: (values) => values.toSorted(order)[0],
  max: (values) => values.toSorted(order).at(-1),
};
const ORDERED = ['n', 'big', 'ratio', 'cost', 'wide', 'flag', 'uid', 'time', 'day', 'at'];
const TAKES = { count: ORDERED, sum: ['n', 'big', 'cost', 'wide'], avg: ['team'], min: ORDERED, max: ORDERED };

const FILTERS = [
  { text: '', holds: () => true },
  { text: ' where n > 0', build: () => Sample.N.gt(0), holds: ({ n }) => n > 0 },
  { text: ' where flag', build: () => Sample.FLAG, holds: ({ flag }) => flag },
];

function aggregate(name, of, filter, distinct) {
  return {
    text: `${name}(${distinct ? 'distinct ' : ''}${of}${filter.text})`,
    build: () => BY_NAME[name](of, { where: filter.build?.(), distinct }),
    fold(rows) {
      const all = rows.filter(filter.holds).flatMap((row) => (of ? (row[of] ?? []) : 1));
      const values = all.filter(
        (value, index) => !distinct || all.findIndex((other) => order(value, other) === 0) === index,
      );
      return values.length > 0 || name === 'count' ? FOLDS[name](values) : null;
    },
  };
}

const folding = (distinct) => [
  ...(distinct ? [] : FILTERS.map((filter) => aggregate('count', undefined, filter))),
  ...Object.entries(TAKES).flatMap(([name, fields]) =>
    fields.flatMap((of) => FILTERS.map((filter) => aggregate(name, of, filter, distinct))),
  ),
];

const joined = [
  ['word', ['-n', 'id']],
  ['n', []],
  ['cost', ['day']],
  ['flag', ['-id']],
].flatMap(([of, orderBy]) =>
  FILTERS.map((filter) => ({
    text: `stringAgg(${of} by ${orderBy}${filter.text})`,
    build: () => stringAgg(of, "'\\👍 ", { orderBy, where: filter.build?.() }),
    fold(rows) {
      const values = rows
        .filter(filter.holds)
        .toSorted(byKeys([...orderBy, of]))
        .flatMap((row) => row[of] ?? []);
      return values.length > 0 ? values.join("'\\👍 ") : null;
    },
  })),
);

export const aggregates = [...folding(false), ...folding(true), ...joined];

function bucket(place, size, buckets) {
  const [small, large] = [Math.floor(size / buckets), size % buckets];
  const inLarge = large * (small + 1);
  return 1 + Math.floor(place < inLarge ? place / (small + 1) : large + (place - inLarge) / small);
}

const FALLBACKS = { n: -1, cost: '0.50', day: '2000-01-01', word: 'none' };

/** `value` gets the sorted partition, the row's place in it, its frame, and how rows compare. */
const positional = [
  { text: 'rowNumber', build: () => rowNumber(), value: ({ place }) => place + 1 },
  {
    text: 'rank',
    build: () => rank(),
    ranks: true,
    value: ({ rows, place, by }) => rows.filter((row) => by(row, rows[place]) < 0).length + 1,
  },
  {
    text: 'denseRank',
    build: () => denseRank(),
    ranks: true,
    value: ({ rows, place, by }) =>
      rows.filter((row, index) => index <= place && (index === 0 || by(rows[index - 1], row) !== 0)).length,
  },
  { text: 'ntile', build: () => ntile(3), value: ({ rows, place }) => bucket(place, rows.length, 3) },
  ...[
    ['lag', -1],
    ['lead', 1],
  ].flatMap(([name, way]) => [
    ...[...ORDERED, 'word', 'tags', 'data'].map((of) => ({
      text: `${name}(${of})`,
      build: () => BY_NAME[name](of),
      value: ({ rows, place }) => rows[place + way]?.[of] ?? null,
    })),
    ...Object.entries(FALLBACKS).map(([of, fallback]) => ({
      text: `${name}(${of}, 2, ${fallback})`,
      build: () => BY_NAME[name](Sample.fields[of], 2, fallback),
      value: ({ rows, place }) => (rows[place + 2 * way] ?? { [of]: fallback })[of],
    })),
  ]),
  ...[
    ['firstValue', 0],
    ['lastValue', -1],
  ].flatMap(([name, end]) =>
    ['n', 'wide', 'at', 'word'].map((of) => ({
      text: `${name}(${of})`,
      build: () => BY_NAME[name](of),
      value: ({ rows, frame = rows }) => frame.at(end)?.[of] ?? null,
    })),
  ),
];

export const windowFunctions = [
  ...positional,
  ...folding(false).map(({ text, build, fold }) => ({
    text,
    build,
    value: ({ rows, place, by, frame }) => fold(frame ?? rows.filter((row) => by(row, rows[place]) <= 0)),
  })),
];

export const windows = fc.record({
  partitionBy: fc.subarray(['team', 'flag']),
  orderBy: fc.shuffledSubarray(['-n', 'wide', '-day', 'at', 'flag'], { maxLength: 2 }),
  rows: fc.constantFrom(
    undefined,
    undefined,
    [null, 0],
    [-2, 0],
    [-1, 1],
    [0, null],
    [null, null],
    [-3, -2],
    [1, 2],
    [null, -1],
  ),
});

/** A function's value for each row. */
export function overWindow({ value }, { partitionBy, orderBy, rows: ends }, all) {
  const by = byKeys(orderBy);
  return all.map((row) => {
    const rows = all.filter((other) => byKeys(partitionBy)(row, other) === 0).toSorted(by);
    const place = rows.indexOf(row);
    const frame =
      ends && rows.filter((_, index) => index - place >= (ends[0] ?? -99) && index - place <= (ends[1] ?? 99));
    return value({ rows, place, by, frame });
  });
}
