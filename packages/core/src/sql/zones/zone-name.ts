import { QueryDefinitionError } from '../../errors.js';
import { describeValue } from '../../util/describe-value.js';

const OFFSET = /^([+-])(0\d|1[0-4]):([0-5]\d)$/;
const NAME = /^[A-Za-z][\w+\-/]{2,63}$/;
const UTC = /^(?:Etc\/)?(?:UTC|GMT)$/i;
/** Every copy of the time zone database has these. Older spellings are often left out. */
const REGIONAL = /^(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific)\//;

/** What Intl calls each zone that has been asked for, by its name in lower case. */
const resolved = new Map<string, string>();

/** The seconds east of UTC of a zone such as `+05:30`; `undefined` for a named one. */
export function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, minutes] = OFFSET.exec(zone) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60) + 0 : undefined;
}

function resolve(zone: string): string | undefined {
  const key = zone.toLowerCase();
  try {
    if (!resolved.has(key))
      resolved.set(key, new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return resolved.get(key);
}

/** A zone as calls hold it; `undefined` for UTC. */
export function checkZone(zone: unknown): string | undefined {
  if (typeof zone === 'string') {
    if (UTC.test(zone)) return undefined;
    if (OFFSET.test(zone)) return fixedOffset(zone) === 0 ? undefined : zone;
    // Three letters mean one thing to Intl and another to people: its BST is in Bangladesh.
    const known = NAME.test(zone) && zone.length > 3 ? resolve(zone) : undefined;
    if (known !== undefined) return UTC.test(known) ? undefined : REGIONAL.test(zone) ? zone : known;
  }
  const given = typeof zone === 'string' ? JSON.stringify(zone.slice(0, 80)) : describeValue(zone);
  throw new QueryDefinitionError(
    `${given} is not a time zone. Give a name such as 'Europe/Paris', or an offset such as '+05:30'.`,
  );
}
