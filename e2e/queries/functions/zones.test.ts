import { field, Model } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../../harness/index.js';
import { partOf, startOf } from '../support/calendar.js';

class Moment extends Model.define('Moment', { zone: field.string(), at: field.dateTime() }) {}

const HOUR = 3_600_000;
const ZONES = [
  'America/New_York',
  'Australia/Lord_Howe',
  'Pacific/Apia',
  'Africa/Casablanca',
  'Asia/Kathmandu',
  '-03:30',
];
/** Ordinary years, those of changed rules and of Samoa's lost day, and ones far past any list of changes. */
const YEARS = [1986, 2007, 2011, 2026, 2101, 2400, 9998];
const NEW_YEARS = [2004, 2015, 2016, 2020, 2026, 2032].flatMap((year) =>
  [-3, 0, 3].map((day) => Date.UTC(year + 1, 0, day, 23)),
);
const LEAP_DAYS = [2000, 2024, 2100].flatMap((year) => [-12, 0, 12].map((hour) => Date.UTC(year, 2, 1, hour)));

/** The last millisecond before each change of the clocks in a year, and the first after it. */
function changesIn(year, zone) {
  const offsetAt = (time) =>
    (partOf(new Date(time), 'weekday', zone) * 24 + partOf(new Date(time), 'hour', zone)) * 60 +
    partOf(new Date(time), 'minute', zone) -
    ((time / 60_000) % 10_080);
  const same = (one, other) => (offsetAt(one) - offsetAt(other)) % 10_080 === 0;
  const found = [];
  for (let week = Date.UTC(year, 0, 1); week < Date.UTC(year + 1, 0, 1); week += 336 * HOUR) {
    let [low, high] = [week, week + 336 * HOUR];
    if (same(low, high)) continue;
    while (high - low > 60_000) {
      const middle = low + Math.floor((high - low) / 120_000) * 60_000;
      [low, high] = same(low, middle) ? [middle, high] : [low, middle];
    }
    found.push(high - 1, high, high + HOUR / 2);
  }
  return found;
}

const zones = process.env.RERIO_ZONES ? Intl.supportedValuesOf('timeZone') : ZONES;
const instants = new Map(
  zones.map((zone) => [
    zone,
    [...YEARS.flatMap((year) => changesIn(year, zone)), ...NEW_YEARS, ...LEAP_DAYS].map((time) => new Date(time)),
  ]),
);

const READINGS = [
  ...['year', 'quarter', 'month', 'week', 'day', 'weekday', 'hour', 'minute', 'second'].map((unit) => [
    'part',
    unit,
    partOf,
  ]),
  ...['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute'].map((unit) => ['truncate', unit, startOf]),
];

test('the instants hold changes of the clocks, leap days and week 53', () => {
  const inNewYork = instants.get('America/New_York');
  expect(inNewYork).toEqual(
    expect.arrayContaining([new Date('2026-03-08T07:00:00Z'), new Date('2026-11-01T05:59:59.999Z')]),
  );
  expect(inNewYork.map((at) => partOf(at, 'week', 'America/New_York'))).toContain(53);
  expect(inNewYork.map((at) => startOf(at, 'day', 'America/New_York'))).toContain('2024-02-29');
});

describe.each(engines)('$name', (engine) => {
  useDatabase(engine, [Moment]);
  beforeAll(() => Moment.bulkCreate([...instants].flatMap(([zone, all]) => all.map((at) => ({ zone, at })))));

  // PostgreSQL has its own copy of the zones, and copies differ on Morocco's coming years.
  test.each(zones.filter((zone) => engine.kind !== 'postgres' || zone !== 'Africa/Casablanca'))(
    'reads the calendar and the clock of %s as Intl does',
    async (zone) => {
      const columns = READINGS.map(([name, unit]) => [`${name} ${unit}`, Moment.AT[name](unit, { zone })]);
      const expected = (at) =>
        Object.fromEntries(READINGS.map(([name, unit, read]) => [`${name} ${unit}`, read(at, unit, zone)]));
      expect(await Moment.where({ zone }).values('at', Object.fromEntries(columns))).toEqual(
        instants.get(zone).map((at) => ({ at, ...expected(at) })),
      );
    },
  );
});
