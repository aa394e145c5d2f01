import { field, Model, ModelDefinitionError, ValidationError } from '@rerio/core';
import { type } from 'arktype';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { faults } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

class Author extends Model.define('Author', { name: field.string() }) {}
class Book extends Model.define('Book', {
  title: field.string({ maxLength: 5 }),
  pages: field.int({ min: 1 }),
  note: field.text({ nullable: true }),
  author: field.foreignKey(() => Author, { nullable: true }),
}) {}

describe('construction', () => {
  test('lists every fault with its path', () => {
    expect(faults(() => new Book({ title: 'too long', titel: 'x', author: { name: 5 } }))).toEqual([
      'title: must have at most 5 characters',
      'pages: is required',
      'titel: is not a field. Did you mean "title"?',
      'author.name: must be a string, not a number',
    ]);
  });

  test('names the model and the field in the message, and not the value', () => {
    const build = () => new Book({ title: 'secret word', pages: 1 });
    expect(build).toThrow(ValidationError);
    expect(build).toThrow(/^Book\.title: must have at most 5 characters$/);
  });

  test.each([[null], ['text'], [[]], [7], [new Map([['note', 'x']])], [Promise.resolve({})]])(
    'refuses %o for its values',
    (values) => {
      const Note = Model.define('Note', { note: field.text({ nullable: true }) });
      expect(faults(() => new Note(values))).toEqual([expect.stringContaining('must be an object')]);
    },
  );

  test('takes the values from an instance of any class', () => {
    class Form {
      title = 'Dune';
      pages = 412;
    }
    expect({ ...new Book(new Form()) }).toMatchObject({ title: 'Dune', pages: 412 });
  });

  test('treats __proto__ and constructor as unknown fields', () => {
    const body = JSON.parse('{"title":"a","pages":1,"__proto__":{"x":1},"constructor":1}');
    for (const build of [() => new Book(body), () => Book.parse(body)]) {
      expect(faults(build)).toEqual(['__proto__: is not a field', 'constructor: is not a field']);
    }
  });

  test("drops unknown names with extra: 'ignore'", () => {
    const Lax = holding(field.int(), { extra: 'ignore' });
    const lax = new Lax(JSON.parse('{"value":1,"other":2,"__proto__":{"x":1}}'));
    expect(Object.keys(lax)).toEqual(['id', 'value']);
    expect(Object.getPrototypeOf(lax)).toBe(Lax.prototype);
  });

  test('needs no value for an auto key, a default, a server default or a nullable field', () => {
    const Sample = Model.define('Sample', {
      fixed: field.int({ default: 3 }),
      server: field.int({ serverDefault: 4 }),
      empty: field.int({ nullable: true }),
    });
    const expected = { id: undefined, fixed: 3, server: undefined, empty: null };
    expect({ ...new Sample() }).toStrictEqual(expected);
    expect({ ...new Sample({ id: null, fixed: undefined }) }).toStrictEqual(expected);
  });

  test('calls a default function for each instance, and checks what it gives', () => {
    let calls = 0;
    const Sample = holding(field.int({ max: 2, default: () => ++calls }));
    expect([new Sample().value, new Sample({ value: 0 }).value, new Sample().value]).toEqual([1, 0, 2]);
    expect(faults(() => new Sample())).toEqual(['value: must be at most 2']);
  });

  test('gives each instance its own copy of a default object', () => {
    for (const spec of [
      field.json({ default: [[1]] }),
      field.virtual(z.array(z.array(z.number())), { default: [[1]] }),
      field.virtual(field.json(), { default: [[1]] }),
    ]) {
      const Sample = holding(spec);
      new Sample().value[0].push(2);
      expect(new Sample().value).toEqual([[1]]);
    }
  });

  test('copies the data in a virtual default, and shares its functions', () => {
    const Sample = holding(field.virtual(z.any(), { default: { seen: new Set(), check: Number.isInteger } }));
    new Sample().value.seen.add(1);
    expect(new Sample().value).toEqual({ seen: new Set(), check: Number.isInteger });
  });

  test('says where a key goes that is given for a relation', () => {
    expect(faults(() => new Book({ title: 'Dune', pages: 1, author: 7 }))).toEqual([
      'author: must be an instance of Author, not a number. A key goes in authorId',
    ]);
  });

  test('keeps a null that is given for a nullable field with a default', () => {
    expect(new (holding(field.int({ nullable: true, default: 1 })))({ value: null }).value).toBeNull();
  });
});

describe('assignment', () => {
  test('leaves the old value when it is refused', () => {
    const book = new Book({ title: 'Dune', pages: 412 });
    for (const wrong of [0, null, undefined, '5']) {
      expect(faults(() => Object.assign(book, { pages: wrong }))).toEqual([expect.stringMatching(/^pages: /)]);
      expect(book.pages).toBe(412);
    }
  });

  test('is checked inside methods too', () => {
    class Counter extends holding(field.int({ min: 0 })) {
      decrement() {
        this.value--;
      }
    }
    expect(faults(() => new Counter({ value: 0 }).decrement())).toEqual(['value: must be at least 0']);
  });

  test('by update() takes all of the values or none', async () => {
    const book = new Book({ title: 'Dune', pages: 412 });
    const before = { ...book };
    const update = book.update({ title: 'Emma', author: new Author({ id: 1, name: 'J' }), pages: 0, other: 1 });
    await expect(update).rejects.toMatchObject({ issues: [{ path: ['pages'] }, { path: ['other'] }] });
    expect({ ...book }).toStrictEqual(before);
  });
});

describe('choices', () => {
  test('allow only those values, in any of their forms', () => {
    const Sample = holding(field.decimal({ precision: 3, scale: 1, choices: [0.5, '1'], nullable: true }));
    expect(['0.50', 1, null].map((value) => new Sample({ value }).value)).toEqual(['0.5', '1.0', null]);
    expect(faults(() => new Sample({ value: 2 }))).toEqual(['value: must be one of "0.5", "1.0"']);
  });
});

describe.each([
  [
    'zod',
    z.string().trim().pipe(z.email()),
    z.object({ tags: z.array(z.string()), size: z.number().default(1) }),
    z.string().refine(async () => true),
  ],
  [
    'valibot',
    v.pipe(v.string(), v.trim(), v.email()),
    v.object({ tags: v.array(v.string()), size: v.optional(v.number(), 1) }),
    v.pipeAsync(
      v.string(),
      v.checkAsync(async () => true),
    ),
  ],
  ['arktype', type('string.trim').to('string.email'), type({ tags: 'string[]', size: 'number = 1' }), undefined],
])('validate with %s', (_, email, settings, slow) => {
  const User = Model.define('User', {
    email: field.string({ maxLength: 10, validate: email }),
    settings: field.json({ nullable: true, validate: settings }),
    contact: field.virtual(email, { nullable: true }),
  });

  test('keeps the output of the schema', () => {
    const user = new User({ email: '     a@b.co     ', settings: { tags: [] }, contact: ' c@d.co' });
    expect({ ...user }).toEqual({ email: 'a@b.co', settings: { tags: [], size: 1 }, contact: 'c@d.co' });
    user.email = ' e@f.co';
    expect(user.email).toBe('e@f.co');
  });

  test('reports its issues under the field', () => {
    const paths = faults(() => new User({ email: 'no', settings: { tags: ['a', 5] }, contact: 'no' }));
    expect(paths.map((line) => line.split(':')[0])).toEqual(['email', 'settings.tags.1', 'contact']);
  });

  test("still applies the field's own limits", () => {
    expect(faults(() => new User({ email: 'someone@example.com' }))).toEqual([
      'email: must have at most 10 characters',
    ]);
  });

  if (slow) {
    test('refuses an async schema, and points to the hook', () => {
      const build = () => new (holding(field.string({ validate: slow })))({ value: 'a' });
      expect(build).toThrow(ModelDefinitionError);
      expect(build).toThrow(/Sample\.value: validate must be synchronous.*validate\(\) hook/);
    });
  }
});

describe('validate', () => {
  test('as a function refuses with the message that it returns, and never sees null', () => {
    const even = (value) => (value.valueOf() % 2 === 0 ? undefined : 'must be even');
    const Sample = holding(field.int({ nullable: true, validate: even }));
    expect([2, null].map((value) => new Sample({ value }).value)).toEqual([2, null]);
    expect(faults(() => new Sample({ value: 3 }))).toEqual(['value: must be even']);
  });

  test('as a function must be synchronous', () => {
    const Sample = holding(field.int({ validate: async () => 'no' }));
    expect(() => new Sample({ value: 1 })).toThrow(ModelDefinitionError);
  });

  test('may coerce what the kind would refuse', () => {
    const Sample = holding(field.int({ validate: z.coerce.number() }));
    expect(new Sample({ value: '12' }).value).toBe(12);
    expect(faults(() => new Sample({ value: '1.5' }))).toEqual(['value: must be a whole number']);
  });

  test("sees the field's own form of a wire value", () => {
    const Sample = holding(field.dateTime({ validate: z.date().min(new Date(1000)) }));
    expect(new Sample({ value: '2026-12-21T13:05:00Z' }).value).toEqual(new Date('2026-12-21T13:05:00Z'));
    expect(faults(() => new Sample({ value: '1970-01-01T00:00:00Z' }))).toHaveLength(1);
  });

  test('runs once for a value, so a transform is applied once', () => {
    const Sample = holding(field.string({ validate: z.string().transform((text) => `${text}!`) }));
    expect([new Sample({ value: 'a' }).value, Sample.parse({ value: 'a' }).value]).toEqual(['a!', 'a!']);
  });

  test('checks what a schema gives against the kind', () => {
    const Sample = holding(field.json({ validate: z.string().transform((text) => new Set(text)) }));
    expect(faults(() => new Sample({ value: 'a' }))).toEqual([expect.stringContaining('must be plain JSON')]);
  });
});
