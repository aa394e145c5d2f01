import { field, Model, now, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { columnNames, holding } from '../support/sample-model.js';

class Author extends Model.define('Author', { firstName: field.string() }) {}
class Book extends Model.define('Book', {
  title: field.string({ maxLength: 200, column: 'name', comment: "The book's title" }),
  pages: field.int({ default: 1, index: true }),
  addedAt: field.dateTime({ serverDefault: now() }),
  isbn: field.string({ nullable: true, unique: true, type: { postgres: 'citext', default: 'varchar(13)' } }),
  author: field.foreignKey(() => Author),
  link: field.virtual(z.url(), { default: null }),
}) {}

describe('names', () => {
  test.each([
    ['userID', 'user_id'],
    ['HTMLPage', 'html_page'],
    ['address2', 'address2'],
    ['UserProfile', 'user_profile'],
  ])('%s is %s', (name, snake) => {
    const model = Model.define(name, { [name]: field.int() });
    expect([model.table.name, ...columnNames(model)]).toEqual([snake, 'id', snake]);
  });

  test('come from the string, and not from the class', () => {
    class _Renamed extends Model.define('Shelf', { size: field.int() }) {}
    expect(_Renamed.table.name).toBe('shelf');
    expect(() => new _Renamed()).toThrow('Shelf.size');
  });

  test('table, tablePrefix, schema and comment set those of the table', () => {
    const table = (options) => holding(field.int(), options).table;
    expect(table({ table: 'Samples', tablePrefix: 'app_' }).name).toBe('Samples');
    expect(table({ tablePrefix: 'app_' }).name).toBe('app_sample');
    expect(table({ schema: 'lab', comment: 'Taken daily' })).toMatchObject({ schema: 'lab', comment: 'Taken daily' });
  });

  test('of indexes and constraints are deterministic, distinct and short enough for every engine', () => {
    const long = 'é'.repeat(25);
    const build = () => {
      const fields = { [`${long}A`]: field.int({ index: true }), [`${long}B`]: field.foreignKey(() => Author) };
      const { indexes, foreignKeys } = Model.define('Sample', fields, { table: 't'.repeat(60) }).table;
      return [...indexes, ...foreignKeys].map(({ name }) => name);
    };
    expect(build()).toEqual(build());
    expect(new Set(build()).size).toBe(3);
    for (const name of build()) expect(Buffer.byteLength(name)).toBeLessThanOrEqual(63);
  });
});

describe('Book.table', () => {
  test('describes the table as plain data', () => {
    expect(Book.table).toStrictEqual({
      name: 'book',
      columns: [
        { name: 'id', type: { kind: 'bigInt' }, autoIncrement: true },
        { name: 'name', type: { kind: 'string', maxLength: 200 }, comment: "The book's title" },
        { name: 'pages', type: { kind: 'int' } },
        { name: 'added_at', type: { kind: 'dateTime' }, default: { now: true } },
        {
          name: 'isbn',
          type: { kind: 'string', maxLength: 255 },
          sqlType: { postgres: 'citext', default: 'varchar(13)' },
          nullable: true,
        },
        { name: 'author_id', type: { kind: 'bigInt' } },
      ],
      primaryKey: ['id'],
      indexes: [
        { name: expect.stringMatching(/^book_pages_idx_[0-9a-f]{8}$/), columns: ['pages'] },
        { name: expect.stringMatching(/^book_isbn_key_[0-9a-f]{8}$/), columns: ['isbn'], unique: true },
        { name: expect.stringMatching(/^book_author_id_idx_[0-9a-f]{8}$/), columns: ['author_id'] },
      ],
      foreignKeys: [
        {
          name: expect.stringMatching(/^book_author_id_fkey_[0-9a-f]{8}$/),
          columns: ['author_id'],
          references: { table: 'author', columns: ['id'] },
          onDelete: 'restrict',
          onUpdate: 'restrict',
        },
      ],
      checks: [],
    });
  });

  test('takes index entries as names, references, or objects', () => {
    const { indexes, checks } = Model.define(
      'Sample',
      { a: field.int(), b: field.int(), author: field.foreignKey(() => Author) },
      {
        unique: [['author', 'a']],
        indexes: (_, { a, b }) => [[b, '-a'], { fields: [a], name: 'big', where: b.gt(5) }],
        checks: (_, { a }) => ({ positive: sql`${a} > 0` }),
      },
    ).table;
    expect(indexes).toMatchObject([
      { columns: ['author_id', 'a'], unique: true },
      { columns: ['b', 'a'], descending: ['a'] },
      { name: 'big', columns: ['a'], where: [{ column: 'b' }, ' > ', { value: 5 }] },
    ]);
    expect(checks).toEqual([{ name: 'positive', sql: [{ column: 'a' }, ' > 0'] }]);
  });

  test('stores an enum as an integer or a varchar(255), with no list of members', () => {
    const column = (members) => holding(field.enum(members)).table.columns[1];
    expect(column({ Low: 0, High: 1 })).toEqual({ name: 'value', type: { kind: 'int' } });
    expect(column(['a', 'b'])).toEqual({ name: 'value', type: { kind: 'string', maxLength: 255 } });
  });
});

describe('the key', () => {
  const keyOf = (fields, options?) => {
    const { primaryKey, columns } = Model.define('Sample', fields, options).table;
    return columns.map(
      ({ name, autoIncrement }) => `${name}${primaryKey.includes(name) ? '*' : ''}${autoIncrement ? '+' : ''}`,
    );
  };

  test.each([
    ['is an incrementing id by default', { a: field.int() }, {}, ['id*+', 'a']],
    ['increments where it is an integer', { a: field.int({ primaryKey: true }) }, {}, ['a*+']],
    ['does not with autoIncrement: false', { a: field.int({ primaryKey: true, autoIncrement: false }) }, {}, ['a*']],
    ['is implied by autoIncrement', { a: field.smallInt({ autoIncrement: true }) }, {}, ['a*+']],
    ['may be of any kind', { id: field.uuid({ primaryKey: true }) }, {}, ['id*']],
    ['may have several fields', { a: field.int(), b: field.int() }, { primaryKey: ['a', 'b'] }, ['a*', 'b*']],
    [
      'does not increment where it has several',
      { a: field.int({ primaryKey: true }), b: field.int({ primaryKey: true }) },
      { primaryKey: ['a', 'b'] },
      ['a*', 'b*'],
    ],
    ['may be a foreign key', { author: field.oneToOne(() => Author, { primaryKey: true }) }, {}, ['author_id*']],
    ['is not needed by a read-only model', { a: field.int() }, { readOnly: true }, ['a']],
  ])('%s', (_, fields, options, expected) => {
    expect(keyOf(fields, options)).toEqual(expected);
  });
});

describe('field references', () => {
  test('are constants of the class', () => {
    expect(Book.TITLE).toBe(Book.fields.title);
    expect(Book.AUTHOR_ID).toBe(Book.fields.authorId);
    expect(Author.FIRST_NAME).toBe(Author.fields.firstName);
    expect(Book.title).toBeUndefined();
  });

  test('list every field with its facts', () => {
    const facts = Object.entries(Book.fields).map(([name, { kind, column, nullable, required, default: given }]) => {
      return [name, kind, column, nullable, required, given];
    });
    expect(facts).toEqual([
      ['id', 'bigInt', 'id', false, false, undefined],
      ['title', 'string', 'name', false, true, undefined],
      ['pages', 'int', 'pages', false, false, 1],
      ['addedAt', 'dateTime', 'added_at', false, false, undefined],
      ['isbn', 'string', 'isbn', true, false, undefined],
      ['authorId', 'bigInt', 'author_id', false, true, undefined],
      ['author', 'foreignKey', 'author_id', false, true, undefined],
      ['link', 'virtual', undefined, true, false, null],
    ]);
  });

  test('give way to a static of the class', () => {
    class Sample extends holding(field.int()) {
      static VALUE = 'mine';
    }
    expect([Sample.VALUE, Sample.fields.value.column]).toEqual(['mine', 'value']);
  });

  test('are all there for fields named like statics of Model', () => {
    const Sample = Model.define('Sample', { name: field.string(), table: field.int(), fields: field.int() });
    expect([Sample.NAME.column, Sample.TABLE.column, Sample.table.name]).toEqual(['name', 'table', 'sample']);
  });
});
