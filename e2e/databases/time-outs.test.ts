import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { QueryDefinitionError, sql, TimeoutError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, enginesOf, openDatabase } from '../harness/index.js';
import { canInterrupt, endless, gate, Note, POOL_OF_ONE, rejection, storedNotes, writeNotes } from './support/notes.js';
import { sessionsOn, untilSleeping } from './support/sessions.js';

describe.each(engines.filter(canInterrupt))('$name', (engine) => {
  test('a time-out stops a read, a write and a stream, and frees the connection', async () => {
    const store = await openDatabase(engine, [Note], POOL_OF_ONE);
    await writeNotes(1);
    const slow = Note.where(endless(engine)).timeout(100);
    const calls = [
      () => slow.all(),
      () => slow.update({ text: 'changed' }),
      () => slow.stream()[Symbol.asyncIterator]().next(),
      () => store.db.query(sql`select id from note where ${endless(engine)}`, { timeoutMs: 100 }),
      () => store.db.query(sql`select ${endless(engine)} as never`, { timeoutMs: 100 }),
    ];
    for (const call of calls) {
      const error = await rejection(call());
      expect(error).toBeInstanceOf(TimeoutError);
      expect(error.message).toContain('100 ms');
      expect(error.outcomeUnknown).toBeUndefined();
      if (engine.kind !== 'sqlite') expect(await sessionsOn(store, { sleeping: true })).toEqual([]);
    }
    expect(await Note.query().pluck('text')).toEqual(['note 0']);
  });

  test('a time-out in a nested transaction leaves the outer one alive', async () => {
    const store = await openDatabase(engine, [Note], POOL_OF_ONE);
    await store.db.transaction(async () => {
      await Note.create({ text: 'a' });
      const slow = () => Note.where(endless(engine)).timeout(100).all();
      await expect(store.db.transaction(slow)).rejects.toThrow(TimeoutError);
      await Note.create({ text: 'b' });
    });
    expect(await storedNotes(store)).toEqual(['a', 'b']);
  });

  test('a write that races its signal is stored exactly when it resolves, and the next statement is untouched', async () => {
    const store = await openDatabase(engine, [Note], POOL_OF_ONE);
    const resolved = [];
    for (let round = 10; round < 40; round++) {
      const controller = new AbortController();
      const write = Note.query()
        .signal(controller.signal)
        .create({ text: `${round}` });
      (round % 2 ? setImmediate : setTimeout)(() => controller.abort());
      await write.then(
        (note) => resolved.push(note.text),
        (error) => expect(error).toBeInstanceOf(TimeoutError),
      );
      expect(await Note.query().count()).toBe(resolved.length);
    }
    expect(await storedNotes(store)).toEqual(resolved);
  });
});

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  test('one signal stops many statements on the server', async () => {
    const store = await openDatabase(engine, [Note], { dialectOptions: { pool: { max: 3 } } });
    await writeNotes(1);
    const controller = new AbortController();
    const slow = Note.where(endless(engine)).signal(controller.signal);
    const errors = Array.from({ length: 20 }, () => rejection(slow.all()));
    await untilSleeping(store, 3);
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    const reason = new Error('The client left.');
    controller.abort(reason);
    for (const error of await Promise.all(errors)) expect(error).toMatchObject({ name: 'TimeoutError', cause: reason });
    expect(await sessionsOn(store, { sleeping: true })).toEqual([]);
  });

  test('a time-out does not carry over to the next statement', async () => {
    const { db } = await openDatabase(engine, [Note], POOL_OF_ONE);
    await Note.query()
      .timeout(200)
      .count()
      .catch((error) => expect(error).toBeInstanceOf(TimeoutError));
    const nap =
      engine.kind === 'postgres' ? sql`select 0 as slept from pg_sleep(0.4)` : sql`select sleep(0.4) as slept`;
    expect(await db.query(nap)).toEqual([{ slept: 0 }]);
  });
});

describe.each(engines)('$name', (engine) => {
  test('a signal that has aborted sends nothing', async () => {
    const store = await openDatabase(engine, [Note]);
    await expect(Note.query().signal(AbortSignal.abort()).create({ text: 'a' })).rejects.toThrow(TimeoutError);
    expect(await storedNotes(store)).toEqual([]);
  });

  test('a time-out covers the wait for a connection', async () => {
    const store = await openDatabase(engine, [Note], {
      dialectOptions: { pool: { max: 1, acquireTimeoutMs: 600_000 } },
    });
    const finish = gate();
    const holder = store.db.transaction(() => finish.opened);
    await sleep(10);
    const limited = Note.query().timeout(20);
    await expect(limited.create({ text: 'a' })).rejects.toThrow(TimeoutError);
    await expect(limited.bulkCreate([{ text: 'b' }, { text: 'c' }])).rejects.toThrow(TimeoutError);
    finish.open();
    await holder;
    expect(await storedNotes(store)).toEqual([]);
  });

  test('a time-out too long for a timer does not fire at once, and a wrong one is refused', async () => {
    const { db } = await openDatabase(engine, []);
    expect(await db.query(sql`select 'a' as letter`, { timeoutMs: 2 ** 40 })).toEqual([{ letter: 'a' }]);
    await expect(db.query(sql`select 1`, { timeoutMs: Number.NaN })).rejects.toThrow(QueryDefinitionError);
  });
});

describe.each(enginesOf('sqlite').filter((engine) => !canInterrupt(engine)))('$name', (engine) => {
  test('a read that overran is a time-out all the same', async () => {
    await openDatabase(engine, [Note]);
    await writeNotes(1);
    const counting = sql`(with recursive n(i) as (select 1 union all select i + 1 from n limit 500000) select max(i) from n) > 0`;
    await expect(Note.where(counting).timeout(5).all()).rejects.toThrow(TimeoutError);
  });
});
