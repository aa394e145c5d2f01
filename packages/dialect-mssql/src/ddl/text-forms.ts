import { EXACTLY } from '../syntax.js';

// T-SQL has no regular expressions, and its casts round or guess. These conditions say which text may be cast.
// Each takes SQL that gives an nvarchar, in which LIKE heeds trailing spaces.

const digits = (count: number) => '[0-9]'.repeat(count);
const MINUTES = '[0-2][0-9]:[0-5][0-9]';
const SECONDS = `${MINUTES}:[0-5][0-9]`;
/** Every decimal of so many digits comes back from a double unchanged. */
const FLOAT_DIGITS = 15;

export const DATE = `${digits(4)}-${digits(2)}-${digits(2)}`;
export const UUID = [8, 4, 4, 4, 12].map((count) => '[0-9a-fA-F]'.repeat(count)).join('-');

export function like(text: string, pattern: string): string {
  return `${text} ${EXACTLY} LIKE '${pattern}'`;
}

/** Whether a digit other than 0 comes after so many decimals. */
export function hasMoreDecimals(text: string, scale: number): string {
  return like(text, `%.${'_'.repeat(scale)}%[1-9]%`);
}

/** `13:05`, `13:05:09` or `13:05:09.25`. */
export function isTime(text: string, scale: number): string {
  const fraction = `${like(text, `${SECONDS}.[0-9]%`)} AND NOT ${like(text, '%.%[^0-9]%')} AND NOT ${hasMoreDecimals(text, scale)}`;
  return `(${like(text, MINUTES)} OR ${like(text, SECONDS)} OR (${fraction}))`;
}

/** A date, with or without a time in milliseconds, which may end in `Z` or an offset. */
export function isInstant(text: string): string {
  const zone = `CASE WHEN ${like(text, '%Z')} THEN 1 WHEN ${like(text, `%[-+]${digits(2)}:${digits(2)}`)} THEN 6 ELSE 0 END`;
  // SUBSTRING fails on a negative length, and the server may evaluate it before the other conditions.
  const time = `SUBSTRING(${text}, 12, ABS(DATALENGTH(${text}) / 2 - 11 - ${zone}))`;
  return `(${like(text, DATE)} OR (${like(text, `${DATE}[ T]%`)} AND ${isTime(time, 3)}))`;
}

/** Whether the float that was made from a number's text prints as that number. */
export function printsBack(text: string, float: string): string {
  const own = significantDigits(text);
  const short = `FORMAT(${float}, 'E${FLOAT_DIGITS - 1}', 'en-US')`;
  // Styles 2 and 3 print 16 and 17 digits.
  const long = [2, 3].map((style) => significantDigits(`CONVERT(nvarchar(30), ${float}, ${style})`));
  return (
    `CASE WHEN TRY_CAST(${short} AS float) = ${float} THEN IIF(${own} = ${significantDigits(short)}, 1, 0) ` +
    `WHEN ${own} IN (${long.join(', ')}) THEN 1 ELSE 0 END = 1`
  );
}

/** With no sign, point or exponent, and no zero at either end. Zeros are spaces here, so that they can be trimmed. */
function significantDigits(number: string): string {
  const mantissa = `LEFT(${number}, PATINDEX('%[eE]%', ${number} + N'e') - 1)`;
  const bare = ['.', '-', '+'].reduce((text, sign) => `REPLACE(${text}, N'${sign}', N'')`, mantissa);
  return `LTRIM(RTRIM(REPLACE(${bare}, N'0', N' ')))`;
}
