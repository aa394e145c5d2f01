// Dates in plain JavaScript. What a zone's clocks show comes from Intl's own formatting.
const DAY = 86_400_000;
const formats = new Map();

export const dayOf = (date) => date.toISOString().slice(0, 10);
export const midnight = (day) => new Date(`${day}T00:00:00Z`);
const instantOf = (value) => (typeof value === 'string' ? midnight(value) : value);

/** A Date whose UTC fields are those of the zone's clock. */
function clockOf(value, zone = 'UTC') {
  const at = instantOf(value);
  if (typeof value === 'string') return at;
  const offset = /^([+-])(\d\d):(\d\d)$/.exec(zone);
  if (offset) return new Date(at.getTime() + Number(`${offset[1]}60000`) * (offset[2] * 60 + Number(offset[3])));
  const fields = Object.fromEntries(
    ['year', 'month', 'day', 'hour', 'minute', 'second'].map((name) => [name, 'numeric']),
  );
  if (!formats.has(zone))
    formats.set(zone, new Intl.DateTimeFormat('en', { timeZone: zone, hourCycle: 'h23', ...fields }));
  const [month, day, year, hour, minute, second] = formats.get(zone).format(at).match(/\d+/g).map(Number);
  return new Date(Date.UTC(year, month - 1, day, hour, minute, second, at.getUTCMilliseconds()));
}

const weekdayOf = (clock) => clock.getUTCDay() || 7;

function weekOf(clock) {
  const thursday = new Date(clock.getTime() + (4 - weekdayOf(clock)) * DAY);
  return Math.floor((thursday - Date.UTC(thursday.getUTCFullYear(), 0, 1)) / (7 * DAY)) + 1;
}

export function partOf(value, unit, zone) {
  const clock = clockOf(value, zone);
  return {
    year: clock.getUTCFullYear(),
    quarter: Math.floor(clock.getUTCMonth() / 3) + 1,
    month: clock.getUTCMonth() + 1,
    week: weekOf(clock),
    day: clock.getUTCDate(),
    weekday: weekdayOf(clock),
    hour: clock.getUTCHours(),
    minute: clock.getUTCMinutes(),
    second: clock.getUTCSeconds(),
  }[unit];
}

export function startOf(value, unit, zone) {
  const clock = clockOf(value, zone);
  const span = { hour: 3_600_000, minute: 60_000, second: 1000 }[unit];
  if (span) return new Date(value.getTime() - (((clock.getTime() % span) + span) % span));
  if (unit === 'day' || unit === 'week')
    return dayOf(new Date(clock.getTime() - (unit === 'week' ? weekdayOf(clock) - 1 : 0) * DAY));
  const month = clock.getUTCMonth();
  return dayOf(new Date(Date.UTC(clock.getUTCFullYear(), { year: 0, quarter: month - (month % 3), month }[unit], 1)));
}

export function shifted(value, { years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = 0 }) {
  const at = new Date(instantOf(value));
  const month = at.getUTCMonth() + months + 12 * years;
  const last = new Date(Date.UTC(at.getUTCFullYear(), month + 1, 0)).getUTCDate();
  at.setUTCMonth(month, Math.min(at.getUTCDate(), last));
  const end = new Date(at.getTime() + days * DAY + ((hours * 60 + minutes) * 60 + seconds) * 1000);
  return typeof value === 'string' ? dayOf(end) : end;
}

export function between(end, start, unit) {
  const span = { days: DAY, hours: 3_600_000, minutes: 60_000, seconds: 1000 }[unit];
  return Math.trunc((instantOf(end) - instantOf(start)) / span) + 0;
}
