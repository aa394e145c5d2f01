import {
  type CallNode,
  type FunctionSpellings,
  type FunctionWriter,
  fixedOffset,
  SECONDS_IN,
  type SqlNode,
} from '@rerio/core/dialect';
import { declared } from '../adjustments.js';

// Everything is computed on timestamps without a zone. On those with one, it would depend on the session's.

const FIELDS: Readonly<Record<string, string>> = { weekday: 'isodow' };

const asInstant = (clock: string) => `((${clock}) AT TIME ZONE 'UTC')`;

/** What a clock in UTC shows. */
export function utcClock(node: SqlNode, sql: FunctionWriter): string {
  const own = declared(node.type);
  const isZoned = own === '' ? node.type?.kind === 'dateTime' : /^timestamptz|with time zone/.test(own);
  return isZoned ? `(${sql.value(node)} AT TIME ZONE 'UTC')` : `(${sql.value(node)})::timestamp`;
}

function localClock({ args: [item], options: { zone } }: CallNode, sql: FunctionWriter): string {
  if (item!.type?.kind === 'time') return sql.value(item!);
  const clock = utcClock(item!, sql);
  if (zone === undefined) return clock;
  const offset = fixedOffset(zone);
  // A column may lack a zone though its field does not say so, and AT TIME ZONE then goes the other way.
  return offset === undefined
    ? `(${asInstant(`${clock}::timestamp`)} AT TIME ZONE ${sql.text(zone)})`
    : `(${clock} + interval '${offset} seconds')`;
}

export const DATES = {
  toInstant: ({ args }, sql) => asInstant(utcClock(args[0]!, sql)),
  part(call, sql) {
    const unit = call.options.unit!;
    const number = `date_part('${FIELDS[unit] ?? unit}', ${localClock(call, sql)})`;
    return `${unit === 'second' ? `floor(${number})` : number}::integer`;
  },
  truncate(call, sql) {
    const local = localClock(call, sql);
    const start = `date_trunc('${call.options.unit}', ${local})`;
    if (call.type?.kind === 'date') return `${start}::date`;
    // An hour that the clocks repeat has two starts.
    return asInstant(call.options.zone ? `${utcClock(call.args[0]!, sql)} - (${local} - ${start})` : start);
  },
  shift({ args: [item, amount], options, type }, sql) {
    const clock = `${utcClock(item!, sql)} + ${sql.value(amount!)} * interval '1 ${options.unit}'`;
    return type?.kind === 'date' ? `(${clock})::date` : asInstant(clock);
  },
  since({ args, options }, sql) {
    const [end, start] = args.map((arg) => utcClock(arg, sql));
    return `div(extract(epoch FROM ${end} - ${start})::numeric, ${SECONDS_IN[options.unit!]})::bigint`;
  },
} satisfies FunctionSpellings;
