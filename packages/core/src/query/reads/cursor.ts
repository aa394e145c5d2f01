import { QueryDefinitionError } from '../../errors.js';
import type { SortKey } from '../../sql/expressions/term-expression.js';
import { namesIn } from '../clauses/terms.js';

// A cursor is stored data: base64url of the JSON list [version, order, tiesDescend, values, checksum]. Its values are
// in stored form, with [tag, text] for those that JSON does not hold. It is not signed, so its values are checked.

const VERSION = 1;
const MAX_LENGTH = 65_536;

/** Where a page ended. */
export interface Position {
  /** Kept, because a new index may change how the same query breaks ties. */
  readonly tiesDescend: boolean;
  readonly values: readonly unknown[];
}

/** 32-bit FNV-1a. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(36);
}

export function fingerprint(model: string, order: readonly SortKey[]): string {
  const keys = order.map(({ term, descending, nulls }) => [
    namesIn(term),
    descending,
    nulls ?? (descending ? 'last' : 'first'),
  ]);
  return digest(JSON.stringify([model, keys]));
}

function toJsonForm(value: unknown): unknown {
  if (typeof value === 'bigint') return ['i', String(value)];
  if (value instanceof Date) return ['t', value.toISOString()];
  return value instanceof Uint8Array ? ['b', Buffer.from(value).toString('base64')] : value;
}

function fromJsonForm(form: unknown): unknown {
  if (typeof form !== 'object' || form === null) return form;
  const [tag, text] = form as [string, string];
  if (tag === 'i') return BigInt(text);
  if (tag === 't') return new Date(text);
  return tag === 'b' ? new Uint8Array(Buffer.from(text, 'base64')) : damaged();
}

export function damaged(): never {
  throw new QueryDefinitionError(
    'The cursor is damaged. Give `next` exactly as cursorPage() gave it, or start again without one.',
  );
}

export function writeCursor(order: string, { tiesDescend, values }: Position): string {
  const body = [VERSION, order, Number(tiesDescend), values.map(toJsonForm)];
  const cursor = Buffer.from(JSON.stringify([...body, digest(JSON.stringify(body))])).toString('base64url');
  if (cursor.length <= MAX_LENGTH) return cursor;
  throw new QueryDefinitionError(`A cursor holds at most ${MAX_LENGTH} characters. Order by shorter values.`);
}

export function readCursor(order: string, cursor: unknown): Position {
  const [version, made, tiesDescend, values] = bodyOf(cursor) ?? damaged();
  if (version !== VERSION)
    throw new QueryDefinitionError(
      'The cursor was made by a newer release of Rerio. Upgrade, or start again without it.',
    );
  if (made !== order)
    throw new QueryDefinitionError('The cursor belongs to another model or order. Start again without it.');
  try {
    return { tiesDescend: tiesDescend === 1, values: (values as unknown[]).map(fromJsonForm) };
  } catch {
    return damaged();
  }
}

function bodyOf(cursor: unknown): unknown[] | undefined {
  if (typeof cursor !== 'string' || cursor.length > MAX_LENGTH) return undefined;
  try {
    const bytes = Buffer.from(cursor, 'base64url');
    const parts: unknown[] = JSON.parse(bytes.toString());
    const body = parts.slice(0, -1);
    return bytes.toString('base64url') === cursor && parts.at(-1) === digest(JSON.stringify(body)) ? body : undefined;
  } catch {
    return undefined;
  }
}
