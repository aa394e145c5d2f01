import { field, Model, rank, rowNumber, scalar, sum } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, isMysql57, useDatabase } from '../harness/index.js';
import { walkPages } from './support/checks.js';

class Author extends Model.define('Author', { lastName: field.string() }) {}

class Book extends Model.define('Book', {
  title: field.string(),
  pages: field.int(),
  author: field.foreignKey(() => Author),
}) {}

class Order extends Model.define('Order', {
  createdAt: field.dateTime(),
  total: field.decimal(),
  paid: field.boolean(),
}) {}

// Subqueries, functions, windows, derived tables and joins, used together.
describe.each(engines.filter((engine) => !isMysql57(engine)))('$name', (engine) => {
  const store = useDatabase(engine, [Author, Book, Order]);
  beforeAll(async () => {
    await Author.bulkCreate(['Le Guin', 'Butler', 'Nobody'].map((lastName) => ({ lastName })));
    await Book.bulkCreate(
      [200, 700, 400, 100, 700, 900].map((pages, index) => ({
        title: `B${index + 1}`,
        pages,
        authorId: index < 4 ? 1 : 2,
      })),
    );
  });

  test('authors are paged by the pages that they wrote', async () => {
    const pages = scalar(Book.where(Book.AUTHOR_ID.eq(Author.ID)).select(sum('pages')));
    const { items } = await Author.query()
      .annotate({ pages, initial: Author.LAST_NAME.slice(0, 1) })
      .where(pages.gt(1000))
      .include('books')
      .orderBy('-pages')
      .cursorPage({ size: 20 });
    expect(items.map((author) => [author.initial, author.pages, author.books.length])).toEqual([
      ['B', 1600, 2],
      ['L', 1400, 4],
    ]);
  });

  test('orders are summed by the month of a named zone', async () => {
    await Order.bulkCreate([
      { createdAt: '2026-11-30T22:30:00Z', total: '1.00', paid: false },
      { createdAt: '2026-11-30T23:30:00Z', total: '2.50', paid: true },
    ]);
    const month = Order.CREATED_AT.truncate('month', { zone: 'Europe/Paris' });
    const paid = sum('total', { where: Order.PAID.eq(true) });
    const expected = [
      { month: '2026-11-01', paid: null },
      { month: '2026-12-01', paid: '2.50' },
    ];
    expect(await Order.query().groupBy(month).orderBy(month).values({ month, paid })).toEqual(expected);
    const Months = Order.query().groupBy(month).derive({ month, paid });
    expect(await Months.where(Months.MONTH.gte('2026-12-01'), Months.PAID.gt(2)).values()).toEqual(expected.slice(1));
  });

  test('the longest books of each author are found, and joined', async () => {
    const Ranked = Book.query().derive({
      title: 'title',
      authorId: 'authorId',
      place: rowNumber().over({ partitionBy: 'authorId', orderBy: '-pages' }),
    });
    expect((await Ranked.where(Ranked.PLACE.lte(3)).values()).map(({ title, place }) => title + place)).toEqual([
      'B13',
      'B21',
      'B32',
      'B52',
      'B61',
    ]);
    const best = await Author.query()
      .leftJoin('best', Ranked, (best) => best.AUTHOR_ID.eq(Author.ID).and(best.PLACE.eq(1)))
      .values({ name: 'lastName', title: 'best.title' });
    expect(best).toEqual([
      { name: 'Le Guin', title: 'B2' },
      { name: 'Butler', title: 'B6' },
      { name: 'Nobody', title: null },
    ]);
  });

  test('windows go on across cursor pages', async () => {
    const query = Book.where(Book.PAGES.gt(100))
      .annotate({ place: rank().over({ orderBy: '-pages' }), sofar: sum('pages').over({ orderBy: 'id' }) })
      .include('author')
      .orderBy('place');
    const seen = (books) => books.map((book) => [book.id, book.place, book.sofar, book.author.id]);
    const expected = [
      [6, 1, 2900, 2],
      [2, 2, 900, 1],
      [5, 2, 2000, 2],
      [3, 4, 1300, 1],
      [1, 5, 200, 1],
    ];
    expect(seen(await query.all())).toEqual(expected);
    expect(seen((await walkPages(query, 2)).flat())).toEqual(expected);
    expect(seen((await store.db.transaction(() => walkPages(query.lock(), 4))).flat())).toEqual(expected);
  });
});
