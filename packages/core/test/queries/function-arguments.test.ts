import {
  concat,
  count,
  field,
  greatest,
  lag,
  Model,
  ntile,
  QueryDefinitionError,
  random,
  rank,
  rowNumber,
  stringAgg,
  sum,
  ValidationError,
} from '@rerio/core';
import { expect, test } from 'vitest';

class Sale extends Model.define('Sale', {
  code: field.string(),
  units: field.int(),
  price: field.decimal(),
  day: field.date(),
  at: field.dateTime(),
  tags: field.array(field.string({ maxLength: 3 })),
  data: field.json(),
}) {}
const { CODE, UNITS, PRICE, DAY, AT, TAGS, DATA } = Sale;

test.each([
  [() => UNITS.lower(), /lower\(\) needs text, and Sale.units is number/],
  [() => DATA.length(), /length\(\) needs text, and Sale.data is json/],
  [() => CODE.slice('1'), /place in slice\(\) must be a whole number/],
  [() => CODE.replace('a', 1), /replace\(\) needs text/],
  [() => CODE.replace('a'), /undefined/],
  [() => concat(), /from 1 to 100 values/],
  [() => concat(CODE, undefined), /undefined/],
  [() => concat(CODE, TAGS), /cannot make text of array/],
  [() => CODE.round(), /round\(\) needs a number, and Sale.code is text/],
  [() => PRICE.round(1.5), /digits of round\(\) must be a whole number/],
  [() => random().mod(2), /would draw random\(\) more than once/],
  [() => greatest(UNITS), /from 2 to 20 values/],
  [() => greatest(UNITS, CODE), /number and text/],
  [() => UNITS.cast('text'), /needs a stored field/],
  [() => CODE.cast(field.enum(['a'])), /takes no enum/],
  [() => UNITS.cast(field.date()), /cannot make date of number/],
  [() => CODE.part('year'), /needs a date or a dateTime, and Sale.code is text/],
  [() => DAY.part('hour'), /needs a time of day, and Sale.day is date/],
  [() => AT.part("year'"), /unit of part\(\) must be one of year, .*not "year'"/],
  [() => AT.truncate('constructor'), /unit of truncate\(\) must be one of/],
  [() => AT.truncate('day', { timeZone: 'UTC' }), /no option "timeZone"/],
  ...['Mars/Olympus', "Europe/Paris'", 'BST', '', '+25:00', 2].map((zone) => [
    () => AT.part('day', { zone }),
    /is not a time zone/,
  ]),
  [() => AT.shift(), /shift\(\) takes \{ years/],
  [() => AT.shift({ weeks: 1 }), /no option "weeks"/],
  [() => AT.shift({ days: 0.5 }), /days of shift\(\) must be a whole number/],
  [() => AT.shift({ days: PRICE }), /days of shift\(\) must be whole/],
  [() => DAY.shift({ hours: 1 }), /by hours needs a dateTime/],
  [() => AT.since(DAY, 'months'), /unit of since\(\) must be one of days/],
  [() => AT.since(UNITS, 'days'), /needs a date or a dateTime/],
  [() => sum(UNITS, { where: { code: 'a' } }), /where of sum\(\) needs a condition/],
  [() => stringAgg(CODE), /needs text as its separator/],
  [() => stringAgg(CODE, ',', { orderBy: DATA }), /have no order/],
  [() => UNITS.over(), /right after an aggregate/],
  [() => count(UNITS, { distinct: true }).over(), /distinct in a window/],
  [() => stringAgg(CODE, ',', { orderBy: AT }).over(), /give orderBy to over/],
  [() => rank().over(), /rank\(\) needs an orderBy/],
  [() => rowNumber().over({ order: 'at' }), /no option "order"/],
  [() => count().over({ rows: [1, 0] }), /Give the earlier one first/],
  [() => count().over({ rows: ['1', 2] }), /end of rows must be a whole number/],
  [() => lag(count().over()).over(), /cannot hold another/],
  [() => lag(CODE, -1), /distance of lag\(\) must be a whole number from 0/],
  [() => ntile(0), /buckets of ntile\(\) must be a whole number from 1/],
  [() => CODE.containsAll(['a']), /needs an array, and Sale.code is text/],
  [() => TAGS.containsAny('a'), /needs a list/],
  [() => TAGS.containsAny([null]), /cannot look for null/],
  [() => TAGS.hasKey('a'), /needs a json field/],
  [() => DATA.hasKey(0), /hasKey\(\) needs text/],
  [() => DATA.containsJson(Array(500).fill(0)), /at most 500 values/],
  [() => DATA.setAt([], 1), /needs a key, an index from 0/],
  [() => DATA.removeAt([-1]), /needs a key, an index from 0/],
  [() => DATA.setAt('a'), /undefined/],
])('%s is refused', (call, message) => {
  expect(call).toThrow(QueryDefinitionError);
  expect(call).toThrow(message);
});

test.each([
  () => TAGS.append('long'),
  () => TAGS.containsAll([1]),
  () => DATA.setAt('a', new Map()),
  () => AT.truncate('day').eq('2026-02-30'),
  () => AT.since('yesterday', 'days'),
  () => CODE.replace('\0', ''),
])('%s has a value that does not fit', (call) => {
  expect(call).toThrow(ValidationError);
});
