import { expected, ValidationFailure } from '../validation-failure.js';
import type { Kind } from './kind.js';

const DAY = '(?!0000)\\d{4}-\\d\\d-\\d\\d';
const MINUTE = '(?:[01]\\d|2[0-3]):[0-5]\\d';
const DATE = new RegExp(`^${DAY}$`);
const TIME = new RegExp(`^${MINUTE}(?::[0-5]\\d(?:\\.\\d{1,6}0*)?)?$`);
// On the first and last day, an offset could leave the years that engines store.
const INSTANT = new RegExp(
  `^(?!0001-01-01.*\\+|9999-12-31.*-)${DAY}[Tt ]${MINUTE}:[0-5]\\d(?:\\.\\d{1,3}0*)?(?:[Zz]|[+-]${MINUTE})$`,
);
const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00Z');
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

/** `Date` would take 30 February for a day in March. */
function isRealDay(text: string): boolean {
  const [year, month, day] = [Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8, 10))];
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? (leap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  return month >= 1 && month <= 12 && day >= 1 && day <= days;
}

export const dateKind: Kind = {
  name: 'date',
  type: { kind: 'date' },
  convert(value) {
    // The day of a Date depends on the zone in which it is read.
    if (typeof value !== 'string') return expected('a day such as "2026-12-21"', value);
    return DATE.test(value) && isRealDay(value)
      ? value
      : new ValidationFailure('must be a real day, such as "2026-12-21"');
  },
  jsonSchema: () => ({ type: 'string', format: 'date', pattern: DATE.source }),
};

export const timeKind: Kind = {
  name: 'time',
  type: { kind: 'time' },
  convert(value) {
    if (typeof value !== 'string') return expected('a time such as "13:05:00"', value);
    if (!TIME.test(value)) return new ValidationFailure('must be a time such as "13:05:00", with at most 6 decimals');
    if (value.length === 5) return `${value}:00`;
    return value.length === 8 ? value : value.slice(0, 15).replace(/\.?0{0,6}$/, '');
  },
  jsonSchema: () => ({ type: 'string', pattern: TIME.source }),
};

export const dateTimeKind: Kind = {
  name: 'dateTime',
  type: { kind: 'dateTime' },
  mutable: true,
  convert(value) {
    if (value instanceof Date) {
      const time = value.getTime();
      return time >= FIRST_INSTANT && time <= LAST_INSTANT
        ? value
        : new ValidationFailure('must be a valid Date in years 1 to 9999');
    }
    if (typeof value !== 'string') return expected('a Date or ISO text', value);
    if (INSTANT.test(value) && isRealDay(value))
      return new Date(`${value.slice(0, 10)}T${value.slice(11).toUpperCase()}`);
    return new ValidationFailure(
      'must be an instant such as "2026-12-21T13:05:00Z", with a zone and no finer than milliseconds',
    );
  },
  toJson: (value: Date) => value.toJSON(),
  jsonSchema: (io) => ({ type: 'string', format: 'date-time', ...(io === 'input' && { pattern: INSTANT.source }) }),
};
