import { sValidator } from '@hono/standard-validator';
import { field, Model } from '@rerio/core';
import { initTRPC } from '@trpc/server';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { Author, Book, Tag } from '../../packages/core/test/support/book-models.js';
import { engineKinds, useDatabase } from '../harness/index.js';

describe.each(engineKinds)('$name', (engine) => {
  const store = useDatabase(engine, [Author, Book, Tag]);

  test("Hono's validator takes the class, and a validator for a patch", async () => {
    const app = new Hono()
      .post('/', sValidator('json', Author), async (c) => c.json(await c.req.valid('json').save(), 201))
      .patch('/:id', sValidator('json', Author.validator({ partial: true })), async (c) => {
        const author = await Author.get(c.req.param('id'));
        return c.json(await author.update(c.req.valid('json')));
      });
    const send = async (method, path, body) => {
      const headers = { 'content-type': 'application/json' };
      const response = await app.request(path, { method, headers, body: JSON.stringify(body) });
      return [response.status, await response.json()];
    };

    const [status, created] = await send('POST', '/', { name: 'Ann', email: 'ann@example.com', pin: 1234 });
    expect([status, created]).toEqual([201, { id: created.id, name: 'Ann', email: 'ann@example.com', initial: 'A' }]);
    expect(await send('PATCH', `/${created.id}`, { name: 'Bea' })).toEqual([
      200,
      { ...created, name: 'Bea', initial: 'B' },
    ]);
    expect(await store.value(`SELECT pin FROM author WHERE id = ${created.id}`)).toBe('1234');
    expect(await send('POST', '/', { passwordHash: 'x' })).toMatchObject([
      400,
      { error: [{ path: ['name'] }, { path: ['passwordHash'] }] },
    ]);
  });

  test('a tRPC procedure takes the class for input, and a validator for output', async () => {
    const { router, procedure } = initTRPC.create();
    const caller = router({
      add: procedure
        .input(Author)
        .output(Author.validator({ io: 'output', exclude: ['email'] }))
        .mutation(({ input }) => input.save()),
    }).createCaller({});

    expect(await caller.add({ name: 'Cy', pin: 1 })).toStrictEqual({
      id: expect.any(Number),
      name: 'Cy',
      initial: 'C',
    });
    await expect(caller.add({ name: 5 })).rejects.toMatchObject({
      code: 'BAD_REQUEST',
      cause: { issues: [{ path: ['name'] }] },
    });
  });

  test('Fastify checks a request and writes a response by jsonSchema()', async () => {
    const app = Fastify();
    onTestFinished(() => app.close());
    const schema = {
      body: Book.jsonSchema({ io: 'input' }),
      response: { 200: Book.jsonSchema({ io: 'output', include: ['*', 'author'] }) },
    };
    app.post('/', { schema }, async ({ body }) => (await Book.parse(body).save()).load('author'));
    const post = (payload) => app.inject({ method: 'POST', url: '/', payload });
    const author = await Author.create({ name: 'Di', passwordHash: 'secret' });
    const values = { title: 'Dune', sold: '9007199254740993', price: '9.50', authorId: author.id };

    expect((await post(values)).json()).toStrictEqual({
      id: expect.any(Number),
      ...values,
      pages: 100,
      publishedAt: null,
      isLong: false,
      author: author.toJSON(),
    });
    const refused = await post({ ...values, price: '9.999' });
    expect([refused.statusCode, refused.json().message]).toEqual([400, expect.stringContaining('body/price')]);
  });
});

test('Fastify carries a value of every kind in and out unchanged, and null too', async () => {
  const kinds = {
    int: [field.int, 1],
    bigInt: [field.bigInt, '9007199254740993'],
    float: [field.float, 0.1],
    decimal: [field.decimal, '1.50'],
    boolean: [field.boolean, false],
    text: [field.text, 'a "b" 😀'],
    uuid: [field.uuid, '123e4567-e89b-12d3-a456-426614174000'],
    date: [field.date, '2026-12-21'],
    time: [field.time, '13:05:00.25'],
    dateTime: [field.dateTime, '2026-12-21T13:05:00.120Z'],
    json: [field.json, { a: [1, { b: null }] }],
    shaped: [(options) => field.json({ ...options, validate: z.object({ size: z.int() }) }), { size: 1 }],
    either: [(options) => field.json({ ...options, validate: z.union([z.string(), z.array(z.int())]) }), [1, 2]],
    binary: [field.binary, 'AP8='],
    enum: [(options) => field.enum(['a', 'b'], options), 'b'],
    array: [(options) => field.array(field.bigInt(), options), ['1', '2']],
    virtual: [(options) => field.virtual(z.url(), options), 'https://example.com'],
  };
  const each = (pick) => Object.fromEntries(Object.entries(kinds).map(([name, entry]) => [name, pick(entry)]));
  const app = Fastify();
  onTestFinished(() => app.close());
  for (const nullable of [false, true]) {
    const Sample = Model.define(
      'Sample',
      each(([kind]) => kind({ nullable })),
    );
    const schema = { body: Sample.jsonSchema(), response: { 200: Sample.jsonSchema({ io: 'output' }) } };
    app.post(`/${nullable}`, { schema }, ({ body }) => Sample.parse(body));
  }

  const values = each(([, value]) => value);
  for (const [url, payload] of [
    ['/false', values],
    ['/true', values],
    ['/true', each(() => null)],
  ]) {
    expect((await app.inject({ method: 'POST', url, payload })).json()).toStrictEqual(payload);
  }
});
