import { ForeignKeyViolationError, field, has, Model, UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, enginesOf, openDatabase } from '../harness/index.js';
import { expectRefusal, failureOf, ids, range, walkPages } from '../queries/support/checks.js';

const idsOf = (rows) => rows.map((row) => row.id);

function keyedBy(key) {
  class Parent extends Model.define('Parent', { id: key }) {}
  class Kid extends Model.define('Kid', {
    parent: field.foreignKey(() => Parent),
    friends: field.manyToMany(() => Parent, { reverse: 'fans' }),
  }) {}
  return { Parent, Kid };
}

describe.each(engineKinds)('$name', (engine) => {
  const primaryKey = true;

  test.each([
    ['0', field.int({ primaryKey, autoIncrement: false }), [0, 1]],
    ["''", field.string({ primaryKey }), ['', 'null']],
    ['a bigint', field.bigInt({ primaryKey, autoIncrement: false }), [2n ** 53n, 2n ** 53n + 1n]],
    ['a decimal', field.decimal({ primaryKey, precision: 20, scale: 2 }), ['9.50', '10.00']],
    ['a uuid', field.uuid({ primaryKey }), ['a', 'b'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`)],
    ['a date', field.date({ primaryKey }), ['2026-01-01', '2026-01-02']],
    ['an instant', field.dateTime({ primaryKey }), [new Date(1000), new Date(1001)]],
    ['bytes', field.binary({ primaryKey, maxLength: 4 }), [Uint8Array.of(0, 254), Uint8Array.of(0, 255)]],
  ])('every relation works over a key that is %s', async (_, key, keys) => {
    const { Parent, Kid } = keyedBy(key);
    await openDatabase(engine, [Parent, Kid]);
    const parents = await Parent.bulkCreate(keys.map((id) => ({ id })));
    const kids = await Kid.bulkCreate([0, 1, 0].map((index) => ({ parent: parents[index] })));
    await kids[1].related('friends').add(keys[0], parents[1]);
    await kids[1].related('friends').add(keys[0]);
    await kids[1].related('friends').remove(keys[1]);

    const loaded = await Parent.query().include('kids.parent', 'fans').withCount('kids').all();
    expect(loaded.map((parent) => [parent.id, idsOf(parent.kids), idsOf(parent.fans), parent.kidsCount])).toEqual([
      [keys[0], [1, 3], [2], 2],
      [keys[1], [2], [], 1],
    ]);
    expect(loaded[0].kids[1].parent.id).toEqual(keys[0]);
    expect([await ids(Kid.where({ parent: keys[0] })), await ids(parents[1].related('kids'))]).toEqual([[1, 3], [2]]);
    expect((await Parent.get(keys[0])).id).toEqual(keys[0]);
    expect(idsOf((await walkPages(Parent.query(), 1)).flat())).toEqual(keys);
    expect((await Parent.upsert(keys.map((id) => ({ id })))).map((parent) => parent.id)).toEqual(keys);
  });

  test.skipIf(engine.kind === 'mssql')('a foreign key may refer to a unique field', async () => {
    class Country extends Model.define('Country', { code: field.string({ unique: true, nullable: true }) }) {}
    class City extends Model.define('City', {
      country: field.foreignKey(() => Country, { references: 'code', nullable: true, onKeyUpdate: 'cascade' }),
    }) {}
    await openDatabase(engine, [Country, City], { sqlServer: false });
    const [norway, nowhere] = await Country.bulkCreate([{ code: 'NO' }, { code: null }]);
    await City.bulkCreate([{ country: norway }, { countryId: 'NO' }, {}]);
    expect([await ids(City.where({ country: norway })), await ids(City.where({ country: 'NO' }))]).toEqual(
      Array(2).fill([1, 2]),
    );
    expect(await ids(nowhere.related('cities'))).toEqual([]);

    await norway.update({ code: 'NOR' });
    const countries = await Country.query().select('id').include('cities.country').all();
    expect(countries.map((country) => country.cities.map((city) => city.country.code))).toEqual([['NOR', 'NOR'], []]);
  });

  describe('a composite key', () => {
    class Room extends Model.define(
      'Room',
      { wing: field.string({ maxLength: 10 }), number: field.int(), seats: field.int({ default: 0 }) },
      { primaryKey: ['wing', 'number'] },
    ) {}
    class Talk extends Model.define('Talk', {
      wing: field.string({ maxLength: 10, nullable: true }),
      number: field.int({ nullable: true }),
      room: field.foreignKey(() => Room, { fields: ['wing', 'number'] }),
      overflow: field.manyToMany(() => Room, { reverse: 'relayed' }),
    }) {}
    const KEYS = [
      ['a', 1],
      ['a', 2],
      ['b', 1],
      ['b', 2],
    ];

    async function open() {
      const store = await openDatabase(engine, [Room, Talk]);
      const rooms = await Room.bulkCreate(KEYS.map(([wing, number]) => ({ wing, number })));
      const talks = await Talk.bulkCreate([{ room: rooms[0] }, { room: rooms[3] }, { room: rooms[1] }, { wing: 'a' }]);
      return { store, rooms, talks };
    }

    test('is loaded, filtered and counted by all of its parts', async () => {
      const { rooms, talks, store } = await open();
      expect((await Talk.query().include('room').all()).map(({ room }) => room?.pk ?? room)).toEqual([
        KEYS[0],
        KEYS[3],
        KEYS[1],
        null,
      ]);
      const diagonal = await Room.where(
        Room.WING.eq('a')
          .and(Room.NUMBER.eq(1))
          .or(Room.WING.eq('b').and(Room.NUMBER.eq(2))),
      )
        .include('talks', (own) => own.limit(5))
        .all();
      expect(diagonal.map((room) => idsOf(room.talks))).toEqual([[1], [2]]);
      for (const room of [rooms[3], ['b', 2], has({ wing: 'b' })]) expect(await ids(Talk.where({ room }))).toEqual([2]);
      expect(await ids(Talk.where({ room: null }))).toEqual([4]);
      expect(await Room.query().withCount('talks').pluck('talksCount')).toEqual([1, 1, 0, 1]);

      await talks[0].related('overflow').set([rooms[1], ['b', 1]]);
      await talks[0].related('overflow').remove(['a', 2]);
      expect((await Room.query().include('relayed').all()).map((room) => idsOf(room.relayed))).toEqual([
        [],
        [],
        [1],
        [],
      ]);
      await expectRefusal(store.db, () => Room.get('a'), /wing, number/);
      await expectRefusal(store.db, () => Room.get(['a', undefined]), /undefined/);
    });

    test('finds, pages and writes rows', async () => {
      const { rooms } = await open();
      expect((await Room.get(['b', 1])).pk).toEqual(['b', 1]);
      expect((await walkPages(Room.query(), 3)).flat().map((room) => room.pk)).toEqual(KEYS);
      for (const [index, room] of rooms.entries()) room.seats = index;
      await Room.bulkUpdate(rooms);
      await Room.where(Room.SEATS.gt(0)).orderBy('-seats').limit(1).update({ seats: 30 });
      await Room.upsert({ wing: 'a', number: 2, seats: 10 });
      await Talk.where({ id: 4 }).update({ room: rooms[0] });
      expect(await Room.where({ talks: null }).limit(1).delete()).toBe(1);
      expect(await Room.query().pluck('seats')).toEqual([0, 10, 30]);
    });

    test('an include under 1,500 parents attaches every row', async () => {
      await openDatabase(engine, [Room, Talk]);
      const rooms = await Room.bulkCreate(range(1500).map((number) => ({ wing: `w${number}`, number })));
      await Talk.bulkCreate(rooms.map((room) => ({ room })));
      const talks = await Talk.query().include('room.talks').all();
      expect(talks.map((talk) => idsOf(talk.room.talks))).toEqual(talks.map((talk) => [talk.id]));
    });
  });

  test('the database enforces foreign keys and one-to-ones', async () => {
    class Car extends Model.define('Car', {}) {}
    class Plate extends Model.define('Plate', { car: field.oneToOne(() => Car) }) {}
    await openDatabase(engine, [Car, Plate]);
    const car = await Car.create({});
    await Plate.create({ car });
    await expect(Plate.create({ car })).rejects.toThrow(UniqueViolationError);
    await expect(Plate.create({ carId: 99 })).rejects.toThrow(ForeignKeyViolationError);
    await expect(car.delete()).rejects.toThrow(ForeignKeyViolationError);
  });

  test('reverse sides are named after the model, or as given', async () => {
    class Shop extends Model.define('Shop', {}) {}
    const to = (options) => field.foreignKey(() => Shop, options);
    const models = [
      Model.define('Category', { shop: to() }),
      Model.define('TaxBox', { shop: to() }),
      Model.define('Sale', { shop: to({ reverse: 'turnover' }) }),
      Model.define('Visit', { shop: to({ reverse: false }) }),
      Model.define('Transfer', { from: to(), to: to() }),
    ];
    await openDatabase(engine, [Shop, ...models]);
    await Shop.create({});
    const shop = await Shop.query().include('categories', 'taxBoxes', 'turnover').get();
    expect([shop.categories, shop.taxBoxes, shop.turnover]).toEqual([[], [], []]);
    for (const name of ['visits', 'sales']) expect(() => Shop.query().include(name)).toThrow(/has no relation/);
    expect((await failureOf(() => shop.related('transfers'))).message).toMatch(/Transfer\.from.*Transfer\.to.*reverse/);
  });
});

describe.each(enginesOf('sqlite', 'mysql'))('$name', (engine) => {
  test('keys that the server holds equal are related, whatever their letter case', async () => {
    const { Parent, Kid } = keyedBy(field.string({ primaryKey: true, collation: { sqlite: 'NOCASE' } }));
    await openDatabase(engine, [Parent, Kid]);
    await Parent.bulkCreate([{ id: 'Abc' }, { id: 'xyz' }]);
    const kids = await Kid.bulkCreate(['abc', 'ABC', 'Abc', 'XYZ'].map((parentId) => ({ parentId })));
    await kids[3].related('friends').add('aBC');
    await kids[3].related('friends').add('abc', 'ABC');

    const parents = await Parent.query().include('kids', 'fans').all();
    expect(parents.map((parent) => [idsOf(parent.kids), idsOf(parent.fans)])).toEqual([
      [[1, 2, 3], [4]],
      [[4], []],
    ]);
    const loaded = await Kid.query().include('parent', 'friends').all();
    expect(loaded.map((kid) => [kid.parent.id, kid.saved])).toEqual(
      ['Abc', 'Abc', 'Abc', 'xyz'].map((id) => [id, true]),
    );
    const limited = await Parent.query()
      .include('kids', (own) => own.limit(2))
      .first();
    expect(idsOf(limited.kids)).toEqual([1, 2]);
    expect(idsOf(await Parent.upsert([{ id: 'XYZ' }, { id: 'new' }, { id: 'abc' }]))).toEqual(['xyz', 'new', 'Abc']);
  });
});
