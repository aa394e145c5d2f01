import { words } from '@rerio/core/dialect';

/** The numbers are text, since they have 64 bits. */
export interface SequenceSettings {
  readonly type: string;
  readonly start: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly cache: string;
  readonly cycles: boolean;
}

/** The arguments of `json_build_object` that give the `SequenceSettings` of `q`, a row of `pg_sequence`. */
export const SEQUENCE_SETTINGS = `'type', q.seqtypid::regtype, 'start', q.seqstart::text, 'increment', q.seqincrement::text,
  'min', q.seqmin::text, 'max', q.seqmax::text, 'cache', q.seqcache::text, 'cycles', q.seqcycle`;

const BITS: Readonly<Record<string, bigint>> = { smallint: 15n, integer: 31n, bigint: 63n };

/** The options that a new sequence of `usualType` would not have by itself. */
export function sequenceOptions(settings: SequenceSettings, usualType: string): string {
  const { type, start, increment, min, max, cache, cycles } = settings;
  const limit = 2n ** BITS[type]!;
  const ascends = !increment.startsWith('-');
  return words(
    type !== usualType && `AS ${type}`,
    start !== (ascends ? min : max) && `START WITH ${start}`,
    increment !== '1' && `INCREMENT BY ${increment}`,
    BigInt(min) !== (ascends ? 1n : -limit) && `MINVALUE ${min}`,
    BigInt(max) !== (ascends ? limit - 1n : -1n) && `MAXVALUE ${max}`,
    cache !== '1' && `CACHE ${cache}`,
    cycles && 'CYCLE',
  );
}
