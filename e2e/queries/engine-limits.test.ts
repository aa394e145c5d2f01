import { has, UnsupportedError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { Author, Book, Tag, useLibrary } from './support/library.js';

/** As docs/limits.md states them. */
const LEVELS = { sqlite: 20, postgres: 97, mysql: 63 };

const nest = (levels, wrap) => Array.from({ length: levels }).reduce((inner, _, level) => wrap(inner, level), {});
const SHAPES = [
  ['a foreign key', (levels) => Author.where(nest(levels, (inner) => ({ name: 'none', mentor: has(inner) })))],
  [
    'a many-to-many relation',
    (levels) =>
      (levels % 2 ? Tag : Book)
        .where({ id: 0 })
        .where(nest(levels, (inner, level) => ({ [level % 2 ? 'tags' : 'books']: has(inner) }))),
  ],
];

describe.each(enginesOf('sqlite', 'postgres', 'mysql'))('$name', (engine) => {
  useLibrary(engine);

  test.each(SHAPES)('has() over %s nests as deep as is stated', async (_, query) => {
    expect(await query(LEVELS[engine.kind]).timeout(20_000).count()).toBe(0);
  });

  test.skipIf(engine.kind === 'postgres').each(SHAPES)('deeper has() over %s names the limit', async (_, query) => {
    const error = await query(70)
      .count()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnsupportedError);
    expect(error.message).toContain(`${LEVELS[engine.kind]} levels of has()`);
  });
});
