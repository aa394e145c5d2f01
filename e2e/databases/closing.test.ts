import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError, Database, RerioError, sql, TransactionError } from '@rerio/core';
import { describe, expect, test, vi } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';
import { hold, Note, POOL_OF_ONE, rejection, storedNotes } from './support/notes.js';
import { Shelf, shelfModels, stockShelves } from './support/shelves.js';

describe.each(engines)('$name: close()', (engine) => {
  const store = useDatabase(engine, [Note, ...shelfModels]);

  /** A `Database` that has not connected yet, on empty tables. */
  async function reopen() {
    await store.db.close();
    await store.script('DELETE FROM note;');
    return new Database({ dialect: store.dialect(POOL_OF_ONE.dialectOptions), models: [Note, ...shelfModels] });
  }

  test('lets running and waiting work finish, and refuses new work', async () => {
    await using db = await reopen();
    const { outcome, finish } = await hold(db);
    const waiting = [Note.create({ text: 'c' }), Note.bulkCreate([{ text: 'd' }, { text: 'e' }])];
    const closed = vi.fn();
    const closing = db.close().then(closed);
    await expect(Note.create({ text: 'f' })).rejects.toThrow(ConnectionError);
    await sleep(20);
    expect(closed).not.toHaveBeenCalled();
    finish();
    await Promise.all([closing, outcome, ...waiting]);
    expect(await storedNotes(store)).toEqual(['a', 'b', 'c', 'd', 'e']);
  });

  test('lets a call of several statements send them all', async () => {
    await using db = await reopen();
    const { shelf } = await stockShelves();
    await Note.create({ text: 'old' });
    const calls = Promise.all([
      Shelf.query().include('volumes.shelf').include('topics').all(),
      Shelf.query().paginate({ size: 5 }),
      Shelf.query().limit(5).last(),
      shelf.load('volumes', 'topics'),
      Note.getOrCreate({ text: 'new' }),
      Note.updateOrCreate({ text: 'old' }, { likes: 2 }),
    ]);
    const [results] = await Promise.all([calls, db.close()]);
    expect(results).toMatchObject([
      [{ volumes: [{ shelf: { label: 'old' } }], topics: [{ name: 'linked' }] }],
      { total: 1 },
      { label: 'old' },
      { topics: [{ name: 'linked' }] },
      [{ text: 'new' }, true],
      [{ likes: 2 }, false],
    ]);
    await expect(results[0][0].load('topics')).rejects.toThrow(/closed/);
  });

  test('waits for calls that have yet to connect', async () => {
    await using db = await reopen();
    const calls = [Note.query().getOrNull(1), Note.create({ id: 2, text: 'a' }), db.query(sql`select 'a' as letter`)];
    const [results] = await Promise.all([Promise.all(calls), db.close()]);
    expect(results).toMatchObject([null, { id: 2 }, [{ letter: 'a' }]]);
  });

  test('cuts work that takes too long, which is then not committed', async () => {
    await using db = await reopen();
    const { outcome, finish } = await hold(db);
    const waiting = rejection(Note.create({ text: 'c' }));
    await db.close({ timeoutMs: 20 });
    expect(await waiting).toBeInstanceOf(ConnectionError);
    finish();
    await expect(outcome).rejects.toThrow(RerioError);
    expect(await storedNotes(store)).toEqual([]);
  });

  test('makes every later call an error, and may be called again', async () => {
    const db = await reopen();
    const note = await Note.create({ text: 'a' });
    await db[Symbol.asyncDispose]();
    const calls = [
      () => db.query(sql`select 1`),
      () => db.transaction(() => {}),
      () => db.createTables(),
      () => Note.query().all(),
      () => Note.query().using(db).count(),
      () => Note.query().stream()[Symbol.asyncIterator]().next(),
      () => db.run(() => Note.get(1)),
      () => note.update({ likes: 1 }),
    ];
    for (const call of calls) {
      await expect(call()).rejects.toMatchObject({
        name: 'ConnectionError',
        message: expect.stringContaining('closed'),
      });
    }
    await db.close();
  });

  test('inside a transaction is refused, since it would wait for itself', async () => {
    await using db = await reopen();
    await expect(db.transaction(() => db.close())).rejects.toThrow(TransactionError);
    expect(await Note.query().count()).toBe(0);
  });
});
