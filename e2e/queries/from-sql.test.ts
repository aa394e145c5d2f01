import { field, has, Model, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, openDatabase } from '../harness/index.js';
import { collect, expectRefusal, ids, walkPages } from './support/checks.js';
import { Author, Book, useLibrary } from './support/library.js';

const longerThan = (pages) => Book.query().fromSql(sql`SELECT * FROM ${Book} WHERE ${Book.PAGES} > ${pages}`);

describe.each(engines)('fromSql on $name', (engine) => {
  const store = useLibrary(engine);

  test('reads instances that can be saved', async () => {
    const books = await longerThan(300).all();
    expect(books).toEqual(await Book.where(Book.PAGES.gt(300)).all());
    expect(await ids(longerThan(450))).toEqual([6]);
    expect([await longerThan(300).getOrNull(1), (await longerThan(300).get(2)).id]).toEqual([null, 2]);
    await books[0].update({ rating: 1 });
    expect((await Book.get(2)).rating).toBe(1);
  });

  test('takes filters, includes, counts, totals, pages and streams', async () => {
    const query = longerThan(190)
      .where({ tags: has({ name: 'classic' }) })
      .orderBy('author.name', '-pages');
    const books = await query.include('author').withCount('reviews').all();
    expect(books.map((book) => [book.id, book.author.id, book.reviewsCount])).toEqual([
      [4, 2, 3],
      [2, 1, 1],
      [1, 1, 2],
    ]);
    expect((await walkPages(query, 2)).flat().map(({ id }) => id)).toEqual([4, 2, 1]);
    expect(await query.paginate({ page: 2, size: 2 })).toMatchObject({ items: [{ id: 1 }], total: 3 });
    expect((await collect(query.asPlain().stream())).map(({ id }) => id)).toEqual([4, 2, 1]);
    expect(await longerThan(300).sum('price')).toBe('27.50');
  });

  test('stands in a subquery and under include', async () => {
    expect(await ids(Author.where(Author.ID.in(longerThan(300).select('authorId'))))).toEqual([1, 3]);
    const thin = sql`SELECT * FROM book WHERE pages < 300`;
    const authors = await Author.query()
      .include('books', (books) => books.fromSql(thin).limit(1))
      .all();
    expect(authors.map(({ books }) => books.map(({ id }) => id))).toEqual([[1], [4], [], []]);
  });

  test('takes a whole statement, with fewer columns or more', async () => {
    const top = sql`SELECT id, title, pages * 2 AS sides FROM book ORDER BY pages DESC LIMIT 2;`;
    const sides = sql`sides`.readAs(field.int());
    expect(await Book.query().fromSql(top).select('title').annotate({ sides }).asPlain().all()).toEqual([
      { id: 2, title: 'Dispossessed', sides: 800 },
      { id: 6, title: 'Season', sides: 1000 },
    ]);
    expect(await Book.query().fromSql(sql`SELECT * FROM book -- all of them`).count()).toBe(6);
    await expect(Book.query().fromSql(top).all()).rejects.toThrow(/pages/);
  });

  test('refuses text, writes and locks before any SQL', async () => {
    await expectRefusal(store.db, () => Book.query().fromSql('SELECT * FROM book'), /takes an sql`…` template/);
    await expectRefusal(store.db, () => longerThan(1).delete({ all: true }), /cannot be written/);
    await expectRefusal(store.db, () => longerThan(1).where({ id: 1 }).update({ pages: 1 }), /cannot be written/);
    await expectRefusal(store.db, () => longerThan(1).lock().all(), /cannot be locked/);
  });

  test('hides soft-deleted rows', async () => {
    class Note extends Model.define('Note', { gone: field.boolean() }, { softDelete: 'gone' }) {}
    await openDatabase(engine, [Note]);
    await Note.bulkCreate([{ gone: true }, { gone: false }]);
    const notes = Note.query().fromSql(sql`SELECT * FROM ${Note}`);
    expect([await ids(notes), await ids(notes.withDeleted())]).toEqual([[2], [1, 2]]);
  });
});
