import { shortestSingle } from '../../util/single-precision.js';
// Readers for what drivers give. A column that was made elsewhere may hold another form than Rerio writes, so each
// reader takes every form that is unambiguous, and refuses the rest.

/** The error for a stored value that its field cannot hold. It never shows the value. */
export function unreadable(expected: string): Error {
  return new Error(`the stored value is not ${expected}. Change the field's kind, or mend the row`);
}

const WHOLE_NUMBER = /^([+-]?\d+)(?:\.0*)?$/;

/** Digits, a number, a boolean, or the bytes of a bit field. */
export function readBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'string') {
    const digits = WHOLE_NUMBER.exec(value)?.[1];
    if (digits !== undefined) return BigInt(digits);
  }
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as number);
  if (value instanceof Uint8Array && value.length <= 8)
    return value.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n);
  throw unreadable('a whole number that can be read exactly');
}

export function readInteger(value: unknown): number {
  if (Number.isSafeInteger(value)) return value as number;
  if (typeof value === 'string' && value.length < 16 && value.charCodeAt(0) > 32) {
    const number = +value;
    if (Number.isSafeInteger(number)) return number;
  }
  const number = Number.isInteger(value) ? (value as number) : Number(readBigInt(value));
  if (Number.isSafeInteger(number)) return number;
  throw new Error('the stored value is past 2^53, which a number cannot hold exactly. Use field.bigInt() without `as`');
}

/** The natural form of an integer: a number where that is exact, else a bigint. */
export function narrowInteger(value: bigint | string): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : BigInt(value);
}

export function readFloat(value: unknown): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(value);
  if (typeof value === 'string' && value.trim() !== '') {
    const number = Number(value);
    if (!Number.isNaN(number) || value === 'NaN') return number;
  }
  throw unreadable('a number');
}

const TRUE_WORDS = /^(?:t|true|y|yes|on)$/i;
const FALSE_WORDS = /^(?:f|false|n|no|off)$/i;

export function readBoolean(value: unknown): boolean {
  if (typeof value === 'number') return value !== 0;
  if (typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return value !== 0n;
  if (typeof value === 'string') {
    if (value === 't' || value === 'f') return value === 't';
    if (TRUE_WORDS.test(value)) return true;
    if (FALSE_WORDS.test(value)) return false;
    if (WHOLE_NUMBER.test(value)) return Number(value) !== 0;
  }
  if (value instanceof Uint8Array && value.length === 1) return value[0] !== 0;
  throw unreadable('a boolean');
}

let utf8: InstanceType<typeof TextDecoder> | undefined;

export function readText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  try {
    utf8 ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
    return utf8.decode(value as Uint8Array);
  } catch {
    throw unreadable('text');
  }
}

/** A copy, because a driver's Buffer may be a view of memory that it shares. */
export function readBytes(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (typeof value === 'string') return new TextEncoder().encode(value);
  throw unreadable('binary');
}

/** The same bytes, not copied, as the Buffer that drivers bind. */
export function toBuffer(bytes: Uint8Array): Buffer {
  // An empty array may have no address, and a driver may then bind NULL.
  if (bytes.byteLength === 0) return Buffer.alloc(1).subarray(0, 0);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

const UUID_PARTS = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/;

/** Text in either case, with or without dashes, or sixteen bytes. */
export function readUuid(value: unknown): string {
  const isPacked = value instanceof Uint8Array && value.length === 16;
  const text = isPacked ? toBuffer(value).toString('hex') : readText(value).toLowerCase();
  if (text.length === 36) return text;
  if (UUID_PARTS.test(text)) return text.replace(UUID_PARTS, '$1-$2-$3-$4-$5');
  throw unreadable('a UUID');
}

/** The writer for a UUID column of a declared type: sixteen bytes, 32 digits, or none for the usual text. */
export function uuidWriter(sqlType: string): ((uuid: string) => Buffer | string) | undefined {
  if (/blob|bytea|binary\s*\(\s*16/.test(sqlType)) return (uuid) => Buffer.from(uuid.replaceAll('-', ''), 'hex');
  if (/char\w*\s*\(\s*32\s*\)/.test(sqlType)) return (uuid) => uuid.replaceAll('-', '');
  return undefined;
}

/** Reads a 32-bit float as the shortest number that gives the same one. */
export function readSingle(value: unknown): number {
  return shortestSingle(readFloat(value));
}
