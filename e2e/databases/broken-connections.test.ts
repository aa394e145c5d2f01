import { execFileSync } from 'node:child_process';
import { inspect } from 'node:util';
import { ConnectionError, Database, sql, TimeoutError, TransactionError } from '@rerio/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { enginesOf, freePort, openDatabase } from '../harness/index.js';
import { endless, Note, rejection, storedNotes, writeNotes } from './support/notes.js';
import { dialectAt, openProxied } from './support/proxied.js';
import { endSessions, PATIENCE, sessionsOn, untilSleeping } from './support/sessions.js';

const ONE = { pool: { max: 1 } };

/** Time-outs then fire when the test says so, however slow the machine is. */
function useFakeTimeouts() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Unlike Vitest's own waiting, it leaves fake timers where they are. */
function until(condition: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    const timer = setInterval(() => condition() && resolve(clearInterval(timer)), 5);
  });
}

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  test.for([
    ['lose the request', []],
    ['lose the answer', ['a']],
  ])(
    'a commit that has no answer (%s) says that its outcome is unknown, and is not retried',
    async ([fault, stored]) => {
      const { store, proxy, db } = await openProxied(engine, ONE);
      const committed = vi.fn();
      const work = vi.fn(async () => {
        await Note.create({ text: 'a' });
        db.afterCommit(committed);
        proxy.cutAt(/COMMIT/i, fault);
      });
      const error = await rejection(db.transaction(work, { retries: 3 }));
      expect(error).toBeInstanceOf(TransactionError);
      expect(error).toMatchObject({ outcomeUnknown: true, message: expect.stringMatching(/outcome .* is unknown/) });
      expect(work).toHaveBeenCalledOnce();
      expect(committed).not.toHaveBeenCalled();
      expect(await storedNotes(store)).toEqual(stored);
      expect(await Note.query().count()).toBe(stored.length);
    },
  );

  test('so does a lone write', async () => {
    const { store, proxy } = await openProxied(engine, ONE);
    await Note.create({ text: 'first' });
    proxy.cutAt(/second/, 'lose the answer');
    const error = await rejection(Note.create({ text: 'second' }));
    expect(error).toMatchObject({ name: 'ConnectionError', outcomeUnknown: true });
    await expect.poll(() => storedNotes(store), PATIENCE).toEqual(['first', 'second']);
  });

  test('a connection that is lost before the commit is a certain rollback', async () => {
    const { store, proxy, db } = await openProxied(engine, ONE);
    const error = await rejection(
      db.transaction(async () => {
        await Note.create({ text: 'first' });
        proxy.cutAt(/second/, 'lose the answer');
        const lost = await rejection(Note.create({ text: 'second' }));
        expect(lost).toBeInstanceOf(ConnectionError);
        expect(lost.outcomeUnknown).toBeUndefined();
        await expect(Note.create({ text: 'third' })).rejects.toThrow(TransactionError);
      }),
    );
    expect(error).toBeInstanceOf(TransactionError);
    expect(error.outcomeUnknown).toBeUndefined();
    expect(await storedNotes(store)).toEqual([]);
  });

  test('a BEGIN that fails is tried on a new connection', async () => {
    const { store, proxy, db } = await openProxied(engine, ONE);
    proxy.cutAt(/BEGIN|START TRANSACTION/i, 'lose the answer');
    await db.transaction(() => Note.create({ text: 'a' }));
    expect(await storedNotes(store)).toEqual(['a']);
    expect(proxy.accepted).toBe(2);
  });

  test.for([/ROLLBACK/i, /SAVEPOINT/i, /ROLLBACK TO/i, /RELEASE/i])(
    'a failed %s frees its place in the pool',
    async (pattern) => {
      const { store, proxy, db } = await openProxied(engine, ONE);
      proxy.cutAt(pattern, 'lose the request');
      const outcome = db.transaction(async () => {
        await Note.create({ text: 'a' });
        await db.transaction(() => Promise.reject(new Error('inner'))).catch(() => {});
        throw new Error('outer');
      });
      await expect(outcome).rejects.toThrow('outer');
      await Note.create({ text: 'b' });
      expect(await storedNotes(store)).toEqual(['b']);
      expect(proxy.accepted).toBe(2);
    },
  );

  test('when the server ends idle connections, the next query reconnects', async () => {
    const store = await openDatabase(engine, [Note]);
    await Promise.all([1, 2, 3].map(() => Note.query().count()));
    await endSessions(store);
    await Note.create({ text: 'a' });
    expect(await storedNotes(store)).toEqual(['a']);
  });

  test('also where the process was too busy to hear of it', async () => {
    const store = await openDatabase(engine, [Note], { dialectOptions: ONE });
    const [id] = await sessionsOn(store);
    const ending = engine.kind === 'postgres' ? `select pg_terminate_backend(${id}, 60000)` : `kill ${id}`;
    const driver =
      engine.kind === 'postgres' ? `new (require('pg').Client)(url)` : `require('mysql2').createConnection(url)`;
    const program = `const [, url, text] = process.argv, client = ${driver}; client.connect();
      client.query(text, () => setTimeout(() => client.end(), 200));`;
    execFileSync(process.execPath, ['-e', program, store.url, ending]);
    await Note.create({ text: 'a' });
    expect(await sessionsOn(store)).not.toContain(id);
  });

  test('a running statement whose session is ended fails, and is not sent again', async () => {
    const store = await openDatabase(engine, [Note]);
    await writeNotes(1);
    const error = rejection(Note.where(endless(engine)).all());
    await untilSleeping(store, 1);
    await endSessions(store);
    expect(await error).toBeInstanceOf(ConnectionError);
    expect(await Note.query().count()).toBe(1);
  });

  test('a server that is down gives every caller an error without the password', async () => {
    const url = `${engine.kind}://app:hunter2@127.0.0.1:${await freePort()}/app`;
    await using db = new Database({ dialect: dialectAt(engine, url, { pool: { max: 2 } }), models: [Note] });
    const calls = [db.query(sql`select 1`), db.transaction(() => {}), db.createTables(), Note.create({ text: 'a' })];
    for (const error of await Promise.all([...calls, ...calls].map(rejection))) {
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.outcomeUnknown).toBeUndefined();
      expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
    }
    expect(inspect(db, { depth: 9 }) + JSON.stringify(db)).not.toContain('hunter2');
  });

  test('a server that never answers gives an error after the connect time-out', async () => {
    const { proxy } = await openProxied(engine);
    proxy.silent = true;
    await using db = new Database({ dialect: dialectAt(engine, proxy.url, { connectTimeoutMs: 100 }) });
    await expect(db.query(sql`select 1`)).rejects.toThrow(ConnectionError);
  });

  test('a write that is aborted on a link that has gone silent is cut off, with its outcome unknown', async () => {
    const { proxy, db } = await openProxied(engine, ONE);
    proxy.silent = true;
    useFakeTimeouts();
    const controller = new AbortController();
    const outcome = rejection(db.execute(sql`delete from note`, { signal: controller.signal }));
    await until(() => proxy.dropped > 0);
    controller.abort();
    await vi.advanceTimersByTimeAsync(3000);
    vi.useRealTimers();
    expect(await outcome).toMatchObject({ name: 'TimeoutError', outcomeUnknown: true });
    proxy.silent = false;
    expect(await Note.query().count()).toBe(0);
  });

  test("a Database's time-out bounds statements and commits on such a link", async () => {
    const { proxy, db: first } = await openProxied(engine);
    await first.close();
    await using db = new Database({ dialect: dialectAt(engine, proxy.url, ONE), models: [Note], timeoutMs: 2000 });
    useFakeTimeouts();
    const commit = rejection(
      db.transaction(async () => {
        await Note.query().count();
        proxy.silent = true;
      }),
    );
    await until(() => proxy.dropped > 0);
    await vi.advanceTimersByTimeAsync(2000);
    expect(await commit).toMatchObject({ name: 'TransactionError', outcomeUnknown: true });

    const query = rejection(db.query(sql`select 1`));
    await vi.advanceTimersByTimeAsync(2000);
    vi.useRealTimers();
    expect((await query).message).toMatch(/timed out after 2000 ms/);
  });

  test('a silent replica is passed over, also where reads time out before its connections do', async () => {
    const { store, proxy, db: first } = await openProxied(engine);
    await first.close();
    const replica = dialectAt(engine, proxy.url, { connectTimeoutMs: 300 });
    await using db = new Database({ dialect: store.dialect(), replicas: [replica], models: [Note] });
    await Note.query().primary().count();
    proxy.silent = true;
    const accepted = proxy.accepted;
    const hasty = () => {
      const controller = new AbortController();
      const read = Note.query().signal(controller.signal).count();
      controller.abort();
      return expect(read).rejects.toThrow(TimeoutError);
    };
    await hasty();
    await until(() => proxy.accepted > accepted && proxy.open === 0);
    const asked = [];
    db.on('query', (event) => asked.push(event.replica));
    expect(await Note.query().count()).toBe(0);
    expect(asked).toEqual([false]);
  });

  test('a replica that cannot be reached is passed over, and taken back', async () => {
    const { store, proxy, db: first } = await openProxied(engine);
    await first.close();
    const replica = dialectAt(engine, proxy.url, { connectTimeoutMs: 2000 });
    const db = new Database({ dialect: store.dialect(), replicas: [replica], models: [Note] });
    onTestFinished(() => db.close());
    let onReplica;
    db.on('query', (event) => {
      onReplica = event.replica;
    });
    const read = async () => [await Note.query().count(), onReplica];

    await expect.poll(read, PATIENCE).toEqual([0, true]);
    proxy.silent = true;
    proxy.cutAll();
    expect(await read()).toEqual([0, false]);
    proxy.silent = false;
    await expect.poll(read, PATIENCE).toEqual([0, true]);
  });
});
