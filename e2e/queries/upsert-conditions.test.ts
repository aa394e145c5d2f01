import { concat, field, greatest, has, incoming, Model, max, now, scalar, sql, when } from '@rerio/core';
import { beforeEach, describe, expect, test } from 'vitest';
import { engineKinds, enginesOf, openDatabase, useDatabase } from '../harness/index.js';
import { expectRefusal, failureOf, statementsOf } from './support/checks.js';
import { withoutReturning, withoutUpsertConditions } from './support/older-engines.js';

class Depot extends Model.define('Depot', { open: field.boolean() }) {}

class Stock extends Model.define(
  'Stock',
  {
    sku: field.string({ unique: true }),
    count: field.int({ default: 0 }),
    price: field.decimal({ precision: 24, scale: 2, default: '1.00' }),
    seenAt: field.dateTime({ nullable: true }),
    notes: field.json({ nullable: true }),
    log: field.text({ default: 'old' }),
    copy: field.text({ default: '' }),
    addedAt: field.dateTime({ serverDefault: now() }),
    depot: field.foreignKey(() => Depot, { nullable: true }),
    version: field.int(),
  },
  { version: 'version' },
) {}

class Member extends Model.define(
  'Member',
  {
    email: field.string(),
    login: field.string(),
    role: field.string({ default: 'guest' }),
    visits: field.int({ default: 1 }),
    leftAt: field.dateTime({ nullable: true }),
  },
  {
    softDelete: 'leftAt',
    unique: (_, f) => [
      { fields: ['email'], where: f.leftAt.isNull() },
      { name: 'one_admin', fields: ['login'], where: f.role.eq("o'admin") },
      { name: 'one_staff', fields: ['login'], where: f.role.in(['clerk', 'porter']) },
    ],
  },
) {}

const on = 'sku';
const day = (number) => new Date(Date.UTC(2026, 0, number));

describe.each([...engineKinds, ...enginesOf('mysql').map(withoutReturning)])('$name', (engine) => {
  const store = useDatabase(engine, [Depot, Stock]);
  beforeEach(async () => {
    await Stock.query().delete({ all: true });
    await Depot.upsert([true, false].map((open, index) => ({ id: index + 1, open })));
    await Stock.bulkCreate([
      { sku: 'a', count: 5, seenAt: day(5), depotId: 1 },
      { sku: 'b', count: 7, seenAt: day(7), depotId: 2 },
    ]);
  });
  /** Upserts, checks that the instances hold the stored rows, and gives their counts. */
  async function counts(rows, options) {
    const stocks = await Stock.upsert(rows, { on, ...options });
    for (const stock of stocks) expect(stock).toEqual(await Stock.get(stock.id));
    return stocks.map(({ sku, count, version }) => `${sku}${count} v${version}`);
  }

  test('incoming() is the offered value', async () => {
    const update = {
      count: Stock.COUNT.plus(incoming(Stock.COUNT)),
      price: when(incoming(Stock.PRICE).gt(Stock.PRICE), incoming(Stock.PRICE).times(2)),
      notes: incoming(Stock.NOTES),
    };
    const rows = [
      { sku: 'a', count: 2, price: '12345678901234567.01', notes: { a: [1] } },
      { sku: 'c', count: 3, price: '9.00', notes: null },
      { sku: 'b', count: 1, price: '0.50', notes: 'x' },
    ];
    expect(await counts(rows, { update })).toEqual(['a7 v2', 'c3 v1', 'b8 v2']);
    expect(await Stock.query().values('price', 'notes')).toEqual([
      { price: '24691357802469134.02', notes: { a: [1] } },
      { price: '1.00', notes: 'x' },
      { price: '9.00', notes: null },
    ]);
  });

  test('incoming() goes into functions', async () => {
    const update = {
      count: greatest(Stock.COUNT, incoming(Stock.COUNT).abs()),
      seenAt: incoming(Stock.SEEN_AT).shift({ days: 1 }),
      notes: incoming(Stock.NOTES).setAt(['seen'], true),
    };
    const rows = ['a', 'b'].map((sku) => ({ sku, count: -6, seenAt: day(1), notes: { by: sku } }));
    const where = incoming(Stock.NOTES).hasKey('by').and(incoming(Stock.SKU).upper().length().eq(1));
    expect(await counts(rows, { update, where })).toEqual(['a6 v2', 'b7 v2']);
    expect(await Stock.query().first()).toMatchObject({ seenAt: day(2), notes: { by: 'a', seen: true } });
  });

  test('incoming() of long text outlasts the change of its column', async () => {
    const update = { copy: incoming(Stock.LOG), log: concat(Stock.LOG, ', ', incoming(Stock.LOG)) };
    await counts(
      ['a', 'b'].map((sku) => ({ sku, log: `offered ${sku}` })),
      { update },
    );
    await counts(
      [
        { sku: 'a', log: 'no', copy: 'no' },
        { sku: 'b', log: 'a longer one', copy: 'yes' },
      ],
      {
        where: incoming(Stock.COPY).eq('yes'),
      },
    );
    expect(await Stock.query().values('log', 'copy')).toEqual([
      { log: 'old, offered a', copy: 'offered a' },
      { log: 'a longer one', copy: 'yes' },
    ]);
  });

  test('where leaves other rows exactly as they are, and gives them too', async () => {
    const rows = ['b', 'c', 'a'].map((sku) => ({ sku, count: 6, seenAt: day(6), notes: { sku } }));
    expect(await counts(rows, { where: incoming(Stock.SEEN_AT).gt(Stock.SEEN_AT) })).toEqual([
      'b7 v1',
      'c6 v1',
      'a6 v2',
    ]);
    expect(await Stock.query().orderBy('sku').pluck('notes')).toEqual([{ sku: 'a' }, null, { sku: 'c' }]);
  });

  test('where sees the row before any of its columns is set', async () => {
    const where = incoming(Stock.SEEN_AT).gt(Stock.SEEN_AT).and(incoming(Stock.COUNT).gt(Stock.COUNT));
    const rows = (count) => ['a', 'b'].map((sku) => ({ sku, count, seenAt: day(count) }));
    expect(await counts(rows(6), { where })).toEqual(['a6 v2', 'b7 v1']);
    expect(await counts(rows(7).reverse(), { where })).toEqual(['b7 v1', 'a7 v3']);
    expect(await Stock.query().pluck('seenAt')).toEqual([day(7), day(7)]);
  });

  test('where takes any filter, and NULL does not match', async () => {
    const rows = (count) => ['a', 'b'].map((sku) => ({ sku, count }));
    expect(await counts(rows(1), { where: { count: 7 } })).toEqual(['a5 v1', 'b1 v2']);
    expect(await counts(rows(2), { where: { count: 5 } })).toEqual(['a2 v2', 'b1 v2']);
    expect(await counts(rows(3), { where: { depot: has({ open: true }) } })).toEqual(['a3 v3', 'b1 v2']);
    expect(await counts(rows(4), { where: incoming(Stock.SEEN_AT).gt(Stock.SEEN_AT) })).toEqual(['a3 v3', 'b1 v2']);
    const offered = await new Stock({ sku: 'a', count: 9 }).upsert({ on, where: sql`${Stock.COUNT} < 0` });
    expect(offered).toMatchObject({ count: 3, saved: true });
  });

  test('holds where a row has met another unique key first', async () => {
    const { id } = await Stock.where({ sku: 'a' }).get();
    const update = { count: Stock.COUNT.plus(incoming(Stock.COUNT)) };
    const upsert = (count) => Stock.upsert({ id, sku: 'b', count }, { on, update, where: incoming(Stock.COUNT).gt(1) });
    expect([(await upsert(1)).count, (await upsert(2)).count]).toEqual([7, 9]);
  });

  test('refuses bad input before any SQL', async () => {
    const refused = (options, message) =>
      expectRefusal(store.db, () => Stock.upsert({ sku: 'a' }, { on, ...options }), message);
    const offered = incoming(Stock.COUNT);
    await refused({ where: 'count > 1' }, /where takes a condition/);
    await refused({ where: Stock.COUNT.sum().gt(1) }, /aggregate/);
    await refused({ where: incoming(Depot.OPEN) }, /incoming\(\) takes fields of Stock/);
    await refused({ update: { addedAt: incoming(Stock.ADDED_AT) } }, /no value for it/);
    await refused({ update: { count: Depot.where(Depot.ID.eq(offered)) } }, /outside any subquery/);
    await expectRefusal(store.db, () => Stock.where(offered.gt(1)).all(), /belongs in upsert/);
    await expectRefusal(store.db, () => incoming('count'), /takes a field/);
  });
});

describe.each(engineKinds.filter(({ kind }) => kind !== 'mysql'))('$name, on a partial unique index', (engine) => {
  const store = useDatabase(engine, [Member], { each: true });
  const update = { visits: Member.VISITS.plus(1) };

  test('meets only the rows that the index holds', async () => {
    const ann = { email: 'ann@x', login: 'ann' };
    const gone = await Member.create(ann);
    await gone.delete();
    const again = await Member.upsert(ann, { on: ['email'], update });
    expect(again.id).not.toBe(gone.id);
    // A prepared statement may get a generic plan after five runs.
    for (let visits = 2; visits < 9; visits++)
      expect(await Member.upsert(ann, { on: ['email'], update })).toMatchObject({ id: again.id, visits });
    const left = await Member.upsert(ann, { on: ['email'], update, where: { visits: 1 } });
    expect(left).toMatchObject({ id: again.id, visits: 8 });
  });

  test("takes the index's name, and needs it where fields have several", async () => {
    const as = (role, on) => Member.upsert({ email: `${role}@x`, login: 'ann', role }, { on, update });
    const members = [await as("o'admin", 'one_admin'), await as('clerk', 'one_staff'), await as('guest', 'one_staff')];
    expect(members.map(({ visits }) => visits)).toEqual([1, 1, 1]);
    expect(await as('porter', 'one_staff')).toMatchObject({ role: 'clerk', visits: 2 });
    await expectRefusal(store.db, () => as('clerk', 'login'), /one_admin, one_staff/);
  });
});

test.each(enginesOf('sqlite').slice(0, 1).map(withoutUpsertConditions))('$name refuses them', async (engine) => {
  const { db } = await openDatabase(engine, [Member]);
  const ann = { id: 1, email: 'ann@x', login: 'ann' };
  const sent = await statementsOf(db, async () => {
    for (const options of [{ on: 'email' }, { where: { visits: 1 } }])
      expect((await failureOf(() => Member.upsert(ann, options))).name).toBe('UnsupportedError');
  });
  expect(sent).toEqual([]);
});

test.each(engineKinds)("$name: a subquery sees what an upsert's earlier rows wrote", async (engine) => {
  await openDatabase(engine, [Depot, Stock]);
  const rows = ['a', 'b', 'c'].map((sku) => ({ sku }));
  await Stock.bulkCreate(rows);
  const count = scalar(Stock.query().select(max('count'))).plus(1);
  expect((await Stock.upsert(rows, { on, update: { count } })).map((stock) => stock.count)).toEqual([1, 2, 3]);
});
