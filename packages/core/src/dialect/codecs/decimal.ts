import { isSpeltOut } from '../../field/kinds/decimal-form.js';
import { unreadable } from './scalars.js';

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;
/** A double tells apart all decimals of up to this many digits. */
const DOUBLE_DIGITS = 15;

function normalize(text: string, scale: number): string {
  const [, sign, before = '', after = '', exponent = '0'] = DECIMAL.exec(text.trim()) ?? [];
  if (before === '' && after === '') throw unreadable('a decimal number');
  const point = before.length + Number(exponent);
  const digits = point < 0 ? '0'.repeat(-point) + before + after : (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '');
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  const fraction = digits.slice(Math.max(point, 0), end).padEnd(scale, '0');
  return `${sign === '-' && end > 0 ? '-' : ''}${whole || '0'}${fraction === '' ? '' : `.${fraction}`}`;
}

/**
 * Reads a decimal as digits padded to the scale. A stored value with more decimals than that keeps them: rounding
 * would hide what the column holds.
 */
export function decimalReader(scale: number): (value: unknown) => string {
  const unit = 10 ** scale;
  return (value) => {
    if (typeof value === 'string') return isSpeltOut(value, scale) ? value : normalize(value, scale);
    if (typeof value === 'bigint') return normalize(String(value), scale);
    if (typeof value !== 'number') throw unreadable('a decimal number');
    const size = Math.abs(value);
    const units = Math.round(size * unit);
    if (scale <= DOUBLE_DIGITS && units < 1e15 && units / unit === size) {
      const whole = Math.floor(size);
      const text = scale === 0 ? `${whole}` : `${whole}.${`${units - whole * unit}`.padStart(scale, '0')}`;
      return value < 0 ? `-${text}` : text;
    }
    // Digits past the fifteenth are the noise of binary arithmetic.
    return normalize(Number.isInteger(value) ? String(value) : value.toPrecision(DOUBLE_DIGITS), scale);
  };
}
