import { coalesce, count, field, Model, max, min, sql, when } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';
import { pagedIds, setups } from './setups.js';

const bytes = (...values) => new Uint8Array(values);
const UUIDS = ['0f8fad5b-d9cb-469f-a165-70867728950e', '7c9e6679-7425-40de-944b-e07fc1f90ae7'];

/** A field, and two values of it in ascending order. */
const KINDS = {
  int: [field.int, -3, 2_000_000_000],
  bigInt: [field.bigInt, 2n ** 60n + 1n, 2n ** 60n + 2n],
  float: [field.float, 0.1, 0.9215686321258545],
  decimal: [(options) => field.decimal({ precision: 12, scale: 2, ...options }), '1.10', '12.00'],
  boolean: [field.boolean, false, true],
  string: [field.string, '007', 'é long'],
  text: [field.text, '12:00', 'short'],
  choice: [(options) => field.enum(['long', 'short'], options), 'long', 'short'],
  uuid: [field.uuid, ...UUIDS],
  date: [field.date, '1999-12-31', '2026-12-21'],
  time: [field.time, '09:30:00.5', '12:00:00'],
  dateTime: [field.dateTime, new Date('2026-12-21T13:05:00.001Z'), new Date('2026-12-21T13:05:00.002Z')],
  binary: [field.binary, bytes(0, 255), bytes(200)],
};

describe.each(setups)('$name', ({ engine, options }) => {
  test('a bound value keeps its type in every position, each time that the statement runs', async () => {
    const fields = Object.entries(KINDS).map(([name, [declare]]) => [name, declare({ nullable: true })]);
    class Sample extends Model.define('Sample', Object.fromEntries(fields)) {}
    await openDatabase(engine, [Sample], { dialectOptions: options });
    const row = (at) => Object.fromEntries(Object.entries(KINDS).map(([name, kind]) => [name, kind[at]]));
    await Sample.bulkCreate([{}, row(1), row(2)]);
    const all = Sample.query().orderBy('id');

    for (const [name, [, low, high]] of Object.entries(KINDS)) {
      const column = Sample.fields[name];
      for (const [value, id] of [
        [low, 2],
        [high, 3],
      ]) {
        const filled = coalesce(column, value);
        const chosen = when(Sample.ID.eq(1), value).otherwise(column);
        for (const computed of [filled, chosen]) {
          expect(await all.pluck(computed), name).toEqual([value, low, high]);
          expect(await all.where(computed.eq(value)).pluck('id'), name).toEqual([1, id]);
          expect(await all.where(computed.in([value])).pluck('id'), name).toEqual([1, id]);
          expect(await Sample.query().groupBy(computed).values({ value: computed, n: count() }), name).toEqual([
            { value: low, n: id === 2 ? 2 : 1 },
            { value: high, n: id === 3 ? 2 : 1 },
          ]);
          for (const order of [column, computed]) {
            expect(await pagedIds(Sample.query().orderBy(order)), name).toEqual(
              await Sample.query().orderBy(order).pluck('id'),
            );
          }
        }
        if (name !== 'binary') expect(await Sample.where({ id: 1 }).values({ v: max(filled) })).toEqual([{ v: value }]);
      }
      for (const value of [low, null, high, null]) {
        await Sample.where({ id: 1 }).update({ [name]: value });
        expect((await Sample.get(1))[name], name).toEqual(value);
      }
    }
  });

  test('groups by a choice between plain values have those values', async () => {
    class Book extends Model.define('Book', { pages: field.int() }) {}
    await openDatabase(engine, [Book], { dialectOptions: options });
    await Book.bulkCreate([{ pages: 100 }, { pages: 600 }, { pages: 700 }]);
    for (const name of ['int', 'bigInt', 'float', 'boolean', 'string', 'text', 'dateTime', 'binary']) {
      const [, low, high] = KINDS[name];
      const size = when(Book.PAGES.gt(500), high).otherwise(low);
      expect(await Book.query().groupBy(size).values({ size, n: count() }), name).toEqual([
        { size: low, n: 1 },
        { size: high, n: 2 },
      ]);
      expect(await Book.query().groupBy(size).having(size.eq(high)).values({ n: count() }), name).toEqual([{ n: 2 }]);
      expect(await Book.query().distinct().pluck(size), name).toEqual([low, high]);
      if (name !== 'binary') expect(await Book.query().values({ v: min(size) }), name).toEqual([{ v: low }]);
    }
    const label = sql`CASE WHEN ${Book.PAGES} > ${500} THEN ${'long'} ELSE ${'short'} END`;
    expect(await Book.query().groupBy(label).values({ label, n: count() })).toEqual([
      { label: 'long', n: 2 },
      { label: 'short', n: 1 },
    ]);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test.each([true, false])('values in templates mean what literals would, with prepare: %s', async (prepare) => {
    class Slot extends Model.define('Slot', {
      n: field.int({ nullable: true }),
      old: field.string({ nullable: true, type: 'varchar(20) character set latin1' }),
    }) {}
    const { db } = await openDatabase(engine, [Slot], { dialectOptions: { prepare } });
    await Slot.create({});
    const cases = [
      [sql`hour(${'12:00:00'})`, 12],
      [sql`coalesce(${Slot.N}, ${'none'})`, 'none'],
      [sql`coalesce(${sql.join([Slot.N, 'none'])})`, 'none'],
      [sql`coalesce(${Slot.OLD}, ${'é'})`, 'é'],
      [coalesce(Slot.OLD, 'é'), 'é'],
      [sql`max(if(${Slot.ID} > 0, ${'yes'}, ${'no'}))`, 'yes'],
      [sql`max(CASE WHEN ${Slot.ID} > 0 THEN ${2n ** 60n + 1n} END)`, 2n ** 60n + 1n],
      [sql`hex(coalesce(${Slot.N}, ${bytes(255)}))`, 'FF'],
      [sql`(SELECT ${'a%'} LIKE ${'a!%'} ESCAPE '!' LIMIT ${0}, ${1})`, 1],
    ];
    for (const [expression, value] of cases) expect(await Slot.query().pluck(expression)).toEqual([value]);
    expect(await db.query(sql`SELECT time(${'12:00:00'}) AS at`)).toMatchObject([
      { at: expect.stringMatching(/^12:00:00/) },
    ]);
  });
});
