import { unreadable } from './scalars.js';

const DAY_MS = 86_400_000;
const SPACE = 32;
const DASH = 45;
const POINT = 46;
const COLON = 58;
const LETTER_T = 84;
const TIMESTAMP =
  /^(\d{4,6})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?( BC)?$/i;
const TIME = /^(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6})\d*)?)?(?: ?(?:Z|[+-]00(?::?00)?))?$/;
const MONTH_DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Days since 1970, or NaN for a day that the calendar lacks. `Date.UTC` is slower, and misreads years below 100. */
export function epochDay(year: number, month: number, day: number): number {
  if (!(day >= 1 && day <= MONTH_DAYS[month]!)) {
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (!(isLeap && month === 2 && day === 29)) return Number.NaN;
  }
  // Counting years from March puts the leap day last.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) + day - 719_469;
}

function twoDigitsAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : Number.NaN;
}

/** The forms that engines give all the time: seconds, any fraction, and no zone, `Z` or `+00`. NaN for the rest. */
function parseUsualForm(text: string): number {
  const length = text.length;
  if (length < 19 || text.charCodeAt(4) !== DASH || text.charCodeAt(7) !== DASH) return Number.NaN;
  if (text.charCodeAt(10) !== SPACE && text.charCodeAt(10) !== LETTER_T) return Number.NaN;
  if (text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) return Number.NaN;
  let at = 19;
  let milliseconds = 0;
  if (at < length && text.charCodeAt(at) === POINT) {
    for (at++; at < length; at++) {
      const digit = text.charCodeAt(at) - 48;
      if (digit < 0 || digit > 9) break;
      if (at < 23) milliseconds += digit * (at === 20 ? 100 : at === 21 ? 10 : 1);
    }
    if (at === 20) return Number.NaN;
  }
  const rest = length - at;
  const isUtc =
    rest === 0 ||
    (rest === 3 && text.charCodeAt(at) === 43 && twoDigitsAt(text, at + 1) === 0) ||
    (rest === 1 && text.charCodeAt(at) === 90);
  if (!isUtc) return Number.NaN;
  const day = epochDay(twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2), twoDigitsAt(text, 5), twoDigitsAt(text, 8));
  return day * DAY_MS + clockMs(twoDigitsAt(text, 11), twoDigitsAt(text, 14), twoDigitsAt(text, 17), milliseconds);
}

/** A leap second passes, and so does 24:00 as the end of the day. */
function clockMs(hours: number, minutes: number, seconds: number, milliseconds = 0): number {
  const time = ((hours * 60 + minutes) * 60 + seconds) * 1000 + milliseconds;
  return (hours < 24 || time === DAY_MS) && minutes < 60 && seconds <= 60 ? time : Number.NaN;
}

function parseAnyForm(text: string): number {
  const parts = TIMESTAMP.exec(text);
  if (!parts) return Number.NaN;
  const part = (index: number) => Number(parts[index] ?? 0);
  const day = epochDay(parts[12] ? 1 - part(1) : part(1), part(2), part(3));
  const milliseconds = Number((parts[7] ?? '').slice(0, 3).padEnd(3, '0'));
  const offset = clockMs(part(9), part(10), part(11)) * (parts[8] === '-' ? -1 : 1);
  return day * DAY_MS + clockMs(part(4), part(5), part(6), milliseconds) - offset;
}

/** Milliseconds since 1970, or NaN. Text without a zone is in UTC; digits past the millisecond are dropped. */
export function parseInstant(text: string): number {
  const time = parseUsualForm(text);
  return Number.isNaN(time) ? parseAnyForm(text) : time;
}

export function readInstant(value: unknown): Date {
  const time = typeof value === 'string' ? parseInstant(value) : value instanceof Date ? value.getTime() : Number.NaN;
  if (!(Math.abs(time) <= 8.64e15)) throw unreadable('an instant that a Date can hold');
  return new Date(time);
}

const tens = (number: number) => 48 + ((number / 10) | 0);
const ones = (number: number) => 48 + (number % 10);

/** `2026-12-21 13:05:00.000`, in UTC. It costs a fraction of `toISOString`, or of joining the parts. */
export function formatInstant(date: Date): string {
  const time = date.getTime();
  const epochDays = Math.floor(time / DAY_MS);
  // The inverse of `epochDay`, in eras of 400 years.
  const era = Math.floor((epochDays + 719_468) / 146_097);
  const ofEra = epochDays + 719_468 - era * 146_097;
  const years = ((ofEra - ((ofEra / 1460) | 0) + ((ofEra / 36_524) | 0) - ((ofEra / 146_096) | 0)) / 365) | 0;
  const ofYear = ofEra - (365 * years + (years >> 2) - ((years / 100) | 0));
  const months = ((5 * ofYear + 2) / 153) | 0;
  const year = era * 400 + years + (months < 10 ? 0 : 1);
  if (!(year >= 0 && year <= 9999)) return date.toISOString().replace('T', ' ').slice(0, -1);

  const century = (year / 100) | 0;
  const ofCentury = (year | 0) % 100;
  const month = months < 10 ? months + 3 : months - 9;
  const day = (ofYear - (((153 * months + 2) / 5) | 0) + 1) | 0;
  const clock = (time - epochDays * DAY_MS) | 0;
  const hour = (clock / 3_600_000) | 0;
  const minute = ((clock / 60_000) | 0) % 60;
  const second = ((clock / 1000) | 0) % 60;
  const hundredths = ((clock / 10) | 0) % 100;
  // biome-ignore format: a line for each part
  return String.fromCharCode(
    tens(century), ones(century), tens(ofCentury), ones(ofCentury), DASH,
    tens(month), ones(month), DASH,
    tens(day), ones(day), SPACE,
    tens(hour), ones(hour), COLON,
    tens(minute), ones(minute), COLON,
    tens(second), ones(second), POINT,
    tens(hundredths), ones(hundredths), ones(clock),
  );
}

/** A calendar day. Of a timestamp it is the day as written, never shifted by a zone. */
export function readDate(value: unknown): string {
  if (typeof value === 'string' && value.charCodeAt(4) === DASH && value.charCodeAt(7) === DASH) {
    const year = twoDigitsAt(value, 0) * 100 + twoDigitsAt(value, 2);
    if (!Number.isNaN(epochDay(year, twoDigitsAt(value, 5), twoDigitsAt(value, 8)))) {
      if (value.length === 10) return value;
      if (!Number.isNaN(parseInstant(value)) && !/BC$/i.test(value)) return value.slice(0, 10);
    }
  }
  throw unreadable('a date');
}

/** A time of day, with no trailing zeros in its fraction. */
export function readTime(value: unknown): string {
  const [, day, hours, minutes, seconds = '00', digits = ''] = (typeof value === 'string' && TIME.exec(value)) || [];
  const fraction = digits.replace(/0+$/, '');
  // PostgreSQL and MySQL both store the end of the day.
  const isClock = clockMs(Number(hours), Number(minutes), Number(seconds)) + (fraction ? 1 : 0) <= DAY_MS;
  // MySQL's zero date says that there is no day.
  const isDay = day === undefined || day === '0000-00-00' || !Number.isNaN(parseAnyForm(day));
  if (!isClock || !isDay) throw unreadable('a time of day');
  return `${hours}:${minutes}:${seconds}${fraction && `.${fraction}`}`;
}
