import { expected, ValidationFailure } from '../validation-failure.js';
import { isSpeltOut } from './decimal-form.js';
import { badOption, type GivenOptions, type Kind, wholeOption } from './kind.js';
import { rangeLookaheads } from './range-pattern.js';

const MAX_DIGITS = 1000;
const DECIMAL = /^(-?)(\d{1,1000})(?:\.(\d{1,1000}))?$/;

/** The shortest digits that name this double, with no exponent. */
function digitsOfNumber(value: number): string {
  const text = String(value);
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e-(\d+)$/.exec(text) ?? [];
  return exponent ? `${sign}0.${'0'.repeat(Number(exponent) - 1)}${first}${rest}` : text;
}

/** The one spelling of a number: no leading zeros, no negative zero, and at least `scale` decimals. */
export function toDecimal(value: unknown, scale: number): string | ValidationFailure {
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
    return new ValidationFailure('must be given as text, since no exact number is meant');
  }
  const text = typeof value === 'number' ? digitsOfNumber(value) : typeof value === 'bigint' ? String(value) : value;
  if (typeof text !== 'string') return expected('a decimal number', value);
  const parts = DECIMAL.exec(text);
  if (parts === null) return new ValidationFailure('must be a decimal number, such as "12.50"');
  let [, sign, whole, fraction = ''] = parts as string[];
  if (whole!.length > 1 && whole![0] === '0') whole = whole!.replace(/^0+(?=.)/, '');
  if (fraction.length > scale) fraction = fraction.replace(/0+$/, '');
  if (sign && !/[1-9]/.test(text)) sign = '';
  fraction = fraction.padEnd(scale, '0');
  return fraction ? `${sign}${whole}.${fraction}` : `${sign}${whole}`;
}

/** The precision and scale of the narrowest column that holds these digits. */
export function sizeOfDecimal(digits: string): { precision: number; scale: number } {
  const point = digits.indexOf('.');
  const scale = point < 0 ? 0 : digits.length - point - 1;
  const start = digits[0] === '-' ? 1 : 0;
  const whole = digits[start] === '0' ? 0 : (point < 0 ? digits.length : point) - start;
  return { precision: whole + scale, scale };
}

/** The digits as one integer, without the point. */
export function unscaled(digits: string): bigint {
  return BigInt(digits.replace('.', ''));
}

export function decimalKind(options: GivenOptions): Kind {
  const precision = wholeOption(options, 'precision', 1, MAX_DIGITS) ?? 15;
  const scale = wholeOption(options, 'scale', 0, precision) ?? (options.precision === undefined ? 2 : 0);
  const [min, max] = ['min', 'max'].map((name) => {
    const bound = options[name] === undefined ? undefined : toDecimal(options[name], scale);
    if (bound === undefined || (typeof bound === 'string' && sizeOfDecimal(bound).scale === scale)) return bound;
    return badOption(`${name} must be a number with at most ${scale} decimals`);
  });
  if (min && max && unscaled(min) > unscaled(max)) badOption('min must not be above max');

  return {
    name: 'decimal',
    type: { kind: 'decimal', precision, scale },
    convert: (value) => (typeof value === 'string' && isSpeltOut(value, scale) ? value : toDecimal(value, scale)),
    limit(value: string) {
      const size = sizeOfDecimal(value);
      if (size.scale > scale) return new ValidationFailure(`must have at most ${scale} decimals`);
      if (size.precision > precision)
        return new ValidationFailure(`must have at most ${precision - scale} digits before the point`);
      if (min && unscaled(value) < unscaled(min)) return new ValidationFailure(`must be at least ${min}`);
      return max && unscaled(value) > unscaled(max) ? new ValidationFailure(`must be at most ${max}`) : undefined;
    },
    jsonSchema(io) {
      if (io === 'output') return { type: 'string', pattern: '^-?\\d+(?:\\.\\d+)?$' };
      const digits = `-?(?=\\d)0*\\d{0,${precision - scale}}(?:\\.(?=\\d)\\d{0,${scale}}0*)?`;
      return { type: 'string', pattern: `^${rangeLookaheads(min, max)}${digits}$` };
    },
  };
}
