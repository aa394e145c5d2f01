import { QueryDefinitionError } from '../../../errors.js';
import { dateKind, dateTimeKind } from '../../../field/kinds/temporal.js';
import { isIntegerType } from '../../../schema/column-type.js';
import { optionsOf } from '../../../util/call-arguments.js';
import { type CallOptions, type DatePart, SECONDS_IN } from '../../calls.js';
import { checkZone } from '../../zones/zone-name.js';
import { arithmetic } from '../computations.js';
import { checked, literal, typedValue } from '../operands.js';
import { SAFE_INTEGER } from '../result-types.js';
import { asTerm, type Term } from '../term.js';
import { call, inlined, ofFamily, oneOf, whenSettled, wholeIn } from './call.js';
import { toInstant } from './casts.js';

const DAY_UNITS = ['year', 'quarter', 'month', 'week', 'day'] as const;
const CLOCK_UNITS = ['hour', 'minute', 'second'] as const;
const SPANS = { days: 'day', hours: 'hour', minutes: 'minute', seconds: 'second' } as const;

/** In the order in which they are added. Each gives its unit, and how many of that it is. */
const SHIFTS = {
  years: ['month', 12],
  months: ['month', 1],
  days: ['day', 1],
  hours: ['second', 3600],
  minutes: ['second', 60],
  seconds: ['second', 1],
} as const;
/** Ten thousand years, which lead out of every engine's calendar. */
const MAX_SHIFT = { month: 120_000, day: 3_652_425, second: 3_652_425 * 86_400 };

const isDay = (term: Term) => term.type?.kind === 'date';
const asMoment = (term: Term, user: string) => ofFamily(term, ['date', 'dateTime'], user, 'a date or a dateTime');

/** Only an instant has a zone, and no zone is off by part of a second. */
function calendarOptions(item: Term, unit: DatePart, options: unknown, user: string): CallOptions {
  const given = optionsOf(options, ['zone'], user).zone;
  const zone = given === undefined ? undefined : checkZone(given);
  if (SECONDS_IN[unit] && unit !== 'day') ofFamily(item, ['dateTime', 'time'], `${user} by ${unit}`, 'a time of day');
  else asMoment(item, `${user} by ${unit}`);
  return zone === undefined || isDay(item) || item.type?.kind === 'time' ? { unit } : { unit, zone };
}

export function part(item: Term, name: unknown, options: unknown): Term {
  const unit = oneOf(name, [...DAY_UNITS, 'weekday', ...CLOCK_UNITS], 'The unit of part()');
  return call('part', [item], SAFE_INTEGER, calendarOptions(item, unit, options, 'part()'));
}

export function truncate(item: Term, name: unknown, options: unknown): Term {
  const unit = oneOf(name, [...DAY_UNITS, ...CLOCK_UNITS], 'The unit of truncate()');
  const { type } = DAY_UNITS.includes(unit as 'day') ? dateKind : dateTimeKind;
  const checkedOptions = calendarOptions(asMoment(item, 'truncate()'), unit, options, 'truncate()');
  return call('truncate', [item], type, unit === 'second' ? { unit } : checkedOptions);
}

export function shift(item: unknown, amounts: unknown): Term {
  const names = Object.keys(SHIFTS) as (keyof typeof SHIFTS)[];
  const given = optionsOf(amounts ?? null, names, 'shift()');
  const build = (moment: Term, ...counts: unknown[]) => {
    asMoment(moment, 'shift()');
    const totals = new Map<keyof typeof MAX_SHIFT, number | Term>();
    for (const [index, name] of names.entries()) {
      if (counts[index] === undefined) continue;
      const [unit, factor] = SHIFTS[name];
      if (unit === 'second') ofFamily(moment, ['dateTime'], `shift() by ${name}`, 'a dateTime');
      totals.set(unit, added(totals.get(unit), amountOf(counts[index], factor, MAX_SHIFT[unit], name)));
    }
    const { type } = isDay(moment) ? dateKind : dateTimeKind;
    const shifted = (before: Term, [unit, total]: [DatePart, number | Term]) =>
      total === 0 ? before : call('shift', [before, termOfAmount(total)], type, { unit });
    return [...totals].reduce(shifted, moment);
  };
  return whenSettled(build, [item, ...names.map((name) => given[name])]);
}

const termOfAmount = (amount: number | Term) => (typeof amount === 'number' ? inlined(amount) : amount);

function amountOf(given: unknown, factor: number, most: number, name: string): number | Term {
  const term = asTerm(given);
  if (!term) return wholeIn(given, -most / factor, most / factor, `The ${name} of shift()`) * factor;
  if (term.type && !isIntegerType(term.type)) {
    throw new QueryDefinitionError(`The ${name} of shift() must be whole. Use cast(field.int()).`);
  }
  return factor === 1 ? term : arithmetic(term, '*', inlined(factor));
}

function added(one: number | Term | undefined, other: number | Term): number | Term {
  if (one === undefined) return other;
  if (typeof one === 'number' && typeof other === 'number') return one + other;
  return arithmetic(termOfAmount(one), '+', termOfAmount(other));
}

function momentOf(value: unknown): Term {
  if (typeof value !== 'string') return asTerm(value) ?? literal(value);
  const { convert, type } = value.length > 'YYYY-MM-DD'.length ? dateTimeKind : dateKind;
  return typedValue(checked(convert(value)), type);
}

export function since(item: Term, other: unknown, name: unknown): Term {
  const unit = SPANS[oneOf(name, Object.keys(SPANS) as (keyof typeof SPANS)[], 'The unit of since()')];
  if (other === null) throw new QueryDefinitionError('since() needs a date or a dateTime, not null.');
  const ends = [item, momentOf(other)].map((end) => asMoment(end, 'since()'));
  const alike = ends.every(isDay) ? ends : ends.map((end) => (isDay(end) ? toInstant(end) : end));
  return call('since', alike, SAFE_INTEGER, { unit });
}
