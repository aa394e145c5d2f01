import { Database, extension, field, has, Model, now, schemaObject, sql, UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, openDatabase, useDatabase } from '../harness/index.js';

const LONG_AGO = new Date('2001-02-03T04:05:06Z');

class Country extends Model.define(
  'Country',
  { code: field.string({ maxLength: 2, primaryKey: true }) },
  { charset: { mysql: 'latin1' }, collation: { mysql: 'latin1_bin', postgres: 'C' } },
) {}
class Log extends Model.define('Log', { login: field.string() }) {}
class Person extends Model.define(
  'Person',
  {
    login: field.string({ maxLength: 40 }),
    badge: field.int({ nullable: true }),
    mood: field.enum(['calm', 'cross'], { native: 'mood', serverDefault: 'calm' }),
    country: field.foreignKey(() => Country, { nullable: true }),
    changedAt: field.dateTime({ default: LONG_AGO, serverOnUpdate: now() }),
  },
  {
    unique: (_, f) => [
      { name: 'person_login_ci', fields: [f.login.lower()], only: ['postgres', 'sqlite'] },
      { name: 'person_badge', fields: ['badge'], only: ['postgres', 'sqlite'] },
    ],
    indexes: [{ fields: [{ field: 'login', ops: 'gin_trgm_ops' }], using: 'gin', only: ['postgres'] }],
  },
) {}

const trigger = schemaObject({
  kind: 'trigger',
  name: 'log_person',
  on: () => Person,
  uses: () => [logPerson, Log],
  create: {
    postgres: 'CREATE TRIGGER log_person AFTER INSERT ON person FOR EACH ROW EXECUTE FUNCTION log_person()',
    sqlite: 'CREATE TRIGGER log_person AFTER INSERT ON person BEGIN INSERT INTO log (login) VALUES (NEW.login); END',
    mysql: 'CREATE TRIGGER log_person AFTER INSERT ON person FOR EACH ROW INSERT INTO log (login) VALUES (NEW.login)',
  },
});
const logPerson = schemaObject({
  kind: 'function',
  name: 'log_person',
  signature: '',
  create: {
    postgres: `CREATE FUNCTION log_person() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN INSERT INTO log (login) VALUES (NEW.login); RETURN NEW; END $$`,
    sqlite: '',
    mysql: '',
  },
});
const calm = schemaObject({
  kind: 'view',
  name: 'calm',
  uses: () => [Person.LOGIN, Person.MOOD],
  create: "CREATE VIEW calm AS SELECT login FROM person WHERE mood = 'calm'",
});
const calmCount = schemaObject({
  kind: 'view',
  name: 'calm_count',
  uses: () => [calm],
  create: 'CREATE VIEW calm_count AS SELECT count(*) AS n FROM calm',
});

// Each comes before what it needs.
const MODELS = [calmCount, trigger, Person, Log, Country, extension('pg_trgm')];
const usual = engines.filter(({ kind }) => ['sqlite', 'postgres', 'mysql'].includes(kind));

describe.each(usual)('$name', (engine) => {
  test('createTables() makes what is missing, and dropTables() takes it away again', async () => {
    const { db, dialect, sql: rowsOf } = await openDatabase(engine, MODELS, { createTables: false });
    await db.dropTables();
    await using earlier = new Database({ dialect: dialect(), models: [Log] });
    await earlier.createTables().finally(() => earlier.close());
    for (let round = 0; round < 2; round++) {
      await db.createTables();
      await db.createTables();
      await Person.bulkCreate([{ login: 'ann' }, { login: 'bob', mood: 'cross' }]);
      expect(await Log.query().pluck('login')).toEqual(['ann', 'bob']);
      expect(Number((await rowsOf('SELECT n FROM calm_count'))[0][0])).toBe(1);
      await db.dropTables();
      await expect(db.query(sql`SELECT * FROM calm`)).rejects.toThrow(/calm/);
    }
    if (engine.kind !== 'postgres') return;
    const left = "SELECT to_regtype('mood')::text, to_regproc('log_person')::text, to_regproc('show_trgm')::text";
    expect(await rowsOf(left)).toEqual([[null, null, 'show_trgm']]);
  });

  describe('with its tables', () => {
    const store = useDatabase(engine, MODELS, { sqlServer: false });

    test.skipIf(engine.kind === 'mysql')('an index on an expression names the fields in it', async () => {
      await Person.create({ login: 'Cy' });
      const error = await Person.create({ login: 'cY' }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(UniqueViolationError);
      expect(error).toMatchObject({ fields: ['login'], constraint: 'person_login_ci' });
      await expect(Person.upsert({ login: 'Cy' }, { on: 'login' })).rejects.toThrow(/\(login\) is neither/);
    });

    test('upsert uses an index only on the engines that have it', async () => {
      for (const on of ['badge', 'person_badge']) {
        const upsert = Person.upsert({ login: on, badge: 7 }, { on });
        if (engine.kind === 'mysql') await expect(upsert).rejects.toThrow(/needs the index person_badge/);
        else expect(await upsert.then(() => Person.where({ badge: 7 }).pluck('login'))).toEqual([on]);
      }
    });

    test('a foreign key fits a key of another character set and collation', async () => {
      await Country.bulkCreate([{ code: 'fr' }, { code: 'FR' }]);
      await Person.create({ login: 'di', countryId: 'FR' });
      const found = await Person.where({ login: 'di' }).include('country').get();
      expect(found.country.code).toBe('FR');
      expect(await Person.where({ country: has({ code: 'fr' }) }).count()).toBe(0);
    });

    test('serverOnUpdate moves on at each kind of update, and the instance equals its row', async () => {
      const person = await Person.create({ login: 'eve' });
      const own = Person.where({ id: person.id });
      expect(person.changedAt).toEqual(LONG_AGO);
      const updates = [
        () => person.update({ mood: 'cross' }),
        () => Person.bulkUpdate([Object.assign(person, { mood: 'calm' })]),
        () => Object.assign(person, { mood: 'cross' }).upsert(),
        () => own.update({ mood: 'calm' }).then(() => person.reload()),
      ];
      for (const update of updates) {
        await person.update({ changedAt: new Date(0) });
        expect(await own.pluck('changedAt')).toEqual([new Date(0)]);
        await update();
        expect(+person.changedAt).toBeGreaterThan(+LONG_AGO);
        expect(await own.pluck('changedAt')).toEqual([person.changedAt]);
      }
      await own.update({ changedAt: LONG_AGO });
      await store.db.execute(sql`UPDATE person SET login = 'Eva' WHERE id = ${person.id}`);
      expect((await own.get()).changedAt > LONG_AGO).toBe(engine.kind === 'mysql');
    });
  });
});
