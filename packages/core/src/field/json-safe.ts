import { put } from '../util/objects.js';

/** Writes an object in a way of its own; `undefined` for one that it does not know. */
type Writer = (value: object) => unknown;

/** Any value in a form that JSON holds, for those that no kind describes. A part that contains itself is left out. */
export function jsonSafe(value: unknown, writer?: Writer, ancestors: readonly unknown[] = []): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value === 'function' || typeof value === 'symbol' || ancestors.includes(value)) return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  const written = writer?.(value);
  if (written !== undefined) return written;
  const within = [...ancestors, value];
  const inner = (part: unknown) => jsonSafe(part, writer, within);
  if ('toJSON' in value && typeof value.toJSON === 'function') return inner(value.toJSON());
  if (Array.isArray(value) || value instanceof Set) return [...value].map((item) => inner(item) ?? null);
  const object: Record<string, unknown> = {};
  for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
    const safe = inner(item);
    if (safe !== undefined) put(object, String(key), safe);
  }
  return object;
}
