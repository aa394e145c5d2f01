import { count, Database, field, has, Model, Operation, QueryDefinitionError, sql } from '@rerio/core';
import { postgres } from '@rerio/dialect-postgres';
import { describe, expect, test } from 'vitest';
import { engineKinds, enginesOf, openDatabase, useDatabase } from '../harness/index.js';

function define(Base = Model) {
  class Author extends Base.define('Author', { name: field.string({ default: '' }) }) {}
  class Tag extends Base.define('Tag', {}) {}
  class Book extends Base.define(
    'Book',
    {
      title: field.string({ default: '' }),
      gone: field.boolean({ default: false }),
      author: field.foreignKey(() => Author, { nullable: true }),
      tags: field.manyToMany(() => Tag),
    },
    { softDelete: 'gone' },
  ) {}
  return { Author, Book, Tag };
}

describe.each(engineKinds)('$name', (engine) => {
  describe('instances of two databases', () => {
    const { Author, Book, Tag } = define();
    const [acme, globex] = [0, 1].map(() => useDatabase(engine, [Author, Book, Tag]));
    const rowsOf = ({ db }) =>
      db.run(async () => {
        const [author] = await Author.getOrCreate({ id: 1 });
        const [tag] = await Tag.getOrCreate({ id: 1 });
        const [book] = await Book.getOrCreate({ id: 1 }, { author, tags: [tag] });
        return { author, tag, book };
      });
    const contents = () =>
      Promise.all(
        [acme, globex].flatMap((store) =>
          ['author', 'book', 'book_tags'].map((table) => store.db.query(sql.raw(`SELECT * FROM ${table}`))),
        ),
      );
    const assigned = (book, values) => Object.assign(book, values);

    // Each runs in acme. `own` holds acme's rows, and `other` holds globex's rows of the same keys.
    test.each(
      Object.entries({
        'add a child': (own, other) => own.author.related('books').add(other.book),
        'add a link': (own, other) => own.book.related('tags').add(other.tag),
        'add a new row that refers to one': (own, other) =>
          own.tag.related('books').add(new Book({ author: other.author })),
        set: (own, other) => own.book.related('tags').set([other.tag]),
        'remove a link': (own, other) => own.book.related('tags').remove(other.tag),
        'remove a child': (own, other) => own.author.related('books').remove(other.book),
        'related using another': (own) => own.book.related('tags').using(globex.db).clear(),
        'related create using another': (own) => own.author.related('books').using(globex.db).create({}),
        'related delete using another': (own) => own.author.related('books').using(globex.db).delete(),
        'related create': (own, other) => own.tag.related('books').create({ author: other.author }),
        'related upsert': (own, other) => own.author.related('books').upsert(other.book),
        'assign and save': (own, other) => assigned(own.book, { author: other.author }).save(),
        'assign a list and save': (own, other) => assigned(own.book, { tags: [other.tag] }).save(),
        'assign and restore': (own, other) => assigned(own.book, { author: other.author }).restore(),
        'assign and upsert': (own, other) => assigned(own.book, { author: other.author }).upsert(),
        bulkUpdate: (own, other) => Book.bulkUpdate([assigned(own.book, { author: other.author })]),
        'save a new one': (_, other) => new Book({ author: other.author }).save(),
        create: (_, other) => Book.create({ author: other.author }),
        'create with links': (_, other) => Book.create({ tags: [other.tag] }),
        'create with children': (_, other) => Author.create({ books: [other.book] }),
        bulkCreate: (own, other) => Book.bulkCreate([{ author: own.author }, { author: other.author }]),
        upsert: (_, other) => Book.upsert({ id: 1, author: other.author }),
        'upsert with links': (_, other) => Book.upsert({ id: 1, tags: [other.tag] }),
        update: (own, other) => own.book.update({ title: 'x', author: other.author }),
        'update of a query': (_, other) => Book.where({ id: 1 }).update({ author: other.author }),
        "upsert's update": (_, other) => Book.upsert({ id: 1 }, { update: { author: other.author } }),
        'delete by one': (_, other) => Book.where({ author: other.author }).using(acme.db).delete(),
        'read by one': (_, other) => Book.where({ tags: other.tag }).all(),
        'stream by one': (_, other) => Book.query().exclude({ author: other.author }).stream().next(),
        'filter under has': (_, other) => Tag.where({ books: has({ author: other.author }) }).count(),
        'filter in a subquery': (_, other) => Book.where(Book.ID.in(Book.where({ author: other.author }))).delete(),
        'related() as a subquery': (_, other) => Book.where(Book.ID.in(other.author.related('books'))).delete(),
        'a subquery using another': () => Book.where(Book.ID.in(Book.query().using(globex.db))).delete(),
        'filter in a column': (_, other) => Tag.query().pluck(Book.where({ author: other.author }).select(count())),
        'filter in an include': (_, other) =>
          Tag.query()
            .include('books', (books) => books.where({ author: other.author }))
            .all(),
        getOrCreate: (_, other) => Book.getOrCreate({ author: other.author }),
        updateOrCreate: (_, other) => Book.updateOrCreate({ id: 1 }, { title: 'x', author: other.author }),
        'saveRelated of a parent': (own, other) => assigned(own.book, { author: other.author }).saveRelated(),
        'saveRelated of a child': (own, other) => assigned(own.author, { books: [other.book] }).saveRelated(),
        'saveRelated of a link': (own, other) => assigned(own.book, { tags: [other.tag] }).saveRelated(),
      }),
    )('%s is refused', async (_, call) => {
      const [own, other] = [await rowsOf(acme), await rowsOf(globex)];
      const before = await contents();
      const error = await acme.db.run(async () => call(own, other)).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(QueryDefinitionError);
      expect(error.message).toMatch(/another database/);
      expect(await contents()).toEqual(before);
    });

    test('a key may cross, and so may a read that names its database', async () => {
      const [own, other] = [await rowsOf(acme), await rowsOf(globex)];
      await own.book.related('tags').add(other.tag.id);
      expect(await own.author.related('books').using(globex.db).count()).toBe(1);
      expect(await Book.where({ author: own.author, tags: has() }).using(globex.db).count()).toBe(1);
    });
  });

  test('a second Database on the same tables, or on one of its replicas, is the same database', async () => {
    const { Author, Book, Tag } = define();
    const models = [Author, Book, Tag];
    const [main, copy] = [await openDatabase(engine, models), await openDatabase(engine, models)];
    await using second = new Database({ dialect: main.dialect(), replicas: [copy.dialect()], models });
    for (const { db } of [main, copy]) {
      const author = await Author.query().using(db).create();
      expect((await second.run(() => Book.create({ author }))).authorId).toBe(1);
    }
  });
});

describe.each(enginesOf('sqlite').slice(0, 1))('$name', (engine) => {
  test('a database that was replaced by name is the same database', async () => {
    const { Author, Book, Tag } = define();
    const old = await openDatabase(engine, [Author, Book, Tag], { name: 'linked' });
    const author = await Author.create();
    await using db = new Database({ dialect: old.dialect(), models: old.db.models, name: 'linked' });
    const book = await Book.query().using(db).create();
    await author.related('books').add(book);
    expect(await Book.where({ author }).count()).toBe(1);
  });

  test('getDatabase decides which databases belong together', async () => {
    let choose = () => undefined;
    const { Author, Book, Tag } = define(
      class extends Model.abstract({}) {
        static getDatabase = (operation) => choose(operation);
      },
    );
    const open = () => openDatabase(engine, [Author, Book, Tag]);
    const [main, reports] = [await open(), await open()];
    for (const { db } of [main, reports]) await Author.query().using(db).create();
    choose = (operation) => (operation === Operation.READ ? reports.db : main.db);
    const author = await Author.get(1);
    expect((await Book.create({ author })).authorId).toBe(1);
    choose = () => main.db;
    await expect(Book.create({ author })).rejects.toThrow(/another database/);
    await expect(author.related('books').all()).rejects.toThrow(/another database/);
  });
});

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('two schemas of one database are two databases', async () => {
    const { Author, Book, Tag } = define();
    const store = await openDatabase(engine, [Author, Book, Tag]);
    const author = await Author.create();
    const url = new URL(store.url);
    url.searchParams.set('schema', 'globex');
    await using globex = new Database({ dialect: postgres(url), models: [] });
    await expect(Book.query().using(globex).create({ author })).rejects.toThrow(/another database/);
  });
});
