import { check, migrate } from '@rerio/cli';
import { Database } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engineKinds, freshDatabase } from '../harness/index.js';
import { adopt, expectCleanBaseline, scriptedEngines } from './support/adoption.js';

async function adopted(engine, script) {
  const store = await freshDatabase(engine);
  await store.script(script);
  const adoption = await adopt(store);
  onTestFinished(adoption.end);
  return { store, ...adoption };
}

/** The adopted project, on an empty database. */
async function elsewhere(engine, { config, models }) {
  const database = new Database({ dialect: (await freshDatabase(engine)).dialect(), models });
  onTestFinished(() => database.close());
  return { ...config, database };
}

async function expectReplays(adoption, engines = scriptedEngines) {
  await expectCleanBaseline(adoption.store, adoption.config);
  for (const engine of engines) {
    const config = await elsewhere(engine, adoption);
    await migrate(config);
    expect(await check(config), engine.name).toEqual({ ok: true, models: [], ledger: [], schema: [] });
  }
}

const kinds = ({ table }) => Object.fromEntries(table.columns.map(({ name, type }) => [name, type.kind]));

describe.each(scriptedEngines)('$name', (engine) => {
  test('tables with no primary key are managed, written and rebuilt', async () => {
    const adoption = await adopted(
      engine,
      `CREATE TABLE depot (sign varchar(8) NOT NULL UNIQUE, town varchar(30));
      CREATE TABLE van (id int PRIMARY KEY, depot_sign varchar(8), FOREIGN KEY (depot_sign) REFERENCES depot (sign));
      CREATE TABLE driver (id int PRIMARY KEY);
      CREATE TABLE van_driver (van_id int NOT NULL, driver_id int NOT NULL, UNIQUE (van_id, driver_id),
        FOREIGN KEY (van_id) REFERENCES van (id), FOREIGN KEY (driver_id) REFERENCES driver (id));
      CREATE TABLE trip (id int, miles int NOT NULL DEFAULT 2);`,
    );
    const { Depot, Driver, Trip, Van, VanDriver } = adoption.models;
    expect(adoption.result.models.filter(({ managed }) => !managed)).toEqual([]);
    await (await Depot.create({ sign: 'N' })).update({ town: 'Leeds' });
    const van = await Van.create({ id: 1, depotSign: 'N' });
    await van.related('drivers').add(...(await Driver.bulkCreate([{ id: 1 }, { id: 2 }])));
    await van.related('drivers').remove(1);
    expect((await Depot.get('N')).town).toBe('Leeds');
    expect(await VanDriver.query().pluck('driverId')).toEqual([2]);
    expect((await Trip.create({ id: 4 })).miles).toBe(2);
    await expectReplays(adoption, [engine]);
  });

  const ODD_DEFAULTS = { mysql: '0000-00-00 00:00:00', postgres: 'infinity', sqlite: 'never' };
  test('a default that is no date makes its field text, even with no rows', async () => {
    const mode = engine.kind === 'mysql' ? "SET sql_mode = '';" : '';
    const odd = ODD_DEFAULTS[engine.kind];
    const { models, store, config } = await adopted(
      engine,
      `${mode} CREATE TABLE lease (id int PRIMARY KEY, ends timestamp NOT NULL DEFAULT '${odd}');`,
    );
    expect(kinds(models.Lease).ends).toBe('text');
    await store.script(`${mode} INSERT INTO lease (id) VALUES (1);`);
    expect((await models.Lease.get(1)).ends).toBe(odd);
    await expectCleanBaseline(store, config);
  });
});

describe.each(engineKinds.filter(({ kind }) => kind === 'sqlite'))('$name', (engine) => {
  test('a view that cannot be read is named', async () => {
    const { result } = await adopted(
      engine,
      'CREATE TABLE poem (id integer PRIMARY KEY); CREATE VIEW rhymes AS SELECT rhyme_of(id) AS sound FROM poem;',
    );
    expect(result.warnings).toEqual([expect.stringMatching(/^rhymes cannot be read.*rhyme_of/)]);
  });

  test('classes are named in the singular', async () => {
    const names = {
      comic_series: 'ComicSeries',
      species: 'Species',
      metadata: 'Metadata',
      cookies: 'Cookie',
      knives: 'Knife',
      order_statuses: 'OrderStatus',
      analyses: 'Analysis',
      people: 'Person',
      quota: 'Quota',
    };
    const script = Object.keys(names).map((name) => `CREATE TABLE ${name} (id integer PRIMARY KEY);`);
    const { result } = await adopted(engine, script.join('\n'));
    expect(Object.fromEntries(result.models.map(({ table, name }) => [table, name]))).toEqual(names);
  });

  test('columns with no rows take their kinds from targets and defaults', async () => {
    const adoption = await adopted(
      engine,
      `CREATE TABLE shelf (id integer PRIMARY KEY, label varchar(9) NOT NULL UNIQUE);
      CREATE TABLE jar (id integer PRIMARY KEY, shelf_id REFERENCES shelf (id), label REFERENCES shelf (label),
        sealed integer NOT NULL DEFAULT true, filled integer);
      CREATE TABLE lid (id integer PRIMARY KEY, dents integer DEFAULT false);
      INSERT INTO lid VALUES (1, 3);`,
    );
    const { Jar, Lid, Shelf } = adoption.models;
    expect(adoption.result.omitted).toEqual([]);
    expect(kinds(Jar)).toEqual({
      id: 'bigInt',
      shelf_id: 'bigInt',
      label: 'string',
      sealed: 'boolean',
      filled: 'bigInt',
    });
    expect((await Lid.create({})).dents).toBe(0);
    await Jar.create({ shelf: await Shelf.create({ label: 'top' }), filled: 2 ** 41 });
    const jar = await Jar.query().include('shelf').get(1);
    expect(jar).toMatchObject({ sealed: true, filled: 2 ** 41, shelf: { label: 'top' } });
    await expectReplays(adoption);
  });
});
