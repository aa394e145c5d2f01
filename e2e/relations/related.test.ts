import { ForeignKeyViolationError, field, Model, UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, openDatabase } from '../harness/index.js';
import { expectRefusal, ids, range } from '../queries/support/checks.js';
import { Author, Book, Publisher, Review, Tag, useLibrary } from '../queries/support/library.js';

const idsOf = (rows) => rows.map((row) => row.id);

describe.each(engineKinds)('$name', (engine) => {
  const store = useLibrary(engine, { each: true });
  const tagsOf = async (id) => (await Book.get(id)).related('tags');

  test('related() is a query set of those rows', async () => {
    const books = (await Author.get(1)).related('books');
    expect(await ids(books.where(Book.PAGES.gt(190)).orderBy('-pages'))).toEqual([2, 1]);
    expect([await books.count(), await books.sum('pages'), await books.getOrNull(4)]).toEqual([3, 780, null]);
    expect(await ids((await Tag.get(2)).related('books'))).toEqual([1, 6]);
    expect((await (await Book.get(4)).related('author').get()).name).toBe('Butler');
    expect(await (await Book.get(3)).related('publisher').first()).toBeNull();
  });

  test('its update and delete reach only those rows', async () => {
    expect(await (await Tag.get(2)).related('books').update({ pages: 1 })).toBe(2);
    expect(await (await Book.get(4)).related('reviews').delete()).toBe(3);
    expect([await ids(Book.where({ pages: 1 })), await ids(Review.query())]).toEqual([
      [1, 6],
      [1, 2, 3],
    ]);
  });

  describe('many-to-many', () => {
    test('add takes instances and keys, and adds a link once', async () => {
      const tags = await tagsOf(3);
      await tags.add(await Tag.get(2), 4, 4, 1);
      await tags.add([5]);
      await tags.add();
      expect(await ids(tags)).toEqual([1, 2, 4, 5]);
    });

    test('remove, set and clear change only the links of this row', async () => {
      const tags = await tagsOf(4);
      await tags.remove(1, await Tag.get(5));
      await tags.remove();
      expect(await ids(tags)).toEqual([3, 4]);
      await tags.set([4, await Tag.get(2)]);
      expect(await ids(tags)).toEqual([2, 4]);
      await tags.clear();
      expect([await ids(tags), await ids(await tagsOf(2)), await Tag.query().count()]).toEqual([[], [1, 3], 5]);
    });

    test('the reverse side changes the same links', async () => {
      await (await Tag.get(5)).related('books').add(5);
      expect(await ids(await tagsOf(5))).toEqual([5]);
    });

    test('every way to create a row links it', async () => {
      const tags = await tagsOf(5);
      await tags.create({ name: 'a' });
      await tags.add(new Tag({ name: 'e' }));
      await tags.bulkCreate([{ name: 'b' }, { name: 'c' }]);
      await tags.getOrCreate({ name: 'd' });
      await tags.upsert({ name: 'sf' }, { on: ['name'] });
      expect(await tags.orderBy('name').pluck('name')).toEqual(['a', 'b', 'c', 'd', 'e', 'sf']);
    });

    test('a change that fails leaves the links as they were', async () => {
      const tags = await tagsOf(4);
      await expect(tags.set([2, 99])).rejects.toThrow(ForeignKeyViolationError);
      await expect(tags.create({ name: 'sf' })).rejects.toThrow(UniqueViolationError);
      expect(await ids(tags)).toEqual([1, 3, 4]);
    });

    test('a loaded list follows, and its owner stays saved', async () => {
      const book = await Book.query().include('tags').get(1);
      await book.related('tags').add(await Tag.get(5));
      await book.related('tags').remove(2);
      expect([idsOf(book.tags), book.saved]).toEqual([[3, 5], true]);
    });

    test('callers that race to add one link all succeed', async () => {
      const tags = await tagsOf(5);
      await Promise.all(range(5).map(() => tags.add(1, 2)));
      expect(await ids(tags)).toEqual([1, 2]);
    });

    test('what is no row of the target is refused', async () => {
      const tags = await tagsOf(1);
      for (const item of [undefined, null, { id: 1 }, 'sf', await Author.get(1)]) {
        for (const change of [() => tags.add(item), () => tags.remove(item), () => tags.set([item])]) {
          await expectRefusal(store.db, change, /Tag|tags/);
        }
      }
      await expectRefusal(store.db, () => tags.set(undefined), /list/);
      await expectRefusal(store.db, () => tags.remove([2], [3]), /one list/);
      await expectRefusal(store.db, () => tags.add(1, { note: 'x' }), /follow a list/);
      await expectRefusal(store.db, () => tags.add([1], { note: 'x' }), /no link model/);
      const unsaved = new Book({ title: 'New', pages: 1, price: 1, authorId: 1 });
      await expectRefusal(store.db, () => unsaved.related('tags').add(1), /save/i);
    });

    test('clear after a filter removes only the links of the rows that match', async () => {
      const tags = await tagsOf(4);
      await tags.where({ name: 'sf' }).clear();
      expect(await ids(tags)).toEqual([3, 4]);
    });
  });

  describe('the reverse side of a foreign key', () => {
    test('add, remove, set and clear move the key, and delete nothing', async () => {
      const books = (await Publisher.get(3)).related('books');
      const lathe = await Book.get(3);
      await books.add(lathe, 1);
      expect([await ids(books), lathe.publisherId, lathe.saved]).toEqual([[1, 3], 3, true]);
      await books.remove(lathe, 2);
      expect([await ids(books), lathe.publisherId]).toEqual([[1], null]);
      await books.set([4, 5]);
      expect(await Book.query().pluck('publisherId')).toEqual([null, 2, null, 3, 3, 2]);
      await books.clear();
      expect(await Book.query().pluck('publisherId')).toEqual([null, 2, null, null, null, 2]);
    });

    test('a required key cannot be taken away', async () => {
      const books = (await Author.get(1)).related('books');
      await expect(books.remove(1)).rejects.toThrow(/Book\.author.*delete/is);
      await expect(books.set([4])).rejects.toThrow(/Book\.author/);
      expect(await ids(books)).toEqual([1, 2, 3]);
    });

    test('adding a row that does not exist is an error', async () => {
      const books = (await Publisher.get(3)).related('books');
      await expect(books.add(1, 99)).rejects.toThrow(/Book/);
      expect(await ids(books)).toEqual([]);
    });

    test('every way to create a row gives it the key', async () => {
      const reviews = (await Book.get(5)).related('reviews');
      expect((await reviews.create({ stars: 1 })).bookId).toBe(5);
      await reviews.bulkCreate([{ stars: 2 }]);
      expect(await reviews.getOrCreate({ stars: 5 })).toMatchObject([{ bookId: 5 }, true]);
      expect(await reviews.pluck('stars')).toEqual([1, 2, 5]);
    });

    test('values cannot move a new row to another parent', async () => {
      const reviews = (await Book.get(5)).related('reviews');
      await expectRefusal(store.db, () => reviews.create({ stars: 1, bookId: 1 }), /book/);
    });
  });

  test('a link model holds fields of its own', async () => {
    class Actor extends Model.define('Actor', {}) {}
    class Film extends Model.define('Film', { cast: field.manyToMany(() => Actor, { through: () => Role }) }) {}
    class Role extends Model.define('Role', {
      film: field.foreignKey(() => Film),
      actor: field.foreignKey(() => Actor),
      part: field.string({ minLength: 2 }),
    }) {}
    const { db } = await openDatabase(engine, [Actor, Film, Role]);
    const [film, actors] = [await Film.create({}), await Actor.bulkCreate([{}, {}, {}])];
    await film.related('cast').add([actors[0], 2], { part: 'extra' });
    await Role.create({ film, actor: actors[0], part: 'twin' });
    await expect(film.related('cast').add(3)).rejects.toThrow(/Role.*part/);
    await expectRefusal(db, () => film.related('cast').add([3], { part: 'x' }), /part/);

    const loaded = await Film.query().include('cast', 'roles.actor').withCount('cast').get();
    expect([idsOf(loaded.cast), loaded.castCount]).toEqual([[1, 2], 2]);
    expect(loaded.roles.map((role) => `${role.actor.id} ${role.part}`)).toEqual(['1 extra', '2 extra', '1 twin']);
    const limited = await Film.query()
      .include('cast', (cast) => cast.limit(2))
      .get();
    expect(idsOf(limited.cast)).toEqual([1, 2]);

    await film.related('cast').set([1, 3], { part: 'lead' });
    expect(await Role.query().pluck('part')).toEqual(['extra', 'twin', 'lead']);
  });

  test.skipIf(engine.kind === 'mssql')('a many-to-many relation to its own model has a direction', async () => {
    class Person extends Model.define('Person', {
      follows: field.manyToMany(() => Person, { reverse: 'followers' }),
    }) {}
    await openDatabase(engine, [Person], { sqlServer: false });
    const [ann, bob] = await Person.bulkCreate([{}, {}, {}]);
    await ann.related('follows').add(2, 3);
    await bob.related('followers').add(3);
    const people = await Person.query().include('follows', 'followers').all();
    expect(people.map((person) => [idsOf(person.follows), idsOf(person.followers)])).toEqual([
      [[2, 3], []],
      [[], [1, 3]],
      [[2], [1]],
    ]);
    expect(await ids(Person.where({ follows: bob }))).toEqual([1, 3]);
  });

  test('listeners hear of the links that really change', async () => {
    class Song extends Model.define('Song', {}) {}
    class Mix extends Model.define('Mix', { songs: field.manyToMany(() => Song) }) {}
    await openDatabase(engine, [Song, Mix]);
    const heard = [];
    for (const event of ['relationAdd', 'relationRemove']) Mix.on(event, () => void heard.push(event));
    await Song.bulkCreate([{}, {}]);
    const songs = (await Mix.create({})).related('songs');
    await songs.add(1);
    await songs.add(1);
    await songs.remove(2);
    await songs.set([2]);
    expect(heard).toEqual(['relationAdd', 'relationRemove', 'relationAdd']);
  });
});
