import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  adopt,
  expectCleanBaseline,
  expectEveryRowToLoad,
  migrateNewField,
  schemaScript,
  scriptedEngines,
} from './support/adoption.js';

const UNMANAGED = {
  sqlite: ['PlantSearch', 'PlantsByFamily'],
  // A table that inherits is made by a schema object.
  postgres: ['PlantName', 'PlantsByFamily', 'PowerTool'],
  mysql: ['PlantsByFamily'],
};

// A foreign key to a missing table.
const OMITTED = { sqlite: [expect.stringMatching(/^delivery_ghost_id/)], postgres: [], mysql: [] };

const READINGS = {
  sqlite: {
    counted: 1,
    measured: 1,
    noted: 'dry',
    mixed: 1,
    unused: null,
    iso: new Date('2024-03-01T10:00:00Z'),
    unix: new Date('2024-03-01T10:00:00Z'),
    timed: new Date('2024-03-01T10:30:00Z'),
    midnight: '2024-03-01',
    american: '03/01/2024',
    year: 2024,
    gappy: '5',
    wide: 5_000_000_000,
    huge: 9007199254740993n,
    flag: 'Y',
    broken: '{',
    shape: '1 1, 2 2',
  },
  postgres: {
    words: "'red' 'rose'",
    address: '192.0.2.1',
    span: '1 day',
    place: '(1,2)',
    range: '[1,5)',
    page: '<a/>',
    size: '(1,2)',
    exact: '1.2345678901234567890123',
    undefined: 'NaN',
    forever: 'infinity',
    never: '-infinity',
    grid: '{{1,2},{3,4}}',
    gaps: [1, null],
    plain: [1],
    clock: '08:00:00',
  },
  mysql: {
    id: 18446744073709551615n,
    year: 2024,
    bit: true,
    never: '0000-00-00',
    notYet: '0000-00-00 00:00:00',
    span: '100:30:00',
    level: 7,
    hash: new Uint8Array([255, 0, 1, 2]),
    fine: new Date('2024-03-01T10:00:00.123Z'),
    medium: -5,
  },
};

describe.each(scriptedEngines)('$name', (engine) => {
  let store;
  let adopted;
  let models;

  beforeAll(async () => {
    store = await engine.createDatabase();
    await store.script(schemaScript('garden-centre', engine));
    adopted = await adopt(store);
    models = adopted.models;
  });
  afterAll(async () => {
    await adopted?.end();
    await store?.drop();
  });

  test('loads every row of every table and view', () => expectEveryRowToLoad(store, adopted.db));

  test('leaves only views unmanaged, and makes them read-only', async () => {
    const unmanaged = adopted.result.models.filter(({ managed }) => !managed).map(({ name }) => name);
    expect(unmanaged.sort()).toEqual(UNMANAGED[engine.kind]);
    await expect(async () => models.PlantsByFamily.query().delete({ all: true })).rejects.toThrow(/read-only|readOnly/);
  });

  test('lists what models cannot express, and gives up nothing else', () => {
    expect(adopted.result.omitted.map(({ name }) => name)).toEqual(OMITTED[engine.kind]);
  });

  test('gives idiomatic fields to names that are no identifiers, and keeps the real ones', async () => {
    const { ModelRow, Plant, PlantFamily, 顧客 } = models;
    expect([PlantFamily.table.name, PlantFamily.LATIN_NAME.column]).toEqual(['Plant Families', 'Latin Name']);
    expect(await Plant.get(1)).toMatchObject({ order: 3, saveValue: false, constructorValue: 'c', proto: 'p' });
    expect(await 顧客.get(1)).toMatchObject({ 名前: '花子', größe: 170 });
    expect({ ...(await ModelRow.get('m')) }).toEqual({
      id: 'm',
      aB: 'a',
      xY: 'b',
      firstName: 'c',
      firstName2: 'd',
      lineBreak: 'e',
    });
  });

  test('keeps comments and defaults as text', () => {
    const changes = models.Plant.table.columns.find(({ name }) => name === 'changes');
    expect(changes.default).toEqual({ value: `it's \`new\` \${1} \\` });
    if (engine.kind === 'sqlite') return;
    expect(models.PlantFamily.table.comment).toBe(`Two\nlines */ with \`\${1}\` and \\ 'quotes'`);
  });

  test('relates models through cycles, twin keys, composite keys and link tables', async () => {
    const { Delivery, Gardener, Plant, PlantFamily, Shop } = models;
    const shop = await Shop.query().include('gardeners').include('manager').include('plants').get(1);
    expect([shop.gardeners.length, shop.manager.gardenerId, shop.plants.length]).toEqual([2, 1, 2]);
    expect((await Shop.query().include('formerShopGardeners').get(2)).formerShopGardeners).toHaveLength(1);
    const gardener = await Gardener.query().include('mentor.gardenerBadge').get(2);
    expect(gardener.mentor.gardenerBadge.text).toBe('Green thumb');
    expect((await PlantFamily.query().include('children').get(1)).children[0].latinName).toBe('Rosoideae');
    const plant = await Plant.query().include('friends').include('wateringLogs').get(1);
    expect([plant.friends.map(({ id }) => id), plant.wateringLogs.length]).toEqual([[2], 2]);
    const delivery = await Delivery.query().include('shop').include('shopPlant').get(1);
    expect([delivery.shopCode, delivery.shop.shopId, delivery.shopPlant.plantId]).toEqual(['NTH', 1, 1]);
  });

  test('reads vendor types, and values that are not what their column says, without loss', async () => {
    expect(await models.Reading.query().first()).toMatchObject(READINGS[engine.kind]);
  });

  test.runIf(engine.kind === 'sqlite')('filters dates in other spellings', async () => {
    const { Reading } = models;
    const idsWhere = (filter) => Reading.where(filter).pluck('id');
    expect(await idsWhere({ iso: new Date('2024-03-02T08:00:00Z') })).toEqual([2]);
    expect(await idsWhere(Reading.UNIX.lt(new Date('2024-03-02T00:00:00Z')))).toEqual([1]);
    expect(await idsWhere({ midnight: '2024-03-01' })).toEqual([1]);
  });

  test.runIf(engine.kind !== 'sqlite')('knows the members of an enum', () => {
    expect(new models.Plant({ familyId: 1, light: "it's dark" }).light).toBe("it's dark");
    expect(() => new models.Plant({ familyId: 1, light: 'moon' })).toThrow(/half shade/);
  });

  test.runIf(engine.kind === 'mysql')('knows the range of an unsigned integer', () => {
    expect(new models.Plant({ familyId: 1, order: 255 }).order).toBe(255);
    for (const order of [-1, 256]) expect(() => new models.Plant({ familyId: 1, order })).toThrow(/must be at/);
  });

  test.runIf(engine.kind === 'postgres')('tells tables of one name apart by their schema', async () => {
    const archived = await models.ArchivePlant.query().include('plant').get(2);
    expect([archived.reason, archived.plant.familyId]).toEqual(['frost', 1]);
  });

  test('writes rows, with server defaults, generated columns and triggers at work', async () => {
    const plant = await models.Plant.create({ familyId: 1 });
    expect(plant).toMatchObject({ id: 3, price: '4.50', priceWithTax: '5.40', added: expect.any(Date) });
    await plant.update({ price: '10' });
    expect(await plant.reload()).toMatchObject({ priceWithTax: '12.00', changesValue: 'repriced' });
  });

  test('comes under migration control with no change, and then migrates', async () => {
    await expectCleanBaseline(store, adopted.config);
    const { models: next, database } = await migrateNewField(
      store,
      adopted,
      'plant.ts',
      'hardy: field.boolean({ default: true })',
    );
    expect((await next.Plant.get(1)).hardy).toBe(true);
    await expectEveryRowToLoad(store, database);
    const dump = await store.dump();
    for (const name of ['plants_touch', 'plants_lower_name']) expect(dump).toContain(name);
  });
});
