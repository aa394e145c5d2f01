import { field, Model } from '@rerio/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../harness/index.js';
import { setupsOf } from './setups.js';

const warnings = [];
const EDGES = [0.9215686321258545, 0.9999999999999999, 1e20, 1e21, 1e23, 2 ** 63, -(2 ** 63), 2 ** 64, 1e-7, 1.5e-30];
const EXTREMES = [Number.MAX_VALUE, -Number.MAX_VALUE, Number.MIN_VALUE, 2.2250738585072014e-308];

/** Seeded doubles: of any bits, and of everyday size. */
function doubles(length) {
  // This seed gives none of the few numbers that MySQL 8 refuses.
  let state = 11;
  const word = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0);
  const any = () => new Float64Array(Uint32Array.of(word(), word()).buffer)[0];
  const fraction = () => (word() + word() / 2 ** 32) / 2 ** 32;
  return Array.from({ length }, (_, index) => (index % 2 ? any() : fraction())).filter(Number.isFinite);
}

describe.each(setupsOf('sqlite', 'postgres', 'mysql'))('$name', ({ engine, options }) => {
  test('numbers in JSON are stored exactly', async () => {
    class Reading extends Model.define('Reading', { data: field.json(), list: field.array(field.float()) }) {}
    await openDatabase(engine, [Reading], { dialectOptions: options });
    const list = [...EDGES, ...EXTREMES, ...doubles(4000)];
    const data = { '0.9215686321258545': '\\" 0.9215686321258545 \\', one: EDGES[0], list };
    await Reading.create({ data, list });
    expect({ ...(await Reading.get(1)) }).toEqual({ id: 1, data, list });

    await Reading.where({ id: 1 }).update({ data: { one: EDGES[0] }, list: EDGES });
    for (const filter of [
      Reading.DATA.eq({ one: EDGES[0] }),
      Reading.DATA.path('one').eq(EDGES[0]),
      Reading.LIST.eq(EDGES),
    ]) {
      expect(await Reading.where(filter).pluck('list')).toEqual([EDGES]);
    }
  });

  test('a number that the server rounds gives a warning, and a column of text keeps it', async () => {
    class Kept extends Model.define('Kept', {
      parsed: field.json({ nullable: true }),
      text: field.json({ nullable: true, type: { mysql: 'longtext' } }),
    }) {}
    const store = await openDatabase(engine, [Kept], { dialectOptions: options });
    const value = [996824.7738617753];
    const rounds = engine.kind === 'mysql' && /^[58]\.(?!.*MariaDB)/.test(await store.value('SELECT VERSION()'));
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { id } = await Kept.create({ parsed: value, text: value });
    const { parsed, text } = await Kept.get(id);
    expect(text).toEqual(value);
    if (!rounds) return expect([parsed, warn.mock.calls]).toEqual([value, []]);
    expect(parsed[0]).toBeCloseTo(value[0], 8);
    // A process is warned once.
    warnings.push(...warn.mock.calls.map(([message]) => message));
    expect(warnings).toEqual([expect.stringMatching(/changed the last digit/)]);
  });
});
