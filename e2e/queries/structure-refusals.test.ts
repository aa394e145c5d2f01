import {
  ancestors,
  constant,
  count,
  descendants,
  except,
  exists,
  field,
  Model,
  scalar,
  sql,
  union,
  unionAll,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds } from '../harness/index.js';
import { expectRefusal, failureOf, statementsOf } from './support/checks.js';
import { Author, Book, Tag, useLibrary } from './support/library.js';
import { withoutDerivedTables } from './support/older-engines.js';

const books = () => Book.query();
const of = (source) => books().derive({ value: source });
const onAuthor = (book) => book.AUTHOR_ID.eq(Author.ID);
const joined = () => Author.query().innerJoin('book', Book, onAuthor);
const names = () => books().derive({ name: 'title' });
const Ticket = Model.define('Ticket', {
  name: field.string(),
  code: field.uuid({ default: () => crypto.randomUUID() }),
});

// Nothing reaches the engine, so one is enough.
describe.each(engineKinds.slice(0, 1).map(withoutDerivedTables))('$name', (engine) => {
  const store = useLibrary(engine);

  test.each([
    ...['title', 'author', 'reviews', 'save', '__proto__', '$plain', 'a.b', '-a', ''].map((name) => [
      `an annotation named ${JSON.stringify(name)}`,
      () => books().annotate(JSON.parse(`{"${name}": "id"}`)),
      /annotate\(\) cannot use the name/,
    ]),
    ['an annotation of a plain value', () => books().annotate({ one: 1 }), /annotate\(\) takes a field/],
    ['annotations in a list', () => books().annotate(['id']), /takes an object/],
    ['an aggregate on instances', () => books().annotate({ n: count() }).all(), /scalar\(\)/],
    [
      'an aggregate on included instances',
      () =>
        Author.query()
          .include('books', (own) => own.annotate({ n: count() }))
          .all(),
      /scalar\(\)/,
    ],
    [
      'an alias that values does not give',
      () => books().groupBy('pages').orderBy('m').values({ n: count() }),
      /no field "m"/,
    ],
    [
      'a subquery of a field with many values in a group',
      () =>
        Author.query()
          .groupBy('born')
          .pluck(exists(Book.where(onAuthor(Book)))),
      /Author.id has many values/,
    ],
    ['a scalar of a model', () => scalar(Book), /takes a query set/],
    ['a scalar of two fields', () => scalar(books().select('id', 'pages')), /one value/],
    ['exists of a condition', () => exists(Book.ID.eq(1)), /takes a query set/],
    ['a constant of an expression', () => constant(Book.ID), /plain value/],
    ['a constant of undefined', () => constant(undefined), /undefined/],
    ['no column', () => books().derive({}), /at least one/],
    ['a column named like a member', () => books().derive({ update: 'id' }), /every instance has/],
    ['a write to a derived model', () => names().where({ name: 'a' }).delete(), /read-only/],
    ['a lock of a derived model', () => names().query().lock().all(), /before derive/],
    ['cursor pages of rows that may repeat', () => names().query().cursorPage({ size: 1 }), /tells the rows/],
    ['a derived model in a template', () => sql`${names()}`, /no table/],
    ['sides with other columns', () => union(names(), of('title')), /same columns.*"value"/],
    ['text beside a number', () => unionAll(of('title'), of('pages')), /"value" is text in one and number/],
    ['a decimal beside a number', () => except(of('price'), of('pages')), /decimal in one and number/],
    ['a query set as a side', () => union(names(), books()), /what derive\(\) gives/],
    ['a model as a side', () => union(names(), Tag), /not Tag/],
    ['no side', () => union(), /at least one/],
    ['too many sides', () => unionAll(...Array(201).fill(names())), /at most 200/],
    [
      'derived models without end',
      () =>
        Array(200)
          .fill(0)
          .reduce((model) => model.query().derive({ name: 'name' }), names()),
      /at most/,
    ],
    ['an insert of an unknown column', () => Tag.query().insertFrom(of('title')), /no field "value"/],
    [
      'an insert of another kind',
      () => Tag.query().insertFrom(books().derive({ name: 'pages' })),
      /mixes text and number/,
    ],
    ['an insert that lacks a field', () => Tag.query().insertFrom(books().derive({ id: 'id' })), /name.*required/],
    [
      'an insert of a wrong constant',
      () => Tag.query().insertFrom(books().derive({ name: constant('a'.repeat(300)) })),
      /at most 255/,
    ],
    ['an insert with a default for each row', () => Ticket.query().insertFrom(names()), /Ticket.code is a function/],
    ...['all', 'first', 'last', 'get'].map((call) => [
      `${call}() after a join`,
      () => joined()[call](),
      /After a join/,
    ]),
    ['a stream after a join', () => joined().stream()[Symbol.asyncIterator]().next(), /After a join/],
    ['pages after a join', () => joined().paginate({ size: 1 }), /After a join/],
    ['cursor pages after a join', () => joined().cursorPage({ size: 1 }), /After a join/],
    ['an update after a join', () => joined().where({ id: 1 }).update({ born: 1 }), /After a join/],
    ['a delete after a join', () => joined().where({ id: 1 }).delete(), /After a join/],
    [
      'a join in an include',
      () => books().include('author', (one) => one.innerJoin('book', Book, onAuthor)),
      /After a join/,
    ],
    ['an alias named like a relation', () => Author.query().leftJoin('books', Book, onAuthor), /Author has already/],
    ['an alias that is taken', () => joined().leftJoin('book', Book, onAuthor), /query has already/],
    ['a join of a query set', () => Author.query().leftJoin('book', books(), onAuthor), /derive\(\) a model/],
    ['a join with no condition', () => Author.query().leftJoin('book', Book, () => true), /needs a condition/],
    [
      'a constant of a model that is joined twice',
      () => joined().leftJoin('b', Book, onAuthor).pluck(Book.ID),
      /joined twice/,
    ],
    ['a joined field with many values in a group', () => joined().groupBy('id').pluck('book.title'), /many values/],
    ['an unknown joined field', () => joined().pluck('book.titel'), /Did you mean "title"/],
    ['a walk to another model', () => descendants(books(), 'author'), /to itself/],
    ['a walk by the reverse side', () => descendants(Author.query(), 'pupils'), /to itself/],
    ['a walk from an instance', () => ancestors(new Author({ name: 'a' }), 'mentor'), /takes a query set/],
    ['an unknown option of a walk', () => ancestors(Author.query(), 'mentor', { depth: 1 }), /no option "depth"/],
    ['a depth that is text', () => ancestors(Author.query(), 'mentor', { maxDepth: '1' }), /whole number/],
    ['a depth past the limit', () => ancestors(Author.query(), 'mentor', { maxDepth: 10_001 }), /at most 10000/],
    ['self as text', () => ancestors(Author.query(), 'mentor', { self: 'false' }), /true or false/],
  ])('%s', (_, work, message) => expectRefusal(store.db, work, message));

  test.each([
    ['derive', () => names().query().count()],
    [
      'a join of a derived model',
      () =>
        Tag.query()
          .innerJoin('other', names(), (other) => other.NAME.eq(Tag.NAME))
          .count(),
    ],
    ['insertFrom', () => Tag.query().insertFrom(names())],
    ['a tree', () => descendants(Author.query(), 'mentor').count()],
  ])('%s is unsupported by a dialect that does not claim it', async (_, work) => {
    const sent = await statementsOf(store.db, async () =>
      expect((await failureOf(work)).name).toBe('UnsupportedError'),
    );
    expect(sent).toEqual([]);
  });

  test('such a dialect still joins tables', async () => {
    expect(await joined().where(exists(books())).count()).toBe(6);
  });
});
