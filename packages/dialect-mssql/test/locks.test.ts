import { Database, field, Model, UnsupportedError } from '@rerio/core';
import { mssql } from '@rerio/dialect-mssql';
import { expect, onTestFinished, test } from 'vitest';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { startStub } from './support/tds-stub.js';

class Job extends Model.define('Job', { state: field.int({ column: 'READPAST, ROWLOCK' }) }) {}

async function onStub(options) {
  const stub = await startStub();
  const db = new Database({ dialect: mssql(stub.url, options), models: [Job] });
  onTestFinished(() => db.close());
  const reads = () => stub.requests.map(({ text }) => text).filter((text) => text.startsWith('SELECT'));
  const lock = (isolation, ...how) =>
    db.transaction(
      () =>
        Job.query()
          .lock(...how)
          .all(),
      { isolation },
    );
  return { reads, lock };
}

test.each(['serializable', 'read uncommitted'])('skipLocked is refused at %s, and works afterwards', async (level) => {
  const { reads, lock } = await onStub();
  const failure = await lock(level, 'update', { skipLocked: true }).catch((error) => error);
  expect(failure).toBeInstanceOf(UnsupportedError);
  expect(failure.message).toContain(`cannot skip locked rows at the isolation level '${level}'`);
  expect(reads()).toEqual([]);

  for (const other of [undefined, 'repeatable read']) await lock(other, 'update', { skipLocked: true });
  expect(reads()).toEqual(Array(2).fill(expect.stringContaining('WITH (UPDLOCK, ROWLOCK, READPAST)')));
});

test("the connection's own level counts too", async () => {
  const { lock } = await onStub({ driverOptions: { options: { connectionIsolationLevel: 4 } } });
  await expect(lock(undefined, 'share', { skipLocked: true })).rejects.toThrow('cannot skip locked rows');
});

test('a shared lock does not lower a serializable transaction', async () => {
  const { reads, lock } = await onStub();
  for (const level of ['serializable', undefined]) await lock(level, 'share');
  expect(reads().map((text) => /WITH \((.*?)\)/.exec(text)[1])).toEqual([
    'SERIALIZABLE, ROWLOCK',
    'REPEATABLEREAD, ROWLOCK',
  ]);
  if (hasChecker) expect(await syntaxErrors(reads())).toEqual([]);
});
