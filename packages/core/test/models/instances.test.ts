import { inspect } from 'node:util';
import { field, Model, QueryDefinitionError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { faults } from '../support/faults.js';
import { Book, Login, Person, Seat, Visit } from '../support/instance-models.js';

describe('an instance', () => {
  test('looks like its data', () => {
    const seat = new Seat({ line: 'A', place: 4 });
    expect({ ...seat }).toStrictEqual({ line: 'A', place: 4 });
    expect(Reflect.ownKeys(seat)).toEqual(['line', 'place']);
    expect(JSON.stringify(seat)).toBe('{"line":"A","place":4}');
    expect(inspect(seat)).toBe("Seat { line: 'A', place: 4 }");
    const names = [];
    for (const name in seat) names.push(name);
    expect(names).toEqual(['line', 'place']);
  });

  test('has working private members and properties of its own, which are not serialised', () => {
    const book = new Book({ title: 'Dune', pages: 412 });
    book.opened = true;
    expect([book.read(), book.read(), book.opened, book.initial]).toEqual([1, 2, true, 'D']);
    expect(book.toJSON()).toStrictEqual({ title: 'Dune', pages: 412, isLong: false });
  });

  test('checks a field initialiser, and is not wiped by a bare declaration', () => {
    const Base = Model.define('Sample', { size: field.int({ min: 0 }) });
    const build = (body) => new (new Function('Base', `return class extends Base { ${body} }`)(Base))({ size: 1 });
    expect([build('size;').size, build('size = 2;').size]).toEqual([1, 2]);
    expect(faults(() => build('size = -1;'))).toEqual(['size: must be at least 0']);
  });

  test('has a key that can be read and assigned', () => {
    const book = new Book({ title: 'Dune', pages: 412 });
    const seat = new Seat({ line: 'A', place: 4 });
    expect([book.pk, seat.pk]).toEqual([undefined, ['A', 4]]);
    book.pk = 7;
    seat.pk = ['B', 5];
    expect([book.id, seat.line, seat.place]).toEqual([7, 'B', 5]);
    expect(faults(() => Object.assign(seat, { pk: ['C', 'x'] }))).toEqual([expect.stringMatching(/^place: /)]);
    expect(() => Object.assign(seat, { pk: 'C' })).toThrow(QueryDefinitionError);
    expect(seat.pk).toEqual(['B', 5]);
  });

  test('equals another of the same model and key', () => {
    const book = (id, title = 'Dune') => new Book({ id, title, pages: 1 });
    const unsaved = book(undefined);
    expect([book(1).equals(book(1, 'Emma')), book(0).equals(book(0)), unsaved.equals(unsaved)]).toEqual([
      true,
      true,
      true,
    ]);
    for (const other of [book(2), new Person({ id: 1, first: 'a', last: 'b' }), { ...book(1) }, null, 1]) {
      expect(book(1).equals(other)).toBe(false);
    }
    expect(unsaved.equals(book(undefined))).toBe(false);
    expect(new Seat({ line: 'A', place: 4 }).equals(new Seat({ line: 'A', place: 5 }))).toBe(false);
  });
});

describe('a computed field', () => {
  test('follows the fields, and is serialised after them', () => {
    const person = new Person({ first: 'Ann', last: 'Lee' });
    person.last = 'Leckie';
    expect(JSON.stringify(person)).toBe('{"first":"Ann","last":"Leckie","full":"Ann Leckie","letters":6}');
  });

  test('is read-only, and dropped from input', () => {
    const values = { first: 'Ann', last: 'Lee', full: 'Someone' };
    const person = new Person(values);
    expect(() => Object.assign(person, { full: 'x' })).toThrow(new TypeError('Person.full is read-only.'));
    expect([person.full, Person.parse(values).full]).toEqual(['Ann Lee', 'Ann Lee']);
  });
});

describe('a virtual field', () => {
  test('is validated and serialised', () => {
    const visit = new Visit({ page: 'Home', note: 'hi' });
    expect(visit.toJSON()).toMatchObject({ note: 'hi', source: null, site: 'https://example.com', slug: 'home' });
    expect(faults(() => Object.assign(visit, { source: 'too long' }))).toEqual([
      'source: must have at most 5 characters',
    ]);
    expect(faults(() => new Login({ name: 'ann' }))).toEqual(['password: is required']);
  });
});
