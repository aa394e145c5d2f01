import { coalesce, count, field, Model, max, when } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../harness/index.js';
import { pagedIds, setupsOf } from './setups.js';

const bytes = (...values) => new Uint8Array(values);
const decimal = (precision, scale) => (options) => field.decimal({ precision, scale, ...options });
const binary = (maxLength) => (options) => field.binary({ maxLength, ...options });
const TOP = 2n ** 64n - 1n;
const uuid = (digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`;
const packed = (digit) => `X'${uuid(digit).replaceAll('-', '')}'`;

/** A column's type, its field, two values as SQL in the column's order, and the two as they are read. */
const COLUMNS = [
  ['bit(7)', field.binary, ['0', '5'], [bytes(0), bytes(5)]],
  ['bit(12)', field.binary, ['53', '2049'], [bytes(0, 53), bytes(8, 1)]],
  ['bit(64)', field.binary, [TOP - 1n, TOP], [bytes(...Array(7).fill(255), 254), bytes(...Array(8).fill(255))]],
  ['bit(7)', field.int, ['0', '5'], [0, 5]],
  ['bit(64)', field.bigInt, [2n ** 60n, 2n ** 60n + 1n], [2n ** 60n, 2n ** 60n + 1n]],
  ['bit(1)', field.boolean, ['0', '1'], [false, true]],
  ['float', field.float, ['1.2345678', '1.2345679'], [1.2345678, 1.2345679]],
  ['float(7,2)', field.float, ['1.1', '1.11'], [1.1, 1.11]],
  ['double(10,2)', field.float, ['1.1', '1.11'], [1.1, 1.11]],
  ['year', field.int, ['0', '2000'], [0, 2000]],
  ['int(5) zerofill', field.int, ['7', '42'], [7, 42]],
  ['decimal(8,2) zerofill', decimal(8, 2), ['0.5', '42'], ['0.50', '42.00']],
  ['bigint unsigned', field.bigInt, [2n ** 63n - 2n, 2n ** 63n - 1n], [2n ** 63n - 2n, 2n ** 63n - 1n]],
  ['bigint unsigned', decimal(20, 0), [TOP - 1n, TOP], [`${TOP - 1n}`, `${TOP}`]],
  ["enum('2','1')", field.string, ["'2'", "'1'"], ['2', '1']],
  ["set('2','1')", field.string, ["''", "'1,2'"], ['', '2,1']],
  ['char(5)', field.string, ["'a '", "'b'"], ['a', 'b']],
  ['varchar(5) character set latin1', field.string, ["'é'", "'ü'"], ['é', 'ü']],
  ['varchar(5) character set utf8mb3', field.string, ["'é'", "'語'"], ['é', '語']],
  ['varbinary(8)', field.string, ["'👍'", "'👎'"], ['👍', '👎']],
  ['binary(3)', binary(3), ["X'01'", "X'FF'"], [bytes(1, 0, 0), bytes(255, 0, 0)]],
  ['binary(16)', field.uuid, [packed('a'), packed('f')], [uuid('a'), uuid('f')]],
  ['time', field.time, ["'00:00'", "'12:00'"], ['00:00:00', '12:00:00']],
  ['timestamp', field.dateTime, ['FROM_UNIXTIME(1)', 'FROM_UNIXTIME(2)'], [new Date(1000), new Date(2000)]],
];

describe.each(setupsOf('mysql'))('$name', ({ engine, options }) => {
  test('a loaded value finds its own row and no other, in every type of column', async () => {
    const models = COLUMNS.map(
      ([type, declare], index) =>
        class extends Model.define(`T${index}`, {
          plain: declare({ type, nullable: true }),
          indexed: declare({ type, nullable: true }),
        }) {},
    );
    const store = await openDatabase(engine, models, { dialectOptions: options, createTables: false });
    const tables = COLUMNS.map(
      ([type, , [low, high]], index) => `
        CREATE TABLE t${index} (id int PRIMARY KEY AUTO_INCREMENT, plain ${type} NULL, indexed ${type} NULL, KEY (indexed));
        INSERT INTO t${index} VALUES (1, ${low}, ${low}), (2, ${high}, ${high}), (3, NULL, NULL);`,
    );
    await store.script(tables.join(''));

    for (const [index, [type, , , values]] of COLUMNS.entries()) {
      const Old = models[index];
      const all = Old.query().orderBy('id');
      const is = (answer, what) =>
        expect.soft(
          answer.catch((error) => error.message),
          `${index} ${type}: ${what}`,
        ).resolves;
      for (const column of [Old.PLAIN, Old.INDEXED]) {
        await is(all.pluck(column), 'read').toEqual([...values, null]);
        await is(pagedIds(Old.query().orderBy(column)), 'pages').toEqual([3, 1, 2]);
        await is(Old.query().groupBy(column).values({ value: column, n: count() }), 'groups').toEqual(
          [null, ...values].map((value) => ({ value, n: 1 })),
        );
        await is(Old.query().distinct().pluck(column), 'distinct').toEqual([null, ...values]);
        for (const [at, value] of values.entries()) {
          for (const filter of [column.eq(value), column.in([value, value]), column.in(Array(1025).fill(value))]) {
            await is(all.where(filter).pluck('id'), 'filter').toEqual([at + 1]);
          }
          await is(all.where(column.ne(value)).pluck('id'), 'ne').toEqual([2 - at]);
          await is(all.pluck(coalesce(column, value)), 'coalesce').toEqual([...values, value]);
          await is(all.pluck(when(Old.ID.gt(0), column)), 'case').toEqual([...values, null]);
          await is(all.where(coalesce(column, value).eq(value)).pluck('id'), 'computed').toEqual([at + 1, 3]);
          if (!(value instanceof Uint8Array))
            await is(Old.where({ id: at + 1 }).pluck(max(column)), 'max').toEqual([value]);
        }
      }
      const copies = await Old.bulkCreate(values.map((value) => ({ plain: value })));
      for (const [at, copy] of copies.entries()) copy.indexed = values[at];
      await Old.bulkUpdate(copies);
      await Old.where({ id: 3 }).update({ plain: values[1], indexed: coalesce(Old.INDEXED, values[1]) });
      for (const name of ['plain', 'indexed'])
        await is(all.pluck(name), 'written').toEqual([...values, values[1], ...values]);
    }
  });

  test('a number of two digits is not a year', async () => {
    class Film extends Model.define('Film', { made: field.int({ type: 'year' }) }) {}
    await openDatabase(engine, [Film], { dialectOptions: options });
    await Film.bulkCreate([{ made: 1999 }, { made: 2024 }]);
    const { MADE } = Film;
    const years = (filter) => Film.where(filter).orderBy('id').pluck('made');
    expect(await years(MADE.eq(2024))).toEqual([2024]);
    expect(await years(MADE.eq(24))).toEqual([]);
    expect(await years(MADE.in([24, 1999]))).toEqual([1999]);
    expect(await years(MADE.gt(50))).toEqual([1999, 2024]);
  });

  test('filters use an index', async () => {
    const fields = { text: field.string, time: field.time, date: field.date, at: field.dateTime, big: field.bigInt };
    const indexed = Object.entries(fields).map(([name, declare]) => [name, declare({ index: true })]);
    class Row extends Model.define('Row', {
      ...Object.fromEntries(indexed),
      url: field.string({ maxLength: 700, index: true }),
    }) {}
    const store = await openDatabase(engine, [Row], { dialectOptions: options });
    const row = (n) => {
      const at = new Date(n * 86_401_000);
      const [date, time] = at.toISOString().slice(0, 19).split('T');
      return { text: `${n}👍`, time, date, at, big: BigInt(n), url: `${n}` };
    };
    await Row.bulkCreate(Array.from({ length: 300 }, (_, n) => row(n)));
    await store.script('ANALYZE TABLE `row`');
    const keyOf = async (query) => JSON.stringify(await query.explain());
    for (const [name, value] of Object.entries(row(7))) {
      for (const filter of [{ [name]: value }, Row.fields[name].in([value, row(8)[name]])]) {
        expect(await keyOf(Row.where(filter).orderBy()), name).toMatch(
          /"type":"(?:ref|range)"|Index (?:lookup|range)/i,
        );
      }
    }
    expect(await keyOf(Row.where(Row.TEXT.startsWith('17')).orderBy())).toMatch(/"type":"range"|Index range/i);
    expect(await Row.where(Row.TEXT.startsWith('17')).count()).toBe(11);
    expect(await keyOf(Row.query().orderBy('url').select('url').limit(2))).not.toMatch(/filesort|Sort/);
  });
});
