import { readFileSync } from 'node:fs';
import { hints } from '@rerio/cli';
import { describeModels } from '@rerio/core/tooling';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  adopt,
  expectCleanBaseline,
  expectEveryRowToLoad,
  expectRebuild,
  schemaScript,
  scriptedEngines,
} from './support/adoption.js';

const UNMANAGED = {
  // No field can name the column "" of Result.
  sqlite: ['HiresQry', 'NothingYet', 'Result', 'SalesFor1997'],
  postgres: ['BikeList', 'FeesByBike', 'FineP200701', 'PeP', 'TrP', 'TrS', 'Vhiretotal'],
  mysql: ['BikeList'],
};

describe.each(scriptedEngines)('$name', (engine) => {
  const on = (kind) => test.runIf(engine.kind === kind);
  let store;
  let adopted;
  let models;

  beforeAll(async () => {
    store = await engine.createDatabase();
    await store.script(schemaScript('cycle-hire', engine));
    adopted = await adopt(store);
    models = adopted.models;
  });
  afterAll(async () => {
    await adopted?.end();
    await store?.drop();
  });

  test('manages every table', () => {
    const unmanaged = adopted.result.models.filter(({ managed }) => !managed).map(({ name }) => name);
    expect(unmanaged.sort()).toEqual(UNMANAGED[engine.kind]);
    expect(adopted.result.omitted.filter(({ reason }) => reason.includes('would declare'))).toEqual([]);
  });

  test('loads every row of every table and view', () => expectEveryRowToLoad(store, adopted.db));

  test('comes under migration control with no change, in a history that builds the tables anew', async () => {
    await expectCleanBaseline(store, adopted.config);
    // All but what `pull` names as lost.
    await expectRebuild(engine, { store, ...adopted }, { lost: /^results\b.*| INCLUDE \(name\)/ });
  });

  test('writes models that take hints', async () => {
    expect(await hints(adopted.config)).toMatchObject({ unchanged: [], problems: [], warnings: [] });
    expect((await hints(adopted.config)).changed).toEqual([]);
    for (const { file } of adopted.result.models) expect(readFileSync(file, 'utf8')).toContain('(migrated)');
  });

  test('finds each row by its key, loads its relations, and writes back what it read', async () => {
    for (const { model, table, fields, relations } of describeModels(adopted.db.models)) {
      const query = relations.reduce((each, { name }) => each.include(name), model.query());
      const rows = await query.all();
      if (table.primaryKey.length === 0) continue;
      const isWritable = ({ name, generated, autoIncrement }) =>
        !generated && !autoIncrement && !table.primaryKey.includes(name) && name !== 'last_update';
      const names = fields.filter((_, at) => isWritable(table.columns[at])).map(({ name }) => name);
      for (const row of rows) {
        const values = Object.fromEntries(names.map((name) => [name, row[name]]));
        const key = fields.filter(({ column }) => table.primaryKey.includes(column));
        const same = model.where(Object.fromEntries(key.map(({ name }) => [name, row[name]])));
        if (names.length > 0) await same.update(values);
        expect(await model.get(row.pk)).toMatchObject(values);
      }
    }
  });

  on('postgres')('reads a numeric with no size as a decimal of the scale that its rows need', async () => {
    expect(await models.Hireheader.query().pluck('subtotal')).toEqual(['20565.6206', '9.0000']);
    expect(await models.Hireheader.query().sum('subtotal')).toBe('20574.6206');
    expect((await models.Hireheader.create({})).subtotal).toBe('0.0000');
  });

  on('postgres')('names the option of a key that it cannot carry, and writes to a table that inherits', async () => {
    expect(adopted.result.omitted).toMatchObject([{ kind: 'primary key option', name: 'pk_maker' }]);
    expect(await models.FineP200701.where({ bikeId: -1 }).delete()).toBe(0);
  });

  on('postgres')('follows keys that are handed down, and names that lost their capitals', async () => {
    const party = await models.Party.query().include('person.mechanic.pays').get(1);
    expect(party.person.mechanic.pays).toHaveLength(2);
    const rate = await models.Rate.query().include('tocurrency').get(1);
    expect([rate.fromcurrencycode, rate.tocurrency.name]).toEqual(['EUR', 'Dollar']);
    expect((await models.Hiredetail.create({ hireid: 1, bikeid: 1, offerid: 1 })).pk).toEqual([1, 2]);
  });

  on('mysql')('counts in a column that is not the whole key', async () => {
    expect((await models.HireLine.create({ hireId: 1 })).lineId).toBe(2);
    expect((await models.Ticket.create({ code: 'b' })).turn).toBe(2);
  });

  on('mysql')('gives a relation a name that differs from its field by more than case', async () => {
    const part = await models.Part.query().include('partLineRef').first();
    expect([part.partLine, part.partLineRef.text]).toEqual(['Bells', 'Loud.']);
  });

  on('sqlite')('keeps the default of a column that is read as another kind', async () => {
    expect(await models.Lap.create({ id: 3 })).toMatchObject({ seconds: 0, day: '', lit: 'f' });
  });

  on('sqlite')('takes a numeric key of an empty table for a whole number', () => {
    expect(models.Spare.SPARE_ID.kind).toBe('bigInt');
  });
});
