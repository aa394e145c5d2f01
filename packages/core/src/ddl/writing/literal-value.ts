import { readDate, readInstant, readTime } from '../../dialect/codecs/temporal.js';
import { UnsupportedError } from '../../errors.js';
import type { ColumnType } from '../../schema/column-type.js';
import type { Literal } from '../../schema/table.js';

/** A schema's constant in the JavaScript form that `TypeMapping.literal` takes. */
export function literalValue(literal: Literal, type: ColumnType): unknown {
  if (literal === null) return null;
  switch (type.kind) {
    case 'bigInt':
      return BigInt(literal as string);
    case 'decimal':
      return String(literal);
    case 'dateTime':
      return temporal(literal, 'an instant', (value) =>
        readInstant(typeof value === 'number' ? new Date(value) : value),
      );
    case 'date':
      return temporal(literal, 'a date', readDate);
    case 'time':
      return temporal(literal, 'a time of day', (value) => readTime(value) && value);
    case 'json':
      return JSON.stringify(literal);
    case 'binary':
      return Uint8Array.from(atob(literal as string), (char) => char.charCodeAt(0));
    case 'array':
      return (literal as Literal[]).map((element) => literalValue(element, type.of));
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'float':
    case 'boolean':
    case 'string':
    case 'text':
    case 'uuid':
    case 'custom':
      return literal;
  }
}

/** A migration may be written by hand, and SQLite stores whatever it is given. */
function temporal(literal: Literal, noun: string, read: (value: Literal) => unknown): unknown {
  try {
    return read(literal);
  } catch (cause) {
    throw new UnsupportedError(`${JSON.stringify(literal)} is not ${noun}`, { cause });
  }
}

/** The type of a constant that has none of its own. */
export function typeOfLiteral(literal: Literal): ColumnType {
  if (typeof literal === 'string') return { kind: 'text' };
  if (typeof literal === 'boolean') return { kind: 'boolean' };
  if (typeof literal === 'number') return { kind: Number.isSafeInteger(literal) ? 'bigInt' : 'float' };
  return { kind: 'json' };
}
