import { ConnectionError, Database, RerioError, TransactionError } from '@rerio/core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { dialectAt } from './support/proxied.js';
import { Delivery, Shelf, shelfContents, shelfModels, stockShelves, Volume } from './support/shelves.js';
import { TcpProxy } from './support/tcp-proxy.js';

const writes = Object.entries({
  'create() with values to read back': () => Shelf.create({ label: 'new' }),
  'create() with a given key': () => Shelf.create({ id: 1_000_000, label: 'new' }),
  'create() with a hook that writes': () => Delivery.create({ name: 'new' }),
  'create() with nested rows': () => Shelf.create({ label: 'new', volumes: [{ title: 'new' }] }),
  'bulkCreate()': () => Shelf.bulkCreate([{ label: 'new' }, { label: 'dated', builtAt: new Date(0) }]),
  'update() with a value to read back': ({ shelf }) => shelf.update({ width: 2 }),
  'upsert()': () => Shelf.upsert([{ label: 'new' }, { label: 'old', width: 2 }], { on: ['label'] }),
  'getOrCreate()': () => Shelf.getOrCreate({ label: 'new' }),
  'updateOrCreate()': () => Shelf.updateOrCreate({ label: 'old' }, { width: 2 }),
  'saveRelated()': () => new Volume({ title: 'new', shelf: new Shelf({ label: 'new' }) }).saveRelated(),
  'set() on a relation': ({ shelf, topics }) => shelf.related('topics').set([topics[1]]),
  'delete()': ({ shelf }) => shelf.delete(),
});

describe.each(enginesOf('postgres', 'mysql'))('$name: whichever answer is lost, a call tells the truth', (engine) => {
  let store;
  let proxy: TcpProxy;
  let db: Database;
  beforeAll(async () => {
    store = await engine.createDatabase();
    proxy = await TcpProxy.start(store.url);
    db = new Database({ dialect: dialectAt(engine, proxy.url, { pool: { max: 1 } }), models: shelfModels });
    await db.createTables();
  });
  afterAll(async () => {
    await db?.close();
    await proxy?.close();
    await store?.drop();
  });

  test.for(writes)('%s', async ([, write]) => {
    await write(await stockShelves());
    const after = await shelfContents();
    let stock = await stockShelves();
    const before = await shelfContents();
    expect(before).not.toBe(after);

    let failures = 0;
    for (let request = 1; ; request++) {
      proxy.loseAnswerTo(request);
      const error = await write(stock).then(
        () => undefined,
        (reason) => reason,
      );
      const untouched = proxy.disarm();
      const stored = await shelfContents();
      if (error) {
        failures++;
        expect(error).toBeInstanceOf(RerioError);
        expect([ConnectionError, TransactionError]).toContain(error.constructor);
        expect(error.outcomeUnknown ? [before, after] : [before]).toContain(stored);
      } else expect(stored).toBe(after);
      if (untouched) break;
      // After a certain failure the same instances go round again, so they must have been left as they were.
      if (stored === after) stock = await stockShelves();
    }
    expect(failures).toBeGreaterThan(0);
  });
});
