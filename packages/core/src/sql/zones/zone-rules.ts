// A zone's offsets from UTC, as Intl knows them. All times are in seconds.

const DAY = 86_400;
/** The days of the week repeat after 28 years, within a century. */
export const CYCLE = 10_227 * DAY;
const march = (year: number) => Date.UTC(year, 2, 1) / 1000;
/** Cycles start here, and every 400 years after. */
export const FIRST_CYCLE = march(1600);
/** No zone has gone to an offset and back in less time. */
const STEP = 6 * DAY;
/** Until then, zones left their local mean time and did little else. */
const BUSY_FROM = march(1900);
/** A list is quicker to search than a rule is to apply, so it covers the years that most rows are in. */
const LISTED_UNTIL = march(2040);
/** No zone lists a change after it that its yearly rule does not give. */
const HORIZON = march(2100);

/** `offsets[i]` holds before `changes[i]`, and the last one from the last change on. */
export interface OffsetTable {
  readonly changes: readonly number[];
  readonly offsets: readonly number[];
}

export interface ZoneRules {
  /** By the time since 1970. */
  readonly history: OffsetTable;
  /** Where clocks still change: from when a yearly rule holds, and its offsets by the time since a cycle's start. */
  readonly yearly?: OffsetTable & { readonly from: number };
}

const known = new Map<string, ZoneRules>();

function offsetReader(timeZone: string): (time: number) => number {
  const { format } = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', timeZoneName: 'longOffset' });
  return (time) => {
    const [, sign = '+', hours = 0, minutes = 0, seconds = 0] =
      /GMT(.)(\d\d):(\d\d)(?::(\d\d))?/.exec(format(time * 1000)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

function scan(offsetAt: (time: number) => number, from: number, to: number): OffsetTable {
  const changes: number[] = [];
  const offsets = [offsetAt(from)];
  for (let low = from; low < to; ) {
    let high = Math.min(low + (low < BUSY_FROM ? 30 * STEP : STEP), to);
    if (offsetAt(high) !== offsets.at(-1)) {
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (offsetAt(middle) === offsets.at(-1)) low = middle;
        else high = middle;
      }
      changes.push(high);
      offsets.push(offsetAt(high));
    }
    low = high;
  }
  return { changes, offsets };
}

function readRules(zone: string): ZoneRules {
  const offsetAt = offsetReader(zone);
  const history = scan(offsetAt, march(1800), HORIZON);
  const start = march(2400);
  const cycle = scan(offsetAt, start, start + CYCLE);
  if (cycle.changes.length === 0) return { history };

  const changes = cycle.changes.map((time) => time - start);
  // The history is kept only up to where it has agreed with the rule ever since.
  const ruled = [-1, 0, 1, 2, 3]
    .flatMap((turn) => changes.map((time, index) => [march(2000) + turn * CYCLE + time, cycle.offsets[index + 1]]))
    .filter(([time]) => time! <= HORIZON);
  let kept = history.changes.length;
  for (const [time, offset] of ruled.reverse()) {
    if (time! < LISTED_UNTIL || history.changes[kept - 1] !== time || history.offsets[kept] !== offset) break;
    kept--;
  }
  return {
    history: { changes: history.changes.slice(0, kept), offsets: history.offsets.slice(0, kept + 1) },
    yearly: { changes, offsets: cycle.offsets, from: history.changes[kept] ?? HORIZON },
  };
}

/** The first call for a zone asks Intl some twenty thousand times. */
export function zoneRules(zone: string): ZoneRules {
  const key = zone.toLowerCase();
  if (!known.has(key)) known.set(key, readRules(zone));
  return known.get(key)!;
}
