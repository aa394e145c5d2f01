import type { Statement, ValueType } from '@rerio/core/dialect';
import type Mysql from 'mysql2';
import { encodeByValue } from './types.js';
import { encodedLiteral, NO_BYTES, ValueList } from './value-list.js';
import { WireType } from './wire/protocol.js';

// Left to itself, the driver sends every number as a double, and every bigint and decimal as text, which the server
// compares and computes with as a double too. Both would round.

/** The type under which a value from `plainValue` is sent. */
export function wireTypeOf(value: unknown, type: ValueType | undefined): number {
  if (typeof value === 'string') return type?.kind === 'decimal' ? WireType.NEWDECIMAL : WireType.VAR_STRING;
  if (typeof value === 'number')
    return type?.kind !== 'float' && Number.isSafeInteger(value) ? WireType.LONGLONG : WireType.DOUBLE;
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? WireType.LONGLONG : WireType.NEWDECIMAL;
  return value === null ? WireType.NULL : WireType.BLOB;
}

/** Null, a number, a bigint, text or a Buffer. */
export function plainValue(value: unknown): unknown {
  return encodeByValue(value ?? null);
}

/** The values for the driver's own run of a prepared statement. */
export function typedValues(driver: typeof Mysql, { parameters }: Statement, values: unknown[]): unknown[] {
  const { BIGINT, NEWDECIMAL } = driver.TypedParameter;
  return values.map(plainValue).map((value, position) => {
    const type = wireTypeOf(value, parameters[position]);
    if (type === WireType.LONGLONG) return BIGINT(value as number | bigint);
    return type === WireType.NEWDECIMAL ? NEWDECIMAL(String(value)) : value;
  });
}

/** Whether a statement with these values can only go as text. */
export function holdsList(values: readonly unknown[]): boolean {
  return values.some((value) => value instanceof ValueList);
}

/** The values for the driver to write into the statement's text. */
export function inlineValues(driver: typeof Mysql, { parameters }: Statement, values: unknown[]): unknown[] {
  return values.map((value, position) => {
    if (value instanceof ValueList) return driver.raw(value.toSqlString());
    if (value instanceof Uint8Array && value.length === 0) return driver.raw(NO_BYTES);
    const type = parameters[position];
    const isNumber = typeof value === 'number' || type?.kind === 'decimal';
    return isNumber ? driver.raw(encodedLiteral(value, type)) : encodeByValue(value);
  });
}

/** In the text protocol, the driver's own reading of a double can miss by its last digit. */
export const exactDoubles: Mysql.TypeCast = (field, next) => {
  if (field.type !== 'DOUBLE' && field.type !== 'FLOAT') return next();
  const text = field.string();
  return text === null ? null : Number(text);
};
