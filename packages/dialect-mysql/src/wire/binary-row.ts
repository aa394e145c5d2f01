import { epochDay, type Row, type ValueType } from '@rerio/core/dialect';
import { isInstant } from '../types.js';
import { BINARY_CHARSET, type Packet, WireType } from './protocol.js';

const UNSIGNED_FLAG = 32;
/** A column's definition ends with this many bytes of fixed layout. */
const FIXED_PART = 12;

/** How one column of a result is read. */
export interface WireColumn {
  readonly type: number;
  readonly flags: number;
  readonly unsigned: boolean;
  readonly decimals: number;
  /** `undefined` for bytes. */
  readonly encoding: string | undefined;
  /** Its decoder takes milliseconds since 1970. */
  readonly isInstant: boolean;
}

/** @param encodings The driver's table of encodings, by the number of a collation. */
export function readColumn(
  { buffer, end }: Packet,
  wanted: ValueType | undefined,
  encodings: readonly string[],
): WireColumn {
  const at = end - FIXED_PART;
  const charset = buffer[at]! | (buffer[at + 1]! << 8);
  const type = buffer[at + 6]!;
  // These come marked as binary.
  const isText = type === WireType.JSON || type === WireType.NEWDECIMAL || type === WireType.DECIMAL;
  return {
    type,
    flags: buffer[at + 7]! | (buffer[at + 8]! << 8),
    unsigned: (buffer[at + 7]! & UNSIGNED_FLAG) !== 0,
    decimals: buffer[at + 9]!,
    encoding: isText ? 'utf8' : charset === BINARY_CHARSET ? undefined : (encodings[charset] ?? 'utf8'),
    isInstant: isInstant(wanted),
  };
}

/** A row of a prepared statement's result. Its values are as the driver would give them, but for instants. */
export function readRow(packet: Packet, columns: readonly WireColumn[]): Row {
  const { buffer } = packet;
  // After a byte of header come the bits of the NULLs, of which the first two are unused.
  const nullsAt = packet.offset + 1;
  packet.offset = nullsAt + ((columns.length + 9) >> 3);
  const row: Row = new Array(columns.length);
  for (let index = 0; index < columns.length; index++) {
    const isNull = (buffer[nullsAt + ((index + 2) >> 3)]! >> ((index + 2) & 7)) & 1;
    row[index] = isNull ? null : readValue(packet, columns[index]!);
  }
  return row;
}

function readValue(packet: Packet, column: WireColumn): unknown {
  const { buffer, offset: at } = packet;
  switch (column.type) {
    case WireType.TINY:
      packet.offset = at + 1;
      return column.unsigned ? buffer[at] : (buffer[at]! << 24) >> 24;
    case WireType.SHORT:
    case WireType.YEAR:
      packet.offset = at + 2;
      return column.unsigned ? buffer.readUInt16LE(at) : buffer.readInt16LE(at);
    case WireType.LONG:
    case WireType.INT24:
      packet.offset = at + 4;
      return column.unsigned ? wordAt(buffer, at) >>> 0 : wordAt(buffer, at);
    case WireType.LONGLONG:
      packet.offset = at + 8;
      return longAt(buffer, at, column.unsigned);
    case WireType.FLOAT:
      packet.offset = at + 4;
      return buffer.readFloatLE(at);
    case WireType.DOUBLE:
      packet.offset = at + 8;
      return buffer.readDoubleLE(at);
    case WireType.DATE:
    case WireType.DATETIME:
    case WireType.TIMESTAMP:
      packet.offset = at + 1 + buffer[at]!;
      return (column.isInstant ? instantAt(buffer, at) : undefined) ?? dateTextAt(buffer, at, column);
    case WireType.TIME:
      packet.offset = at + 1 + buffer[at]!;
      return timeTextAt(buffer, at, column.decimals);
    default:
      return column.encoding ? readText(packet, column.encoding) : packet.readLengthCodedBuffer();
  }
}

function readText(packet: Packet, encoding: string): string {
  const { buffer, offset: at } = packet;
  const length = buffer[at]!;
  // The driver has a quicker way for up to eight bytes, and knows the forms of a length past one byte.
  if (encoding !== 'utf8' || length <= 8 || length > 250) return packet.readLengthCodedString(encoding);
  packet.offset = at + 1 + length;
  return buffer.toString(undefined, at + 1, packet.offset);
}

function wordAt(buffer: Buffer, at: number): number {
  return buffer[at]! | (buffer[at + 1]! << 8) | (buffer[at + 2]! << 16) | (buffer[at + 3]! << 24);
}

/** Digits, past 2^53. */
function longAt(buffer: Buffer, at: number, unsigned: boolean): number | string {
  const low = wordAt(buffer, at);
  const high = wordAt(buffer, at + 4);
  if (high === 0 && low >= 0) return low;
  const number = (unsigned ? high >>> 0 : high) * 2 ** 32 + (low >>> 0);
  if (Number.isSafeInteger(number)) return number;
  return String(unsigned ? buffer.readBigUInt64LE(at) : buffer.readBigInt64LE(at));
}

// A date is a length, then the year (2 bytes), month, day, hour, minute, second and microseconds (4). A time is a
// length, then a sign, the days (4), hour, minute, second and microseconds (4). Zeros are left off the end.

/** `undefined` for an instant finer than milliseconds, and for a day that the calendar lacks, such as the zero date. */
function instantAt(buffer: Buffer, at: number): number | undefined {
  const length = buffer[at]!;
  if (length === 0) return undefined;
  const day = epochDay(buffer[at + 1]! | (buffer[at + 2]! << 8), buffer[at + 3]!, buffer[at + 4]!);
  const microseconds = length > 7 ? wordAt(buffer, at + 8) : 0;
  if (Number.isNaN(day) || microseconds % 1000 !== 0) return undefined;
  const seconds = length > 4 ? buffer[at + 5]! * 3600 + buffer[at + 6]! * 60 + buffer[at + 7]! : 0;
  return day * 86_400_000 + seconds * 1000 + microseconds / 1000;
}

function dateTextAt(buffer: Buffer, at: number, { type, decimals }: WireColumn): string {
  const length = buffer[at]!;
  const day = length > 0 ? dayText(buffer.readUInt16LE(at + 1), buffer[at + 3]!, buffer[at + 4]!) : '0000-00-00';
  if (type === WireType.DATE) return day;
  const clock = length > 4 ? clockText(buffer[at + 5]!, buffer[at + 6]!, buffer[at + 7]!) : '00:00:00';
  return `${day} ${clock}${fractionText(length > 7 ? wordAt(buffer, at + 8) : 0, decimals)}`;
}

function timeTextAt(buffer: Buffer, at: number, decimals: number): string {
  const length = buffer[at]!;
  if (length === 0) return `00:00:00${fractionText(0, decimals)}`;
  const clock = clockText(wordAt(buffer, at + 2) * 24 + buffer[at + 6]!, buffer[at + 7]!, buffer[at + 8]!);
  return `${buffer[at + 1] ? '-' : ''}${clock}${fractionText(length > 8 ? wordAt(buffer, at + 9) : 0, decimals)}`;
}

function dayText(year: number, month: number, day: number): string {
  return `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}`;
}

function clockText(hours: number, minutes: number, seconds: number): string {
  return `${padded(hours, 2)}:${padded(minutes, 2)}:${padded(seconds, 2)}`;
}

/** A computed column may claim no decimals, or 31, and still have a fraction. */
function fractionText(microseconds: number, decimals: number): string {
  if (decimals > 0 && decimals <= 6) return `.${padded(microseconds, 6).slice(0, decimals)}`;
  return microseconds === 0 ? '' : `.${padded(microseconds, 6)}`;
}

function padded(number: number, digits: number): string {
  return String(number).padStart(digits, '0');
}
