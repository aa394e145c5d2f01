import {
  type CallNode,
  type DatePart,
  type FunctionSpellings,
  type FunctionWriter,
  fromArguments,
  SECONDS_IN,
  someNode,
  zoneOffset,
} from '@rerio/core/dialect';

const INSTANT = "'%Y-%m-%d %H:%M:%f'";
const FORMATS = { year: '%Y', month: '%m', day: '%d', hour: '%H', minute: '%M', second: '%S' };

const number = (format: string, clock: string) => `CAST(strftime('${format}', ${clock}) AS INTEGER)`;

function partOf(unit: DatePart, clock: string): string {
  if (unit === 'quarter') return `((${number('%m', clock)} + 2) / 3)`;
  if (unit === 'weekday') return `((${number('%w', clock)} + 6) % 7 + 1)`;
  // A week belongs to the year of its Thursday.
  if (unit === 'week') return `((${number('%j', `${clock}, '-3 days', 'weekday 4'`)} + 6) / 7)`;
  return number(FORMATS[unit], clock);
}

function startOf(unit: DatePart, clock: string): string {
  if (unit === 'quarter') return `date(${clock}, 'start of month', -((${number('%m', clock)} - 1) % 3) || ' months')`;
  if (unit === 'week') return `date(${clock}, '-6 days', 'weekday 1')`;
  return unit === 'day' ? `date(${clock})` : `date(${clock}, 'start of ${unit}')`;
}

/** A zone's offsets name their instant many times, so a computed one gets a name, where a subquery may stand. */
function inZone(
  { args: [item], options: { zone } }: CallNode,
  sql: FunctionWriter,
  spell: (instant: string, offset?: string) => string,
): string {
  const value = sql.value(item!);
  if (zone === undefined) return spell(value);
  const readsRows = someNode(item, (node) => node.kind === 'aggregate' || node.kind === 'window');
  const isNamed = item!.kind !== 'column' && !sql.isStored && !readsRows && item!.type !== undefined;
  const instant = isNamed ? '"in zone".instant' : value;
  const text = spell(instant, zoneOffset(zone, `unixepoch(${instant})`));
  return isNamed ? `(SELECT ${text} FROM (SELECT ${value} AS instant) AS "in zone")` : text;
}

/** The arguments with which SQLite's functions see the local time. */
const localClock = (instant: string, offset?: string) => (offset ? `${instant}, ${offset} || ' seconds'` : instant);

export const DATES = {
  toInstant: fromArguments((day) => `strftime(${INSTANT}, ${day})`),
  part: (call, sql) => inZone(call, sql, (instant, offset) => partOf(call.options.unit!, localClock(instant, offset))),
  truncate: (call, sql) =>
    inZone(call, sql, (instant, offset) => {
      const unit = call.options.unit!;
      if (call.type?.kind === 'date') return startOf(unit, localClock(instant, offset));
      // With whole days added, the remainder is never of a negative number.
      const past = `(unixepoch(${instant}) + ${offset ? `${offset} + ` : ''}${1e6 * 86_400}) % ${SECONDS_IN[unit]}`;
      return `strftime(${INSTANT}, unixepoch(${instant}) - ${past}, 'unixepoch')`;
    }),
  shift(call, sql) {
    const [moment, amount] = sql.args(call);
    const isDay = call.type?.kind === 'date';
    const by = `${amount} || ' ${call.options.unit}s'`;
    if (call.options.unit !== 'month')
      return isDay ? `date(${moment}, ${by})` : `strftime(${INSTANT}, ${moment}, ${by})`;
    // SQLite would go on from 31 February into March.
    const day = `min(date(${moment}, ${by}), date(${moment}, 'start of month', (${amount} + 1) || ' months', '-1 day'))`;
    return isDay ? day : `(${day} || strftime(' %H:%M:%f', ${moment}))`;
  },
  since(call, sql) {
    const [end, start] = sql.args(call);
    const milliseconds = `CAST(round((julianday(${end}) - julianday(${start})) * 86400000) AS INTEGER)`;
    return `(${milliseconds} / ${SECONDS_IN[call.options.unit!]! * 1000})`;
  },
} satisfies FunctionSpellings;
