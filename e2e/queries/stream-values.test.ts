import { field, Model, sql } from '@rerio/core';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { enginesOf, useDatabase } from '../harness/index.js';

class Sample extends Model.define('Sample', {
  note: field.text({ nullable: true }),
  ratio: field.float(),
  big: field.bigInt(),
  bytes: field.binary(),
  data: field.json(),
}) {}

const LONG = 2001;
const rows = fc
  .sample(
    fc.record({
      note: fc.option(fc.string({ unit: fc.constantFrom('a', '"', '\\', '\n', '\u0001', 'é', '😀', '[', ',') })),
      ratio: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0),
      big: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      bytes: fc.uint8Array(),
      data: fc.constantFrom({ list: [1] }, ['a'], 'text'),
    }),
    { seed: 7, numRuns: 1000 },
  )
  // Long rows start a pack, end one, and follow each other.
  .map((row, at) => ([0, 63, 64, 65, 999].includes(at) ? { ...row, note: 'é'.repeat(LONG) } : row))
  .map((row, at) => (at % 97 === 1 ? { ...row, bytes: new Uint8Array(LONG).fill(at) } : row));

async function collect(stream) {
  const all = [];
  for await (const row of stream) all.push({ ...row });
  return all;
}

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  useDatabase(engine, [Sample]);
  beforeAll(() => Sample.query().bulkCreate(rows));

  test.each([0, 1, 64, 65, 1000])('a stream of %i rows gives the values that were stored', async (count) => {
    const streamed = await collect(Sample.query().orderBy('id').limit(count).stream());
    expect(streamed).toEqual(rows.slice(0, count).map((row, at) => ({ id: at + 1, ...row })));
  });

  test('a stream keeps the order of its query', async () => {
    const query = Sample.where(sql`${Sample.ID} % 3 > 0`).orderBy('-ratio');
    expect(await collect(query.stream())).toEqual((await query.all()).map((row) => ({ ...row })));
  });
});
