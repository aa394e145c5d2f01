import { Database, field, has, Model } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engines, freshDatabase } from '../harness/index.js';

const FOLD = "CREATE COLLATION fold (provider = icu, locale = 'und-u-ks-level1', deterministic = false);";
const CITEXT = 'CREATE EXTENSION citext;';
const column = (type, collation) => ({ type, collation });

// The two columns, two keys, and how a child of each spells them.
const CASES = {
  postgres: [
    [column('char(5)'), column('varchar(5)'), ['ABC', 'XY'], ['ABC ', 'XY']],
    [column('char(5)'), column('text'), ['ABC', 'XY'], ['ABC ', 'XY']],
    [column('varchar(5)'), column('char(5)'), ['ABC', 'ABC '], ['ABC']],
    [column('citext'), column('citext'), ['ABC', 'XY'], ['abc', 'xY'], CITEXT],
    [column('text'), column('citext'), ['ABC', 'abc'], ['ABC', 'abc'], CITEXT],
    [column('text', 'fold'), column('text', 'fold'), ['ABC', 'XY'], ['ábc', 'xY'], FOLD],
    [column('text', 'C'), column('text', 'POSIX'), ['ABC', 'abc'], ['ABC', 'abc']],
    [column('numeric(6,1)'), column('numeric(8,3)'), [1.5, 2], [1.5, 2]],
  ],
  sqlite: [
    [column('text', 'NOCASE'), column('text'), ['ABC', 'XY'], ['abc', 'xY']],
    [column('text'), column('text', 'NOCASE'), ['ABC', 'abc'], ['ABC', 'abc']],
    [column('text', 'RTRIM'), column('text'), ['ABC', 'XY'], ['ABC ', 'XY']],
    [column('text'), column('integer'), ['1', '01'], ['1']],
    [column('int'), column('text'), [1, 2], ['01', '2.0']],
    [column('int'), column('blob'), [1, 2], ['1', 2]],
    [column('numeric(6,1)'), column('numeric(8,3)'), [1.5, 2], [1.5, 2]],
  ],
  mysql: [
    [
      column('varchar(5)', 'utf8mb4_general_ci'),
      column('varchar(5)', 'utf8mb4_general_ci'),
      ['ABC', 'XY'],
      ['ábc', 'xY '],
    ],
    [column('char(5)', 'utf8mb4_bin'), column('varchar(5)', 'utf8mb4_bin'), ['ABC', 'abc'], ['ABC ', 'abc']],
  ],
};

function fieldOf({ type, collation }, sample, options) {
  const [, precision, scale] = /numeric\((\d),(\d)/.exec(type) ?? [];
  if (precision) return field.decimal({ precision: +precision, scale: +scale, ...options });
  if (typeof sample === 'number') return field.int({ type, autoIncrement: false, ...options });
  return field.string({ type, collation, ...options });
}

async function open(engine, [parent, child, keys, spelled, setup = ''], declared) {
  const quoted = (name) => (engine.kind === 'postgres' ? `"${name}"` : name);
  const typeOf = ({ type, collation }) => type + (collation ? ` COLLATE ${quoted(collation)}` : '');
  const literal = (value) => (typeof value === 'number' ? value : `'${value}'`);
  const rows = spelled.map((key, index) => `(${index + 1}, ${literal(key)})`);
  const store = await freshDatabase(engine);
  const refers = 'FOREIGN KEY (code) REFERENCES parent (code)';
  await store.script(`${engine.kind === 'sqlite' ? 'PRAGMA foreign_keys = ON;' : setup}
    CREATE TABLE parent (code ${typeOf(parent)} PRIMARY KEY, n int);
    CREATE TABLE kid (id int PRIMARY KEY, code ${typeOf(child)}, ${refers});
    CREATE TABLE bond (kid_id int, code ${typeOf(child)}, ${refers});
    INSERT INTO parent VALUES ${keys.map((key, index) => `(${literal(key)}, ${index + 1})`)};
    INSERT INTO kid VALUES ${rows}, (9, NULL);
    INSERT INTO bond VALUES ${rows};`);

  const key = (side, options) => (declared ? fieldOf(side, keys[0], options) : field.string(options));
  const options = { managed: declared };
  const parentOf = (reverse) => field.foreignKey(() => Parent, { fields: ['code'], reverse });
  class Parent extends Model.define('Parent', { code: key(parent, { primaryKey: true }), n: field.int() }, options) {}
  class Kid extends Model.define(
    'Kid',
    {
      code: key(child, { nullable: true }),
      parent: parentOf('kids'),
      friends: field.manyToMany(() => Parent, { through: () => Bond, reverse: 'fans' }),
    },
    options,
  ) {}
  class Bond extends Model.define(
    'Bond',
    { kid: field.foreignKey(() => Kid), code: key(child, {}), parent: parentOf(false) },
    { ...options, primaryKey: ['kid', 'code'] },
  ) {}
  const db = new Database({ dialect: store.dialect(), models: [Parent, Kid, Bond] });
  onTestFinished(() => db.close());
  return { Parent, Kid, Bond };
}

const ids = (rows) => rows.map((row) => row.id);

describe.each(engines.filter(({ kind, driver }) => kind in CASES && (kind !== 'sqlite' || driver === 'sqlite3')))(
  '$name',
  (engine) => {
    const name = (side) => Object.values(side).join(' ').trim();
    const cases = CASES[engine.kind].map((each) => [`${name(each[0])} from ${name(each[1])}, declared`, each, true]);
    // A model of a table that it does not manage may leave the columns' types out.
    const [first] = CASES[engine.kind];
    cases.push([`${name(first[0])} from ${name(first[1])}, not declared`, first, false]);

    test.each(cases)('relations follow the foreign key to %s', async (_, given, declared) => {
      const { Parent, Kid, Bond } = await open(engine, given, declared);
      const [, , keys, spelled] = given;
      const expected = keys.map((_, index) => (index < spelled.length ? [index + 1] : []));
      const query = Parent.query().orderBy('n');

      for (const relation of ['kids', 'fans']) {
        const parents = await query.include(relation).withCount(relation).all();
        expect(parents.map((parent) => ids(parent[relation]))).toEqual(expected);
        expect(parents.map((parent) => parent[`${relation}Count`])).toEqual(expected.map((own) => own.length));
        for (const [index, parent] of parents.entries()) {
          expect(ids((await parent.load(relation))[relation])).toEqual(expected[index]);
          expect(await parent.related(relation).pluck('id')).toEqual(expected[index]);
        }
        expect(await query.where({ [relation]: has({ id: 1 }) }).pluck('n')).toEqual([1]);
      }

      const [parent] = await query.all();
      const kids = await Kid.query().include('parent', 'friends').all();
      expect(kids.map((kid) => kid.parent?.n)).toEqual([...expected.flat(), undefined]);
      expect(kids.flatMap((kid) => kid.friends.map(({ n }) => n))).toEqual(expected.flat());
      expect(await Kid.query().orderBy('id').pluck('parent.n')).toEqual([...expected.flat(), null]);
      const kid = await Kid.query().include('parent').get(1);
      expect(kid.parent.n).toBe(1);
      for (const relation of ['parent', 'friends']) {
        expect(await kid.related(relation).pluck('n')).toEqual([1]);
        for (const value of [parent, keys[0], has({ n: 1 })]) {
          expect(await Kid.where({ [relation]: value }).pluck('id')).toEqual([1]);
          expect(
            await Kid.query()
              .exclude({ [relation]: value })
              .count(),
          ).toBe(spelled.length);
        }
      }

      const heard = [];
      onTestFinished(Kid.on('relationRemove', () => heard.push('remove')));
      onTestFinished(Kid.on('relationAdd', () => heard.push('add')));
      await kid.related('friends').add(parent, keys[0]);
      await kid.related('friends').set([keys[0]]);
      expect([heard, await Bond.query().count()]).toEqual([[], spelled.length]);
      await kid.related('friends').remove(parent);
      expect([heard, await Bond.query().count()]).toEqual([['remove'], spelled.length - 1]);
      await parent.related('kids').clear();
      expect(await Kid.where({ code: null }).orderBy('id').pluck('id')).toEqual([1, 9]);
    });
  },
);
