import { describe, expect, test } from 'vitest';
import { Author, Book, Tag } from '../../packages/core/test/support/book-models.js';
import { engines, useDatabase } from '../harness/index.js';

describe.each(engines)('$name', (engine) => {
  useDatabase(engine, [Author, Book, Tag]);

  test('loaded rows are written with their reverse sides and counts, and round-trip', async () => {
    const author = await Author.create({ name: 'Ann', passwordHash: 'secret' });
    await Book.create({ title: 'Provenance', price: 9.5, author });
    const loaded = await Author.query().include('books').withCount('books').get(author.id);

    expect(loaded.passwordHash).toBe('secret');
    expect(loaded.toJSON()).toMatchObject({ name: 'Ann', books: [{ price: '9.50' }], booksCount: 1 });
    expect(JSON.stringify(await Book.query().include('author').all())).not.toContain('secret');
    expect(new Author(loaded.toJSON()).books[0].toJSON()).toEqual(loaded.toJSON().books[0]);
    expect(Object.keys((await Author.get(author.id)).toJSON())).toEqual(['id', 'name', 'email', 'initial']);
  });
});
