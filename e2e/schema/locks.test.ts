import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { create, int, table } from '../../packages/core/test/support/table-definitions.js';
import { engines, enginesOf, freshDatabase } from '../harness/index.js';
import { SchemaRunner, schemaRunner } from './support/schema-runner.js';

describe.each(engines)('$name', (engine) => {
  test('the migration lock has one holder at a time', async () => {
    const store = await freshDatabase(engine);
    let holders = 0;
    const seen = await Promise.all(
      Array.from({ length: 6 }, async () => {
        const runner = await SchemaRunner.open(store);
        await runner.session.lock({ timeoutMs: 60_000 });
        holders++;
        await new Promise((resolve) => setTimeout(resolve, 30));
        const together = holders--;
        await runner.close();
        return together;
      }),
    );
    expect(seen).toEqual([1, 1, 1, 1, 1, 1]);
    if (engine.kind === 'sqlite')
      expect(readdirSync(dirname(store.name))).not.toContain(`${basename(store.name)}-migrating`);
  });

  test('a wait for the lock is announced and bounded, and other databases do not wait', async () => {
    const first = await schemaRunner(engine);
    await first.session.lock({ timeoutMs: 0 });
    const onWait = vi.fn();
    const second = await schemaRunner(engine, first.store);
    await expect(second.session.lock({ timeoutMs: 300, onWait })).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(onWait).toHaveBeenCalledOnce();
    await (await schemaRunner(engine)).session.lock({ timeoutMs: 0 });
  });
});

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  test('DDL gives up on a table that is in use, and works when tried again', async () => {
    const runner = await schemaRunner(engine, undefined, { lockTimeoutMs: 50 });
    await runner.change(create(table('book', [])));
    const reader = await schemaRunner(engine, runner.store);
    const changes = [{ op: 'addColumn', table: 'book', column: { name: 'n', type: int, nullable: true } }];
    await reader.session.transaction([], async () => {
      await reader.session.query('SELECT * FROM book');
      await expect(runner.change(changes)).rejects.toMatchObject({ name: 'TimeoutError' });
    });
    await runner.change(changes);
    expect(await runner.drift()).toEqual([]);
  });
});

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('nothing is committed once the lock is lost', async () => {
    const runner = await schemaRunner(engine);
    await runner.session.lock({ timeoutMs: 0 });
    const steps = runner.plan(create(table('book', [])));
    const run = runner.session.transaction(steps, async () => {
      await runner.session.run(steps[0]);
      await runner.store.sql(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
        WHERE datname = current_database() AND application_name = 'rerio migration lock'`);
      const next = await schemaRunner(engine, runner.store);
      await expect(next.session.lock({ timeoutMs: 0 })).rejects.toMatchObject({ name: 'TimeoutError' });
    });
    await expect(run).rejects.toThrow('held the migration lock has ended');
    expect(await runner.session.hasTable('book')).toBe(false);
  });
});
