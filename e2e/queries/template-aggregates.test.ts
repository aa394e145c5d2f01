import { sql, when } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, isMysql57 } from '../harness/index.js';
import { Book, Review, useLibrary } from './support/library.js';

const numbers = async (query, item) => (await query.pluck(item)).map(Number);
const longest = (rows) => Book.query().orderBy('-pages').limit(rows);

describe.each(engines)('$name', (engine) => {
  useLibrary(engine);

  const over = sql`OVER ()`;
  test.skipIf(isMysql57(engine)).each([
    ['in one piece', sql`sum(${Book.PAGES}) OVER ()`],
    ['with its OVER in another template', sql`sum(${Book.PAGES}) ${over}`],
    ['with its call in another template', sql`${sql`sum(${Book.PAGES})`} OVER ()`],
    ['of an aggregate expression', sql`${Book.PAGES.sum()} OVER ()`],
    ['joined from pieces', sql.join([sql`sum(${Book.PAGES})`, sql.raw('OVER'), sql`()`], sql` `)],
    ['with its OVER for each dialect', sql`sum(${Book.PAGES}) ${sql.perDialect({ default: over })}`],
    ['with OVER on another line', sql`sum(${Book.PAGES}) /* of all */\nover()`],
  ])('a window %s keeps the order, and sees all rows', async (_, total) => {
    const rows = await longest(2).values({ title: 'title', total });
    expect(rows.map(({ title, total }) => [title, Number(total)])).toEqual([
      ['Season', 1800],
      ['Dispossessed', 1800],
    ]);
  });

  test.each([
    ['in one piece', sql`sum(${Book.PAGES})`],
    ['whose name is in another template', sql`${sql.raw('sum')}(${Book.PAGES})`],
    ['beside a subquery', sql`sum(${Book.PAGES}) * (SELECT 1)`],
    ['beside the word over in a text', sql`sum(${Book.PAGES}) + length('over') - 4`],
    ['of an aggregate expression', sql`abs(${Book.PAGES.sum()})`],
  ])('an aggregate %s folds the chosen rows', async (_, total) => {
    expect(await numbers(longest(2), total)).toEqual([900]);
  });

  const greatest = sql.raw(engine.kind === 'sqlite' ? 'max' : 'greatest');
  test.each([
    ['in a text', sql`${Book.PAGES} + length('sum(1)') - 6`],
    ['in a comment', sql`${Book.PAGES} /* count(*) */`],
    ['in a subquery that is pieced together', sql`${Book.PAGES} + (SELECT ${sql`count(*)`} - 6 FROM review)`],
    ['with several arguments', sql`${greatest}(${Book.PAGES}, 0)`],
  ])("an aggregate's name %s folds nothing", async (_, pages) => {
    expect(await numbers(longest(3), pages)).toEqual([500, 400, 260]);
  });

  test('a subquery stands for a field in pluck, orderBy and max', async () => {
    const best = Review.where(Review.BOOK_ID.eq(Book.ID)).select(Review.STARS.max());
    expect(await Book.query().orderBy('id').pluck(best)).toEqual([5, 4, null, 5, null, null]);
    expect(await Book.query().orderBy(best, 'id').pluck('id')).toEqual([3, 5, 6, 2, 1, 4]);
    expect(await Book.query().max(best)).toBe(5);
  });

  test('cursor pages follow a CASE that gives instants', async () => {
    const due = when(Book.PAGES.gt(300), new Date('2020-01-01')).otherwise(new Date('2021-01-01'));
    const first = await Book.query().orderBy(due).cursorPage({ size: 3 });
    const second = await Book.query().orderBy(due).cursorPage({ size: 3, after: first.next });
    expect([...first.items, ...second.items].map(({ id }) => id)).toEqual([2, 6, 1, 3, 4, 5]);
  });
});
