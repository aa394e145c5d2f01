import * as rerio from '@rerio/core';
import { sqlite } from '@rerio/dialect-sqlite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

const { asc, avg, count, field, max, min, Model, ModelDefinitionError, not, QueryDefinitionError, sql, sum, when } =
  rerio;

class Reply extends Model.define('Reply', { rating: field.int() }) {}
class Review extends Model.define('Review', {
  rating: field.int(),
  price: field.decimal({ precision: 8, scale: 2 }),
  wide: field.decimal({ precision: 18, scale: 2 }),
  replies: field.manyToMany(() => Reply),
}) {}

const distinct = { distinct: true };

describe.each(engines)('$name', (engine) => {
  useDatabase(engine, [Review, Reply]);

  test('an aggregate with distinct takes each value once', async () => {
    await Review.bulkCreate([5, 5, 2].map((rating) => ({ rating, price: `${rating}.25`, wide: `${rating}.25` })));
    const all = Review.query();
    const totals = Object.entries({ count, sum, avg, min, max }).map(([name, total]) => [
      name,
      total('rating', distinct),
    ]);
    expect(await all.values(Object.fromEntries(totals))).toEqual([{ count: 2, sum: 7, avg: 3.5, min: 2, max: 5 }]);
    expect(await all.values({ price: Review.PRICE.sum(distinct), wide: Review.WIDE.sum(distinct) })).toEqual([
      { price: '7.50', wide: '7.50' },
    ]);
    expect(await all.pluck(Review.PRICE.avg(distinct))).toEqual([3.75]);
    expect([await all.sum('rating', distinct), await all.sum('rating', { distinct: false })]).toEqual([7, 12]);
    expect([await all.limit(2).sum('rating', distinct), await all.limit(3).avg('price', distinct)]).toEqual([5, 3.75]);
  });
});

describe('an argument or an option that would have no effect', () => {
  const { RATING } = Review;
  const all = Review.query();
  const review = new Review({ id: 1, rating: 1, price: 1, wide: 1 });
  const three = RATING.eq(3);

  test.each([
    [() => sum('rating', { where: three }), /sum\(\) has no option "where"/],
    [() => RATING.count({ distinkt: true }), /count\(\) has no option "distinkt"/],
    [() => count('rating', true), /count\(\) takes \{ distinct \}/],
    [() => count(undefined, distinct), /count\(\) needs a field/],
    [() => max('rating', 'price'), /max\(\) takes \{ distinct \}/],
    [() => asc('rating', { null: 'last' }), /asc\(\) has no option "null"/],
    [() => RATING.desc('last'), /desc\(\) takes \{ nulls \}/],
    [() => when(three, 1, 0), /when\(\) takes at most two arguments/],
    [() => when(three, 1).otherwise(0, 2), /otherwise\(\) takes one argument/],
    [() => not(three, three), /not\(\) takes one argument/],
    [() => rerio.now('utc'), /now\(\) takes no argument/],
    [() => sql.raw('id = ?', [1]), /raw\(\) takes one argument/],
    [() => review.related('replies', { rating: 5 }), /related\(\) takes one argument/],
    [() => all.primary(false), /primary\(\) takes no argument/],
    [() => all.offset(10, 5), /offset\(\) takes one argument/],
    [() => all.withCount('replies', (rows) => rows.select('rating').distinct()), /takes only their filters/],
  ])('%s throws', (call, message) => {
    expect(call).toThrow(QueryDefinitionError);
    expect(call).toThrow(message);
  });

  test.each([
    [() => new rerio.Database({ dialect: sqlite(':memory:') }).createTables({ force: true }), /takes no argument/],
    [() => Review.upsert({}, {}, { transaction: 1 }), /upsert\(\) takes at most two/],
    [() => review.update({ rating: 1 }, { hooks: false }), /update\(\) takes one argument/],
    [() => review.reload({ include: 'replies' }), /reload\(\) takes no argument/],
    [() => all.explain({ analyze: true }), /explain\(\) takes no argument/],
    [() => all.sum('rating', { where: three }), /sum\(\) has no option "where"/],
    [() => all.getOrCreate({ id: 1 }, {}, { transaction: 1 }), /getOrCreate\(\) takes at most two/],
    [() => all.where(three).delete({ hard: 'yes' }), /hard of delete\(\) must be true or false/],
  ])('%s rejects', async (call, message) => {
    await expect(call()).rejects.toThrow(message);
  });

  test('every method of an expression refuses one, unless it takes any number', () => {
    const names = Object.getOwnPropertyNames(Object.getPrototypeOf(RATING.plus(1)));
    for (const name of names.filter((name) => !['constructor', 'and', 'or', 'path'].includes(name)))
      expect(() => RATING[name](1, 2, 3), name).toThrow(/and was given 3/);
  });

  test('every kind of field refuses one', () => {
    for (const kind of Object.keys(field)) expect(() => field[kind]({}, {}, {})).toThrow(ModelDefinitionError);
    expect(() => field.string({ maxLength: 5 }, { nullable: true })).toThrow(/string\(\) takes one argument/);
  });

  test('a definition warns of one, and still loads', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const custom = field.custom({ type: 'text', toDatabase: String, fromDatabase: String, toJson: String });
    const target = field.foreignKey(() => Review, { fields: ['key'], default: 1 });
    const { table } = Model.define('Vote', { key: field.int(), odd: custom(), target });
    expect(table.columns.map(({ name }) => name)).toEqual(['id', 'key', 'odd']);
    expect(warn.mock.calls.join()).toMatch(/no option "toJson". Write toJSON.*Vote.target: default has no effect/);
  });

  test('a function may be used as a callback', () => {
    const made = [
      ...['rating'].map(asc),
      ...['rating'].map(sum),
      ...[three].map(not),
      ...['1'].map(sql.raw),
      ...Array.from(['1'], sql.raw),
      ...Array.from([three], not),
      ...Array.from(['rating'], max),
      ...[3].map(RATING.eq, RATING),
    ];
    expect(made).toHaveLength(8);
    const values = { rating: 1, price: '1.00', wide: '1.00' };
    const context = { request: 1 };
    expect(Review.validator().parse(values, context)).toMatchObject(values);
    expect(Review.parse.bind(Review)(values, context)).toMatchObject(values);
  });
});
