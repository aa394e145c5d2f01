import type { Random } from '../../schema/histories/random.js';

/** A field over a column, with the values to try in it. */
export interface Column {
  /** The member of `field`. */
  kind: string;
  /** Its arguments before the options. */
  args?: unknown[];
  options?: object;
  /** Declares the field, where `kind`, `args` and `options` cannot. */
  declare?: (options: object) => unknown;
  /** The column's own SQL type, where it was made elsewhere. */
  type?: string;
  /** Tells it from others of its kind and type. */
  note?: string;
  /** The words by which docs/connecting.md lists it. */
  listedAs?: string[];
  /** Values that are read as they were written. */
  values: unknown[];
  /** Makes up another such value. */
  invent?: (random: Random) => unknown;
  /** SQL that another program writes, and the value that is read from it. */
  stored?: [sql: string, value: unknown][];
  /** Values that the column rounds or spells anew. */
  altered?: unknown[];
  /** Values that the column would damage. */
  refused?: unknown[];
  /** An engine may sort it by its members' places or by a prefix, and still compares it as the whole text. */
  comparesAsText?: boolean;
  /** Compares two values. Without it, the order is the engine's choice. */
  order?: (one: never, other: never) => number;
}

export function nameOf({ kind, type, note }: Column): string {
  return [kind, type && `over ${type}`, note && `(${note})`].filter(Boolean).join(' ');
}
