import { parseInstant, type Row, type Statement } from '@rerio/core/dialect';
import type { FieldPacket } from 'mysql2';
import { isInstant } from './types.js';
import { WireType } from './wire/protocol.js';

// The connection reads dates and JSON as text, and large integers as digits, which is what the decoders want. Values
// that no field gives a type to, those of raw SQL and of custom fields, get their natural form here.

const { DATE, DATETIME, LONGLONG, TIMESTAMP } = WireType;

type Converter = (value: unknown) => unknown;

/** A zero date stays text. */
function toInstant(value: unknown): unknown {
  const time = parseInstant(value as string);
  return Number.isNaN(time) ? value : new Date(time);
}

function toPlain(value: unknown): unknown {
  return Buffer.isBuffer(value) ? new Uint8Array(value) : value;
}

function converterOf(field: FieldPacket): Converter {
  // MariaDB's JSON is text with a mark.
  if (field.columnType === WireType.JSON || (field as { extendedFormat?: string }).extendedFormat === 'json') {
    return (value) => JSON.parse(value as string);
  }
  if (field.columnType === LONGLONG) return (value) => (typeof value === 'string' ? BigInt(value) : value);
  return field.columnType === DATETIME || field.columnType === TIMESTAMP ? toInstant : toPlain;
}

export function convertUntyped(statement: Statement, fields: readonly FieldPacket[], rows: Row[]): void {
  for (let index = 0; index < fields.length; index++) {
    const type = statement.columns[index] ?? statement.namedColumns?.get(fields[index]!.name);
    if (isInstant(type)) refuseNumbersAsInstants(fields[index]!.columnType!, index, rows);
    if (type !== undefined && type.kind !== 'custom') continue;
    const convert = converterOf(fields[index]!);
    for (const row of rows) if (row[index] !== null) row[index] = convert(row[index]);
  }
}

/** The decoder takes a number for milliseconds, which one in a numeric column need not be. As text, it refuses it. */
export function refuseNumbersAsInstants(columnType: number, index: number, rows: Row[]): void {
  if (columnType === DATETIME || columnType === TIMESTAMP || columnType === DATE) return;
  for (const row of rows) if (typeof row[index] === 'number') row[index] = String(row[index]);
}
