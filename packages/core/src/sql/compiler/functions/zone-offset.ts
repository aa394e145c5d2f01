import { fixedOffset } from '../../zones/zone-name.js';
import { CYCLE, FIRST_CYCLE, type OffsetTable, zoneRules } from '../../zones/zone-rules.js';

const ERA = 146_097 * 86_400;
const CENTURY_DAYS = 36_524;
const LEAP_CYCLE_DAYS = 1461;

/** SQL for the offset that a table gives for a time. */
export type OffsetLookup = (time: string, table: OffsetTable) => string;

/** The latest come first. It has two levels, since SQL Server nests no more than ten. */
const caseLookup: OffsetLookup = (time, { changes, offsets }) => {
  const choose = (values: readonly (string | number)[], startOf: (index: number) => number) => {
    const branches = values.map((value, index) => `WHEN ${time} >= ${startOf(index)} THEN ${value}`).slice(1);
    return branches.length === 0 ? String(values[0]) : `CASE ${branches.reverse().join(' ')} ELSE ${values[0]} END`;
  };
  const width = Math.ceil(Math.sqrt(offsets.length));
  const groups = Array.from({ length: Math.ceil(offsets.length / width) }, (_, group) =>
    choose(offsets.slice(group * width, (group + 1) * width), (index) => changes[group * width + index - 1]!),
  );
  return choose(groups, (group) => changes[group * width - 1]!);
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
