// A small library with every common kind of relation, and NULLs wherever they can stand.
import { field, Model, sql } from '@rerio/core';
import { beforeAll, beforeEach } from 'vitest';
import { useDatabase, withGivenKeys } from '../../harness/index.js';

export class Publisher extends Model.define('Publisher', {
  name: field.string({ unique: true }),
  country: field.string({ nullable: true }),
}) {}

export class Author extends Model.define('Author', {
  name: field.string(),
  born: field.int({ nullable: true }),
  mentor: field.foreignKey(() => Author, { nullable: true, reverse: 'pupils' }),
}) {}

export class Profile extends Model.define('Profile', {
  author: field.oneToOne(() => Author, { onDelete: 'cascade' }),
  city: field.string(),
}) {}

export class Tag extends Model.define('Tag', { name: field.string({ unique: true }) }) {}

export class Book extends Model.define('Book', {
  title: field.string({ maxLength: 40, unique: true }),
  pages: field.int({ min: 1, index: true }),
  price: field.decimal({ precision: 10, scale: 2 }),
  rating: field.float({ nullable: true }),
  published: field.date({ nullable: true }),
  author: field.foreignKey(() => Author, { onDelete: 'cascade' }),
  publisher: field.foreignKey(() => Publisher, { nullable: true }),
  tags: field.manyToMany(() => Tag),
}) {}

export class Review extends Model.define('Review', {
  book: field.foreignKey(() => Book, { onDelete: 'cascade' }),
  stars: field.int(),
}) {}

export const library = [Publisher, Author, Profile, Tag, Book, Review];

const ROWS = `
INSERT INTO publisher (id, name, country) VALUES (1, 'Ace', 'US'), (2, 'Gollancz', 'UK'), (3, 'Tor', NULL);
INSERT INTO author (id, name, born, mentor_id) VALUES
  (1, 'Le Guin', 1929, NULL), (2, 'Butler', 1947, 1), (3, 'Jemisin', 1972, 2), (4, 'Anonymous', NULL, 1);
INSERT INTO profile (id, author_id, city) VALUES (1, 1, 'Portland'), (2, 3, 'Brooklyn');
INSERT INTO tag (id, name) VALUES (1, 'sf'), (2, 'fantasy'), (3, 'classic'), (4, 'history'), (5, 'unused');
INSERT INTO book (id, title, pages, price, rating, published, author_id, publisher_id) VALUES
  (1, 'Earthsea',     200,  9.99, 4.5,  '1968-11-01', 1, 1),
  (2, 'Dispossessed', 400, 12.50, 4.0,  '1974-05-01', 1, 2),
  (3, 'Lathe',        180,  7.25, NULL, '1971-10-01', 1, NULL),
  (4, 'Kindred',      260, 10.00, 4.5,  '1979-06-01', 2, 1),
  (5, 'Dawn',         260,  8.10, 3.5,  NULL,         2, NULL),
  (6, 'Season',       500, 15.00, NULL, '2015-08-04', 3, 2);
INSERT INTO book_tags (book_id, tag_id) VALUES (1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (4, 1), (4, 3), (4, 4), (6, 2);
INSERT INTO review (id, book_id, stars) VALUES (1, 1, 5), (2, 1, 3), (3, 2, 4), (4, 4, 5), (5, 4, 5), (6, 4, 1);`;
const TABLES = ['review', 'book', 'tag', 'profile', 'author', 'publisher'];

/** Plain SQL that replaces all rows with the library's. */
export function libraryStatements(engine) {
  return [
    'UPDATE author SET mentor_id = NULL',
    ...['book_tags', ...TABLES].map((table) => `DELETE FROM ${table}`),
    ...ROWS.split(';')
      .filter(Boolean)
      .map((insert) => withGivenKeys(engine, insert.trim())),
    ...(engine.kind === 'postgres' ? TABLES.map((table) => `SELECT setval('${table}_id_seq', 100)`) : []),
  ];
}

/** The library with its rows. With `each`, every test starts from them again. */
export function useLibrary(engine, { each = false, ...options } = {}) {
  const store = useDatabase(engine, library, options);
  const statements = libraryStatements(engine);
  (each ? beforeEach : beforeAll)(() =>
    store.db.transaction(async () => {
      for (const statement of statements) await store.db.execute(sql.raw(statement));
    }),
  );
  return store;
}
