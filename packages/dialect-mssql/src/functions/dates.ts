import {
  type CallNode,
  type DatePart,
  declaredType,
  type FunctionSpellings,
  type FunctionWriter,
  SECONDS_IN,
  type SqlNode,
  zoneOffset,
} from '@rerio/core/dialect';

/** A Monday. DATEPART's own weekdays depend on the session. */
const FIRST_DAY = 'DATEFROMPARTS(1, 1, 1)';

/** What a clock in UTC shows. */
export function utcClock(node: SqlNode, sql: FunctionWriter): string {
  const isZoned = node.type !== undefined && declaredType(node.type, 'mssql').startsWith('datetimeoffset');
  return `CAST(${isZoned ? `SWITCHOFFSET(${sql.value(node)}, 0)` : sql.value(node)} AS datetime2)`;
}

/** AT TIME ZONE knows only the names and the recent rules of Windows. */
function localClock({ args: [item], options: { zone } }: CallNode, sql: FunctionWriter): string {
  const clock = utcClock(item!, sql);
  if (zone === undefined) return clock;
  return `DATEADD(second, ${zoneOffset(zone, `DATEDIFF_BIG(second, DATEFROMPARTS(1970, 1, 1), ${clock})`)}, ${clock})`;
}

function startOf(unit: DatePart, clock: string): string {
  if (unit === 'week') return `DATEADD(day, DATEDIFF(day, ${FIRST_DAY}, ${clock}) / 7 * 7, ${FIRST_DAY})`;
  return `DATEADD(${unit}, DATEDIFF(${unit}, ${FIRST_DAY}, ${clock}), ${FIRST_DAY})`;
}

export const DATES = {
  toInstant: ({ args }, sql) => utcClock(args[0]!, sql),
  part(call, sql) {
    const { unit } = call.options;
    const clock = localClock(call, sql);
    if (unit === 'weekday') return `(DATEDIFF(day, ${FIRST_DAY}, ${clock}) % 7 + 1)`;
    return `DATEPART(${unit === 'week' ? 'iso_week' : unit}, ${clock})`;
  },
  truncate(call, sql) {
    const unit = call.options.unit!;
    const local = localClock(call, sql);
    if (call.type?.kind === 'date') return startOf(unit, local);
    const clock = utcClock(call.args[0]!, sql);
    const past = `DATEDIFF_BIG(second, ${FIRST_DAY}, ${local}) % ${SECONDS_IN[unit]}`;
    return `DATEADD(second, -(${past}), DATEADD(nanosecond, -DATEPART(nanosecond, ${clock}), ${clock}))`;
  },
  shift({ args: [item, by], options: { unit }, type }, sql) {
    const [clock, amount] = [utcClock(item!, sql), sql.value(by!)];
    // DATEADD takes 32 bits, which are 68 years of seconds.
    if (unit === 'second') return `DATEADD(second, ${amount} % 86400, DATEADD(day, ${amount} / 86400, ${clock}))`;
    const shifted = `DATEADD(${unit}, ${amount}, ${clock})`;
    return type?.kind === 'date' ? `CAST(${shifted} AS date)` : shifted;
  },
  since({ args, options }, sql) {
    const [end, start] = args.map((arg) => utcClock(arg, sql));
    return `(DATEDIFF_BIG(microsecond, ${start}, ${end}) / CAST(${SECONDS_IN[options.unit!]! * 1e6} AS bigint))`;
  },
} satisfies FunctionSpellings;
