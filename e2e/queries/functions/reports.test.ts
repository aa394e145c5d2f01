import {
  avg,
  concat,
  count,
  denseRank,
  field,
  greatest,
  lag,
  least,
  max,
  now,
  QueryDefinitionError,
  random,
  rank,
  rowNumber,
  scalar,
  sql,
  stringAgg,
  sum,
  UnsupportedError,
  when,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, isMysql57, sqliteEngine } from '../../harness/index.js';
import { ids } from '../support/checks.js';
import { Author, Book, Review, Tag, useLibrary } from '../support/library.js';
import { withoutWindowFunctions } from '../support/older-engines.js';

describe.each(engines)('$name', (engine) => {
  const store = useLibrary(engine);
  const windowed = test.skipIf(isMysql57(engine));

  test('queries that differ only in an argument do not share a plan', async () => {
    const first = (expression) =>
      Book.where({ id: 1 })
        .pluck(expression)
        .then(([value]) => value);
    const variants = [
      ...[1, 2].map((end) => Book.TITLE.slice(0, end)),
      ...['a', 'e', '-', ''].map((from) => concat(Book.TITLE, '-').replace(from, 'x')),
      ...[0, 1].map((digits) => Book.PRICE.round(digits)),
      ...[3, 7].map((by) => Book.PAGES.mod(by)),
      ...[1, 2].map((days) => Book.PUBLISHED.shift({ days })),
    ];
    const values = [];
    for (const variant of variants) values.push(await first(variant));
    expect(values).toEqual([
      'E',
      'Ea',
      'Exrthsex-',
      'Earthsxa-',
      'Earthseax',
      'Earthsea-',
      '10',
      '10.0',
      2,
      4,
      '1968-11-02',
      '1968-11-03',
    ]);
  });

  test('a key with bound values is one expression in the results, the groups and the order', async () => {
    const key = () => concat('by ', Author.NAME.replace('Le Guin', 'Ursula').lower());
    const groups = Book.query().groupBy(key()).having(key().ne('by jemisin')).orderBy(key().desc());
    expect(
      await groups.values({ key: key(), size: key().length(), long: count({ where: Book.PAGES.gt(190) }) }),
    ).toEqual([
      { key: 'by ursula', size: 9, long: 2 },
      { key: 'by butler', size: 9, long: 2 },
    ]);
    expect(await Book.query().distinct().orderBy(key()).pluck(key())).toEqual(['by butler', 'by jemisin', 'by ursula']);
  });

  test('functions take aggregates, subqueries, names and the time', async () => {
    const totals = await Book.query()
      .groupBy('authorId')
      .values({
        price: sum('price').round(),
        mean: avg('pages').round(1),
        year: max('published').part('year'),
        top: greatest(max('pages'), 300),
        titles: stringAgg('title', '|', { orderBy: '-pages' }).upper(),
      });
    expect(totals).toEqual([
      { price: '30', mean: 260, year: 1974, top: 400, titles: 'DISPOSSESSED|EARTHSEA|LATHE' },
      { price: '18', mean: 260, year: 1979, top: 300, titles: 'DAWN|KINDRED' },
      { price: '15', mean: 500, year: 2015, top: 500, titles: 'SEASON' },
    ]);
    const tags = scalar(Review.where(Review.BOOK_ID.eq(Book.ID)).select(stringAgg('stars', ',')));
    expect(await Book.query().limit(3).pluck(tags.length())).toEqual([3, 1, null]);
    const latest = max(Book.PUBLISHED.cast(field.dateTime())).truncate('day', { zone: 'America/New_York' });
    expect(await Book.query().pluck(latest)).toEqual(['2015-08-03']);
    expect(
      await ids(Book.where(Book.PUBLISHED.lt(now().shift({ years: -20 }).truncate('year', { zone: 'Asia/Tokyo' })))),
    ).toEqual([1, 2, 3, 4]);
    expect(await ids(Book.where(Book.PUBLISHED.truncate('year').in(['1968-01-01', '2015-01-01'])))).toEqual([1, 6]);
    expect(
      await Book.where({ id: 1 }).values({ text: sql`${Book.TITLE}`.upper(), whole: sql`${Book.RATING}`.round() }),
    ).toEqual([{ text: 'EARTHSEA', whole: 5 }]);
  });

  test('stringAgg is never cut short, and keeps empty texts', async () => {
    const long = concat(Book.TITLE, 'x'.repeat(400_000));
    expect((await Book.query().pluck(stringAgg(long, ', ', { orderBy: 'id' })))[0]).toHaveLength(2_400_052);
    expect(await Book.query().pluck(stringAgg(Book.TITLE.slice(7), '|', { orderBy: '-id' }))).toEqual(['||||essed|a']);
  });

  test('lower and upper change letters beyond ASCII, except on SQLite', async () => {
    const text = concat(Tag.NAME, 'éÖ');
    const changed = await Tag.where({ id: 1 }).values({ lower: text.lower(), upper: text.upper() });
    expect(changed).toEqual([
      engine.kind === 'sqlite' ? { lower: 'sféÖ', upper: 'SFéÖ' } : { lower: 'sféö', upper: 'SFÉÖ' },
    ]);
  });

  test('text that is no number fails a cast, unless the field is nullable', async () => {
    await expect(Book.query().pluck(Book.TITLE.cast(field.int()))).rejects.toMatchObject({ name: 'DatabaseError' });
    expect(await Book.query().sum(concat(Book.PAGES, 0).cast(field.int()))).toBe(18_000);
    expect(await Book.where({ id: 5 }).pluck(Book.PUBLISHED.cast(field.text()).cast(field.date()))).toEqual([null]);
  });

  test('random() is drawn for each row', async () => {
    const drawn = await Review.query().values({
      share: random(),
      die: random().times(6).floor().plus(1),
      near: random().minus(0.5).round(1),
    });
    expect(new Set(drawn.map(({ share }) => share)).size).toBe(6);
    expect(
      drawn.filter(
        ({ share, die, near }) => share >= 0 && share < 1 && [1, 2, 3, 4, 5, 6].includes(die) && Math.abs(near) <= 0.5,
      ),
    ).toEqual(drawn);
    expect((await ids(Book.query().orderBy(random()))).toSorted()).toEqual([1, 2, 3, 4, 5, 6]);
  });

  windowed('a window reads groups, also those of a computed key', async () => {
    const decade = () => Book.PUBLISHED.part('year').minus(Book.PUBLISHED.part('year').mod(10));
    const report = await Book.where(Book.PUBLISHED.isNotNull())
      .groupBy(decade())
      .values({
        decade: decade(),
        soFar: sum(sum('price')).over({ orderBy: decade() }),
        growth: sum('price').minus(lag(sum('price'), 1, 0).over({ orderBy: decade() })),
        place: rank().over({ orderBy: count().desc() }),
        row: rowNumber().over(),
        groups: count().over(),
      });
    expect(report).toEqual([
      { decade: 1960, soFar: '9.99', growth: '9.99', place: 2, row: 1, groups: 3 },
      { decade: 1970, soFar: '39.74', growth: '19.76', place: 1, row: 2, groups: 3 },
      { decade: 2010, soFar: '54.74', growth: '-14.75', place: 2, row: 3, groups: 3 },
    ]);
  });

  windowed('a window stands in an order, a CASE, distinct values and a derived table', async () => {
    const place = denseRank().over({ partitionBy: 'author.name', orderBy: '-pages' });
    expect(await ids(Book.query().orderBy(place, '-id').limit(4))).toEqual([6, 5, 4, 2]);
    expect(
      await Book.query()
        .limit(2)
        .pluck(when(place.eq(1), 'top').otherwise('rest')),
    ).toEqual(['rest', 'top']);
    expect(
      await Book.query()
        .distinct()
        .values('author.name', { books: count().over({ partitionBy: 'authorId' }) }),
    ).toEqual([
      { 'author.name': 'Butler', books: 2 },
      { 'author.name': 'Jemisin', books: 1 },
      { 'author.name': 'Le Guin', books: 3 },
    ]);
    const Ranked = Book.query().derive({ id: 'id', place, total: sum('price').over({ partitionBy: 'authorId' }) });
    expect(await Ranked.where(Ranked.PLACE.eq(1), Ranked.TOTAL.gt('16')).pluck('id')).toEqual([2, 4, 5]);
  });

  windowed("a window in an include sees one owner's rows", async () => {
    const place = rowNumber().over({ orderBy: '-pages' });
    const authors = await Author.query()
      .limit(2)
      .include('books', (books) => books.annotate({ place, of: count().over() }).orderBy(place).limit(2))
      .all();
    expect(authors.map(({ books }) => books.map(({ id, place, of }) => [id, place, of]))).toEqual([
      [
        [2, 1, 3],
        [1, 2, 3],
      ],
      [
        [4, 1, 2],
        [5, 2, 2],
      ],
    ]);
    const books = await Book.query()
      .limit(2)
      .include('tags', (tags) => tags.annotate({ place: rowNumber().over({ orderBy: 'name' }) }).limit(1))
      .all();
    expect(books.map(({ tags }) => tags.map(({ name, place }) => [name, place]))).toEqual([
      [['fantasy', 2]],
      [['sf', 2]],
    ]);
  });

  windowed('stringAgg over a window works where the engine has it', async () => {
    const soFar = Book.where({ authorId: 1 }).pluck(stringAgg('title', '>').over({ orderBy: 'pages' }));
    if (engine.kind === 'mysql') await expect(soFar).rejects.toThrow(UnsupportedError);
    else expect(await soFar).toEqual(['Lathe>Earthsea', 'Lathe>Earthsea>Dispossessed', 'Lathe']);
  });

  test('a misplaced window is refused before any SQL', async () => {
    const place = rowNumber().over({ orderBy: 'pages' });
    const sent = [];
    const stop = store.db.on('query', (event) => sent.push(event));
    for (const call of [
      () => Book.where(place.lte(3)).all(),
      () => Author.where({ books: place.eq(1) }).count(),
      () => Book.query().groupBy('pages').having(place.eq(1)).values(),
      () => Book.query().groupBy(place).pluck(count()),
      () => Book.where({ id: 1 }).update({ pages: place }),
      () => Book.where(place.gt(1)).delete(),
      () => Book.query().sum(place),
      () => Book.query().values({ place: rowNumber() }),
    ]) {
      await expect(async () => call(), String(call)).rejects.toThrow(/window/);
    }
    await expect(Book.query().orderBy(random()).cursorPage({ size: 2 })).rejects.toThrow(QueryDefinitionError);
    stop();
    expect(sent).toEqual([]);
  });

  test('a cursor belongs to the function that it was ordered by', async () => {
    const { next } = await Book.query().orderBy(Book.PAGES.mod(7)).cursorPage({ size: 2 });
    await expect(Book.query().orderBy(least(Book.PAGES, 7)).cursorPage({ size: 2, after: next })).rejects.toThrow(
      /another model or order/,
    );
  });
});

describe('sqlite without window functions', () => {
  useLibrary(withoutWindowFunctions(sqliteEngine));

  test('refuses a window', () => expect(Book.query().pluck(count().over())).rejects.toThrow(UnsupportedError));
});
