import { afterAll, describe, onTestFailed, test } from 'vitest';
import { isOracleMysql } from '../harness/index.js';
import { Life } from './histories/life.js';
import { tellStory } from './histories/story.js';
import { isOldMysql, knownEngines, Workbench } from './support/workbench.js';

// RERIO_HISTORIES=1-500 runs those seeds, and RERIO_HISTORIES=17,40 just two.
const seeds = (process.env.RERIO_HISTORIES ?? '1-3').split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
});

describe.each(knownEngines)('$name', (engine) => {
  // A history ends with empty databases, so the next one takes them over.
  let benches;
  const open = async () => Workbench.open(await engine.createDatabase());
  const discard = async () => {
    for (const bench of benches ?? []) await bench.close().finally(() => bench.store.drop());
    benches = undefined;
  };
  afterAll(discard);

  test.for(seeds)('random history %i keeps its rows, and its schema is that of its models', async (seed) => {
    benches ??= [await open(), await open()];
    const life = new Life(...benches);
    onTestFailed(async ({ task }) => {
      task.result.errors[0].message += `\n\nThe migrations:\n${life.log.join('\n')}`;
      await discard();
    });
    await life.live(
      tellStory(seed, { kind: engine.kind, oracle: isOracleMysql(engine), old: await isOldMysql(benches[0]) }),
    );
  });
});
