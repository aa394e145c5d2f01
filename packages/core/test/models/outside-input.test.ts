import { field, Model, QueryDefinitionError, UnsupportedError } from '@rerio/core';
import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Account, Author, Book } from '../support/book-models.js';
import { asLines, faults } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

const names = (schema) => Object.keys(schema.properties);
const accepts = (schema, value, Draft = Ajv) => addFormats(new Draft({ strict: true })).validate(schema, value);
const book = () => new Book({ id: 2, title: 'Dune', sold: 5n, author: { id: 1, name: 'Frank', pin: 1 }, tags: [] });

describe('parse()', () => {
  test('gives a new instance of the class', () => {
    const parsed = Book.parse({ title: 'Dune', sold: '5', authorId: 1, publishedAt: '1965-08-01T00:00:00Z' });
    expect(parsed).toBeInstanceOf(Book);
    expect([parsed.saved, parsed.pages, parsed.sold, parsed.publishedAt.getUTCFullYear()]).toEqual([
      false,
      100,
      5n,
      1965,
    ]);
  });

  test('refuses what outside input may not set, beside every other fault', () => {
    const body = { id: 1, admin: true, version: 9, deletedAt: null, letters: 1, name: 5, nmae: 'a' };
    expect(faults(() => Account.parse(body))).toEqual([
      'name: must be a string, not a number',
      'id: cannot be set from outside, since the database gives it its value',
      'admin: cannot be set from outside, since it is read-only',
      "version: cannot be set from outside, since it is the row's version",
      'deletedAt: cannot be set from outside, since it marks deleted rows',
      'letters: cannot be set from outside, since the database gives it its value',
      'nmae: is not a field',
    ]);
  });

  test('refuses related objects, and names the key to give', () => {
    expect(faults(() => Book.parse({ title: 'Dune', authorId: 1, author: { name: 'Frank' }, tags: [] }))).toEqual([
      'author: is a relation, which cannot be set from outside. Give authorId',
      'tags: is a relation, which cannot be set from outside',
    ]);
    expect(faults(() => Author.parse({ name: 'Frank', books: [] }))).toEqual([
      expect.stringMatching(/^books: is a relation/),
    ]);
  });

  test("refuses guarded fields even with extra: 'ignore'", () => {
    const Lax = Account.define('Lax', {}, { extra: 'ignore' });
    expect(Lax.parse({ name: 'a', other: 1 }).name).toBe('a');
    expect(faults(() => Lax.parse({ name: 'a', admin: true }))).toEqual([expect.stringMatching(/^admin: /)]);
  });

  test('refuses the key of a read-only relation, however the relation holds it', () => {
    const Post = Model.define('Post', {
      owner: field.foreignKey(() => Author, { nullable: true, readOnly: true, reverse: false }),
      judgeKey: field.bigInt({ as: 'number', nullable: true }),
      judge: field.foreignKey(() => Author, { fields: ['judgeKey'], readOnly: true, reverse: false }),
    });
    expect(faults(() => Post.parse({ ownerId: 1, judgeKey: 1 }))).toHaveLength(2);
  });

  test('takes a hidden field, and a key that the database does not give', () => {
    expect(Author.parse({ name: 'Ann', pin: 1234 }).pin).toBe(1234);
    expect(holding(field.string({ primaryKey: true })).parse({ value: 'a' }).pk).toBe('a');
  });

  test.each([[undefined], [null], ['{}'], [[]], [new Date()], [book()]])('refuses %o as a body', (body) => {
    expect(faults(() => Book.parse(body))).toEqual([expect.stringContaining('must be a plain object')]);
  });

  test('takes an object without a prototype, and leaves it as it was', () => {
    const body = Object.freeze(Object.assign(Object.create(null), { name: 'Ann' }));
    expect(Author.parse(body).name).toBe('Ann');
  });
});

describe('the class as a Standard Schema', () => {
  test('answers at once with an instance or with issues', () => {
    const { version, vendor, validate } = Author['~standard'];
    expect([version, vendor]).toEqual([1, 'rerio']);
    expect(validate({ name: 'Ann' }).value).toBeInstanceOf(Author);
    expect(validate({ id: 1 }).issues.map(({ path }) => path)).toEqual([['name'], ['id']]);
  });

  test('gives JSON Schema for the drafts that it knows', () => {
    const { input, output } = Author['~standard'].jsonSchema;
    expect(input({ target: 'draft-07' })).toEqual(Author.jsonSchema({ io: 'input' }));
    expect(output({ target: 'draft-2020-12' })).toEqual(Author.jsonSchema({ io: 'output' }));
    expect(() => input({ target: 'draft-03' })).toThrow(UnsupportedError);
  });

  test("spells a schema of another library in the target's draft", () => {
    const { input } = holding(field.json({ validate: z.tuple([z.string(), z.int()]) }))['~standard'].jsonSchema;
    for (const [target, Draft] of [
      ['draft-07', Ajv],
      ['draft-2020-12', Ajv2020],
    ]) {
      const check = new Draft({ strictTuples: false }).compile(input({ target }));
      expect([check({ value: ['a', 1] }), check({ value: [1, 'a'] })]).toEqual([true, false]);
    }
  });

  test('gives OpenAPI 3.0 its own spelling of null', () => {
    const Sample = holding(field.enum(['a'], { nullable: true }), { computed: { other: () => 1 } });
    expect(Sample['~standard'].jsonSchema.input({ target: 'openapi-3.0' })).toEqual({
      title: 'Sample',
      type: 'object',
      properties: { value: { type: 'string', nullable: true, enum: ['a', null] } },
      additionalProperties: false,
    });
  });

  test('describes a virtual field of another model', () => {
    const Review = Model.define('Review', { by: field.virtual(Author) });
    const review = new Review({ by: { name: 'Ann', pin: 1 } });
    expect(review.by).toBeInstanceOf(Author);
    expect(review.toJSON()).toEqual({ by: { name: 'Ann', email: null, initial: 'A' } });
    expect(faults(() => new Review({ by: {} }))).toEqual(['by.name: is required']);
  });
});

describe('validator()', () => {
  const run = (validator, value) => {
    const result = validator['~standard'].validate(value);
    return result.issues ? asLines(result.issues) : result.value;
  };

  test('gives a plain object of converted values, by the rules of parse()', () => {
    expect(run(Book.validator(), { title: 'Dune', sold: '5', authorId: 1, isLong: true })).toStrictEqual({
      title: 'Dune',
      sold: 5n,
      authorId: 1,
    });
    const body = { id: 1, pages: 0, tags: [] };
    expect(run(Book.validator(), body)).toEqual(faults(() => Book.parse(body)));
    expect(faults(() => Book.validator().parse(body))).toEqual(faults(() => Book.parse(body)));
  });

  test('with partial needs no field and fills in no default', () => {
    const patch = Book.validator({ partial: true });
    expect(run(patch, { price: null })).toStrictEqual({ price: null });
    expect(run(patch, { title: null, id: 1 })).toEqual(['title: must not be null', expect.stringMatching(/^id: /)]);
  });

  test('refuses what include and exclude leave out', () => {
    expect(run(Book.validator({ include: ['title'] }), { title: 'Dune', pages: 1 })).toEqual([
      'pages: cannot be set here',
    ]);
    expect(run(Book.validator({ exclude: ['author'] }), { title: 'Dune' })).toEqual({ title: 'Dune' });
    expect(run(Book.validator({ include: ['author'] }), {})).toEqual(['authorId: is required']);
  });

  test('for output turns an instance or its JSON into the response, with nothing else', () => {
    const response = Book.validator({ io: 'output', include: ['id', 'sold', 'isLong', 'author', 'tags'] });
    const expected = { id: 2, sold: '5', isLong: false, author: book().author.toJSON(), tags: [] };
    expect(run(response, book())).toStrictEqual(expected);
    expect(run(response, { ...book().toJSON(), author: { ...book().author, initial: 'F' }, other: 1 })).toStrictEqual(
      expected,
    );
    expect(run(response, { id: 'x', author: { name: 5, email: null }, tags: [{}] })).toEqual([
      'id: must be a whole number',
      'sold: is required',
      'author.name: must be a string, not a number',
      'tags.0.name: is required',
    ]);
  });

  test('for output applies choices, and no transform a second time', () => {
    const Sample = holding(field.string({ choices: ['a!'], validate: z.string().transform((text) => `${text}!`) }));
    expect(run(Sample.validator({ io: 'output' }), new Sample({ value: 'a' }))).toEqual({ value: 'a!' });
    expect(run(Sample.validator({ io: 'output' }), { value: 'b' })).toEqual(['value: must be one of "a!"']);
  });

  test.each([
    [{ io: 'both' }, "io must be 'input' or 'output'"],
    [{ partial: 'yes' }, 'partial must be true or false'],
    [{ exclude: ['titel'] }, 'Did you mean "title"?'],
    [{ include: ['id'] }, 'outside input cannot set id'],
  ])('and jsonSchema() refuse %j', (options, message) => {
    for (const derive of [() => Book.validator(options), () => Book.jsonSchema(options)]) {
      expect(derive).toThrow(QueryDefinitionError);
      expect(derive).toThrow(message);
    }
  });
});

describe('jsonSchema()', () => {
  test('describes input by default', () => {
    expect(Author.jsonSchema()).toMatchObject({
      title: 'Author',
      type: 'object',
      properties: {
        name: { type: 'string', maxLength: 20, description: 'As on the cover' },
        email: { type: ['string', 'null'], format: 'email' },
      },
      required: ['name'],
      additionalProperties: false,
    });
    expect(names(Author.jsonSchema())).toEqual(['name', 'email', 'pin']);
    expect(names(Account.jsonSchema())).toEqual(['name', 'createdAt']);
  });

  test('for output admits keys and computed fields, and nothing hidden', () => {
    expect(names(Author.jsonSchema({ io: 'output' }))).toEqual(['id', 'name', 'email', 'initial']);
    expect(accepts(Book.jsonSchema({ io: 'output' }), book().toJSON())).toBe(true);
    expect(accepts(Book.jsonSchema({ io: 'output' }), { ...book().toJSON(), sold: 5 })).toBe(false);
  });

  test('describes the relations that are named or eager', () => {
    const { properties } = Book.jsonSchema({ io: 'output', include: ['*', 'author.name', 'tags', 'tagsCount'] });
    expect([names(properties.author), names(properties.tags.items)]).toEqual([['name'], ['id', 'name']]);
    expect([properties.tagsCount.type, properties.title.type]).toEqual(['integer', 'string']);

    const Step = Model.define('Step', { next: field.foreignKey(() => Step, { nullable: true, eager: true }) });
    const { next } = Step.jsonSchema({ io: 'output' }).properties;
    expect([next.type, names(next)]).toEqual([
      ['object', 'null'],
      ['id', 'nextId'],
    ]);
  });

  test('states defaults, except for a patch', () => {
    expect(Book.jsonSchema().properties).toMatchObject({ pages: { default: 100 }, sold: { default: '0' } });
    expect(JSON.stringify(Book.jsonSchema({ partial: true }))).not.toMatch(/"default"|"required"/);
  });

  test('takes in the schema of validate', () => {
    const Sample = holding(field.json({ nullable: true, validate: z.object({ size: z.int().max(9) }) }));
    const results = [{ size: 1 }, null, { size: 10 }, 'text'].map((value) => accepts(Sample.jsonSchema(), { value }));
    expect(results).toEqual([true, true, false, false]);
  });

  test('gives a new document each time', () => {
    const Sample = holding(
      field.custom({ type: 'text', toDatabase: String, fromDatabase: String, jsonSchema: { enum: ['a'] } })(),
    );
    Sample.jsonSchema().properties.value.enum.push('b');
    expect(Sample.jsonSchema().properties.value.enum).toEqual(['a']);
  });
});
