/** The shortest number that is the same 32-bit float as this one: 1.1 for 1.100000023841858. */
export function shortestSingle(single: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
}
