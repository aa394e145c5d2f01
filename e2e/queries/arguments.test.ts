import { avg, count, max, min, sum } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { Reply, Review } from '../../packages/core/test/support/review-models.js';
import { engines, useDatabase } from '../harness/index.js';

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
