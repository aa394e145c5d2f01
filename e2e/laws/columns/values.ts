// What the columns of all engines share: orders, and ways to make values up.

const FIRST_INSTANT = Date.parse('1971-01-01T00:00:00Z');
const LAST_INSTANT = Date.parse('2037-01-01T00:00:00Z');
const DECIMALS = 40;

export const at = (text) => new Date(`${text.replace(' ', 'T')}Z`);

/** A whole number or a decimal, as a bigint with a fixed number of decimals. */
export function scaled(value) {
  const [whole, fraction = ''] = String(value).split('.');
  return BigInt(whole + fraction.padEnd(DECIMALS, '0'));
}

export const natural = (one, other) => Number(one > other) - Number(one < other);
export const byDigits = (one, other) => natural(scaled(one), scaled(other));

const drawn = (random, alphabet, length) => Array.from({ length }, () => random.pick(alphabet)).join('');
const digits = (random, length) => drawn(random, '0123456789', length);

export const whole = (least, most) => (random) => random.between(least, most);
export const bigWhole = (random) => BigInt.asIntN(64, BigInt(digits(random, random.between(1, 20))));
export const double = (random) => (random.next() - 0.5) * 10 ** random.between(-20, 20);
export const single = (random) => random.between(-99_999, 99_999) / 100;
export const bytes = (random) => Uint8Array.from({ length: random.between(1, 8) }, () => random.between(0, 255));
export const uuid = (random) => [8, 4, 4, 4, 12].map((length) => drawn(random, '0123456789abcdef', length)).join('-');
/** No collation takes two of these for one. */
export const word = (most) => (random) => drawn(random, [..."abz019'\\%_ж中"], random.between(1, most));

export const decimal = (precision, scale) => (random) => {
  const fraction = scale > 0 ? `.${digits(random, scale)}` : '';
  const size = `${BigInt(digits(random, random.between(1, precision - scale)))}${fraction}`;
  return random.chance(0.5) && scaled(size) !== 0n ? `-${size}` : size;
};

export const instant = (unitMs) => (random) =>
  new Date(Math.floor(random.between(FIRST_INSTANT, LAST_INSTANT) / unitMs) * unitMs);
export const day = (random) => instant(1)(random).toISOString().slice(0, 10);
export const second = (random) => instant(1)(random).toISOString().slice(11, 19);
export const clock = (random) => second(random) + `.${digits(random, random.between(0, 6))}`.replace(/\.?0*$/, '');

export const list = (item) => (random) => Array.from({ length: random.between(0, 3) }, () => item(random));
export const json = (random) => ({ [word(3)(random)]: list(whole(-9, 9))(random), n: single(random) });

export const UUIDS = ['0f8fad5b-d9cb-469f-a165-70867728950e', 'a0000000-0000-4000-8000-00000000000b'];
export const HEXES = UUIDS.map((text) => text.replaceAll('-', ''));
export const OTHER_UUIDS = ['00000000-0000-0000-0000-000000000000', '12345678-1234-1234-1234-123456789012'];
