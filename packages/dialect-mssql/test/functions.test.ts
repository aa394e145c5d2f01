import { count, Database, random, stringAgg, UnsupportedError } from '@rerio/core';
import { expect, onTestFinished, test } from 'vitest';
import { calls } from '../../../e2e/queries/support/function-evaluator.js';
import { Sample } from '../../../e2e/queries/support/samples.js';
import { aggregates, windowFunctions } from '../../../e2e/queries/support/window-evaluator.js';
import { scriptedDialect } from './support/scripted-dialect.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';

function recording() {
  const { dialect, texts } = scriptedDialect();
  const db = new Database({ dialect, models: [Sample] });
  onTestFinished(() => db.close());
  return texts;
}

const WINDOWS = [{}, { partitionBy: ['team', 'word'], orderBy: '-n' }, { orderBy: 'day', rows: [-2, null] }];

test.skipIf(!hasChecker)('every function, aggregate and window is well formed', async () => {
  const texts = recording();
  for (const [index, { build, kind }] of calls.entries()) {
    const made = build(Sample.fields);
    if (kind === 'json' || kind === 'array')
      await Sample.where({ id: 1 }).update({ [kind === 'json' ? 'data' : 'tags']: made });
    else if (kind === 'boolean') await Sample.where(made).pluck(made);
    else if (index % 5 === 0) await Sample.query().groupBy(made).having(made.isNotNull()).values({ made, n: count() });
    else await Sample.query().pluck(made);
  }
  for (const { build } of aggregates) await Sample.query().groupBy('team').pluck(build());
  for (const [index, { build, ranks }] of windowFunctions.entries())
    await Sample.query().pluck(build().over(WINDOWS[ranks ? 1 : index % 3]));
  await Sample.where({ id: 1 }).update({ data: Sample.DATA.setAt('a', 1).removeAt('b').setAt(['c', 0], 2) });
  await Sample.query().orderBy(random()).pluck('id');

  expect(texts().at(-1)).toMatch(/ORDER BY .*CRYPT_GEN_RANDOM/);
  expect(texts().length).toBeGreaterThan(calls.length + aggregates.length);
  expect(await syntaxErrors([...new Set(texts())])).toEqual([]);
});

test('stringAgg over a window is refused before any SQL', async () => {
  const texts = recording();
  await expect(Sample.query().pluck(stringAgg('word', ',').over())).rejects.toThrow(UnsupportedError);
  expect(texts()).toEqual([]);
});
