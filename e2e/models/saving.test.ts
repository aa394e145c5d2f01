import {
  field,
  Model,
  QueryDefinitionError,
  RerioError,
  StaleModelError,
  UniqueViolationError,
  ValidationError,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { rejectedFaults } from '../../packages/core/test/support/faults.js';
import { engines, useDatabase } from '../harness/index.js';
import { statementsOf } from './unquoted-statements.js';

class Author extends Model.define('Author', { name: field.string({ unique: true }) }) {}
class Tag extends Model.define('Tag', { name: field.string() }) {}
class Book extends Model.define('Book', {
  title: field.string(),
  pages: field.int({ min: 1, default: 100 }),
  price: field.decimal({ precision: 6, scale: 2, default: 5 }),
  extras: field.json({ nullable: true }),
  sizes: field.array(field.int({ min: 0 }), { default: [] }),
  readAt: field.dateTime({ nullable: true }),
  cover: field.binary({ nullable: true }),
  author: field.foreignKey(() => Author, { nullable: true }),
  tags: field.manyToMany(() => Tag),
}) {}
class Code extends Model.define('Code', { code: field.string({ primaryKey: true }), uses: field.int() }) {}
class Draft extends Model.define(
  'Draft',
  {
    pages: field.int({ min: 1 }),
    price: field.decimal({ precision: 6, scale: 2 }),
    mark: field.string({ default: 'a', validate: z.string().transform((text) => `${text}!`) }),
  },
  { validateAssignment: false },
) {}
class Step extends Model.define('Step', {
  after: field.foreignKey(() => Step, { nullable: true, reverse: 'later' }),
}) {}
class Setting extends Model.define('Setting', {
  data: field.json({ validate: z.object({ size: z.number().max(9) }) }),
}) {}

const setClause = (statements) =>
  statements.map((text) => /\bSET (.*?) (?:WHERE|OUTPUT)\b/is.exec(text)?.[1]).filter(Boolean);
const columnsSet = (statements) =>
  setClause(statements).flatMap((list) => [...list.matchAll(/(\w+) = /g)].map(([, name]) => name));

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Author, Tag, Book, Code, Draft, Step, Setting]);
  const stored = (book, column) => store.value(`SELECT ${column} FROM book WHERE id = ${book.id}`);
  const loaded = async (values = {}) => Book.get((await Book.create({ title: 'Dune', ...values })).id);

  describe('save()', () => {
    test('inserts a new instance, gives it a numeric key, and resolves to it', async () => {
      const book = new Book({ title: 'Dune' });
      expect(await book.save()).toBe(book);
      expect(book.id).toBeTypeOf('number');
      expect(await stored(book, 'title')).toBe('Dune');
    });

    test('inserts even with a key given, and so never overwrites', async () => {
      const { id } = await loaded();
      const twin = new Book({ id, title: 'Emma' });
      await expect(twin.save()).rejects.toThrow(UniqueViolationError);
      expect([twin.saved, await stored(twin, 'title')]).toEqual([false, 'Dune']);
    });

    test('writes only the changed columns, so two instances keep what the other wrote', async () => {
      const one = await loaded();
      const other = await Book.get(one.id);
      one.title = 'Emma';
      other.pages = 7;
      expect(columnsSet(await statementsOf(store.db, () => one.save()))).toEqual(['title']);
      await other.save();
      expect([await stored(one, 'title'), await stored(one, 'pages')]).toEqual(['Emma', '7']);
      expect([one.pages, other.title]).toEqual([100, 'Dune']);
    });

    test('sends nothing where nothing differs', async () => {
      const book = await loaded({ extras: { a: 1, b: [2] }, readAt: new Date(0), cover: 'AQ==', sizes: [1] });
      Object.assign(book, { title: 'Emma', price: 5, readAt: new Date(0), cover: new Uint8Array([1]), sizes: [1] });
      book.title = 'Dune';
      book.extras = { a: 1, b: [2] };
      expect(await statementsOf(store.db, () => book.save())).toEqual([]);
    });

    test('writes changes made inside a value', async () => {
      const values = { extras: { list: [1] }, sizes: [1], readAt: new Date(0), cover: new Uint8Array([1]) };
      for (const book of [await loaded(values), await Book.create({ title: 'New', ...structuredClone(values) })]) {
        const { list } = book.extras;
        list.push(2);
        book.sizes.push(2);
        book.readAt.setTime(5000);
        book.cover[0] = 9;
        expect(book.saved).toBe(false);
        await book.save();
        list.push(3);
        await book.save();
        expect({ ...(await Book.get(book.id)) }).toMatchObject({
          extras: { list: [1, 2, 3] },
          sizes: [1, 2],
          readAt: new Date(5000),
          cover: new Uint8Array([9]),
        });
      }
    });

    test('checks changes made inside a value', async () => {
      const book = await loaded({ extras: { a: null }, readAt: new Date(0) });
      book.extras.a = Number.NaN;
      book.sizes.push(-1);
      book.readAt.setTime(Number.NaN);
      expect((await rejectedFaults(book.save())).map((line) => line.split(':')[0])).toEqual([
        'extras.a',
        'sizes.0',
        'readAt',
      ]);

      const setting = await Setting.create({ data: { size: 1 } });
      setting.data.size = 10;
      expect(await rejectedFaults(setting.save())).toEqual([expect.stringMatching(/^data\.size: /)]);
    });

    test('refuses a loaded JSON value that was made endless', async () => {
      const book = await loaded({ extras: {} });
      book.extras.self = book.extras;
      expect(await rejectedFaults(book.save())).toEqual(['extras.self: must not contain itself']);
    });

    test('leaves the columns of a partly loaded row alone', async () => {
      const { id } = await loaded({ pages: 412, extras: { a: 1 } });
      const book = await Book.query().select('title').get(id);
      expect([book.pages, book.saved]).toEqual([undefined, true]);
      await book.update({ title: 'Emma', readAt: null });
      expect({ ...(await Book.get(id)) }).toMatchObject({ title: 'Emma', pages: 412, extras: { a: 1 } });
    });

    test("takes 0 and '' for real keys", async () => {
      await Book.create({ id: 0, title: 'Zero' });
      await Code.create({ code: '', uses: 1 });
      await (await Book.get(0)).update({ pages: 2 });
      await (await Code.get('')).update({ uses: 2 });
      expect([await stored({ id: 0 }, 'pages'), await store.value("SELECT uses FROM code WHERE code = ''")]).toEqual([
        '2',
        '2',
      ]);
    });

    test('moves the row when the key changes', async () => {
      const code = await Code.create({ code: 'old', uses: 1 });
      code.pk = 'new';
      expect(code.saved).toBe(false);
      await code.save();
      await code.update({ uses: 5 });
      expect(await store.sql("SELECT code, uses FROM code WHERE code IN ('old', 'new')")).toEqual([['new', '5']]);
    });

    test('is an error after a delete, by this instance or by another', async () => {
      const book = await loaded();
      const other = await Book.get(book.id);
      await book.delete();
      await expect(book.save()).rejects.toThrow(StaleModelError);
      await expect(other.update({ pages: 3 })).rejects.toThrow(StaleModelError);
      await expect(other.reload()).rejects.toThrow(RerioError);
      expect(await stored(book, 'id')).toBeUndefined();
    });

    test('keeps a change that is made while it runs', async () => {
      const book = await loaded();
      book.pages = 2;
      const stop = store.db.on('query', () => {
        book.pages = 3;
      });
      await book.save();
      stop();
      expect([book.pages, book.saved, await stored(book, 'pages')]).toEqual([3, false, '2']);
    });

    test('a second save while the first is under way inserts nothing', async () => {
      const book = new Book({ title: 'Twice' });
      expect(await Promise.all([book.save(), book.save()])).toEqual([book, book]);
      await book.save();
      expect(await Book.where({ title: 'Twice' }).count()).toBe(1);
    });

    test('stores an instance again after its transaction was rolled back', async () => {
      const [fresh, old] = [new Book({ title: 'Again' }), await loaded()];
      await store.db.transaction(() => Promise.all([fresh.save(), old.update({ pages: 9 })]), { rollback: true });
      expect([fresh.id, fresh.saved, old.saved]).toEqual([undefined, false, false]);
      await Promise.all([fresh.save(), old.save()]);
      expect([await stored(fresh, 'title'), await stored(old, 'pages')]).toEqual(['Again', '9']);
    });
  });

  test('changes gives the old and the new value of each changed field', async () => {
    const book = await loaded({ extras: { a: 1 } });
    expect(book.changes).toEqual({});
    book.pages = 5;
    book.extras.a = 2;
    expect(book.changes).toEqual({ pages: { from: 100, to: 5 }, extras: { from: { a: 1 }, to: { a: 2 } } });
    expect((await book.save()).changes).toEqual({});
  });

  test('saved tells whether the instance is as its row', async () => {
    const book = new Book({ title: 'Dune' });
    const author = await Author.create({ name: 'Herbert' });
    const steps = [
      [false, () => {}],
      [true, () => book.save()],
      [false, () => Object.assign(book, { pages: 2 })],
      [true, () => book.reload()],
      [true, () => book.update({ pages: 3 })],
      [false, () => Object.assign(book, { author })],
      [true, () => book.upsert()],
      [true, async () => book.related('tags').add(await Tag.create({ name: 'sf' }))],
      [true, () => book.load('tags')],
      [false, () => Object.assign(book, { authorId: null })],
      [true, () => book.saveRelated()],
      [false, () => Object.assign(book, { pages: 4 })],
      [true, () => Book.bulkUpdate([book])],
      [false, () => Object.assign(book, { author: new Author({ name: 'Unsaved' }) })],
      [true, () => book.reload()],
      [false, () => book.delete()],
    ];
    for (const [saved, step] of steps) {
      await step();
      expect(book.saved, String(step)).toBe(saved);
    }
    expect((await Book.bulkCreate([{ title: 'Bulk' }]))[0].saved).toBe(true);
  });

  test('reload() drops changes and takes what others wrote', async () => {
    const book = await loaded();
    await store.script(`UPDATE book SET pages = 8 WHERE id = ${book.id}`);
    book.title = 'Emma';
    expect(await book.reload()).toBe(book);
    expect([book.title, book.pages]).toEqual(['Dune', 8]);
  });

  test('an instance with no row cannot be reloaded or deleted', async () => {
    const book = new Book({ title: 'Dune' });
    await expect(book.reload()).rejects.toThrow(QueryDefinitionError);
    await expect(book.delete()).rejects.toThrow(QueryDefinitionError);
  });

  test('upsert() inserts, or updates the row with that key', async () => {
    const first = new Code({ code: 'up', uses: 1 });
    expect(await first.upsert()).toBe(first);
    expect((await new Code({ code: 'up', uses: 2 }).upsert()).saved).toBe(true);
    expect(await store.sql("SELECT uses FROM code WHERE code = 'up'")).toEqual([['2']]);
    expect((await new Book({ title: 'Keyless' }).upsert()).id).toBeTypeOf('number');
  });

  test('saveRelated() stores the whole graph, or none of it', async () => {
    const build = (name) => new Book({ title: name, author: { name }, tags: [new Tag({ name })] });
    const book = build('Graph');
    await expect(book.save()).rejects.toThrow(ValidationError);
    expect(await book.saveRelated()).toBe(book);
    const again = await Book.query().include('author').include('tags').get(book.id);
    expect([again.author.name, again.tags[0].name]).toEqual(['Graph', 'Graph']);

    const author = new Author({ name: 'Partial', books: [{ title: 'Fine' }, { id: book.id, title: 'Clash' }] });
    await expect(author.saveRelated()).rejects.toThrow(UniqueViolationError);
    expect([author.id, author.saved, await Author.where({ name: 'Partial' }).count()]).toEqual([undefined, false, 0]);
  });

  test('saveRelated() inserts rows after those they refer to, and closes a circle', async () => {
    const steps = Array.from({ length: 20 }, () => new Step());
    for (const [index, step] of steps.entries()) step.after = steps[index + 1] ?? steps[15];
    await steps[0].saveRelated();
    const rows = new Map(await store.sql('SELECT id, after_id FROM step'));
    expect(steps.map(({ id }) => rows.get(String(id)))).toEqual(steps.map(({ after }) => String(after.id)));
    expect(steps.every((step) => step.saved)).toBe(true);
  });

  test('validateAssignment: false checks at save(), once', async () => {
    const draft = await Draft.create({ pages: 1, price: 1 });
    Object.assign(draft, { pages: 0, price: 'free', mark: 'b' });
    expect([draft.pages, draft.saved]).toEqual([0, false]);
    expect(await rejectedFaults(draft.save())).toEqual([
      expect.stringMatching(/^pages/),
      expect.stringMatching(/^price/),
    ]);
    await draft.update({ pages: 2, price: 2.5 });
    expect({ ...draft }).toEqual({ id: draft.id, pages: 2, price: '2.50', mark: 'b!' });
    expect({ ...(await Draft.get(draft.id)) }).toEqual({ ...draft });
  });
});
