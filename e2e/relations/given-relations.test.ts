import { describe, expect, test } from 'vitest';
import { engineKinds } from '../harness/index.js';
import { failureOf } from '../queries/support/checks.js';
import { Author, Book, Profile, Tag, useLibrary } from '../queries/support/library.js';

const tagsOf = (id) => Tag.where({ books: id }).pluck('name');
const novel = { title: 'New', pages: 1, price: 1, authorId: 1 };

describe.each(engineKinds)('$name', (engine) => {
  const store = useLibrary(engine, { each: true });

  test('update stores a list as the whole relation', async () => {
    const book = await Book.get(1);
    await book.update({ pages: 7, tags: [await Tag.get(3), { name: 'fresh' }] });
    expect([await tagsOf(1), (await Book.get(1)).pages]).toEqual([['classic', 'fresh'], 7]);
    expect(book.tags.map((tag) => tag.saved)).toEqual([true, true]);
    await book.update({ tags: [] });
    expect([await tagsOf(1), book.tags]).toEqual([[], []]);
  });

  test('update keeps the rows that an include left out', async () => {
    const book = await Book.query()
      .include('tags', (tags) => tags.limit(1))
      .get(4);
    await book.update({ ...book, pages: 7 });
    expect(await tagsOf(4)).toEqual(['sf', 'classic', 'history']);
    await book.update({ tags: [await Tag.get(2)] });
    expect(await tagsOf(4)).toEqual(['fantasy', 'classic', 'history']);
  });

  test('update stores reverse sides, and what new rows hold in turn', async () => {
    const author = await Author.get(4);
    const books = [{ ...novel, authorId: undefined, tags: [await Tag.get(1)] }];
    await author.update({ profile: { city: 'Oslo' }, pupils: [await Author.get(3)], books });
    expect(await Profile.where({ author }).pluck('city')).toEqual(['Oslo']);
    expect(await author.related('pupils').pluck('id')).toEqual([3]);
    expect(await tagsOf(author.books[0].id)).toEqual(['sf']);
  });

  test('upsert and updateOrCreate store a list, whether or not the row exists', async () => {
    const [sf, fantasy] = await Tag.query().limit(2).all();
    const rows = [novel, { ...novel, title: 'Earthsea' }].map((row) => ({ ...row, tags: [sf] }));
    const [{ id }] = await Book.upsert(rows, { on: 'title' });
    expect([await tagsOf(id), await tagsOf(1)]).toEqual([['sf'], ['sf']]);
    await Book.updateOrCreate({ title: 'New' }, { tags: [fantasy] });
    expect(await tagsOf(id)).toEqual(['fantasy']);
  });

  test('a relation that cannot be stored undoes the row too', async () => {
    const values = { ...novel, title: 'Earthsea', tags: [{ name: 'sf' }] };
    const writes = [
      async () => (await Book.get(1)).update(values),
      () => Book.upsert(values, { on: 'title' }),
      () => Book.updateOrCreate({ id: 1 }, values),
    ];
    for (const write of writes) {
      expect((await failureOf(write)).name).toBe('UniqueViolationError');
      expect([await tagsOf(1), (await Book.get(1)).pages]).toEqual([['fantasy', 'classic'], 200]);
    }
  });

  test('every write of a new instance stores its links', async () => {
    const tags = await Tag.query().limit(2).all();
    const writes = [
      (book) => book.save(),
      (book) => book.update({ pages: 2 }),
      (book) => book.upsert({ on: 'title' }),
      (book) => Book.upsert([book], { on: 'title' }),
      async (book) => (await Author.get(2)).related('books').add(book),
      async (book) => (await Author.get(3)).related('books').set([...(await Book.where({ authorId: 3 }).all()), book]),
      async (book) => (await Tag.get(1)).related('books').add(book),
    ];
    for (const [index, write] of writes.entries()) {
      const book = new Book({ ...novel, title: `New ${index}`, tags });
      await write(book);
      expect([index, await tagsOf(book.id)]).toEqual([index, ['sf', 'fantasy']]);
    }
  });

  test('save stores the children of a new instance, once', async () => {
    const author = new Author({
      ...(await Author.get(1)),
      id: undefined,
      books: [{ ...novel, authorId: undefined }],
    });
    await author.save();
    expect(await author.related('books').pluck('title')).toEqual(['New']);
    await Book.where({ title: 'New' }).update({ authorId: 1 });
    await author.save();
    expect(await author.related('books').count()).toBe(0);
  });

  test('a list that is assigned is stored by the next write', async () => {
    const writes = [(book) => book.save(), (book) => book.upsert(), (book) => Book.bulkUpdate([book])];
    for (const [index, write] of writes.entries()) {
      const book = await Book.query().include('tags').get(1);
      book.tags = [await Tag.get(index + 1)];
      await write(book);
      expect(await tagsOf(1)).toEqual([book.tags[0].name]);
    }
  });

  test('an assignment takes out no row that the instance never held', async () => {
    const book = await Book.get(1);
    Object.assign(book, { pages: 7, tags: [await Tag.get(1)] });
    await expect(book.save()).rejects.toThrow(/Book\.tags was assigned without being loaded/);
    expect([await tagsOf(1), (await Book.get(1)).pages]).toEqual([['fantasy', 'classic'], 200]);
    await book.saveRelated();
    expect(await tagsOf(1)).toEqual(['sf', 'fantasy', 'classic']);

    const other = await Book.get(1);
    other.tags = await Tag.query().limit(4).all();
    await other.save();
    expect(await tagsOf(1)).toHaveLength(4);
    other.tags = [];
    await (await other.reload()).save();
    expect(await tagsOf(1)).toHaveLength(4);
  });

  test('links that were rolled back are stored by the next save', async () => {
    const book = new Book({ ...novel, tags: [await Tag.get(1)] });
    const undone = store.db.transaction(() => book.save().then(() => Promise.reject(new Error('undone'))));
    await expect(undone).rejects.toThrow('undone');
    await book.save();
    expect(await tagsOf(book.id)).toEqual(['sf']);
  });

  test('a hook before the write may give links, and one after a load asks for none', async () => {
    const sf = await Tag.get(1);
    const stops = [
      Book.on('beforeCreate', (book) => Object.assign(book, { tags: [sf] })),
      Book.on('afterLoad', (book) => Object.assign(book, { tags: [] })),
    ];
    try {
      const { id } = await Book.create(novel);
      await (await Book.get(id)).update({ pages: 3 });
      expect(await tagsOf(id)).toEqual(['sf']);
    } finally {
      for (const stop of stops) stop();
    }
  });

  test('related() keeps what was added to the list and not saved', async () => {
    const book = await Book.query().include('tags').get(1);
    book.tags.push(await Tag.get(1));
    await book.related('tags').add(4);
    await book.related('tags').remove(2);
    await book.saveRelated();
    expect(await tagsOf(1)).toEqual(['sf', 'classic', 'history']);
  });

  test('related().create() refuses another parent', async () => {
    const books = (await Author.get(2)).related('books');
    const values = { title: 'New', pages: 1, price: 1 };
    await expect(books.create({ ...values, author: await Author.get(1) })).rejects.toThrow(/author: is not the Author/);
    expect((await books.create({ ...values, author: await Author.get(2) })).authorId).toBe(2);
  });
});
