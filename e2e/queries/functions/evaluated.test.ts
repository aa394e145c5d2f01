import { count } from '@rerio/core';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, isMysql57, useDatabase } from '../../harness/index.js';
import { ids, walkPages } from '../support/checks.js';
import { calls, chains } from '../support/function-evaluator.js';
import { rows, SAMPLES, Sample } from '../support/samples.js';
import { aggregates, byValue, overWindow, windowFunctions, windows } from '../support/window-evaluator.js';

const seed = Number(process.env.RERIO_SEED ?? 20261221);
const numRuns = Number(process.env.RERIO_RUNS ?? 30);
/** Text is ordered and grouped by each engine's collation. */
const UNORDERED = ['text', 'array', 'json'];

async function checkValues(batch) {
  const found = await Sample.query().values(
    Object.fromEntries(batch.map(({ text, build }) => [text, build(Sample.fields)])),
  );
  for (const { text, value } of batch) {
    expect
      .soft(
        found.map((row) => row[text]),
        text,
      )
      .toEqual(rows.map(value));
  }
}

/** The expression is built anew for each place, as in a program that calls a helper. */
async function checkRoles({ build, value, kind }) {
  const made = () => build(Sample.fields);
  expect(await Sample.query().pluck(made())).toEqual(rows.map(value));
  if (UNORDERED.includes(kind)) return;

  const sorted = rows.toSorted((a, b) => byValue(value(a), value(b)));
  const middle = value(sorted.at(-4));
  const sameAs = (wanted) => rows.filter((row) => byValue(value(row), wanted) === 0);
  expect(await ids(Sample.where(made().eq(middle)))).toEqual(sameAs(middle).map(({ id }) => id));
  const pages = await walkPages(Sample.query().orderBy(made()), 7);
  expect(pages.flat().map(({ id }) => id)).toEqual(sorted.map(({ id }) => id));

  const keys = sorted
    .map(value)
    .filter((key, index, all) => key !== null && byValue(key, all[index - 1] ?? null) !== 0);
  const groups = Sample.query().groupBy(made()).having(made().isNotNull()).orderBy(made().desc());
  expect(await groups.values({ key: made(), size: count() })).toEqual(
    keys.toReversed().map((key) => ({ key, size: sameAs(key).length })),
  );
}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Sample]);
  beforeAll(() => Sample.bulkCreate(rows));

  test.each(Object.keys(SAMPLES).slice(0, -1))('computes each function of %s as the evaluator does', (name) =>
    checkValues(calls.filter(({ text }) => text.startsWith(`${name}.`))),
  );

  test('agrees on random chains in values, filters, cursor pages and groups', () =>
    fc.assert(fc.asyncProperty(chains, checkRoles), { seed, numRuns, includeErrorInReport: true, endOnFailure: true }));

  test.runIf(process.env.RERIO_RUNS)(
    'agrees on every function in each of those places',
    async () => {
      for (const call of calls) expect.soft(await checkRoles(call).catch(String), call.text).toBeUndefined();
    },
    300_000,
  );

  test('computes each aggregate of each group as the evaluator does', async () => {
    const teams = [null, 1, 2, 3].map((team) => rows.filter((row) => row.team === team));
    for (let from = 0; from < aggregates.length; from += 40) {
      const batch = aggregates.slice(from, from + 40);
      const found = await Sample.query()
        .groupBy('team')
        .values(Object.fromEntries(batch.map(({ text, build }) => [text, build()])));
      for (const { text, fold } of batch)
        expect
          .soft(
            found.map((row) => row[text]),
            text,
          )
          .toEqual(teams.map(fold));
    }
  });

  test.skipIf(isMysql57(engine))('computes each function over random windows as the evaluator does', async () => {
    const size = 12;
    for (const [turn, window] of fc.sample(windows, { seed, numRuns }).entries()) {
      const batch = Array.from(
        { length: size },
        (_, index) => windowFunctions[((turn * size + index) * 11) % windowFunctions.length],
      ).filter(({ ranks }) => !ranks || window.orderBy.length > 0);
      const found = await Sample.query().values(
        Object.fromEntries(batch.map(({ text, build }) => [text, build().over(window)])),
      );
      for (const each of batch) {
        expect
          .soft(
            found.map((row) => row[each.text]),
            `${each.text} over ${JSON.stringify(window)}`,
          )
          .toEqual(overWindow(each, window, rows));
      }
    }
  });

  test('stores what a function gives', async () => {
    const sameKind = calls.filter(
      ({ text, kind }) => SAMPLES[text.split('.')[0]][0] === kind && !/^(cost|wide)\./.test(text),
    );
    const edits = sameKind.filter(
      ({ kind }, index) => process.env.RERIO_RUNS || index % (UNORDERED.includes(kind) ? 3 : 8) === 0,
    );
    for (const { text, build, value } of edits) {
      const [name] = text.split('.');
      const undone = store.db.transaction(async () => {
        await Sample.query().update({ [name]: build(Sample.fields) }, { all: true });
        expect.soft(await Sample.query().pluck(name), text).toEqual(rows.map(value));
        throw new Error('undone');
      });
      await expect.soft(undone, text).rejects.toThrow('undone');
    }
  });
});
