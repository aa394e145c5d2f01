import { declaredType, toBuffer, type ValueType } from '@rerio/core/dialect';
import type Mssql from 'mssql';
import { isAscii, isOneByteText } from './types.js';

interface Parameter {
  readonly type: Mssql.ISqlType | (() => Mssql.ISqlType);
  readonly value: unknown;
}

type Types = typeof Mssql;

const BYTES = /^(?:(?:var)?binary|image|timestamp|rowversion)\b/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** The driver checks the local year even where it sends UTC, and so would refuse the first or the last day. */
class UtcDate extends Date {
  override getFullYear(): number {
    return this.getUTCFullYear();
  }
}

/**
 * An encoded value with the type of its column. The driver's own guess would send every string as nvarchar, which
 * keeps the server from using an index on a varchar column, and a NULL that does not convert to binary.
 */
export function parameterOf(types: Types, value: unknown, type: ValueType | undefined): Parameter {
  const declared = type ? declaredType(type, 'mssql') : '';
  if (value instanceof Uint8Array || (value === null && (type?.kind === 'binary' || BYTES.test(declared)))) {
    return { type: types.VarBinary(capacity(types, value, 8000)), value: value && toBuffer(value) };
  }
  switch (type?.kind) {
    case 'tinyInt':
    case 'smallInt':
      return integer(types, value, 16);
    case 'int':
      return integer(types, value, 32);
    case 'bigInt':
      return integer(types, value, 64);
    case 'float':
      return { type: types.Float, value };
    case 'boolean':
      return { type: types.Bit, value };
    // The driver's Decimal goes through a float, and its Time has only milliseconds.
    case 'decimal':
    case 'time':
      return text(types, value, true);
    case 'date':
      return { type: types.Date, value: value === null ? null : new UtcDate(`${value}T00:00:00Z`) };
    case 'dateTime':
      return type.as === 'text' || typeof value === 'string'
        ? text(types, value, true)
        : instant(types, value, declared);
    case 'uuid': {
      const isNative = !/char/.test(declared) && (value === null || UUID.test(value as string));
      return isNative ? { type: types.UniqueIdentifier, value } : byValue(types, value, declared);
    }
    case 'string':
    case 'text':
    case 'json':
    case 'binary':
    case 'array':
    case 'custom':
    case undefined:
      return byValue(types, value, declared);
  }
}

function byValue(types: Types, value: unknown, declared: string): Parameter {
  if (typeof value === 'boolean') return { type: types.Bit, value };
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return integer(types, value, 32);
  if (typeof value === 'number') return { type: types.Float, value };
  if (value instanceof Date) return instant(types, value, declared);
  const written = typeof value === 'object' && value !== null ? JSON.stringify(value) : value;
  return text(types, written, isOneByteText(declared));
}

/** A filter may hold a number beyond its column's range, which then matches nothing. */
function integer(types: Types, value: unknown, bits: 16 | 32 | 64): Parameter {
  const fits = (size: number) => (value as number) >= -(2 ** (size - 1)) && (value as number) < 2 ** (size - 1);
  if (bits === 16 && fits(16)) return { type: types.SmallInt, value: value === null ? null : Number(value) };
  if (bits <= 32 && fits(32)) return { type: types.Int, value: value === null ? null : Number(value) };
  return fits(64) ? { type: types.BigInt, value } : text(types, String(value), true);
}

/** A `datetime` counts in 300ths of a second, and so equals hardly any `datetime2`. */
function instant(types: Types, value: unknown, declared: string): Parameter {
  return {
    type: declared === 'datetime' ? types.DateTime : types.DateTime2(3),
    value: value && new UtcDate(value as Date),
  };
}

/** Beyond ASCII, the driver would turn what the database's code page lacks into question marks. */
function text(types: Types, value: unknown, isOneByte: boolean): Parameter {
  if (!isOneByte) return { type: types.NVarChar(capacity(types, value, 4000)), value };
  // Beside an nvarchar(4000) in VALUES or a CASE, a longer varchar would be cut to 4,000 without a word.
  const fits = isAscii((value as string | null) ?? '');
  return { type: fits ? types.VarChar(capacity(types, value, 4000)) : types.NVarChar(types.MAX), value };
}

/** The server keeps a plan for each declared length, so there are just two. */
function capacity(types: Types, value: unknown, most: number): number {
  return ((value as ArrayLike<unknown> | null)?.length ?? 0) > most ? types.MAX : most;
}
