import * as rerio from '@rerio/core';
import { sqlite } from '@rerio/dialect-sqlite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Review } from '../support/review-models.js';

// The titles print these names, which a named import would mangle.
const {
  asc,
  count,
  Database,
  field,
  Model,
  ModelDefinitionError,
  max,
  not,
  now,
  QueryDefinitionError,
  sql,
  sum,
  when,
} = rerio;

const distinct = { distinct: true };

describe('an argument or an option that would have no effect', () => {
  const { RATING } = Review;
  const all = Review.query();
  const review = new Review({ id: 1, rating: 1, price: 1, wide: 1 });
  const three = RATING.eq(3);

  test.each([
    [() => sum('rating', { filter: three }), /sum\(\) has no option "filter"/],
    [() => RATING.count({ distinkt: true }), /count\(\) has no option "distinkt"/],
    [() => count('rating', true), /count\(\) takes \{ distinct, where \}/],
    [() => count(undefined, distinct), /count\(\) needs a field/],
    [() => max('rating', 'price'), /max\(\) takes \{ distinct, where \}/],
    [() => asc('rating', { null: 'last' }), /asc\(\) has no option "null"/],
    [() => RATING.desc('last'), /desc\(\) takes \{ nulls \}/],
    [() => when(three, 1, 0), /when\(\) takes at most two arguments/],
    [() => when(three, 1).otherwise(0, 2), /otherwise\(\) takes one argument/],
    [() => not(three, three), /not\(\) takes one argument/],
    [() => now('utc'), /now\(\) takes no argument/],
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
    [() => new Database({ dialect: sqlite(':memory:') }).createTables({ force: true }), /takes no argument/],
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
    for (const name of names.filter(
      (name) => !['constructor', 'and', 'or', 'path', 'append', 'without'].includes(name),
    ))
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
