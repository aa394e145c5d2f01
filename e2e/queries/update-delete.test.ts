import {
  avg,
  ForeignKeyViolationError,
  field,
  has,
  Model,
  max,
  now,
  outer,
  UniqueViolationError,
  when,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, openDatabase, useDatabase } from '../harness/index.js';
import { expectRefusal, failureOf, ids } from './support/checks.js';
import { Author, Book, Publisher, Review, Tag, useLibrary } from './support/library.js';

const pages = () => Book.query().pluck('pages');

class Page extends Model.define(
  'Page',
  {
    left: field.int({ default: 1, column: 'c1' }),
    right: field.int({ default: 2 }),
    slug: field.string({ default: 'a', maxLength: 5, pattern: /^[a-z]+$/ }),
    data: field.json({ nullable: true }),
    touchedAt: field.dateTime({ nullable: true, onUpdate: () => new Date() }),
    version: field.int(),
  },
  { version: 'version' },
) {
  beforeUpdate() {
    throw new Error('A query set runs no hooks.');
  }
  beforeDelete() {
    throw new Error('A query set runs no hooks.');
  }
}

describe.each(engineKinds)('$name', (engine) => {
  const store = useLibrary(engine, { each: true });

  describe.each([
    ['update', (query, options) => query.update({ pages: 1 }, options), () => ids(Book.where({ pages: 1 }))],
    [
      'delete',
      (query, options) => query.delete(options),
      async () => {
        const left = await ids(Book.query());
        return [1, 2, 3, 4, 5, 6].filter((id) => !left.includes(id));
      },
    ],
  ])('%s reaches', (_, write, reached) => {
    test.each([
      ['the rows of a filter', () => Book.where({ author: 2 }), [4, 5]],
      ['no row', () => Book.where(Book.ID.in([])), []],
      ['the complement of an exclude', () => Book.query().exclude({ rating: 4.5 }).exclude({ id: 2 }), [3, 5, 6]],
      ['through a relation', () => Book.where({ author: has({ name: 'Butler' }), tags: Tag.NAME.eq('sf') }), [4]],
      ['through a relation that leads back', () => Book.where({ author: has({ books: 5 }) }), [4, 5]],
      [
        'through a subquery of its own table',
        () => Book.where(Book.PAGES.gt(Book.query().select(avg('pages')))),
        [2, 6],
      ],
      ['only as far as its limit', () => Book.where({ author: 1 }).orderBy('-pages').limit(2), [1, 2]],
      ['only past its offset', () => Book.where({ author: 1 }).offset(2), [3]],
      ['a limit in the order of a path', () => Book.where(Book.ID.gt(0)).orderBy('author.name').limit(3), [4, 5, 6]],
      ['nothing with limit(0)', () => Book.where({ author: 1 }).limit(0), []],
      ['by a count', () => Book.query().withCount('reviews').where({ reviewsCount: 0 }), [3, 5, 6]],
    ])('%s', async (_, query, expected) => {
      expect(await write(query())).toBe(expected.length);
      expect(await reached()).toEqual(expected);
    });

    test('every row with all: true', async () => {
      expect(await write(Book.query(), { all: true })).toBe(6);
      expect(await reached()).toHaveLength(6);
    });
  });

  test('update counts the rows that match, changed or not', async () => {
    expect(await Book.where({ author: 2 }).update({ pages: 260 })).toBe(2);
  });

  test('update computes in the database', async () => {
    await Book.where({ author: 1 }).update({ pages: Book.PAGES.plus(1).times(2), rating: null });
    expect(await pages()).toEqual([402, 802, 362, 260, 260, 500]);
    expect(await Book.where({ rating: null }).count()).toBe(4);
  });

  test('a CASE with no otherwise leaves other rows as they are', async () => {
    await Book.query().update({ pages: when(Book.ID.eq(1), 7).when(Book.ID.eq(2), 8) }, { all: true });
    expect(await pages()).toEqual([7, 8, 180, 260, 260, 500]);
  });

  test('the plain values of a CASE are validated', async () => {
    const update = () => Book.where({ id: 1 }).update({ pages: when(Book.ID.eq(1), 5).otherwise(0) });
    await expectRefusal(store.db, update, /Book\.pages/);
  });

  test('a computed number is rounded to its column, half away from zero', async () => {
    await Book.where({ id: 3 }).update({ price: Book.PRICE.times('0.5'), pages: Book.PAGES.dividedBy(72) });
    expect(await Book.where({ id: 3, price: '3.63' }).values('price', 'pages')).toEqual([{ price: '3.63', pages: 3 }]);
  });

  test('a computed number that its column cannot hold is an error', async () => {
    await failureOf(() => Book.where({ id: 1 }).update({ pages: Book.PAGES.times(2 ** 30) }));
    await failureOf(() => Book.where({ id: 1 }).update({ price: Book.PRICE.times(2 ** 30) }));
    expect(await Book.where({ id: 1 }).values('price', 'pages')).toEqual([{ price: '9.99', pages: 200 }]);
  });

  test('a foreign key takes an instance, a key or null', async () => {
    await Book.where({ id: 1 }).update({ author: await Author.get(3), publisher: null });
    await Book.where({ id: 2 }).update({ author: 4, publisherId: 3 });
    expect(await Book.query().limit(2).values('authorId', 'publisherId')).toEqual([
      { authorId: 3, publisherId: null },
      { authorId: 4, publisherId: 3 },
    ]);
  });

  test('a value may come from a subquery that sees the row', async () => {
    await Book.query().update({ rating: Review.where({ bookId: Book.ID }).select(avg('stars')) }, { all: true });
    expect(await Book.query().pluck('rating')).toEqual([4, 4, null, 11 / 3, null, null]);
  });

  test('a value may come from a subquery of the same table, as the rows were before', async () => {
    const before = Book.where(Book.ID.lt(outer(Book.ID)));
    await Book.where(Book.ID.gt(1)).update({ pages: before.select(max('pages').plus(1)) });
    expect(await pages()).toEqual([200, 201, 401, 401, 401, 401]);
  });

  test('a write that breaks a constraint changes no row', async () => {
    await expect(Book.where({ author: 1 }).update({ title: 'Same' })).rejects.toThrow(UniqueViolationError);
    await expect(Publisher.query().delete({ all: true })).rejects.toThrow(ForeignKeyViolationError);
    expect([await Book.where({ title: 'Same' }).count(), await Publisher.query().count()]).toEqual([0, 3]);
  });

  test('delete cascades, and counts only its own rows', async () => {
    await Author.where({ mentor: 1 }).update({ mentor: null });
    expect(await Author.where({ id: 1 }).delete()).toBe(1);
    expect(await ids(Book.query())).toEqual([4, 5, 6]);
    expect(await store.value('SELECT count(*) FROM book_tags')).toBe('4');
  });

  test.skipIf(engine.kind === 'mssql')('delete sets NULL in the rows of its own table that refer to it', async () => {
    class Step extends Model.define('Step', {
      previous: field.foreignKey(() => Step, { nullable: true, onDelete: 'set null' }),
    }) {}
    await openDatabase(engine, [Step], { sqlServer: false });
    for (const previousId of [null, 1, 2, 1]) await Step.create({ previousId });
    expect(await Step.where({ id: 1 }).delete()).toBe(1);
    expect(await Step.query().pluck('previousId')).toEqual([null, 2, null]);
  });

  describe('on a model with hooks, onUpdate and a version', () => {
    useDatabase(engine, [Page], { each: true });

    test('it runs no hooks, but applies onUpdate and the version', async () => {
      const { id } = await Page.create({});
      await Page.where({ id }).update({ data: { a: [1] } });
      expect(await Page.get(id)).toMatchObject({ data: { a: [1] }, touchedAt: expect.any(Date), version: 2 });
      await Page.where({ id }).update({ touchedAt: new Date(0) });
      expect(await Page.get(id)).toMatchObject({ touchedAt: new Date(0), version: 3 });
      await Page.where({ id }).update({ touchedAt: now() });
      expect((await Page.get(id)).touchedAt.getTime()).toBeGreaterThan(0);
      expect(await Page.where({ id }).delete()).toBe(1);
    });

    test('two columns swap their values', async () => {
      const { id } = await Page.create({});
      await Page.where({ id }).update({ left: Page.RIGHT, right: Page.LEFT, slug: 'b' });
      expect(await Page.get(id)).toMatchObject({ left: 2, right: 1, slug: 'b', version: 2 });
      await Page.where({ id })
        .limit(1)
        .update({ left: Page.RIGHT, right: Page.LEFT.times(2) });
      expect(await Page.get(id)).toMatchObject({ left: 1, right: 4 });
    });

    test('each value sees the row as it was', async () => {
      const { id } = await Page.create({});
      await Page.where({ id }).update({ left: 10, right: Page.LEFT.plus(100) });
      expect(await Page.get(id)).toMatchObject({ left: 10, right: 101 });
      await Page.where({ id }).limit(1).update({ right: 0, left: Page.RIGHT });
      expect(await Page.get(id)).toMatchObject({ left: 101, right: 0 });
    });
  });
});
