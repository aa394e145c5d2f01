import { asc, desc, field, Model, MultipleMatchesError, NoMatchError, QuerySet, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, openDatabase } from '../harness/index.js';
import { failureOf, ids } from './support/checks.js';
import { Author, Book, Review, useLibrary } from './support/library.js';

describe.each(engines)('$name', (engine) => {
  const store = useLibrary(engine);

  describe('order', () => {
    test.each([
      ['the key is the default', () => [], [1, 2, 3, 4, 5, 6]],
      ['a name', () => ['title'], [5, 2, 1, 4, 3, 6]],
      ['the key breaks ties', () => ['pages'], [3, 1, 4, 5, 2, 6]],
      ['ties descend with an index that is read backwards', () => ['-pages'], [6, 2, 5, 4, 1, 3]],
      ['several keys', () => ['pages', Book.TITLE], [3, 1, 5, 4, 2, 6]],
      ['decimals sort as numbers', () => ['price'], [3, 5, 1, 4, 2, 6]],
      ['NULL is least', () => ['rating'], [3, 6, 5, 2, 1, 4]],
      ['NULL is least when descending', () => ['-rating'], [1, 4, 2, 5, 3, 6]],
      ['nulls last', () => [Book.RATING.asc({ nulls: 'last' })], [5, 2, 1, 4, 3, 6]],
      ['nulls first when descending', () => [desc('rating', { nulls: 'first' })], [3, 6, 1, 4, 2, 5]],
      ['a path', () => ['author.name', '-id'], [5, 4, 6, 3, 2, 1]],
      ['a path that may lead nowhere', () => ['publisher.name'], [3, 5, 1, 4, 2, 6]],
      ['a path with nulls last', () => [asc('publisher.name', { nulls: 'last' })], [1, 4, 2, 6, 3, 5]],
      ['a long path', () => ['-author.mentor.name'], [4, 5, 6, 1, 2, 3]],
      ['a reverse one-to-one', () => ['author.profile.city'], [4, 5, 6, 1, 2, 3]],
      ['a foreign key', () => ['-author', 'id'], [6, 4, 5, 1, 2, 3]],
    ])('%s', async (_, keys, expected) => {
      const query = Book.query().orderBy(...keys());
      expect(await ids(query)).toEqual(expected);
      expect((await query.first()).id).toBe(expected[0]);
      expect((await query.last()).id).toBe(expected.at(-1));
    });

    test('a later orderBy replaces an earlier one, and unordered drops it', async () => {
      expect(await ids(Book.query().orderBy('title').orderBy('-id'))).toEqual([6, 5, 4, 3, 2, 1]);
      expect(Book.query().orderBy('title').unordered().toSql().text).not.toContain('ORDER BY');
    });

    test("a model's own order is the default, also in an include", async () => {
      class Shelf extends Model.define('Shelf', {}) {}
      class Jar extends Model.define(
        'Jar',
        { size: field.int(), shelf: field.foreignKey(() => Shelf) },
        { orderBy: ['-size'] },
      ) {}
      await openDatabase(engine, [Shelf, Jar]);
      const shelf = await Shelf.create({});
      await Jar.bulkCreate([1, 3, 2, 3].map((size) => ({ size, shelf })));
      expect(await ids(Jar.query())).toEqual([2, 4, 3, 1]);
      expect((await Shelf.query().include('jars').get()).jars.map((jar) => jar.id)).toEqual([2, 4, 3, 1]);
      expect(await Jar.query().groupBy('shelf').pluck('shelfId')).toEqual([shelf.id]);
      expect(await Jar.query().distinct().pluck('shelfId')).toEqual([shelf.id]);
    });
  });

  describe('limit and offset', () => {
    test.each([
      ['limit', (query) => query.limit(2), [1, 2]],
      ['offset alone', (query) => query.offset(4), [5, 6]],
      ['both, in either order', (query) => query.limit(2).offset(3), [4, 5]],
      ['a limit past the end', (query) => query.offset(5).limit(9), [6]],
      ['an offset past the end', (query) => query.offset(6), []],
      ['limit(0) gives nothing', (query) => query.limit(0), []],
      ['the largest limit', (query) => query.limit(Number.MAX_SAFE_INTEGER).offset(5), [6]],
      ['a to-many filter', (query) => query.where({ reviews: Review.STARS.gt(0) }).limit(2), [1, 2]],
      ['an offset after a to-many filter', (query) => query.where({ reviews: Review.STARS.gt(0) }).offset(2), [4]],
      [
        'an offset after EXISTS in a template',
        (query) => query.where(sql`EXISTS (SELECT 1 FROM review WHERE book_id = ${Book.ID})`).offset(2),
        [4],
      ],
      ['a to-many include', (query) => query.include('tags', 'reviews').limit(3), [1, 2, 3]],
    ])('%s', async (_, shape, expected) => {
      const query = shape(Book.query());
      expect(await ids(query)).toEqual(expected);
      expect(await query.pluck('id')).toEqual(expected);
      expect(await query.count()).toBe(expected.length);
      expect(await query.exists()).toBe(expected.length > 0);
      expect(await query.max('id')).toBe(expected.at(-1) ?? null);
      expect((await query.first())?.id).toBe(expected[0]);
      expect((await query.last())?.id).toBe(expected.at(-1));
    });
  });

  describe('one row', () => {
    test('get gives an instance with every field', async () => {
      const book = await Book.get(1);
      expect(book).toBeInstanceOf(Book);
      expect({ ...book }).toEqual({
        ...{ id: 1, title: 'Earthsea', pages: 200, price: '9.99', rating: 4.5, published: '1968-11-01' },
        ...{ authorId: 1, publisherId: 1 },
      });
      expect(book.saved).toBe(true);
    });

    test('get needs exactly one row, and respects the filter', async () => {
      expect((await Book.where({ title: 'Dawn' }).get()).id).toBe(5);
      await expect(Book.get(99)).rejects.toThrow(NoMatchError);
      await expect(Book.where({ author: 2 }).get(1)).rejects.toThrow(NoMatchError);
      await expect(Book.where({ author: 2 }).get()).rejects.toThrow(MultipleMatchesError);
      expect((await Book.where({ author: 2 }).limit(1).get()).id).toBe(4);
    });

    test('getOrNull gives null for none, and still refuses several', async () => {
      expect(await Book.query().getOrNull(99)).toBeNull();
      expect((await Book.query().getOrNull(2)).id).toBe(2);
      await expect(Book.query().getOrNull()).rejects.toThrow(MultipleMatchesError);
    });

    test('first and last give null for no rows', async () => {
      expect([await Book.where({ id: 0 }).first(), await Book.where({ id: 0 }).last()]).toEqual([null, null]);
    });

    test('the message names the model and no value', async () => {
      const { message } = await failureOf(() => Book.where({ title: 'secret' }).get());
      expect(message).toContain('Book');
      expect(message).not.toContain('secret');
    });
  });

  describe('fields', () => {
    test('select loads those fields and the key', async () => {
      expect({ ...(await Book.query().select('title', Book.PAGES).get(1)) }).toEqual({
        id: 1,
        title: 'Earthsea',
        pages: 200,
      });
    });

    test('omit leaves those fields out, and calls add up', async () => {
      const author = await Author.query().omit('born').omit('mentor').get(2);
      expect(author.toJSON()).toEqual({ id: 2, name: 'Butler' });
      expect(author.born).toBeUndefined();
    });

    test('values gives plain objects', async () => {
      const [row] = await Author.where({ id: 2 }).values();
      expect(row).toStrictEqual({ id: 2, name: 'Butler', born: 1947, mentorId: 1 });
      expect(await Book.where({ id: 3 }).values('title', 'author.name', 'publisher.name')).toEqual([
        { title: 'Lathe', 'author.name': 'Le Guin', 'publisher.name': null },
      ]);
      expect(await Book.where({ id: 6 }).values({ by: 'author.mentor.name', half: Book.PAGES.dividedBy(2) })).toEqual([
        { by: 'Butler', half: 250 },
      ]);
    });

    test('an alias is only a key', async () => {
      const aliases = ['__proto__', 'a"b', 'x'.repeat(100), "');throw 1;//"];
      const [row] = await Book.where({ id: 1 }).values(Object.fromEntries(aliases.map((alias) => [alias, 'id'])));
      expect(Object.entries(row)).toEqual(aliases.map((alias) => [alias, 1]));
    });

    test('pluck gives one field or path', async () => {
      expect(await Book.where({ author: 2 }).pluck('price')).toEqual(['10.00', '8.10']);
      expect(await Book.where({ author: 2 }).pluck('publisher.name')).toEqual(['Ace', null]);
    });

    test('distinct', async () => {
      expect(await Book.query().distinct().orderBy('-rating').pluck('rating')).toEqual([4.5, 4, 3.5, null]);
      expect(await Book.query().distinct().orderBy('author.name').limit(2).pluck('author.name')).toEqual([
        'Butler',
        'Jemisin',
      ]);
      expect(await Book.query().distinct().select('pages').count()).toBe(5);
      expect(await ids(Book.query().distinct())).toHaveLength(6);
    });
  });

  test('a query set of your own keeps its methods along a chain, and in includes', async () => {
    class NoteQuery extends QuerySet {
      urgent() {
        return this.where({ urgent: true });
      }
    }
    class Desk extends Model.define('Desk', {}) {}
    class Note extends Model.define('Note', { urgent: field.boolean(), desk: field.foreignKey(() => Desk) }) {
      static QuerySet = NoteQuery;
    }
    await openDatabase(engine, [Desk, Note]);
    const desk = await Desk.create({});
    await Note.bulkCreate([false, true, true].map((urgent) => ({ urgent, desk })));
    expect(await ids(Note.where({ desk }).orderBy('-id').urgent().limit(1))).toEqual([3]);
    expect(await ids(desk.related('notes').urgent())).toEqual([2, 3]);
    const loaded = await Desk.query()
      .include('notes', (notes) => notes.urgent())
      .get();
    expect(loaded.notes).toHaveLength(2);
  });

  describe('inspecting', () => {
    test('toSql gives the text and the values that a run sends', async () => {
      const query = Book.where({ title: 'Dawn' }, Book.PAGES.gt(7)).limit(3);
      const events = [];
      const stop = store.db.on('query', (event) => events.push(event));
      await query.all();
      stop();
      expect(query.toSql()).toEqual({ text: events[0].text, values: ['Dawn', 7] });
    });

    test('explain gives the plan as plain rows', async () => {
      const plan = await Book.where(Book.RATING.gt(1)).explain();
      expect(JSON.stringify(plan)).toContain('book');
      expect(Object.getPrototypeOf(plan[0])).toBe(Object.prototype);
    });
  });
});
