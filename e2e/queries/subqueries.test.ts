import { constant, count, desc, exists, max, or, outer, QuerySet, scalar, sum } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines } from '../harness/index.js';
import { collect, ids, statementsOf, walkPages } from './support/checks.js';
import { Author, Book, Review, useLibrary } from './support/library.js';

const own = () => Book.where(Book.AUTHOR_ID.eq(Author.ID));
const pages = () => scalar(own().select(sum('pages')));
const withPages = () => Author.query().annotate({ pages: pages() });

describe.each(engines)('$name', (engine) => {
  const store = useLibrary(engine);
  const undone = (work) =>
    expect(
      store.db.transaction(async () => {
        await work();
        throw new Error('undo');
      }),
    ).rejects.toThrow('undo');

  test('a scalar is a full expression', async () => {
    expect(await ids(Author.where(pages().gt(500)))).toEqual([1, 2]);
    expect(await Author.query().pluck(pages().coalesce(0).plus(1))).toEqual([781, 521, 501, 1]);
    expect(await Author.query().max(pages().plus(1))).toBe(781);
    expect(
      await Author.query()
        .groupBy(scalar(own().select(count())))
        .values({ authors: count() }),
    ).toHaveLength(4);
  });

  test('in a grouped query, a subquery sees the keys of the group', async () => {
    const name = scalar(Author.where(Author.ID.eq(Book.AUTHOR_ID)).select('name'));
    const groups = Book.query().groupBy('authorId').having(name.ne('Butler')).orderBy('name');
    expect(await groups.values({ name, books: count() })).toEqual([
      { name: 'Jemisin', books: 1 },
      { name: 'Le Guin', books: 3 },
    ]);
  });

  test('of several rows, a scalar takes the first in the order of its query', async () => {
    expect(await Author.query().pluck(scalar(own().select('title')))).toEqual(['Earthsea', 'Kindred', 'Season', null]);
    expect(await Author.query().pluck(scalar(own().orderBy('-price').offset(1).select('price')))).toEqual([
      '9.99',
      '8.10',
      null,
      null,
    ]);
    expect(await Author.query().pluck(scalar(own().groupBy('pages').select(count())))).toEqual([1, 2, 1, null]);
    expect(await Author.query().pluck(scalar(own().limit(0)))).toEqual([null, null, null, null]);
    expect(await Author.query().annotate({ book: own() }).pluck('book')).toEqual([1, 4, 6, null]);
  });

  test('exists stands beside other conditions', async () => {
    expect(await ids(Author.where(or(exists(own().where({ pages: 500 })), Author.BORN.isNull())))).toEqual([3, 4]);
    expect(await ids(Author.query().exclude(exists(own())))).toEqual([4]);
    expect(await ids(Author.where(exists(own().groupBy('pages').having(count().gt(1)))))).toEqual([2]);
    expect(await ids(Author.where(exists(own().distinct().select('pages').offset(1))))).toEqual([1]);
  });

  test('a subquery sees rows at any depth, of its own model too', async () => {
    const liked = Review.where(Review.BOOK_ID.eq(Book.ID), Review.STARS.gt(Author.ID.plus(2)));
    expect(await ids(Author.where(exists(own().where(exists(liked)))))).toEqual([1, 2]);
    const younger = Author.where(
      Author.MENTOR_ID.eq(outer(Author.ID)),
      Author.BORN.gt(outer(outer(Author.BORN)).plus(40)),
    );
    expect(
      await ids(Author.where(exists(Author.where(Author.MENTOR_ID.eq(outer(Author.ID)), exists(younger))))),
    ).toEqual([1]);
  });

  test('a constant comes back as it was given', async () => {
    const given = {
      text: "it's",
      whole: 3,
      real: 0.5,
      big: 2n ** 60n,
      flag: true,
      at: new Date(5),
      none: null,
      json: { a: [1] },
      list: [1, 2],
      bytes: Uint8Array.of(0, 1),
    };
    const constants = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, constant(value)]));
    expect(await Author.query().limit(1).values(constants)).toEqual([given]);
    expect(await Author.query().limit(1).derive(constants).query().values()).toEqual([given]);
    expect(await ids(Author.where(constant('a').isNotNull(), constant(2).lt(Author.ID)).orderBy(constant(1)))).toEqual([
      3, 4,
    ]);
  });

  test('one text that is matched in two ways gets both patterns in a grouped query', async () => {
    const query = Book.where(Book.TITLE.contains('e'), Book.TITLE.endsWith('e'));
    expect(await query.groupBy('title').pluck('title')).toEqual(['Lathe']);
  });

  test('annotations are read-only, serialised and never saved', async () => {
    const book = await Book.query()
      .annotate({ writer: 'author.name', big: constant(1n), at: constant(new Date(0)) })
      .get(1);
    expect(book.toJSON()).toMatchObject({ writer: 'Le Guin', big: '1', at: '1970-01-01T00:00:00.000Z' });
    expect(book.$plain()).toMatchObject({ big: 1n, at: new Date(0) });
    expect(book.dump({ include: ['id', 'writer'] })).toEqual({ id: 1, writer: 'Le Guin' });
    expect(() => Object.assign(book, { writer: 'x' })).toThrow('Book.writer is read-only');
    expect(await statementsOf(store.db, () => book.save())).toEqual([]);
    await expect(book.update({ pages: -1 })).rejects.toThrow('pages');
    await undone(async () => expect((await book.update({ pages: 1 })).writer).toBe('Le Guin'));
  });

  test('annotations can be named, and go with includes, pages and streams', async () => {
    const query = withPages().include('books').orderBy('-pages');
    const seen = (authors) => authors.map((author) => [author.pages, author.books.length]);
    const expected = [
      [780, 3],
      [520, 2],
      [500, 1],
      [null, 0],
    ];
    expect(seen((await walkPages(query, 1)).flat())).toEqual(expected);
    expect(seen(await collect(query.stream()))).toEqual(expected);
    expect(await query.paginate({ page: 2, size: 3 })).toMatchObject({ total: 4, items: [{ id: 4, pages: null }] });
    expect(await query.where({ pages: 520 }).select('name').values()).toEqual([{ name: 'Butler', pages: 520 }]);
    expect(await query.sum('pages')).toBe(1800);
    expect((await query.last()).id).toBe(4);
  });

  test('a cursor belongs to the subquery that it was ordered by', async () => {
    const { next } = await withPages().orderBy('pages').cursorPage({ size: 1 });
    const other = Author.query().orderBy(scalar(own().select(max('pages'))));
    await expect(other.cursorPage({ after: next, size: 1 })).rejects.toThrow('another model or order');
  });

  test('an include has annotations of its own', async () => {
    const stars = scalar(Review.where(Review.BOOK_ID.eq(Book.ID)).select(sum('stars')));
    const authors = await Author.query()
      .include('books', (books) => books.annotate({ stars }).orderBy('-stars').limit(1))
      .all();
    expect(authors.map((author) => author.dump({ include: ['books.stars'] }).books)).toEqual([
      [{ stars: 8 }],
      [{ stars: 11 }],
      [{ stars: null }],
      [],
    ]);
  });

  test('groups are ordered by an alias of values, or by an annotation', async () => {
    const groups = Book.query().groupBy('authorId');
    const expected = [
      { authorId: 3, pages: 500 },
      { authorId: 2, pages: 520 },
      { authorId: 1, pages: 780 },
    ];
    expect(await groups.orderBy('pages').values({ authorId: 'authorId', pages: sum('pages') })).toEqual(expected);
    expect(await groups.orderBy('-n').values({ n: count() })).toEqual([{ n: 3 }, { n: 2 }, { n: 1 }]);
    expect(await groups.orderBy(desc('n')).limit(1).derive({ n: count() }).query().pluck('n')).toEqual([3]);
    expect(await groups.annotate({ n: count() }).having({ n: 2 }).values()).toEqual([{ authorId: 2, n: 2 }]);
  });

  test('updates and deletes take subqueries and annotations', () =>
    undone(async () => {
      await Author.where(exists(own())).update({ born: pages() });
      expect(await Author.query().pluck('born')).toEqual([780, 520, 500, null]);
      const [author] = await withPages().where({ pages: 520 }).update({ name: 'B' }, { returning: true });
      expect([author.name, author.pages]).toEqual(['B', 520]);
      const longer = Book.where(Book.AUTHOR_ID.eq(outer(Book.AUTHOR_ID)), Book.PAGES.gt(outer(Book.PAGES)));
      expect(await Book.where(exists(longer)).delete()).toBe(2);
    }));

  test("a query set's own members with the same names keep working", async () => {
    class Own extends QuerySet {
      annotate = () => 'annotate';
      derive = () => 'derive';
      leftJoin = () => 'leftJoin';
    }
    class OwnBook extends Book {
      static QuerySet = Own;
    }
    const query = OwnBook.query().using(store.db).withCount('reviews').orderBy('-reviewsCount');
    expect([query.annotate(), (await query.cursorPage({ size: 1 })).items[0].reviewsCount]).toEqual(['annotate', 3]);
  });
});
