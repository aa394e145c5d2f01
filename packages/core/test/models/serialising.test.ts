import { field, Model, QueryDefinitionError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Author, Book } from '../support/book-models.js';
import { faults } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

const ann = () => new Author({ id: 1, name: 'Ann', email: 'ann@example.com', passwordHash: 'secret', pin: 1234 });
const provenance = () =>
  new Book({
    id: 2,
    title: 'Provenance',
    sold: 2n ** 60n,
    publishedAt: new Date(0),
    author: ann(),
    editor: ann(),
    tags: [{ id: 3, name: 'sf' }],
  });

class Step extends Model.define('Step', {
  next: field.foreignKey(() => Step, { nullable: true, reverse: false }),
  peers: field.manyToMany(() => Step, { reverse: false }),
}) {}
const chain = (links) => Array.from({ length: links }).reduce((next) => new Step({ next }), new Step());

describe('toJSON()', () => {
  test('gives fields, computed fields and loaded relations in that order, and nothing hidden', () => {
    const expected = {
      id: 2,
      title: 'Provenance',
      pages: 100,
      sold: '1152921504606846976',
      price: null,
      publishedAt: '1970-01-01T00:00:00.000Z',
      authorId: 1,
      isLong: false,
      author: { id: 1, name: 'Ann', email: 'ann@example.com', initial: 'A' },
      tags: [{ id: 3, name: 'sf' }],
    };
    expect(provenance().toJSON()).toStrictEqual(expected);
    expect(JSON.stringify([provenance()])).toBe(JSON.stringify([expected]));
  });

  test('round-trips through the constructor', () => {
    const copy = new Book(JSON.parse(JSON.stringify(provenance())));
    expect(copy.toJSON()).toStrictEqual(provenance().toJSON());
    expect([copy.author instanceof Author, copy.author.passwordHash, copy.sold]).toEqual([true, null, 2n ** 60n]);
  });

  test('shares nothing with the instance', () => {
    const sample = new (holding(field.json()))({ value: { list: [1] } });
    sample.toJSON().value.list.push(2);
    expect(sample.value).toEqual({ list: [1] });
  });

  test('makes computed and virtual values JSON-safe', () => {
    const Sample = holding(field.virtual(z.any()), { computed: { big: () => 5n, none: () => undefined } });
    const value = { at: new Date(0), set: new Set([1n]), bytes: new Uint8Array([1]), nan: Number.NaN, author: ann() };
    expect(new Sample({ value }).toJSON()).toStrictEqual({
      value: { at: '1970-01-01T00:00:00.000Z', set: ['1'], bytes: 'AQ==', nan: null, author: ann().toJSON() },
      big: '5',
    });
  });

  test('leaves out a relation that leads back, and keeps a list whole', () => {
    const author = ann();
    author.books = ['One', 'Two'].map((title) => new Book({ title, author }));
    expect(author.toJSON().books.map((book) => 'author' in book)).toEqual([false, false]);
    const { books } = author.books[0].toJSON().author;
    expect(books.map((book) => [book.title, 'author' in book])).toEqual([
      ['One', false],
      ['Two', false],
    ]);
  });

  test('ends where a computed value leads back', () => {
    const Sample = holding(field.int(), { computed: { wrapped: (self) => ({ self }) } });
    expect(new Sample({ value: 1 }).toJSON()).toStrictEqual({ value: 1, wrapped: { self: { value: 1 } } });
  });

  test('writes an instance in each place that holds it', () => {
    const shared = new Step({ id: 9 });
    expect(new Step({ next: shared, peers: [shared] }).toJSON()).toMatchObject({ next: { id: 9 }, peers: [{ id: 9 }] });
  });

  test('and the constructor go through at most 100 relations', () => {
    const json = chain(100).toJSON();
    expect(new Step(json).toJSON()).toEqual(json);
    expect(faults(() => chain(101).toJSON())).toEqual([expect.stringContaining('more than 100 relations')]);
    expect(faults(() => new Step({ next: json }))).toEqual([expect.stringContaining('at most 100')]);
  });

  test('refuses a graph whose paths are without end', () => {
    const steps = Array.from({ length: 15 }, () => new Step());
    for (const step of steps) step.peers = steps;
    expect(faults(() => steps[0].toJSON())).toEqual([expect.stringContaining('dump({ exclude })')]);
    expect(steps[0].dump({ exclude: ['peers'] })).toEqual({ nextId: null });
  });
});

describe('dump()', () => {
  test.each([
    [{ include: ['pages', 'title'] }, { title: 'Provenance', pages: 100 }],
    [
      { include: ['isLong', 'author.email', 'tags.id'] },
      { isLong: false, author: { email: 'ann@example.com' }, tags: [{ id: 3 }] },
    ],
    [{ include: ['author'], exclude: ['author.email', 'author.id'] }, { author: { name: 'Ann', initial: 'A' } }],
    [{ include: ['id', 'price'], excludeNull: true }, { id: 2 }],
    [{ include: ['id', 'tags'], exclude: ['tags'] }, { id: 2 }],
    [{ include: ['editor', 'editorId', 'author.passwordHash'] }, { author: {} }],
    [{ include: [] }, {}],
  ])('takes %j', (options, expected) => {
    expect(JSON.stringify(provenance().dump(options))).toBe(JSON.stringify(expected));
  });

  test("narrows one relation and keeps the rest with '*'", () => {
    expect(provenance().dump({ include: ['*', 'author.name'] })).toEqual({
      ...provenance().toJSON(),
      author: { name: 'Ann' },
    });
  });

  test('leaves nulls out through relations, and not inside JSON', () => {
    expect(new Step({ next: {} }).dump({ excludeNull: true })).toEqual({ next: {} });
    expect(new (holding(field.json()))({ value: { a: null } }).dump({ excludeNull: true })).toEqual({
      value: { a: null },
    });
  });

  test.each([
    [{ exclude: ['author.emial'] }, 'Author has no field "emial" to exclude. Did you mean "email"?'],
    [{ include: ['title.length'] }, 'Book has no relation "title"'],
    [{ include: ['__proto__'] }, 'Book has no field "__proto__"'],
    [{ include: 'title' }, 'include must be a list of names'],
    [{ omit: ['title'] }, 'no option "omit"'],
    [['title'], 'takes an object, not a list'],
  ])('refuses %j', (options, message) => {
    expect(() => provenance().dump(options)).toThrow(QueryDefinitionError);
    expect(() => provenance().dump(options)).toThrow(message);
  });
});
