import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { enginesOf, freshDatabase, output } from '../harness/index.js';
import { startCollector } from './collector.js';

const PROGRAMS = {
  'an ES module': ['--import', './import-agent.mjs', 'main.mjs'],
  CommonJS: ['main.cjs'],
};

/** The first word of each statement under each step of `program/work.cjs`. A ! marks one that fails. */
const STEPS = {
  create: 'INSERT',
  'read twice': 'SELECT SELECT',
  'two pages': 'SELECT SELECT SELECT SELECT',
  raw: 'SELECT UPDATE',
  transaction: 'BEGIN SAVEPOINT UPDATE RELEASE COMMIT',
  duplicate: 'BEGIN INSERT! ROLLBACK',
  'no such column': 'SELECT!',
  stream: 'SELECT',
  'empty stream': 'SELECT',
  'failing stream': 'SELECT!',
  'time-out': 'SELECT!',
  first: 'SELECT',
  second: 'SELECT',
  third: 'SELECT',
  'stream left early': 'SELECT',
};

/** A developer's own settings could send an agent's data elsewhere. */
const UNSET = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(?:DD_|SENTRY_|OTEL_|NODE_OPTIONS$)|_proxy$/i.test(name))
    .map((name) => [name, undefined]),
);

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  describe.each(['datadog', 'sentry', 'opentelemetry'])('under %s', (agent) => {
    test.each([
      ['an ES module', true],
      ['CommonJS', true],
      ['CommonJS', false],
    ])('each statement of %s has one span under its caller, with prepare: %s', async (program, prepare) => {
      const store = await freshDatabase(engine);
      const { url, spans } = await startCollector();
      const printed = await output(process.execPath, ['--require', './only-loopback.cjs', ...PROGRAMS[program]], {
        cwd: fileURLToPath(new URL('program', import.meta.url)),
        env: {
          ...UNSET,
          AGENT: agent,
          COLLECTOR_URL: url,
          DATABASE_URL: store.url,
          ENGINE: engine.kind,
          PREPARE: `${prepare}`,
        },
      });

      const statements = spans.filter(({ text }) => text !== undefined);
      const under = (step) => statements.filter(({ parent }) => parent === spans.find(({ name }) => name === step)?.id);
      const summary = ({ text, failed }) => text.split(' ')[0].replace('START', 'BEGIN') + (failed ? '!' : '');
      const steps = Object.keys(STEPS);
      expect(Object.fromEntries(steps.map((step) => [step, under(step).map(summary).join(' ')]))).toEqual(STEPS);
      expect([...steps, 'set-up'].flatMap(under)).toHaveLength(statements.length);

      const texts = steps
        .flatMap(under)
        .map(({ text }) => text)
        .filter((text) => /^(?:SELECT|INSERT|UPDATE)/.test(text));
      for (const text of texts) expect(text).toContain('note');
      // Sentry rewrites the literals of a statement.
      if (agent !== 'sentry') expect(JSON.parse(printed)).toEqual(expect.arrayContaining(texts));
      expect(texts.join()).not.toContain('secret');
    });
  });
});
