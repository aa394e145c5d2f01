import { field, Model, sql, sum } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';
import { expectRefusal, failureOf, ids, walkPages } from './support/checks.js';

const point = field.custom({
  type: 'varchar(20)',
  toDatabase: ({ x, y }) => `${x} ${y}`,
  fromDatabase: (text) => ({ x: Number(text.split(' ')[0]), y: Number(text.split(' ')[1]) }),
});
const nullable = true;
const kinds = () => ({
  whole: field.int({ nullable }),
  big: field.bigInt({ nullable }),
  ratio: field.float({ nullable }),
  cost: field.decimal({ precision: 8, scale: 2, nullable }),
  wide: field.decimal({ precision: 24, scale: 2, nullable }),
  flag: field.boolean({ nullable }),
  word: field.string({ nullable }),
  code: field.uuid({ nullable }),
  day: field.date({ nullable }),
  clock: field.time({ nullable }),
  instant: field.dateTime({ nullable }),
  data: field.json({ nullable }),
  bytes: field.binary({ nullable }),
  list: field.array(field.bigInt(), { nullable }),
  place: point({ nullable }),
});
const FULL = {
  whole: 7,
  big: 2n ** 53n + 1n,
  ratio: 0.1,
  cost: '10.50',
  wide: '1234567890123456789.10',
  flag: true,
  word: '12',
  code: '0d9c1a52-7a0e-4b7e-9a51-3f1c2b6d8e90',
  day: '2026-02-28',
  clock: '09:30:00.5',
  instant: new Date('2026-12-21T13:05:00.007Z'),
  // Text that is JSON in its turn must not be parsed twice.
  data: '[1]',
  bytes: Uint8Array.of(0, 255),
  list: [1n],
  place: { x: 1, y: 2 },
};
const EMPTY = Object.fromEntries(Object.keys(FULL).map((name) => [name, null]));

class Sample extends Model.define('Sample', kinds(), { table: 'odd "sample"' }) {}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Sample]);
  beforeAll(() => Sample.bulkCreate([FULL, EMPTY, { whole: 3, cost: '9.00' }]));
  const typed = Object.entries(kinds()).map(([name, kind]) => [name, sql`${sql.id(name)}`.readAs(kind)]);

  describe('readAs', () => {
    test('decodes every kind as its field does', async () => {
      expect(await Sample.query().limit(2).values(Object.fromEntries(typed))).toEqual([FULL, EMPTY]);
    });

    test('compares with the values of that field', async () => {
      for (const [name, expression] of typed)
        expect(await ids(Sample.where(expression.eq(FULL[name]))), name).toEqual([1]);
      await expectRefusal(store.db, () => sql`whole`.readAs(field.int()).eq('seven'), /readAs/);
    });

    test('has a plan for each type', async () => {
      const read = (kind) => Sample.where({ id: 3 }).pluck(sql`whole`.readAs(kind));
      const results = [field.int(), field.bigInt(), field.decimal({ precision: 5, scale: 1 }), field.boolean()];
      expect((await Promise.all(results.map(read))).flat()).toEqual([3, 3n, '3.0', true]);
    });

    test('computes, sorts, pages and aggregates', async () => {
      const cost = sql`cost * 2`.readAs(field.decimal({ precision: 9, scale: 2, nullable }));
      const query = Sample.query().orderBy(cost);
      expect(await query.pluck(cost.plus('0.01'))).toEqual([null, '18.01', '21.01']);
      expect((await walkPages(query, 1)).flat().map(({ id }) => id)).toEqual([2, 3, 1]);
      expect(await query.sum(cost)).toBe('39.00');
      expect(await Sample.query().pluck(sql`${sum('whole')} / 4.0`.readAs(field.float()))).toEqual([2.5]);
    });

    test('refuses what is no stored field', async () => {
      for (const given of ['float', field.foreignKey(() => Sample), field.virtual(field.int())])
        await expectRefusal(store.db, () => sql`1`.readAs(given), /needs a stored field/);
      await expectRefusal(store.db, () => sql`1`.readAs(field.int({ mni: 1 })), /no option "mni"/);
    });
  });

  describe('db.query with columns', () => {
    test('decodes every kind, and takes a model for its table', async () => {
      for (const bound of [sql`3`, 3]) {
        const statement = sql`SELECT * FROM ${Sample} WHERE id < ${bound} ORDER BY id DESC`;
        expect(await store.db.query(statement, { columns: kinds(), timeoutMs: 10_000 })).toEqual([
          { id: 2, ...EMPTY },
          { id: 1, ...FULL },
        ]);
      }
    });

    test('names a column that is missing or cannot be read', async () => {
      const read = (columns) => failureOf(() => store.db.query(sql`SELECT code FROM ${Sample}`, { columns }));
      expect((await read({ cdoe: field.uuid() })).message).toMatch(/no column "cdoe".*gave "code"/);
      expect((await read({ code: field.int() })).message).toMatch(/code.*cannot be read/);
    });

    test('refuses bad options before any SQL', async () => {
      const refused = (options, message) =>
        expectRefusal(store.db, () => store.db.query(sql`SELECT 1`, options), message);
      await refused({ columns: ['a'] }, /a field under each/);
      await refused({ columns: { a: 'int' } }, /columns\.a needs a stored field/);
      await refused({ columns: {}, timeout: 1 }, /no option 'timeout'/);
    });
  });
});
