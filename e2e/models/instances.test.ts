import { describe, expect, test } from 'vitest';
import { faults, rejectedFaults } from '../../packages/core/test/support/faults.js';
import { Book, Login, Person, Seat, Visit } from '../../packages/core/test/support/instance-models.js';
import { engines, useDatabase } from '../harness/index.js';
import { statementsOf } from './unquoted-statements.js';

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Book, Seat, Visit, Login, Person]);

  test('a loaded row passes through the constructor and the field initialisers', async () => {
    const book = await Book.get((await Book.create({ title: 'Dune', pages: 412 })).id);
    expect(book).toBeInstanceOf(Book);
    expect([book.read(), book.opened, book.saved]).toEqual([1, false, true]);
    expect({ ...book }).toStrictEqual({ id: book.id, title: 'Dune', pages: 412, opened: false });
    expect(faults(() => Object.assign(book, { pages: 0 }))).toEqual(['pages: must be at least 1']);
  });

  test('stored values are trusted on load, and do not stop a save of another field', async () => {
    await store.script("INSERT INTO book (id, title, pages) VALUES (900, 'X', -5)");
    const book = await Book.get(900);
    expect([book.title, book.pages]).toEqual(['X', -5]);
    await book.update({ title: 'Xanadu' });
    expect(await store.sql('SELECT title, pages FROM book WHERE id = 900')).toEqual([['Xanadu', '-5']]);
  });

  test('a custom query set chains, in the default order of the model', async () => {
    const rows = [600, 700, 700].map((pages, index) => ({ title: `Long ${3 - index}`, pages }));
    await Book.bulkCreate(rows);
    expect(await Book.where(Book.PAGES.lt(1000)).long().limit(5).pluck('title')).toEqual([
      'Long 1',
      'Long 2',
      'Long 3',
    ]);
  });

  test('rows come in the order of their key by default', async () => {
    await Seat.bulkCreate(
      [
        ['B', 1],
        ['A', 2],
        ['A', 1],
      ].map(([line, place]) => ({ line, place })),
    );
    expect((await Seat.query().all()).map((seat) => seat.pk.join(''))).toEqual(['A1', 'A2', 'B1']);
  });

  test('a virtual field gets its value on each load, and is never stored', async () => {
    const visit = new Visit({ page: 'Home', note: 'hi', site: 'https://example.org' });
    const { token } = visit;
    const statements = await statementsOf(store.db, () => visit.save());
    expect(statements.join()).not.toMatch(/note|site|token|slug/);
    expect({ ...visit }).toMatchObject({ note: 'hi', site: 'https://example.org', token });

    const [one, other] = [await Visit.get(visit.id), await Visit.get(visit.id)];
    expect({ ...one }).toMatchObject({ note: null, source: null, site: 'https://example.com', slug: 'home' });
    expect([one.token, other.token]).toEqual([token + 1, token + 2]);
    one.note = 'changed';
    expect([one.saved, one.changes]).toEqual([true, {}]);
  });

  test('a virtual field with no source of a value cannot be loaded', async () => {
    const login = await Login.create({ name: 'ann', password: 'secret' });
    expect((await login.reload()).password).toBe('secret');
    expect(await rejectedFaults(Login.get(login.id))).toEqual([
      expect.stringMatching(/^password: is virtual.*default/),
    ]);
  });

  test('a computed field that needs an unloaded field is left out of the output', async () => {
    const { id } = await Person.create({ first: 'Ann', last: 'Lee' });
    const load = (name) => Person.query().select(name).get(id);
    expect((await load('first')).toJSON()).toStrictEqual({ id, first: 'Ann' });
    expect((await load('last')).toJSON()).toStrictEqual({ id, last: 'Lee', letters: 3 });
  });
});
