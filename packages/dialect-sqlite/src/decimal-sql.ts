import type { ValueType } from '@rerio/core/dialect';

// SQLite has no decimal type, and the sqlite3 driver cannot add functions. These build exact decimals from text and
// from 64-bit integers, "scaled" by a power of ten.

const MAX_DOUBLE_DIGITS = 15;

/** A decimal that a double cannot hold, and that is therefore text. */
export function isWideDecimal(type: ValueType | undefined): boolean {
  return type?.kind === 'decimal' && type.precision > MAX_DOUBLE_DIGITS;
}

const powerOfTen = (exponent: number) => `1${'0'.repeat(exponent)}`;
const point = (text: string) => `instr(${text} || '.', '.')`;
const wholePart = (text: string) => `substr(${text}, 1, ${point(text)} - 1)`;
const fractionPart = (text: string) => `substr(${text}, ${point(text)} + 1)`;

/** Fails the statement with "integer overflow". It depends on `value`, so that it is not computed in advance. */
export function overflow(value: string): string {
  return `abs(-9223372036854775807 - (${value} IS NOT NULL))`;
}

/** Integer arithmetic that overflows goes on in doubles. This stops it instead. */
export function exactly(integer: string, result = integer): string {
  return `CASE typeof(${integer}) WHEN 'real' THEN ${overflow(integer)} WHEN 'integer' THEN ${result} END`;
}

/** The path at which a statement fails that would have to round a stored decimal. */
export const EXCESS_DECIMALS = 'excess decimals';

/** Gives `result`, unless the digits have more decimals than the scale. */
export function withinScale(digits: string, scale: number, result: string): string {
  const failure = `json_extract('{}', '${EXCESS_DECIMALS}' || substr(${digits}, 1, 0))`;
  return `iif(length(${fractionPart(digits)}) > ${scale}, ${failure}, ${result})`;
}

/** A number or a text as the digits that it is read as: padded to the scale, and with any decimals past that. */
export function paddedDigits(value: string, scale: number): string {
  const decimals = `max(${MAX_DOUBLE_DIGITS} - 1 - CAST(substr(printf('%.14e', abs(${value})), 18) AS INTEGER), 1)`;
  const text = `iif(typeof(${value}) = 'real', printf('%.*f', ${decimals}, ${value}), ${value} || iif(instr(${value}, '.'), '', '.'))`;
  const short = `rtrim(${text}, '0')`;
  if (scale === 0) return `rtrim(${short}, '.')`;
  return `(${short} || substr('${'0'.repeat(scale)}', length(${short}) - instr(${short}, '.') + 1))`;
}

export function scaleNumber(number: string, scale: number): string {
  return `CAST(round(${number} * ${powerOfTen(scale)}) AS INTEGER)`;
}

export function scaleText(text: string, scale: number): string {
  return `CAST(${wholePart(text)} || substr(${fractionPart(text)} || '${'0'.repeat(scale)}', 1, ${scale}) AS NUMERIC)`;
}

/** To another scale. Digits that are dropped round half away from zero. */
export function rescale(scaled: string, from: number, to: number): string {
  if (to >= from) return to === from ? scaled : `(${scaled} * ${powerOfTen(to - from)})`;
  return `((${scaled} + sign(${scaled}) * 5${'0'.repeat(from - to - 1)}) / ${powerOfTen(from - to)})`;
}

export function scaledToText(scaled: string, scale: number): string {
  if (scale === 0) return exactly(scaled, `CAST(${scaled} AS TEXT)`);
  const digits = `printf('%0${scale + 1}d', abs(${scaled}))`;
  const whole = `substr(${digits}, 1, length(${digits}) - ${scale})`;
  return exactly(scaled, `iif(${scaled} < 0, '-', '') || ${whole} || '.' || substr(${digits}, -${scale})`);
}

export function scaledToNumber(scaled: string, scale: number): string {
  return `(${scaled} / ${powerOfTen(scale)}.0)`;
}

export function limitDigits(scaled: string, precision: number): string {
  return `iif(abs(${scaled}) >= ${powerOfTen(precision)}, ${overflow(scaled)}, ${scaled})`;
}

/**
 * Text that sorts as the decimal does: the length of the whole part, then the digits. A negative number has its digits
 * mirrored into letters, and ends in `~`, so that the longer of two sorts first.
 */
export function decimalSortKey(text: string): string {
  const whole = `ltrim(${wholePart(text)}, '-0')`;
  const magnitude = `printf('%04d', length(${whole})) || ${whole} || rtrim(${fractionPart(text)}, '0')`;
  const mirrored = [...'jihgfedcba'].reduce(
    (key, letter, digit) => `replace(${key}, '${digit}', '${letter}')`,
    magnitude,
  );
  return `iif(substr(${text}, 1, 1) = '-', '-' || ${mirrored} || '~', ${magnitude})`;
}

/** To the whole number below or above. */
export function wholeOfScaled(scaled: string, scale: number, way: 'floor' | 'ceil'): string {
  const one = powerOfTen(scale);
  return `((${scaled} ${way === 'floor' ? `- (${one} +` : `+ (${one} -`} ${scaled} % ${one}) % ${one}) / ${one})`;
}

/** A double that has been rounded to the scale. A cast alone would give the greatest integer for one past it. */
export function scaleDouble(number: string, scale: number): string {
  return `iif(abs(${number}) * ${powerOfTen(scale)} >= ${2 ** 63}, ${overflow(number)}, ${scaleNumber(number, scale)})`;
}
