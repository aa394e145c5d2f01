import { afterAll, describe, onTestFailed, test } from 'vitest';
import { isOracleMysql } from '../harness/index.js';
import { generateHistory } from './histories/generate.js';
import { HistoryReplay } from './histories/replay.js';
import { isOldMysql, knownEngines, SchemaRunner } from './support/schema-runner.js';

// RERIO_HISTORIES=1-500 runs those seeds, and RERIO_HISTORIES=17,40 just two.
const seeds = (process.env.RERIO_HISTORIES ?? '1-3').split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
});

describe.each(knownEngines)('$name', (engine) => {
  // A history ends with empty databases, so the next one takes them over.
  let runners;
  const open = async () => SchemaRunner.open(await engine.createDatabase());
  const discard = async () => {
    for (const runner of runners ?? []) await runner.close().finally(() => runner.store.drop());
    runners = undefined;
  };
  afterAll(discard);

  test.for(seeds)('random history %i keeps its rows, and its schema is that of its models', async (seed) => {
    runners ??= [await open(), await open()];
    const replay = new HistoryReplay(...runners);
    onTestFailed(async ({ task }) => {
      task.result.errors[0].message += `\n\nThe migrations:\n${replay.log.join('\n')}`;
      await discard();
    });
    await replay.run(
      generateHistory(seed, { kind: engine.kind, oracle: isOracleMysql(engine), old: await isOldMysql(runners[0]) }),
    );
  });
});
