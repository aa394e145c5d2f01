import { isIntegerType, scaleOf, type ValueType } from '../../../schema/column-type.js';
import { arithmetic } from '../computations.js';
import { readAs } from '../json-path.js';
import { numberOperand } from '../operands.js';
import { arithmeticType, BIG_INTEGER, computedDecimal, FLOAT, isBigInt, SAFE_INTEGER } from '../result-types.js';
import { asTerm, NO_ARGS, type Term } from '../term.js';
import { call, inlined, isRandom, ofFamily, refuseRandom, wholeIn } from './call.js';

/** Up to this power, ten's are exact as doubles and as integers. */
const MAX_DIGITS = 15;
const MAX_DECIMALS = 30;

export const RANDOM = call('random', NO_ARGS, FLOAT);

const asNumber = (term: Term, user: string) => ofFamily(readAs(term, FLOAT), ['number'], user, 'a number');

/** The type of a number that is computed from one of this type. */
function computedFrom(type: ValueType | undefined, scale = scaleOf(type)): ValueType {
  if (type?.kind === 'decimal') return computedDecimal(scale, type);
  if (!isIntegerType(type)) return FLOAT;
  return isBigInt(type) ? BIG_INTEGER : SAFE_INTEGER;
}

export function abs(given: Term): Term {
  const item = asNumber(given, 'abs()');
  return call('abs', [item], computedFrom(item.type));
}

export function toWhole(given: Term, name: 'floor' | 'ceil'): Term {
  const item = asNumber(given, `${name}()`);
  return isIntegerType(item.type) ? item : call(name, [item], computedFrom(item.type, 0));
}

export function round(given: Term, places: unknown = 0): Term {
  const item = asNumber(given, 'round()');
  const { type } = item;
  const isExact = type?.kind === 'decimal' || isIntegerType(type);
  const digits = wholeIn(places, -MAX_DIGITS, isExact ? MAX_DECIMALS : MAX_DIGITS, 'The digits of round()');
  if (isExact && digits >= scaleOf(type)) return item;
  if (isExact || !isRandom(item)) return call('round', [item], computedFrom(type, Math.max(digits, 0)), { digits });
  // This way it is drawn once, and it never falls on a half.
  const [up, down] = digits < 0 ? (['/', '*'] as const) : (['*', '/'] as const);
  const power = 10 ** Math.abs(digits);
  return arithmetic(toWhole(arithmetic(arithmetic(item, up, power), '+', 0.5), 'floor'), down, power);
}

export function mod(given: Term, by: unknown): Term {
  const item = asNumber(given, 'mod()');
  const other = Number.isSafeInteger(by) ? inlined(by as number) : asTerm(by);
  const divisor = other ? asNumber(other, 'mod()') : numberOperand(by, item.type, item.domain);
  refuseRandom([item, divisor], 'mod()');
  return call('mod', [item, divisor], arithmeticType('-', item.type, divisor.type) ?? FLOAT);
}
