import { sql } from '@rerio/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';

describe.each(enginesOf('postgres'))("$name, with the driver's query_timeout", (engine) => {
  const withTimeout = async () =>
    (await openDatabase(engine, [], { dialectOptions: { driverOptions: { query_timeout: 60_000 } } })).db;
  const useFakeTimers = () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
  };

  test('keeps a connection whose statements have ended', async () => {
    const db = await withTimeout();
    const backend = () => db.query(sql`select pg_backend_pid()`);
    const first = await backend();
    useFakeTimers();
    await backend();
    await expect(db.query(sql`select 1 / 0`)).rejects.toThrow('division by zero');
    await vi.advanceTimersByTimeAsync(60_000);
    vi.useRealTimers();
    expect(await backend()).toEqual(first);
  });

  test('says that the outcome of a statement that it cuts off is unknown', async () => {
    const db = await withTimeout();
    await db.query(sql`select 1`);
    useFakeTimers();
    const outcome = db.execute(sql`select pg_sleep(2)`).catch((error) => error);
    await new Promise(setImmediate);
    await vi.advanceTimersByTimeAsync(60_000);
    vi.useRealTimers();
    expect(await outcome).toMatchObject({ outcomeUnknown: true, message: expect.stringContaining('query_timeout') });
  });
});
