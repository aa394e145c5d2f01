import { concat, count, field, greatest, incoming, lag, Model, max, stringAgg, sum } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, isMysql57, useDatabase } from '../../harness/index.js';

const uuid = (digit) => `${digit.repeat(8)}-aaaa-4bbb-8ccc-${digit.repeat(12)}`;

/** Each kind of item, with three values. */
const ITEMS = {
  ints: [field.smallInt(), [1, -20, 300]],
  bigs: [field.bigInt(), [2n ** 53n, 2n ** 53n + 1n, -1n]],
  floats: [field.float(), [0.1, 1e21, 2]],
  decimals: [field.decimal(), ['1.50', '-0.05', '10.00']],
  flags: [field.boolean(), [true, false, false]],
  uuids: [field.uuid(), [uuid('1'), uuid('2'), uuid('f')]],
  days: [field.date(), ['2024-02-29', '1969-12-31', '2026-01-01']],
  times: [field.time(), ['09:30:00', '09:30:00.5', '00:00:00']],
  instants: [field.dateTime(), [new Date(1), new Date(1000), new Date(-1)]],
  bytes: [field.binary(), [Uint8Array.of(255, 255), Uint8Array.of(), Uint8Array.of(0)]],
  moods: [field.enum(['calm', 'cross', 'glad']), ['glad', 'calm', 'cross']],
};

class Bag extends Model.define('Bag', {
  ...Object.fromEntries(Object.entries(ITEMS).map(([name, [item]]) => [name, field.array(item)])),
  gaps: field.array(field.string({ nullable: true }), { default: () => ['a', null, 'null'] }),
  packed: field.array(field.int(), { type: { postgres: 'jsonb' }, default: () => [1, 2, 1] }),
  data: field.json({ default: () => ({}) }),
}) {}

/** Columns as other programs make them. */
class Old extends Model.define('Old', {
  code: field.string({ type: { postgres: 'char(6)', mysql: 'varbinary(20)', sqlite: 'blob' } }),
  mood: field.enum(['glad', 'calm'], { native: 'mood' }),
  fee: field.decimal({ type: { postgres: 'money', mysql: 'decimal(10,2)', sqlite: 'numeric' } }),
  share: field.float({ type: { postgres: 'real', mysql: 'double', sqlite: 'real' } }),
  at: field.dateTime({ type: { postgres: 'timestamp', mysql: 'timestamp', sqlite: 'text' } }),
  uid: field.uuid({ type: { postgres: 'varchar(36)', mysql: 'binary(16)', sqlite: 'blob' } }),
  data: field.json({ type: { postgres: 'json', mysql: 'text', sqlite: 'text' } }),
}) {}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Bag, Old], { sqlServer: false });
  const modern = test.skipIf(isMysql57(engine));
  const newBag = () =>
    Bag.create(Object.fromEntries(Object.entries(ITEMS).map(([name, [, [first]]]) => [name, [first]])));

  beforeAll(async () => {
    const row = { at: '2026-03-29T01:00:00Z', uid: uuid('a'), data: { a: [1] } };
    await Old.bulkCreate([
      { ...row, code: 'Ab👍', mood: 'glad', fee: '-2.50', share: 0.1 },
      { ...row, code: 'c', mood: 'calm', fee: '1.25', share: 2.5 },
    ]);
    if (engine.kind === 'sqlite') await store.script("UPDATE old SET at = '2026-03-29T03:00:00+0200' WHERE id = 2");
  });

  modern.each(Object.entries(ITEMS))(
    'finds, adds and removes the items of %s',
    async (name, [, [first, second, third]]) => {
      const [bag, list] = [Bag.where({ id: (await newBag()).id }), Bag.fields[name]];
      const asked = {
        all: list.containsAll([first, second]),
        any: list.containsAny([second, first]),
        other: list.containsAny([second]),
      };
      expect(await bag.values(asked)).toEqual([{ all: false, any: true, other: false }]);
      await bag.update({ [name]: list.append(second, first, third) });
      expect(await bag.values(name, asked)).toEqual([
        { [name]: [first, second, first, third], all: true, any: true, other: true },
      ]);
      await bag.update({ [name]: list.without(first) });
      expect(await bag.pluck(name)).toEqual([[second, third]]);
    },
  );

  modern('null items, numbers out of range, and a list in a JSON column', async () => {
    const bag = await newBag();
    const { GAPS, INTS, PACKED } = Bag;
    const values = await Bag.where({ id: bag.id }).values({
      kept: GAPS.without('null').append(null),
      dropped: GAPS.without(null),
      size: GAPS.length(),
      all: INTS.containsAll([1, 2 ** 40]),
      any: INTS.containsAny([1, 2 ** 40]),
      packed: PACKED.without(1).append(3),
      found: PACKED.containsAll([2]).and(PACKED.containsAny([5, 1]), PACKED.length().eq(3)),
    });
    expect(values).toEqual([
      { kept: ['a', null, null], dropped: ['a', 'null'], size: 3, all: false, any: true, packed: [2, 3], found: true },
    ]);
  });

  modern('keys from a request stay text, and a long chain of edits stays short', async () => {
    const bag = Bag.where({ id: (await newBag()).id });
    const keys = ["'); --", '$.a[0]', '*', '\\"', '{a,b}', '__proto__', 'é👍 ', '', '?', 'a\nb', '0'];
    await bag.update({ data: keys.reduce((data, key, index) => data.setAt(['in', key], index), Bag.DATA) });
    expect(await bag.pluck('data')).toEqual([{ in: Object.fromEntries(keys.map((key, index) => [key, index])) }]);
    for (const [index, key] of keys.entries()) {
      const [has, holds] = [Bag.DATA.path('in').hasKey(key), Bag.DATA.containsJson({ in: { [key]: index } })];
      const gone = Bag.DATA.removeAt(['in', key]).path('in').hasKey(key);
      expect(await bag.values({ has, holds, gone }), key).toEqual([{ has: true, holds: true, gone: false }]);
    }
    await bag.update({
      data: keys.reduce((data, _, index) => data.setAt(['list', index], index), Bag.DATA.removeAt('in')),
    });
    expect(await bag.pluck('data')).toEqual([{ list: keys.map((_, index) => index) }]);
  });

  modern('an upsert edits the stored row with the offered one', async () => {
    const bag = await newBag();
    const update = {
      ints: Bag.INTS.without(1).append(7),
      data: Bag.DATA.setAt('first', incoming(Bag.INTS).length()).setAt(['list', 0], true),
    };
    await Bag.query().upsert({ ...bag.$plain(), ints: [4, 5] }, { update });
    expect(await Bag.where({ id: bag.id }).values('ints', 'data')).toEqual([
      { ints: [7], data: { first: 2, list: [true] } },
    ]);
  });

  test('a path takes functions, and an instance takes an edit', async () => {
    const bag = await newBag();
    await bag.update({ data: { name: ' Ada ', visits: 2.5, born: '1815-12-10' } });
    const [row, { DATA }] = [Bag.where({ id: bag.id }), Bag];
    await row.update({
      data: DATA.setAt('visits', DATA.path('visits').round().plus(1)).setAt('name', DATA.path('name').trim().upper()),
    });
    const values = await row.values('data', {
      year: DATA.path('born').cast(field.date()).part('year'),
      most: greatest(DATA.path('visits'), 3),
    });
    expect(values).toEqual([{ data: { name: 'ADA', visits: 4, born: '1815-12-10' }, year: 1815, most: 4 }]);
  });

  test('columns that were made elsewhere give what their fields read', async () => {
    const { CODE, MOOD, FEE, SHARE, AT, UID, DATA } = Old;
    const values = await Old.query().values({
      text: concat(CODE.lower().slice(-2), CODE.length(), MOOD.upper(), FEE, ' ', SHARE, ' ', UID),
      mood: greatest(MOOD, 'calm'),
      fee: FEE.abs().round(),
      most: greatest(FEE, 0),
      hour: AT.part('hour', { zone: 'Europe/Paris' }),
      next: AT.shift({ months: 11 }).truncate('hour'),
      days: AT.since('2026-03-01', 'days'),
      data: DATA.setAt('b', DATA.hasKey('a')),
    });
    const same = { hour: 3, next: new Date('2027-02-28T01:00:00Z'), days: 28, data: { a: [1], b: true } };
    expect(values).toEqual([
      { text: `b👍3GLAD-2.50 0.1 ${uuid('a')}`, mood: 'glad', fee: '3', most: '0.00', ...same },
      { text: `c1CALM1.25 2.5 ${uuid('a')}`, mood: 'calm', fee: '1', most: '1.25', ...same },
    ]);
    expect(
      await Old.query().values({ moods: stringAgg('mood', ' '), fees: sum('fee', { where: MOOD.eq('glad') }) }),
    ).toEqual([{ moods: 'calm glad', fees: '-2.50' }]);
  });

  modern('and so do windows over them', async () => {
    const values = await Old.query().values({
      peers: count().over({ partitionBy: ['at', 'data'] }),
      before: lag('code').over({ orderBy: 'mood' }),
      soFar: sum('fee').over({ orderBy: 'id' }),
      uid: max('uid').over(),
    });
    expect(values).toEqual([
      { peers: 2, before: 'c', soFar: '-2.50', uid: uuid('a') },
      { peers: 2, before: null, soFar: '-1.25', uid: uuid('a') },
    ]);
  });
});
