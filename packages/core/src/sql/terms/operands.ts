import { QueryDefinitionError, ValidationError } from '../../errors.js';
import { sizeOfDecimal, toDecimal } from '../../field/kinds/decimal.js';
import { jsonKind } from '../../field/kinds/json.js';
import { toStored } from '../../field/kinds/kind.js';
import { dateKind, dateTimeKind, timeKind } from '../../field/kinds/temporal.js';
import { toText, uuidKind } from '../../field/kinds/text.js';
import { copyFor, copyStored } from '../../field/stored-value.js';
import { ValidationFailure } from '../../field/validation-failure.js';
import type { ValueType } from '../../schema/column-type.js';
import { describeValue } from '../../util/describe-value.js';
import { isPlainObject } from '../../util/objects.js';
import { BIG_INTEGER, FLOAT, SAFE_INTEGER, TEXT } from './result-types.js';
import { BOOLEAN, makeTerm, NO_ARGS, NULL, type Term } from './term.js';
import type { SourceField } from './term-details.js';

// From the user's values to terms. Every value is checked here, before any SQL exists.

const INTEGER: ValueType = { kind: 'int' };
const BINARY: ValueType = { kind: 'binary' };
const DOUBLE_DIGITS = 15;
const COMMON_PRECISION = 38;
const TOO_WIDE = new ValidationFailure('must be a whole number of at most 64 bits');

/** A bound value of any type. */
export function typedValue(stored: unknown, type: ValueType): Term {
  return makeTerm('value', stored, NO_ARGS, type);
}

/** A bound value of a field's own type, which the field's place in the query already tells. */
export function fieldValue(stored: unknown, domain: SourceField): Term {
  return makeTerm('value', stored, NO_ARGS, domain.type, domain);
}

export function checked(value: unknown, domain?: Pick<SourceField, 'modelName' | 'name'>): unknown {
  if (!(value instanceof ValidationFailure)) return value;
  throw domain
    ? new ValidationError(domain.modelName, value.under(domain.name))
    : new ValidationError('value', value.issues);
}

export function refuseUndefined(domain?: Pick<SourceField, 'modelName' | 'name'>): never {
  const subject = domain ? `The value for ${domain.modelName}.${domain.name}` : 'A value in the query';
  throw new QueryDefinitionError(`${subject} is undefined. Leave the condition out, or give null for NULL.`);
}

/** A value in the stored form of a field. Only its type is checked: one beyond the field's limits just matches nothing. */
export function storedOperand(value: unknown, domain: SourceField): unknown {
  if (value === undefined) refuseUndefined(domain);
  const converted = checked(domain.kind.convert(value), domain);
  if (typeof converted === 'bigint' && !fitsColumn(converted, domain.type)) checked(TOO_WIDE, domain);
  return domain.kind.mutable ? copyFor(domain, toStored(domain.kind, converted)) : converted;
}

/** Only a column with a type of its own, such as an unsigned one, may hold more than 64 bits with a sign. */
function fitsColumn(value: bigint, type: ValueType): boolean {
  return type.kind !== 'bigInt' || type.sqlType !== undefined || BigInt.asIntN(64, value) === value;
}

export function fitsDecimal(digits: string, type: ValueType): boolean {
  const size = sizeOfDecimal(digits);
  return type.kind === 'decimal' && size.scale === type.scale && size.precision <= type.precision;
}

export function decimalValue(digits: string): Term {
  const { precision, scale } = sizeOfDecimal(digits);
  const rounded = precision <= DOUBLE_DIGITS ? DOUBLE_DIGITS : Math.max(precision, COMMON_PRECISION);
  return typedValue(digits, { kind: 'decimal', precision: rounded, scale });
}

export function fieldOperand(value: unknown, domain: SourceField): Term {
  const stored = storedOperand(value, domain);
  const tooWide = domain.type.kind === 'decimal' && !fitsDecimal(stored as string, domain.type);
  return tooWide ? decimalValue(stored as string) : fieldValue(stored, domain);
}

/** A number to compute or compare with one of the given type. Text is an exact number. */
export function numberOperand(value: unknown, beside: ValueType | undefined, domain?: SourceField): Term {
  if (value === undefined) refuseUndefined(domain);
  const exact = beside?.kind === 'decimal' || (typeof value === 'string' && beside?.kind !== 'float');
  if (exact) {
    const digits = checked(toDecimal(value, 0), domain) as string;
    return beside?.kind === 'bigInt' && !digits.includes('.') ? literal(BigInt(digits)) : decimalValue(digits);
  }
  if (typeof value === 'number' || typeof value === 'bigint') return literal(value);
  return checked(new ValidationFailure(`must be a number, not ${describeValue(value)}`), domain) as never;
}

export function jsonValue(value: unknown): Term {
  if (value === undefined) refuseUndefined();
  return typedValue(JSON.stringify(checked(jsonKind.convert(value))), jsonKind.type);
}

const WRITTEN_AS_TEXT = [dateKind, timeKind, dateTimeKind, uuidKind];

/** A value beside a computed one. Only that one's type tells a date from other text. */
export function operandBeside(value: unknown, beside: ValueType | undefined): Term {
  const kind = typeof value === 'string' && WRITTEN_AS_TEXT.find(({ type }) => type.kind === beside?.kind);
  return kind ? typedValue(checked(kind.convert(value)), kind.type) : literal(value);
}

/** A value with no field beside it: its JavaScript type decides. */
export function literal(value: unknown): Term {
  if (value === null) return NULL;
  if (value === undefined) refuseUndefined();
  if (typeof value === 'string') return typedValue(checked(toText(value)), TEXT);
  if (typeof value === 'boolean') return typedValue(value, BOOLEAN);
  if (typeof value === 'bigint') {
    return BigInt.asIntN(64, value) === value ? typedValue(value, BIG_INTEGER) : decimalValue(String(value));
  }
  if (typeof value === 'number' && Number.isFinite(value)) {
    if (!Number.isSafeInteger(value)) return typedValue(value, FLOAT);
    return typedValue(value, (value | 0) === value ? INTEGER : SAFE_INTEGER);
  }
  if (value instanceof Date) return typedValue(copyStored(checked(dateTimeKind.convert(value))), dateTimeKind.type);
  if (value instanceof Uint8Array) return typedValue(copyStored(value), BINARY);
  if (Array.isArray(value) && isFlatList(value)) {
    const type = typeof value[0] === 'number' ? (value.every(Number.isSafeInteger) ? SAFE_INTEGER : FLOAT) : undefined;
    const of = type ?? literal(value[0] ?? '').type!;
    return typedValue(
      value.map((item) => literal(item).detail),
      { kind: 'array', of, as: of.as },
    );
  }
  if (Array.isArray(value) || isPlainObject(value)) return jsonValue(value);
  throw new QueryDefinitionError(`A query cannot bind ${typeof value === 'number' ? value : describeValue(value)}.`);
}

function isFlatList(items: readonly unknown[]): boolean {
  if (items[0] instanceof Date) return items.every((item) => item instanceof Date);
  if (items[0] instanceof Uint8Array) return items.every((item) => item instanceof Uint8Array);
  return items.every((item) => typeof item === typeof items[0] && typeof item !== 'object');
}
