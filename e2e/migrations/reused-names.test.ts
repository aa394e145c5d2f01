import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { check, make, migrate, rollback, squash } from '@rerio/cli';
import { field, MigrationError, Model, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { knownEngines } from '../schema/support/schema-runner.js';
import { workspace } from './workspace.js';

/** A Book with a text field for each key, renamed from that key's value. */
const book = (fields) => [
  Model.define(
    'Book',
    Object.fromEntries(
      Object.entries(fields).map(([name, from]) => [
        name,
        field.string({ nullable: true, renamedFrom: from || undefined }),
      ]),
    ),
  ),
];

async function refusalOf(options) {
  const error = await make({ ...options, allowDataLoss: true }).catch((error) => error);
  expect(error).toBeInstanceOf(MigrationError);
  return {
    message: error.message,
    renames: [...error.message.matchAll(/--rename ([\w.=]+)/g)].map((match) => match[1]),
  };
}

async function filled(engine) {
  const space = await workspace(engine);
  await space.evolve(book({ a: '', b: '', c: '' }));
  await space.store.script("INSERT INTO book (a, b, c) VALUES ('A', 'B', 'C')");
  return space;
}

describe.each(knownEngines)('$name', (engine) => {
  test.each([
    ['a swap', { a: 'b', b: 'a', c: '' }, ['B', 'A', 'C']],
    ['a circle of three', { a: 'c', b: 'a', c: 'b' }, ['C', 'A', 'B']],
  ])('%s stops, the flags that it names move the values, and it happens once', async (_, fields, values) => {
    const { config, evolve, store } = await filled(engine);
    const models = book(fields);
    await evolve(models, { renames: (await refusalOf(config(models))).renames });
    expect((await evolve(models)).operations).toEqual([]);
    expect(await store.sql('SELECT a, b, c FROM book')).toEqual([values]);
    expect(await check(config(models))).toMatchObject({ ok: true });
  });

  test('values follow a chain, once, also where a new field takes the first name', async () => {
    const { evolve, store } = await filled(engine);
    const models = book({ a: '', b: 'a', c: 'b', d: 'c' });
    await evolve(models);
    expect((await evolve(models)).operations).toEqual([]);
    expect(await store.sql('SELECT a, b, c, d FROM book')).toEqual([[null, 'A', 'B', 'C']]);
  });

  test('two models swap their tables and their links, once', async () => {
    const { config, evolve, store } = await workspace(engine);
    const models = (renamed) => {
      const Tag = Model.define('Tag', {});
      const define = (name, other) =>
        Model.define(name, { tags: field.manyToMany(() => Tag) }, renamed ? { renamedFrom: other } : {});
      return [Tag, define('Book', 'Film'), define('Film', 'Book')];
    };
    await evolve(models(false));
    await store.script(`INSERT INTO tag (id) VALUES (7); INSERT INTO book (id) VALUES (3);
      INSERT INTO book_tags (book_id, tag_id) VALUES (3, 7);`);
    await evolve(models(true), { renames: (await refusalOf(config(models(true)))).renames });
    expect((await evolve(models(true))).operations).toEqual([]);
    expect(await store.sql('SELECT id, tag_id FROM film JOIN film_tags ON film_id = id')).toEqual([['3', '7']]);
  });

  const topic = (name, expression, renamedFrom) => [
    Model.define('Topic', { [name]: field.string({ renamedFrom }), low: field.string({ generated: expression }) }),
  ];
  const quote = engine.kind === 'mysql' ? sql`lower(\`name\`)` : sql`lower("name")`;

  test.each([
    ['sql.id', sql`lower(${sql.id('name')})`],
    ['text', quote],
  ])('a generated column that names a renamed one in %s stops make', async (_, expression) => {
    const { config, evolve, store } = await workspace(engine);
    await evolve(topic('name', expression));
    await store.script("INSERT INTO topic (name) VALUES ('Ships')");
    expect((await refusalOf(config(topic('label', expression, 'name')))).message).toBe(
      `In Topic, the generated column low uses topic.name, which is renamed to label. Write \${sql.id('label')} there.`,
    );
    const models = topic('label', sql`lower(${sql.id('label')})`, 'name');
    await evolve(models);
    expect(await store.sql('SELECT label, low FROM topic')).toEqual([['Ships', 'ships']]);
    expect(await check(config(models))).toMatchObject({ ok: true });
    await rollback({ ...config(models), allowDataLoss: true });
    expect(await store.sql('SELECT name, low FROM topic')).toEqual([['Ships', 'ships']]);
  });

  test('a stored migration whose expression has the name from before its rename gives the right values', async () => {
    const { config, evolve, store, write } = await workspace(engine);
    const { migration } = await evolve(topic('name', sql`lower(${sql.id('name')})`));
    await store.script("INSERT INTO topic (name) VALUES ('Ships')");
    const column = {
      name: 'low',
      type: { kind: 'string', maxLength: 255 },
      generated: ['lower(', { id: 'name' }, ')'],
    };
    write(
      '99990101000000_rename',
      [migration.id],
      [
        { op: 'renameColumn', table: 'topic', name: 'name', to: 'label' },
        { op: 'alterColumn', table: 'topic', column },
      ],
    );
    await migrate(config());
    expect(await store.sql('SELECT label, low FROM topic')).toEqual([['Ships', 'ships']]);
  });
});

test.each([
  ['its old field is gone', { b: 'a', c: '' }, 'first drop or rename the present column b'],
  ['two fields claim one', { b: '', c: '', x: 'a', y: 'a' }, 'Only one can take the place of column a'],
])('a rename that cannot be made stops where %s', async (_, fields, advice) => {
  const { config } = await filled();
  expect((await refusalOf(config(book(fields)))).message).toContain(advice);
});

test.each([
  ['one rename', { a: '', b: 'a', c: '' }, ['b']],
  ['a chain', { a: '', b: 'a', c: 'b' }, ['c', 'c']],
  ['two fields from one', { a: '', b: 'a', c: 'a' }, ['b', 'c']],
])('%s that the history does not show is a warning where both names stay', async (_, fields, taken) => {
  const { config } = await filled();
  const options = config(book(fields));
  const warnings = taken.map((name) => expect.stringMatching(`nothing is renamed.*\n.*the present column ${name},`));
  expect(await make(options)).toEqual({ operations: [], hazards: [], warnings });
  expect(await check(options)).toEqual({ ok: true, models: [], ledger: [], schema: [], warnings });
});

test('such a warning lets other changes through, and its advice moves the data', async () => {
  const { evolve, store } = await filled();
  const models = book({ a: '', b: 'a', c: '', d: '' });
  expect(await evolve(models)).toMatchObject({ operations: [{ op: 'addColumn' }], warnings: [expect.any(String)] });
  await evolve(book({ a: '', c: '', d: '' }), { allowDataLoss: true });
  expect(await evolve(models)).not.toHaveProperty('warnings');
  expect(await store.sql('SELECT a, b FROM book')).toEqual([[null, 'A']]);
});

test('a model whose old name is in use from the first migration is a warning', async () => {
  const { config, evolve } = await workspace();
  const models = [Model.define('Writer', {}, { renamedFrom: 'Author' }), Model.define('Author', {})];
  await evolve(models);
  const warnings = [expect.stringContaining('both table author and table writer')];
  expect(await make(config(models))).toEqual({ operations: [], hazards: [], warnings });
});

test.each(knownEngines.filter(({ kind }) => kind === 'postgres'))(
  '$name: a leftover does not reach for a table of another schema',
  async (engine) => {
    const { config, evolve } = await workspace(engine);
    await evolve([Model.define('Author', {})]);
    const writer = Model.define('Writer', {}, { renamedFrom: 'Author' });
    const models = [writer, Model.define('Guest', {}, { schema: 'shop', table: 'author' })];
    await evolve(models);
    expect(await make(config(models))).toEqual({ operations: [], hazards: [] });
  },
);

test('a taken name stops where its column gets the type of the old one', async () => {
  const { config, evolve } = await workspace();
  await evolve([Model.define('Book', { a: field.int(), b: field.text() })]);
  const models = [Model.define('Book', { a: field.int(), b: field.int({ renamedFrom: 'a' }) })];
  expect((await refusalOf(config(models))).message).toContain('first drop or rename the present column b');
});

test('a leftover is passed over when its old name comes and goes, and after a squash', async () => {
  const { config, evolve, files, folder, store } = await filled();
  await evolve(book({ x: 'a', b: '', c: '' }));
  const models = book({ x: 'a', a: '', b: '', c: '' });
  await evolve(models);
  await evolve(book({ x: 'a', b: '', c: '' }), { allowDataLoss: true });
  await evolve(models);
  const replaced = files();
  await squash(config(models));
  await migrate(config(models));
  for (const file of replaced) rmSync(join(folder, file));
  expect((await evolve(models)).operations).toEqual([]);
  expect(await store.sql('SELECT x, a FROM book')).toEqual([['A', null]]);
});

test('a leftover does not move values again when another rename frees its name', async () => {
  const { config, evolve } = await filled();
  await evolve(book({ x: 'a', a: '', b: '', c: '' }));
  const { renames } = await refusalOf(config(book({ y: 'x', x: 'a', a: '', b: '', c: '' })));
  expect(renames).toEqual(['Book.a=x', 'Book.x=y']);
});

test('a second swap of two types stops, and converts nothing', async () => {
  const { config, evolve } = await workspace();
  const pair = (a, b) => [Model.define('Book', { a: a({ renamedFrom: 'b' }), b: b({ renamedFrom: 'a' }) })];
  await evolve(pair(field.int, field.text));
  await evolve(pair(field.text, field.int), { renames: ['Book.a=b', 'Book.b=a'] });
  expect((await refusalOf(config(pair(field.int, field.text)))).renames).toHaveLength(2);
});

test("a model's leftover does not take the link table of the model that has its old name", async () => {
  const { evolve } = await workspace();
  const models = (linked) => {
    const Tag = Model.define('Tag', {});
    const tags = () => ({ tags: field.manyToMany(() => Tag) });
    return [
      Tag,
      Model.define('Writer', linked ? tags() : {}, { renamedFrom: 'Author' }),
      Model.define('Author', tags()),
    ];
  };
  await evolve([Model.define('Author', {})]);
  await evolve(models(false));
  expect((await evolve(models(true))).operations.map(({ description }) => description)).toEqual([
    'create table writer_tags',
  ]);
});
