import { count, Model, now, sql } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { ids, ODD, QUERIES, Sale, Shop, UUID, views } from '../../packages/core/test/support/view-models.js';
import { engines, useDatabase } from '../harness/index.js';

class Busiest extends Model.view('Busiest', () => ByState.where(ByState.N.gt(1)).derive({ state: 'state' })) {}
class ByState extends Model.view('ByState', () =>
  Sale.query().groupBy('state').derive({ state: 'state', n: count() }),
) {
  get label() {
    return `${this.n} ${this.state}`;
  }
}
class Due extends Model.view('Due', () => ids(Sale.SOLD_AT.lt(now().shift({ minutes: 1 })))) {}
class Stock extends Model.view('Stock', () => Shop.query().derive({ id: 'id', name: 'name' }), {
  materialized: true,
  indexes: [['name']],
}) {}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Busiest, ByState, Due, Stock, ...Object.values(views), Sale, Shop]);

  beforeAll(async () => {
    const [north, south] = await Shop.bulkCreate([{ name: 'north' }, { name: 'south' }, { name: 'paid' }]);
    const odd = { weight: 0.1, big: 2n ** 62n + 1n, rush: true, code: UUID, bytes: Uint8Array.of(0, 39) };
    await Sale.bulkCreate([
      {
        shop: north,
        note: ODD,
        state: 'paid',
        units: 3,
        price: '10.50',
        ...odd,
        extra: { a: ['\\', 1] },
        tags: ['a', 'b'],
      },
      { shop: north, note: 'plain', state: 'open', units: -1, price: '2.25', day: '2021-02-03' },
      { shop: south, note: ODD.replace('😀', '😁'), state: 'paid', units: 1, price: '7.00' },
      { shop: south, state: 'paid', units: 4, price: '0.10' },
    ]);
    await (await Sale.create({ shop: south, state: 'open', units: 9, price: '99.00' })).delete();
  });

  test.each(Object.keys(QUERIES))('a view of %s has the rows of its query', async (name) => {
    const expected = await QUERIES[name]().query().values();
    expect(expected).not.toEqual([]);
    expect(await views[name].query().values()).toEqual(expected);
  });

  test('a view is a model to read, also for another view', async () => {
    expect((await ByState.query().all()).map(({ label }) => label)).toEqual(['1 open', '3 paid']);
    expect(await ByState.where({ state: 'paid' }).pluck('n')).toEqual([3]);
    expect(await Sale.where(Sale.STATE.in(Busiest.query().select('state'))).count()).toBe(3);
    const first = await ByState.query().cursorPage({ size: 1 });
    expect((await ByState.query().cursorPage({ size: 1, after: first.next })).items).toMatchObject([{ state: 'paid' }]);
    expect(await store.db.query(sql`SELECT state FROM by_state WHERE n = 3`)).toEqual([{ state: 'paid' }]);
    await expect(ByState.query().delete({ all: true })).rejects.toThrow(/read-only/);
  });

  test('now() is the time of the query', () =>
    store.db.transaction(
      async () => {
        await Sale.where({ units: 4 }).update({ soldAt: new Date(Date.now() + 3_600_000) });
        expect(await Due.query().count()).toBe(3);
      },
      { rollback: true },
    ));

  test('a materialized view is up to date after refresh()', async () => {
    expect(await Stock.query().count()).toBe(engine.kind === 'postgres' ? 0 : 3);
    await store.db.refresh(Stock);
    await Shop.create({ name: 'west' });
    await store.db.refresh(Stock, { concurrently: true });
    expect(await Stock.query().pluck('name')).toEqual(['north', 'south', 'paid', 'west']);
    await expect(store.db.refresh(ByState)).rejects.toThrow(/takes a materialized view.*not ByState/);
    await expect(store.db.refresh(Stock, { concurrent: true })).rejects.toThrow(/no option "concurrent"/);
    const Names = Model.view('Names', () => Shop.query().derive({ name: 'name' }), { materialized: true });
    await expect(store.db.refresh(Names, { concurrently: true })).rejects.toThrow(/needs a unique index/);
  });
});
