import { field, loadAll, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';
import { expectRefusal, statementsOf } from '../queries/support/checks.js';
import { Author, Book, useLibrary } from '../queries/support/library.js';

class Country extends Model.define('Country', { code: field.string({ maxLength: 2, primaryKey: true }) }) {}
class City extends Model.define('City', { country: field.foreignKey(() => Country, { nullable: true }) }) {}

describe.each(engineKinds)('loadAll on $name', (engine) => {
  const store = useLibrary(engine);

  test('loads what include would, with at most one statement a relation', async () => {
    const paths = ['author.mentor', 'tags', 'publisher'];
    const books = await Book.query().all();
    const sent = await statementsOf(store.db, async () => {
      const loaded = await loadAll([...books, books[0]], ...paths);
      expect(loaded.at(-1)).toBe(books[0]);
    });
    // Across a network, a parent's own parent is joined to it.
    expect(sent).toHaveLength(['postgres', 'mysql'].includes(engine.kind) ? 3 : 4);
    expect(books).toEqual(
      await Book.query()
        .include(...paths)
        .all(),
    );
    expect(await statementsOf(store.db, () => loadAll([], 'author'))).toEqual([]);
  });

  test('takes a limit for each instance', async () => {
    const authors = await loadAll(await Author.query().all(), 'books', (books) => books.orderBy('-pages').limit(1));
    expect(authors.map(({ books }) => books.map(({ id }) => id))).toEqual([[2], [5], [6], []]);
  });

  test('waits for a save that is under way', async () => {
    const author = new Author({ name: 'New' });
    const [, [loaded]] = await Promise.all([author.save(), loadAll([author], 'books')]);
    expect(loaded.books).toEqual([]);
  });

  test('refuses bad input before any SQL', async () => {
    const books = [await Book.get(1), await Book.query().select('title').get(2)];
    await expectRefusal(store.db, () => loadAll(books[0], 'author'), /takes a list/);
    await expectRefusal(store.db, () => loadAll([books[0], null], 'author'), /list of instances/);
    await expectRefusal(store.db, () => loadAll(books, 'tags', 'auhtor'), /Did you mean "author"/);
    await expectRefusal(store.db, () => loadAll(books, 'tags', 'author'), /no authorId/);
  });
});

describe.each(engineKinds)('loadAll by text keys on $name', (engine) => {
  const store = useDatabase(engine, [Country, City]);

  test('goes by the keys that the instances hold', async () => {
    const countries = await Country.bulkCreate(['fr', 'de'].map((code) => ({ code })));
    const cities = await City.bulkCreate(['fr', 'fr', 'fr', null].map((countryId) => ({ countryId })));
    cities[0].countryId = 'de';
    await City.where({ id: cities[1].id }).update({ countryId: 'de' });
    expect(await statementsOf(store.db, () => loadAll(cities, 'country'))).toHaveLength(1);
    expect(cities.map(({ country }) => country?.code)).toEqual(['de', 'fr', 'fr', undefined]);
    expect((await loadAll([cities[1], new City({ countryId: 'de' })], 'country'))[1].country.code).toBe('de');
    expect(await statementsOf(store.db, () => loadAll(countries, 'cities'))).toHaveLength(1);
    expect(countries.map(({ cities }) => cities.length)).toEqual([2, 1]);
  });

  test.runIf(engine.kind === 'mysql')('finds a row whose key is spelled otherwise', async () => {
    await Country.create({ code: 'it' });
    const cities = await loadAll(await City.bulkCreate([{ countryId: 'IT' }, { countryId: 'it' }]), 'country');
    expect(cities.map(({ country }) => country.code)).toEqual(['it', 'it']);
  });
});
