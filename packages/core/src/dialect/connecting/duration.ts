import { ConnectionError } from '../../errors.js';
import { MAX_OPTION } from './options.js';

const UNITS: Readonly<Record<string, number>> = { us: 0.001, ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** Whole milliseconds, from text such as `30s` or `1.5 min`. A bare number counts in `unit`. */
export function durationOption(name: string, value: unknown, unit: 'ms' | 's'): number {
  const [, amount, given = unit] = /^(\d+(?:\.\d+)?|\.\d+) *(us|ms|s|min|h|d)?$/.exec(String(value).trim()) ?? [];
  const exact = Number(amount) * UNITS[given]!;
  // Zero turns a time-out off, so nothing else may round to it.
  if (exact <= MAX_OPTION) return exact === 0 ? 0 : Math.max(Math.round(exact), 1);
  throw new ConnectionError(
    `${name} must be a number of ${unit === 's' ? 'seconds' : 'milliseconds'}, or a number with one of the units ` +
      `${Object.keys(UNITS).join(', ')}, as in 30s. It can be up to 24 days, and 0 is no limit.`,
  );
}
