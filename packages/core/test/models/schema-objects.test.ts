import { pathToFileURL } from 'node:url';
import { Database, extension, field, Model, ModelDefinitionError, schemaObject, sqlFile } from '@rerio/core';
import { describeDatabase } from '@rerio/core/tooling';
import { postgres } from '@rerio/dialect-postgres';
import { describe, expect, test } from 'vitest';
import { createProject } from '../../../../e2e/harness/project.js';

const mood = (options, members = ['calm', 'cross']) => field.enum(members, { native: 'mood', ...options });
class Member extends Model.define('Member', { login: field.string(), mood: mood() }, { schema: 'app' }) {}

const table = { schema: 'app', name: 'member' };
const objectsOf = (...listed) => [...describeDatabase(listed).schema.objects.values()];
const view = (options) => schemaObject({ kind: 'view', name: 'v', create: 'CREATE VIEW v …', ...options });

function faultOf(...makers) {
  try {
    objectsOf(...makers.map((make) => make()));
  } catch (error) {
    if (error instanceof ModelDefinitionError) return error.message;
    throw error;
  }
}

test('objects become plain data, with those that they use and the enums of fields', () => {
  const trigger = schemaObject({
    kind: 'TRIGGER',
    name: 'audit',
    on: () => Member,
    uses: () => [Member.LOGIN, note, Member.MOOD, { kind: 'enum', name: 'mood' }, { table: 'log' }, note],
    create: { postgres: 'CREATE TRIGGER …', sqlite: '' },
  });
  const note = schemaObject({ kind: 'function', name: 'note', signature: '', create: 'CREATE …', drop: 'DROP …' });
  expect(objectsOf(Member, extension('vector', { version: '0.8.0' }), trigger)).toStrictEqual([
    { kind: 'extension', name: 'vector', version: '0.8.0' },
    {
      kind: 'trigger',
      name: 'audit',
      on: table,
      uses: [
        { table, columns: ['login', 'mood'] },
        { kind: 'function', name: 'note', signature: '' },
        { kind: 'enum', name: 'mood' },
        { table: 'log' },
      ],
      create: { postgres: 'CREATE TRIGGER …', sqlite: '' },
    },
    { kind: 'function', name: 'note', signature: '', create: 'CREATE …', drop: 'DROP …' },
    { kind: 'enum', name: 'mood', members: ['calm', 'cross'] },
  ]);
});

test("a database takes them from a list, from a module and from another database's models", async () => {
  const trigrams = extension('pg_trgm');
  await using first = new Database({ dialect: postgres(undefined), models: { Member, trigrams, other: 1 } });
  await using second = new Database({ dialect: postgres(undefined), models: first.models });
  await using third = new Database({ dialect: postgres(undefined), models: [trigrams, Member, extension('pg_trgm')] });
  for (const { models } of [first, second, third]) {
    expect(models).toEqual([Member]);
    expect([...describeDatabase(models).schema.objects.values()].map(({ name }) => name)).toEqual(['pg_trgm', 'mood']);
  }
});

test('the renamed members of all fields of an enum are gathered', () => {
  const Guest = Model.define('Guest', {
    now: mood({ renamedMembers: { angry: 'cross' } }),
    before: field.array(mood({ renamedMembers: { quiet: 'calm' } })),
  });
  expect([...describeDatabase([Guest]).renamedMembers.values()]).toEqual([{ angry: 'cross', quiet: 'calm' }]);
});

test.each([
  [[() => extension()], /extension\(\) needs a name/],
  [[() => extension('a', { cascade: true })], /^extension a: there is no option "cascade"/],
  [[() => schemaObject({ name: 'v' })], /needs a kind and a name/],
  [[() => view({ create: undefined })], /^view v: it needs create/],
  [[() => view({ create: { postgres: 1 } })], /create must be SQL as plain text/],
  [[() => view({ use: [] })], /there is no option "use"/],
  [[() => view({ uses: [Member] })], /give uses as a function/],
  [[() => view({ uses: () => [undefined] })], /^view v: uses takes models.*undefined\. Check its import/],
  [[() => view({ uses: () => [{ kind: 'view', name: 'v' }] })], /it uses itself/],
  [[() => view({ kind: 'trigger' })], /it needs on/],
  [[() => view({ kind: 'trigger', on: Member })], /give on as a function/],
  [[() => view({ kind: 'trigger', on: () => Model.abstract({}) })], /An abstract model has no table/],
  [[view, () => view({ create: 'other' })], /The view v is declared twice, in different ways/],
  [
    [() => Member, () => Model.define('Guest', { mood: mood({}, ['calm']) })],
    /Member.mood and Guest.mood give the enum/,
  ],
  [[() => Member, () => schemaObject({ kind: 'enum', name: 'mood', members: [] })], /different members/],
])('%s is refused', (makers, message) => {
  expect(faultOf(...makers)).toMatch(message);
});

describe('sqlFile', () => {
  test('reads from the folder of a module of either sort, alike on every system', async () => {
    const project = await createProject({ 'src/sql/a #1.sql': '\uFEFFSELECT\r\n  1;\r\n' });
    const module = project.path('src/models.js');
    for (const from of [module, pathToFileURL(module), pathToFileURL(module).href]) {
      const file = sqlFile(from, './sql/a #1.sql');
      expect(objectsOf(view({ create: file, drop: { mysql: file } }))).toMatchObject([
        { create: 'SELECT\n  1;', drop: { mysql: 'SELECT\n  1;' } },
      ]);
    }
  });

  test.each([
    ['with a byte-order mark', Buffer.from("\uFEFFSELECT 'é'\r\n", 'utf16le')],
    ['without one', Buffer.from("SELECT 'é'", 'utf16le')],
    ['that is big-endian', Buffer.from("\uFEFFSELECT 'é'", 'utf16le').swap16()],
  ])('reads UTF-16 %s', async (_, bytes) => {
    const project = await createProject({ 'a.sql': bytes });
    const create = sqlFile(project.path('models.js'), './a.sql');
    expect(objectsOf(view({ create }))).toMatchObject([{ create: "SELECT 'é'" }]);
  });

  test('is read only when a tool asks, and then names what is wrong', async () => {
    const missing = view({ create: sqlFile(import.meta.url, './missing.sql') });
    await using db = new Database({ dialect: postgres(undefined), models: [missing] });
    expect(() => describeDatabase(db.models)).toThrow(/^view v: its file .*missing\.sql cannot be read \(ENOENT\)/);
    expect(faultOf(() => view({ create: sqlFile(undefined, './a.sql') }))).toMatch(/in CommonJS sqlFile\(__filename/);
    expect(() => sqlFile('./a.sql')).toThrow(/takes the module's own place and a path/);
  });
});
