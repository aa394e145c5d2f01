import { jsonSafe } from '../../field/json-safe.js';
import { toJson } from '../../field/kinds/kind.js';
import { copyFor, copyStored } from '../../field/stored-value.js';
import type { SourceField } from '../../sql/terms/term-details.js';
import { isPlainObject, put } from '../../util/objects.js';

/** Writes an instance; `undefined` for any other object. */
type Writer = (value: object) => unknown;

/** How the values of an instance are written out. */
export interface OutputForm {
  readonly excludeNull: boolean;
  stored(field: SourceField, value: unknown): unknown;
  /** A value that no field describes, and that may hold instances. */
  other(value: unknown, writer?: Writer): unknown;
}

export const JSON_FORM: OutputForm = {
  excludeNull: false,
  stored: ({ kind }, value) => toJson(kind, value),
  other: jsonSafe,
};

export const JSON_WITHOUT_NULL: OutputForm = { ...JSON_FORM, excludeNull: true };

/** Values keep their JavaScript types. */
export const PLAIN_FORM: OutputForm = {
  excludeNull: false,
  stored: (field, value) => (value instanceof Date ? copyFor(field, value) : plainCopy(value)),
  other: plainCopy,
};

/** Objects of the user's own classes are shared, since nothing says how to copy them. */
function plainCopy(value: unknown, writer?: Writer, ancestors?: readonly unknown[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const written = writer?.(value);
  if (written !== undefined) return written;
  if (ancestors?.includes(value)) return undefined;
  const within = ancestors ? [...ancestors, value] : [value];
  const inner = (part: unknown) => plainCopy(part, writer, within);
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof Set) return new Set([...value].map(inner));
  if (value instanceof Map) return new Map([...value].map(([key, part]) => [key, inner(part)]));
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (!isPlainObject(value)) return copyStored(value);
  const object: Record<string, unknown> = {};
  for (const key of Object.keys(value)) put(object, key, inner(value[key]));
  return object;
}
