import {
  type CallNode,
  type DatePart,
  type FunctionSpellings,
  fromArguments,
  type OffsetLookup,
  zoneOffset,
} from '@rerio/core/dialect';
import type { MysqlServer } from '../server.js';

const SECONDS_BEFORE_1970 = 62_167_219_200;
const PARTS: Readonly<Partial<Record<DatePart, string>>> = { week: 'WEEKOFYEAR', day: 'DAYOFMONTH' };

/** It names the time once, but MySQL never matches it with an index on an expression. MariaDB has none. */
const binarySearch: OffsetLookup = (time, { changes, offsets }) =>
  `CAST(ELT(INTERVAL(${time}, ${changes.join(', ')}) + 1, ${offsets.join(', ')}) AS SIGNED)`;

/** CONVERT_TZ needs tables that most servers lack, and converts nothing before 1970. */
function localClock({ args, options: { zone } }: CallNode, instant: string, { mariadb }: MysqlServer): string {
  if (zone === undefined) return instant;
  const time = `(TO_SECONDS(${instant}) - ${SECONDS_BEFORE_1970})`;
  return `(${instant} + INTERVAL ${zoneOffset(zone, time, args[0]!.kind === 'column' && !mariadb ? undefined : binarySearch)} SECOND)`;
}

function startOf(unit: DatePart, clock: string): string {
  const back = (day: string, amount: string, step = 'DAY') => `(${day} - INTERVAL ${amount} ${step})`;
  const day = `CAST(${clock} AS DATE)`;
  if (unit === 'year') return back(day, `DAYOFYEAR(${clock}) - 1`);
  if (unit === 'quarter') return back(startOf('month', clock), `(MONTH(${clock}) - 1) % 3`, 'MONTH');
  if (unit === 'month') return back(day, `DAYOFMONTH(${clock}) - 1`);
  return unit === 'week' ? back(day, `WEEKDAY(${clock})`) : day;
}

export const dateFunctions = (server: MysqlServer) =>
  ({
    toInstant: fromArguments((day) => `CAST(${day} AS DATETIME(3))`),
    part(call, sql) {
      const unit = call.options.unit!;
      const clock = localClock(call, sql.args(call)[0]!, server);
      return unit === 'weekday' ? `(WEEKDAY(${clock}) + 1)` : `${PARTS[unit] ?? unit.toUpperCase()}(${clock})`;
    },
    truncate(call, sql) {
      const unit = call.options.unit!;
      const [instant = ''] = sql.args(call);
      const clock = localClock(call, instant, server);
      if (call.type?.kind === 'date') return startOf(unit, clock);
      // Counting up from midnight leaves no fraction. MariaDB stores no cast that would round one.
      const past = unit === 'second' ? '' : ` - TO_SECONDS(${clock}) % ${unit === 'hour' ? 3600 : 60}`;
      return `(CAST(${instant} AS DATE) + INTERVAL TO_SECONDS(${instant}) % 86400${past} SECOND)`;
    },
    shift(call, sql) {
      const [moment, amount] = sql.args(call);
      return `(${moment} + INTERVAL ${amount} ${call.options.unit!.toUpperCase()})`;
    },
    since(call, sql) {
      const [end, start] = sql.args(call);
      return `TIMESTAMPDIFF(${call.options.unit!.toUpperCase()}, ${start}, ${end})`;
    },
  }) satisfies FunctionSpellings;
