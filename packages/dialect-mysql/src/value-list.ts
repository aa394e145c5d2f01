import { numberLiteral, type ValueType } from '@rerio/core/dialect';
import { encodeByValue, mysqlTypes } from './types.js';

/** A value that has been encoded for the driver, as SQL. */
export function encodedLiteral(encoded: unknown, type: ValueType | undefined): string {
  const value = encodeByValue(encoded);
  // Only a literal with an exponent is a double.
  if (typeof value === 'number' && (type?.kind === 'float' || !Number.isSafeInteger(value)))
    return numberLiteral(value.toExponential());
  if (type?.kind === 'time') return `CAST(${mysqlTypes.literal(value, type)} AS TIME(6))`;
  if (value instanceof Uint8Array) return mysqlTypes.literal(value, { kind: 'binary' });
  return type?.kind === 'decimal' && value !== null
    ? numberLiteral(value)
    : mysqlTypes.literal(value, { kind: 'text' });
}

/**
 * Many values behind one placeholder. The protocol has no such parameter, so the statement goes as text, with the list
 * written into it only as it is sent. Events and spans show the placeholder.
 */
export class ValueList {
  readonly #types: readonly (ValueType | undefined)[];

  /** @param values Encoded values; with several types, a row of them for each item. */
  constructor(
    readonly values: readonly unknown[],
    types: readonly (ValueType | undefined)[],
  ) {
    this.#types = types;
  }

  /** The driver calls this. */
  toSqlString(): string {
    const types = this.#types;
    const row = (parts: unknown) =>
      `(${(parts as unknown[]).map((part, index) => encodedLiteral(part, types[index])).join(', ')})`;
    return this.values.map(types.length > 1 ? row : (value) => encodedLiteral(value, types[0])).join(', ');
  }

  toString(): string {
    return this.toSqlString();
  }
}

/** MySQL 8.0.33 crashes on `X''` in a condition that it moves into a union. */
export const NO_BYTES = "_binary''";

/** Bytes as `0x05`, the one spelling that is bytes beside bytes, and their number beside a bit field. */
export class HexList extends ValueList {
  constructor(values: readonly Uint8Array[]) {
    super(values, []);
  }

  override toSqlString(): string {
    const hex = (bytes: Uint8Array) => (bytes.length === 0 ? NO_BYTES : `0x${Buffer.from(bytes).toString('hex')}`);
    return (this.values as Uint8Array[]).map(hex).join(', ');
  }
}
