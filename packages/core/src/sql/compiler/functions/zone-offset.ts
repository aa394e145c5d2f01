import { fixedOffset } from '../../zones/zone-name.js';
import { CYCLE, FIRST_CYCLE, type OffsetTable, zoneRules } from '../../zones/zone-rules.js';

const ERA = 146_097 * 86_400;
const CENTURY_DAYS = 36_524;
const LEAP_CYCLE_DAYS = 1461;

/** SQL for the offset that a table gives for a time. */
export type OffsetLookup = (time: string, table: OffsetTable) => string;

/** Two levels of CASE: SQL Server nests no more than ten. */
const caseLookup: OffsetLookup = (time, { changes, offsets }) => {
  const choose = (values: readonly (string | number)[], endOf: (index: number) => number) => {
    const branches = values.slice(0, -1).map((value, index) => `WHEN ${time} < ${endOf(index)} THEN ${value}`);
    return branches.length === 0 ? String(values[0]) : `CASE ${branches.join(' ')} ELSE ${values.at(-1)} END`;
  };
  const width = Math.ceil(Math.sqrt(offsets.length));
  const groups = Array.from({ length: Math.ceil(offsets.length / width) }, (_, group) =>
    choose(offsets.slice(group * width, (group + 1) * width), (index) => changes[group * width + index]!),
  );
  return choose(groups, (group) => changes[(group + 1) * width - 1]!);
};

/**
 * SQL for a zone's offset in seconds, for an engine that does not know the zone.
 * @param time SQL for the whole seconds since 1970.
 */
export function zoneOffset(zone: string, time: string, lookup = caseLookup): string {
  const fixed = fixedOffset(zone);
  if (fixed !== undefined) return `(${fixed})`;
  const { history, yearly } = zoneRules(zone);
  const past = history.changes.length === 0 ? `(${history.offsets[0]})` : lookup(time, history);
  if (!yearly) return past;
  // Each century of an era starts on the weekday of the fourth year of the one before.
  const inEra = `(${time} + ${-FIRST_CYCLE}) % ${ERA}`;
  const inCentury = `${inEra} % ${CENTURY_DAYS * 86_400}`;
  const inCycle = `(${inCentury} + (${inEra} - ${inCentury}) / ${CENTURY_DAYS} * ${LEAP_CYCLE_DAYS}) % ${CYCLE}`;
  return `CASE WHEN ${time} < ${yearly.from} THEN ${past} ELSE ${lookup(inCycle, yearly)} END`;
}
