import { field, Model, UnsupportedError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';

const item = () => Model.define('Item', { n: field.int() });
const trigger = (key) => ({
  mysql: `CREATE TRIGGER own_key BEFORE INSERT ON item FOR EACH ROW SET NEW.id = ${key};`,
  postgres: `CREATE FUNCTION own_key() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.id = ${key}; RETURN NEW; END $$;
    CREATE TRIGGER own_key BEFORE INSERT ON item FOR EACH ROW EXECUTE FUNCTION own_key();`,
});
const rows = (...ns) => ns.map((n) => ({ n }));

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  test('an instance never keeps a given key that a trigger replaced', async () => {
    const Item = item();
    const store = await openDatabase(engine, [Item]);
    expect((await Item.create({ id: -5, n: 0 })).id).toBe(-5);
    await store.script(trigger('NEW.n * 100')[engine.kind]);
    const one = await Item.create({ id: 1, n: 1 });
    expect([one.id, one.saved]).toEqual([100, true]);
    const many = await store.db
      .transaction(() => Item.bulkCreate([2, 3].map((n) => ({ id: n, n }))))
      .catch((error) => error);
    if (many instanceof UnsupportedError) expect([engine.kind, await Item.query().count()]).toEqual(['mysql', 2]);
    else expect(many.map(({ id }) => id)).toEqual([200, 300]);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('rows are not inserted again where the table cannot roll back', async () => {
    const Item = item();
    const store = await openDatabase(engine, [Item]);
    await store.script(`ALTER TABLE item ENGINE = MyISAM; ${trigger('floor(1 + rand() * 1e12)').mysql}`);
    await Item.bulkCreate(rows(1, 2)).catch((error) => expect(error.message).toContain('cannot roll back'));
    for (const { id, n } of await Item.bulkCreate(rows(3, 4))) expect((await Item.get(id)).n).toBe(n);
    expect(await Item.query().orderBy('n').pluck('n')).toEqual([1, 2, 3, 4]);
  });
});
