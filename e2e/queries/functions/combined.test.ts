import {
  concat,
  constant,
  count,
  exists,
  field,
  firstValue,
  greatest,
  lag,
  lastValue,
  lead,
  Model,
  max,
  random,
  rank,
  scalar,
  sql,
  stringAgg,
  sum,
  UnsupportedError,
  unionAll,
  when,
} from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, isMysql57, useDatabase } from '../../harness/index.js';

const nullable = true;
const data = sql.id('data').readAs(field.json());
const price = sql.id('price').readAs(field.decimal());

class Shop extends Model.define('Shop', { name: field.string() }) {}
class Sale extends Model.define('Sale', {
  shop: field.foreignKey(() => Shop),
  note: field.string(),
  at: field.dateTime(),
  weight: field.float(),
  labels: field.array(field.string(), { default: ['a', 'b'] }),
  data: field.json(),
}) {}
class Line extends Model.define('Line', {
  price: field.decimal(),
  data: field.json(),
  label: field.string({ generated: data.path('label'), nullable }),
  size: field.float({ generated: data.path('size'), nullable }),
  pieces: field.int({ generated: data.path('size'), nullable }),
  gross: field.decimal({ generated: price.times('1.19').abs() }),
  whole: field.int({ generated: price.abs() }),
}) {}

const DASHED = { '-a': { '-': [1, '-x'], b: '"-' }, c: 2 };

describe.each(engines)('$name', (engine) => {
  useDatabase(engine, [Shop, Sale]);
  beforeAll(async () => {
    await Shop.bulkCreate([{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    await Sale.bulkCreate([
      { shopId: 1, note: 'é😀', at: new Date(0), weight: 1e21, data: DASHED },
      { shopId: 1, note: 'x', at: new Date(1), weight: -1.5, data: {} },
      { shopId: 2, note: 'y', at: new Date(2), weight: 2.5, data: {} },
    ]);
  });
  const windowed = test.skipIf(isMysql57(engine));
  const own = Sale.where(Sale.SHOP_ID.eq(Shop.ID));
  const byId = { orderBy: 'id' };

  test("an aggregate of the outer row's fields totals the subquery's rows", async () => {
    const each = (total) => Shop.query().pluck(scalar(own.select(total)));
    expect(await each(sum(Shop.ID))).toEqual([2, 2, null]);
    expect(await each(max(Shop.NAME))).toEqual(['a', 'b', null]);
    expect(await each(count({ where: Shop.NAME.ne('b') }))).toEqual([2, 0, 0]);
    expect(await each(stringAgg(Shop.NAME, '+'))).toEqual(['a+a', 'b', null]);
  });

  windowed('a JSON key may start with a dash', async () => {
    const { DATA } = Sale;
    const [row] = await Sale.where({ id: 1 }).values({
      part: DATA.path('-a'),
      item: DATA.path('-a', '-', 1).upper(),
      has: DATA.hasKey('-a'),
      contains: DATA.containsJson({ '-a': { '-': ['-x'] } }),
      set: DATA.setAt('-n', '-1').setAt(['-a', '-', 0], 5).setAt(['-o', '-p'], { '-q': 1 }),
      removed: DATA.removeAt(['-a', '-', 0]).removeAt(['-a', 'b']),
    });
    expect(row).toEqual({
      part: DASHED['-a'],
      item: '-X',
      has: true,
      contains: true,
      set: { '-a': { '-': [5, '-x'], b: '"-' }, c: 2, '-n': '-1', '-o': { '-p': { '-q': 1 } } },
      removed: { '-a': { '-': ['-x'] }, c: 2 },
    });
    expect(await Sale.where(DATA.removeAt('c').setAt('-n', 1).eq({ '-n': 1 })).pluck('id')).toEqual([2, 3]);
  });

  test('text that is joined with an instant keeps its characters in a group', async () => {
    const text = concat(Sale.NOTE, Sale.AT);
    expect(await Sale.query().groupBy(text).pluck(text)).toContain('é😀1970-01-01T00:00:00.000Z');
  });

  test('a large float stays whole in a group', async () => {
    for (const whole of [Sale.WEIGHT.floor(), Sale.WEIGHT.ceil()])
      expect((await Sale.query().groupBy(whole).pluck(whole)).at(-1)).toBe(1e21);
  });

  windowed('a window reads exists() in other rows', async () => {
    const sells = exists(own);
    expect(await Shop.query().pluck(lag(sells).over(byId))).toEqual([null, true, true]);
    expect(await Shop.query().pluck(lead(sells).over(byId))).toEqual([true, false, null]);
    expect(await Shop.query().pluck(firstValue(sells).over(byId))).toEqual([true, true, true]);
    expect(await Shop.query().pluck(lastValue(sells).over({ orderBy: '-id' }))).toEqual([true, true, true]);
  });

  windowed('exists() stands beside a window in one value', async () => {
    const total = when(exists(own), sum('id').over()).otherwise(0);
    expect(await Shop.query().orderBy('-id').pluck(total)).toEqual([0, 6, 6]);
  });

  windowed('a function of JSON leaves windows and aggregates to their own rows', async () => {
    const summary = constant({}).setAt('kind', 'shop').setAt(['sales', 0], count()).setAt('last', max('note'));
    expect(await Sale.where({ note: 'x' }).pluck(summary)).toEqual([{ kind: 'shop', sales: [1], last: 'x' }]);
    expect(await Sale.query().groupBy('shopId').pluck(summary.path('sales', 0))).toEqual([2, 1]);
    const before = lag(Sale.DATA).over(byId).setAt(['n', 0], 1).removeAt('-a').setAt(['n', 1], 2);
    expect(await Sale.query().pluck(before)).toEqual([{ n: [1, 2] }, { c: 2, n: [1, 2] }, { n: [1, 2] }]);

    const earlier = lag(Sale.LABELS).over(byId);
    await expect(Sale.query().pluck(earlier.without('a'))).rejects.toThrow(UnsupportedError);
    const Named = Sale.query().derive({ id: 'id', earlier });
    expect(await Named.query().pluck(Named.EARLIER.without('a'))).toEqual([null, ['b'], ['b']]);
  });

  test('random() has one value in each row of a derived table', async () => {
    const Drawn = Shop.query().derive({ lot: random() });
    for (const Lots of [Drawn, unionAll(Drawn, Drawn)]) {
      const same = await Lots.where(Lots.LOT.lt(2)).pluck(Lots.LOT.minus(Lots.LOT));
      expect(new Set(same)).toEqual(new Set([0]));
    }
  });

  windowed('conditions on windows nest', async () => {
    const { WEIGHT } = Sale;
    const highest = greatest(lag(WEIGHT).over(byId), lead(WEIGHT).over(byId), WEIGHT);
    expect(await Sale.query().pluck(highest)).toEqual([1e21, 1e21, 2.5]);
    const falls = WEIGHT.isNull().or(lag(WEIGHT).over(byId).gte(WEIGHT)).and(Sale.ID.gt(0));
    expect(await Sale.query().pluck(falls)).toEqual([null, true, false]);
    expect(await Sale.query().pluck(when(falls, 1).otherwise(0))).toEqual([0, 1, 0]);
  });

  windowed('groups keep their order beside a window with another', async () => {
    const columns = { sales: stringAgg('id', ','), place: rank().over({ orderBy: '-shopId' }) };
    expect(await Sale.query().groupBy('shopId').orderBy('shopId').values(columns)).toEqual([
      { sales: '1,2', place: 2 },
      { sales: '3', place: 1 },
    ]);
  });

  test('an aggregate is sought among the rows of a subquery', async () => {
    const groups = Sale.query().groupBy('shopId');
    const second = Shop.where({ id: 2 });
    expect(await groups.having(count().in(second)).pluck('shopId')).toEqual([1]);
    expect(await groups.pluck(max('id').in(second))).toEqual([true, false]);
  });

  windowed('a fallback is for rows that are not there', async () => {
    const one = Shop.where({ id: 2 });
    expect(await one.pluck(lag(Shop.ID, 0, -1).over())).toEqual([2]);
    expect(await one.pluck(lead(Shop.ID, 1, -1).over())).toEqual([-1]);
    expect(await Shop.query().pluck(lead(Shop.ID, 2, -1).over())).toEqual([3, -1, -1]);
  });

  windowed.each(['text', null, new Date(5)])('the constant %s stands in windows, groups and pages', async (value) => {
    const same = constant(value);
    expect(await Shop.query().pluck(lag(same).over(byId))).toEqual([null, value, value]);
    expect(await Shop.query().groupBy(same).values({ same, shops: count() })).toEqual([{ same: value, shops: 3 }]);
    expect(await Shop.query().distinct().orderBy(same).pluck(same)).toEqual([value]);
    const ordered = Shop.query().annotate({ same }).orderBy('same');
    const { next } = await ordered.cursorPage({ size: 2 });
    expect((await ordered.cursorPage({ size: 2, after: next })).items).toMatchObject([{ id: 3, same: value }]);
  });
});

describe.each(engines.filter(({ kind }) => kind !== 'mssql'))('$name', (engine) => {
  useDatabase(engine, [Line], { sqlServer: false });

  test("a generated column holds a path's value, and a number with its own decimals", async () => {
    const line = await Line.create({ price: '-0.50', data: { label: 'box', size: 2.5 } });
    expect(line).toMatchObject({ label: 'box', size: 2.5, pieces: 3, gross: '0.60', whole: 1 });
    expect(await Line.where({ gross: '0.60', label: 'box' }).count()).toBe(1);
  });
});
