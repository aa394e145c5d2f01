import { or, when } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds } from '../harness/index.js';
import { Book, useLibrary } from './support/library.js';

const from = (first, count) => Array.from({ length: count }, (_, index) => first + index);

describe.each(engineKinds)('$name', (engine) => {
  useLibrary(engine);

  test('a chain of or() is flat and in order, from whichever side it grows', async () => {
    const grown = from(5, 1000).reduce((chain, id) => chain.or(Book.ID.eq(id)), Book.ID.eq(1));
    const prefixed = from(5, 1000).reduce((chain, id) => or(Book.ID.eq(id), chain), Book.ID.eq(1));
    expect(await Book.where(grown).pluck('id')).toEqual([1, 5, 6]);
    expect(await Book.where(prefixed).pluck('id')).toEqual([1, 5, 6]);
    expect(Book.where(grown).toSql().values.map(Number)).toEqual([1, ...from(5, 1000)]);
  });

  test('chains that start alike stay apart', async () => {
    const start = Book.ID.eq(1).or(Book.ID.eq(2));
    const [three, four] = [start.or(Book.ID.eq(3)), start.or(Book.ID.eq(4))];
    expect(await Book.where(three).pluck('id')).toEqual([1, 2, 3]);
    expect(await Book.where(four).pluck('id')).toEqual([1, 2, 4]);
    expect(await Book.where(start).pluck('id')).toEqual([1, 2]);
  });

  test('every one of many calls of where() holds', async () => {
    const excluded = [2, ...from(10, 300), 4, ...from(400, 300), 6];
    const query = excluded.reduce((books, id) => books.where(Book.ID.ne(id)), Book.query());
    expect(await query.pluck('id')).toEqual([1, 3, 5]);
  });

  test('the first of many calls of when() that holds decides', async () => {
    const label = from(2, 300).reduce((chain, id) => chain.when(Book.ID.lte(id), -id), when(Book.ID.lte(1), -1));
    expect(await Book.query().pluck(label)).toEqual([-1, -2, -3, -4, -5, -6]);
  });

  test('a chain that doubles is refused before it is flattened', () => {
    expect(() => from(0, 60).reduce((half) => half.or(half), Book.ID.eq(1))).toThrow(/at most 100000 parts/);
  });
});
