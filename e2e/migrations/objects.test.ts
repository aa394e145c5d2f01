import { readFileSync } from 'node:fs';
import { baseline, check, make, migrate, rollback, sql as script, squash, status } from '@rerio/cli';
import { extension, field, MigrationError, Model, schemaObject, sql, UnsupportedError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, freshDatabase, sqliteEngine } from '../harness/index.js';
import { knownEngines } from '../schema/support/schema-runner.js';
import { addColumn, createTable, migration, workspace } from './workspace.js';

const book = (fields = {}, options = {}) => Model.define('Book', { title: field.string(), ...fields }, options);
const view = (name, select, options = {}) =>
  schemaObject({ kind: 'view', name, create: `CREATE VIEW ${name} AS ${select}`, ...options });
const mood = (members, options = {}) => ({ mood: field.enum(members, { native: 'mood', ...options }) });
const descriptions = ({ operations }) => operations.map(({ description }) => description);
const codes = ({ hazards }) => hazards.map(({ code }) => code);
const second = (parents, operations) => migration(parents, operations, { format: 2 });
const createView = (name, select) => ({
  op: 'createObject',
  object: { kind: 'view', name, create: `CREATE VIEW ${name} AS ${select}` },
});
const CLEAN = { ok: true, models: [], ledger: [], schema: [] };

describe.each(knownEngines)('$name', (engine) => {
  test('views are ordered, survive a change of their column, follow a rename, squash and roll back', async () => {
    const { evolve, store, config } = await workspace(engine);
    const views = (column) => [
      view('longest', 'SELECT MAX(n) AS n FROM sizes'),
      view('sizes', `SELECT ${column} AS n FROM book`),
    ];
    const first = await evolve([...views('pages'), book({ pages: field.smallInt() })]);
    expect(descriptions(first)).toEqual(['create table book', 'create view sizes', 'create view longest']);
    await store.script("INSERT INTO book (title, pages) VALUES ('Dune', 412)");

    const wider = await evolve([...views('pages'), book({ pages: field.int() })]);
    expect(descriptions(wider)).toEqual(['alter column book.pages']);
    expect(wider.migration.source).toContain('format: 1');

    const renamed = book({ size: field.int({ renamedFrom: 'pages' }) });
    await expect(make(config([...views('pages'), renamed]))).rejects.toThrow(
      'The SQL of the view sizes names the column book.pages, which is renamed to size',
    );
    const project = config([...views('size'), renamed]);
    await evolve([...views('size'), renamed]);
    expect(await store.value('SELECT n FROM longest')).toBe('412');
    expect(await check({ ...project, strict: true })).toEqual({ ...CLEAN, unknown: [] });
    await rollback(project);
    expect(await store.value('SELECT n FROM longest')).toBe('412');

    expect((await squash(project)).operations.after).toBe(3);
    const other = config([...views('size'), renamed], await freshDatabase(engine));
    await migrate(other);
    expect(await check(other)).toEqual(CLEAN);
    await rollback({ ...project, all: true, allowDataLoss: true });
    expect(await store.dump()).not.toMatch(/book|sizes|longest/);
  });

  test('members of an enum are added, renamed and removed, and a row that holds one stops its removal', async () => {
    const { evolve, store, config } = await workspace(engine);
    await evolve([book(mood(['calm', 'cross', 'numb'], { serverDefault: 'numb' }))]);
    await store.script("INSERT INTO book (title, mood) VALUES ('a', 'calm'), ('b', 'cross')");
    const moods = async () => (await store.sql('SELECT mood FROM book ORDER BY title')).flat();

    const changed = [
      book(mood(['glad', 'quiet', 'cross'], { serverDefault: 'glad', renamedMembers: { calm: 'quiet' } })),
    ];
    const made = await evolve(changed);
    expect(descriptions(made)).toEqual(['alter enum mood', 'alter column book.mood', 'alter enum mood']);
    expect(codes(made)).toEqual(expect.arrayContaining(['RENAME_MEMBER', 'REMOVE_MEMBER']));
    await store.script("INSERT INTO book (title) VALUES ('c')");
    expect(await moods()).toEqual(['quiet', 'cross', 'glad']);
    expect(await check(config(changed))).toEqual(CLEAN);

    await expect(rollback(config(changed))).rejects.toThrow('book.mood holds glad');
    await migrate(config(changed));
    await expect(evolve([book(mood(['glad', 'quiet'], { serverDefault: 'glad' }))])).rejects.toThrow(
      'book.mood holds cross',
    );
    expect(await moods()).toEqual(['quiet', 'cross', 'glad']);
  });

  test('a column becomes a native enum, moves to another, and a list of it follows a rename', async () => {
    const { evolve, config } = await workspace(engine);
    const version = (members, options) =>
      book({ mood: field.enum(members, options), past: field.array(field.enum(members, options)) });
    const First = version(['calm', 'cross'], {});
    await evolve([First]);
    await First.query()
      .using(config([First]).database)
      .create({ title: 'Dune', mood: 'calm', past: ['cross', 'calm'] });
    await evolve([version(['calm', 'cross'], { native: 'mood' })]);
    await evolve([version(['calm', 'cross'], { native: 'temper' })]);
    const Last = version(['quiet', 'angry'], { native: 'temper', renamedMembers: { calm: 'quiet', cross: 'angry' } });
    await evolve([Last]);
    const project = config([Last]);
    expect(await Last.query().using(project.database).values('mood', 'past')).toEqual([
      { mood: 'quiet', past: ['angry', 'quiet'] },
    ]);
    expect(await check(project)).toEqual(CLEAN);
  });

  test("a table and a view take each other's name, also in a script", async () => {
    const { evolve, config } = await workspace(engine);
    const Report = Model.define('Report', {});
    const start = 'CREATE TRIGGER noted AFTER INSERT ON book FOR EACH ROW';
    const create = {
      sqlite: `${start} BEGIN SELECT 1; SELECT 2; END`,
      mysql: `${start} BEGIN SET @a = 1; SET @b = 2; END`,
    };
    const rest = [book(), schemaObject({ kind: 'trigger', name: 'noted', on: 'book', create })];
    await evolve([...rest, Report]);
    await evolve([...rest, view('report', 'SELECT id FROM book')], { allowDataLoss: true });
    await evolve([...rest, Report]);
    const other = await freshDatabase(engine);
    await other.script((await script(config())).sql);
    expect(await check(config([...rest, Report], other))).toEqual(CLEAN);
    await rollback({ ...config(), all: true, allowDataLoss: true });
  });

  test('a data step reads and writes a native enum, beside an index on an expression', async () => {
    const { evolve, store, config, folder } = await workspace(engine);
    const unique = (_, f) => [{ name: 'title_ci', fields: [sql`lower(${f.title})`], only: ['sqlite', 'postgres'] }];
    const models = [book(mood(['calm', 'cross']), { unique })];
    const { migration: first } = await evolve(models);
    const up = async ({ table }) => {
      await table('book').create({ title: 'Dune', mood: 'calm' });
      await table('book').where({ mood: 'calm' }).update({ mood: 'cross' });
    };
    const migrations = {
      [first.id]: (await import(`${folder}/${first.id}.ts`)).default,
      '99990101000000_fill': migration([first.id], [{ op: 'data', name: 'fill', up }]),
    };
    await migrate({ ...config(models), migrations });
    expect(await store.value('SELECT mood FROM book')).toBe('cross');
  });

  test('check sees drift in an object, baseline refuses it, and only --strict lists what is unknown', async () => {
    const { evolve, store, config } = await workspace(engine);
    const models = [book(), view('titles', 'SELECT title FROM book'), Model.define('Legacy', {}, { managed: false })];
    const project = config(models);
    await evolve(models);
    await store.script(
      'CREATE VIEW stray AS SELECT id FROM book; CREATE TABLE notes (id int); CREATE TABLE legacy (id int); CREATE INDEX by_hand ON book (title)',
    );
    expect(await check(project)).toEqual(CLEAN);
    const { ok, unknown } = await check({ ...project, strict: true });
    expect([ok, unknown.map(({ message }) => message)]).toEqual([
      false,
      ['the index by_hand of book', 'the table notes', 'the view stray'].map(
        (what) => `The migrations do not know ${what}.`,
      ),
    ]);

    await store.script('DROP VIEW titles');
    expect((await check(project)).schema).toMatchObject([{ code: 'MISSING', subject: 'view titles' }]);
    await store.script('CREATE VIEW titles AS SELECT title FROM book WHERE id > 5');
    expect((await baseline(project)).differences).toMatchObject([{ code: 'DIFFERENT', subject: 'view titles' }]);
  });
});

const onPostgres = (kind, name, postgres, options = {}) =>
  schemaObject({ kind, name, create: { postgres }, ...options });
const code = (type = 'text') =>
  onPostgres(
    'function',
    'code',
    `CREATE FUNCTION code(text) RETURNS ${type} IMMUTABLE LANGUAGE sql AS 'SELECT upper($1)'`,
    { signature: 'text' },
  );

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('SQL can use a member that its own migration adds', async () => {
    const { store, config } = await workspace(engine);
    const native = { name: 'mood', members: ['calm'] };
    const migrations = {
      '1_book': second(
        [],
        [
          { op: 'createObject', object: { kind: 'enum', ...native } },
          createTable('book'),
          addColumn('book', 'mood', { enum: native }),
        ],
      ),
      '2_glad': second(
        ['1_book'],
        [
          { op: 'alterEnum', name: 'mood', members: ['calm', 'glad'] },
          { op: 'sql', up: "INSERT INTO book VALUES (1, 'glad')" },
        ],
      ),
    };
    await migrate({ ...config(), migrations });
    expect(await store.value('SELECT mood FROM book')).toBe('glad');
  });

  test('tables and objects that need each other are made in order, and what holds data needs consent to go', async () => {
    const { evolve, store, config } = await workspace(engine);
    const Book = book(
      {
        place: field.int({ serverDefault: sql`next_place()` }),
        ticket: field.int({ serverDefault: sql`nextval('ticket')` }),
      },
      { indexes: (_, f) => [{ name: 'by_code', fields: [sql`code(${f.title})`] }] },
    );
    const rest = [
      onPostgres(
        'function',
        'next_place',
        "CREATE FUNCTION next_place() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) + 1 FROM book'",
        { signature: '' },
      ),
      onPostgres('sequence', 'ticket', 'CREATE SEQUENCE ticket START 100; ALTER SEQUENCE ticket OWNED BY book.ticket'),
      onPostgres('materialized view', 'codes', 'CREATE MATERIALIZED VIEW codes AS SELECT code(title) FROM book'),
    ];
    await evolve([Book, code(), ...rest]);
    await store.script("INSERT INTO book (title) VALUES ('Dune')");
    expect(await store.sql('SELECT place, ticket FROM book')).toEqual([['1', '100']]);

    const models = [Book, code('varchar'), ...rest];
    expect(descriptions(await evolve(models))).toEqual(['replace function code(text)']);
    expect(await store.value('SELECT code FROM codes')).toBe('DUNE');
    expect(await check({ ...config(models), strict: true })).toEqual({ ...CLEAN, unknown: [] });

    await expect(make(config([book()]))).rejects.toThrow(
      /materialized view codes destroys.*DROP_OBJECT.*sequence ticket destroys/s,
    );
    await evolve([book()], { allowDataLoss: true });
    expect(await store.dump()).not.toMatch(/ticket|code|next_place/);
    await rollback({ ...config(), all: true, allowDataLoss: true });
    expect(await store.dump()).not.toMatch(/book|ticket|code|next_place/);
  });
});

test('a history with objects for PostgreSQL runs on SQLite, and make says what SQLite lacks', async () => {
  const { evolve, config } = await workspace();
  const unique = (_, f) => [{ name: 'by_code', fields: [sql`code(${f.title})`], only: ['postgres'] }];
  const models = [extension('pg_trgm'), code(), book({}, { unique, rowSecurity: true })];
  expect((await evolve(models)).warnings).toEqual([
    'On sqlite, the extension pg_trgm is skipped.',
    'On sqlite, the function code(text) is skipped: its `create` has no text for sqlite.',
    expect.stringMatching(/^On sqlite, book goes without .*(row-level security|the unique index by_code)/),
    expect.stringMatching(/^On sqlite, book goes without .*(row-level security|the unique index by_code)/),
  ]);
  expect(await check({ ...config(models), strict: true })).toEqual({ ...CLEAN, unknown: [] });
  expect((await script({ ...config(models), dialect: 'postgres', cwd: process.cwd() })).sql).toMatch(
    /CREATE EXTENSION.*CREATE FUNCTION code.*CREATE TABLE "book".*by_code/s,
  );
  await rollback({ ...config(models), allowDataLoss: true });
});

test.each([
  [
    'a check',
    [book({}, { checks: (_, f) => ({ coded: sql`code(${f.title}) <> ''` }) })],
    /The check coded of book needs the function code\(text\).*`only`/,
  ],
  [
    'a default',
    [book({ key: field.string({ serverDefault: sql`code('a')` }) })],
    /The default of book.key needs the function code/,
  ],
  [
    'a view',
    [book(), view('codes', 'SELECT code(title) FROM book')],
    /The view codes needs the function code.*Add `sqlite`/,
  ],
  [
    'a column',
    [extension('citext'), book({ key: field.string({ type: 'citext' }) })],
    /The column book.key needs the extension citext/,
  ],
])('%s that needs what the engine skips is refused at planning', async (_, models, message) => {
  const { config, files } = await workspace();
  const error = await make(config([code(), ...models])).catch((each) => each);
  expect(error).toBeInstanceOf(UnsupportedError);
  expect(error.message).toMatch(message);
  expect(files()).toEqual([]);
});

test('a dialect that knows only format 1 refuses the rest, and runs what it knows', async () => {
  const { config, store } = await workspace();
  const released = (project) => {
    const { schema } = project.database.dialect;
    const hide = (planner) => ({
      plan: planner.plan.bind(planner),
      script: planner.script.bind(planner),
      splitStatements: planner.splitStatements.bind(planner),
    });
    const { planner, open } = schema;
    schema.planner = async () => hide(await planner());
    schema.open = async (...args) => {
      const session = await open(...args);
      const own = { planner: hide(session.planner), compareObjects: undefined };
      return new Proxy(session, {
        get: (_, key) => (key in own ? own[key] : (session[key]?.bind?.(session) ?? session[key])),
      });
    };
    return project;
  };
  await expect(make(released(config([book({}, { rowSecurity: true })])))).rejects.toThrow(
    new UnsupportedError(
      'Cannot create table book: the sqlite dialect does not know the option "rowSecurity" of the table book. Upgrade the dialect, or take that out of the models and use an `sql` step.',
    ),
  );
  const migrations = {
    '1_book': migration([], [createTable('book')]),
    '2_ids': second(['1_book'], [createView('ids', 'SELECT id FROM book')]),
  };
  const project = { ...released(config()), migrations };
  await expect(migrate(project)).rejects.toThrow(/Cannot create view ids: the sqlite dialect does not know/);
  await migrate({ ...project, to: '1_book' });
  await expect(baseline(project)).rejects.toThrow(/does not know the view ids/);
  expect(await store.dump()).not.toContain('ids');
});

describe('branches', () => {
  const enumChange = (members) => ({ op: 'alterEnum', name: 'mood', members });
  const replace = { ...createView('titles', 'SELECT title, id FROM book'), op: 'replaceObject' };
  const base = second(
    [],
    [
      { op: 'createObject', object: { kind: 'enum', name: 'mood', members: ['calm'] } },
      createTable('book'),
      addColumn('book', 'title'),
      addColumn('book', 'isbn'),
      createView('titles', 'SELECT title FROM book'),
    ],
  );
  const isbns = createView('isbns', 'SELECT isbn FROM book');
  const run = async (one, other) => {
    const migrations = { '1_base': base, '2_one': second(['1_base'], [one]), '3_other': second(['1_base'], [other]) };
    return migrate({ ...(await workspace(sqliteEngine)).config(), migrations });
  };

  test.each([
    ['view titles', replace, { ...createView('titles', 'SELECT id FROM book'), op: 'replaceObject' }],
    ['enum mood', enumChange(['calm', 'cross']), enumChange(['calm', 'glad'])],
    [
      'enum mood',
      enumChange(['calm', 'cross']),
      addColumn('book', 'mood', { enum: { name: 'mood', members: ['calm'] } }),
    ],
    ['column book.isbn', { op: 'renameColumn', table: 'book', name: 'isbn', to: 'code' }, isbns],
    ['table book', { op: 'renameTable', table: 'book', to: 'work' }, isbns],
    [
      'view titles',
      { op: 'dropObject', object: { kind: 'view', name: 'titles' } },
      createView('more', 'SELECT title FROM titles'),
    ],
  ])('clash on %s (%#)', async (subject, one, other) => {
    await expect(run(one, other)).rejects.toThrow(`Two branches clash on ${subject}`);
    await expect(run(other, one)).rejects.toThrow(`Two branches clash on ${subject}`);
  });

  test('that change different things merge', async () => {
    expect((await run(replace, isbns)).applied).toHaveLength(3);
    expect((await run(addColumn('book', 'note'), isbns)).applied).toHaveLength(3);
  });
});

test("an object's SQL keeps its lines in the file, and comes back exactly", async () => {
  const { evolve, config, store } = await workspace();
  const value = `a \`b\` \${c} \\n \r\n\t\u2028 end `;
  const models = [view('odd', `\n  SELECT '${value}' AS text, \n  2 AS two`)];
  const { migration: made } = await evolve(models);
  expect(readFileSync(made.path, 'utf8')).toMatch(/\n {2}SELECT 'a \\`b\\`/);
  expect(made.source).not.toMatch(/[ \t]\n|\r|\u2028/);
  expect(await store.value('SELECT hex(text) FROM odd')).toBe(Buffer.from(value).toString('hex').toUpperCase());
  expect((await make(config(models))).operations).toEqual([]);
});

test('what an object uses, its drop and its text for another dialect can be added to an applied migration', async () => {
  const { config } = await workspace();
  const create = 'CREATE VIEW one AS SELECT 1';
  const project = (rest) => ({
    ...config(),
    migrations: {
      '1_one': second([], [{ op: 'createObject', object: { kind: 'view', name: 'one', create, ...rest } }]),
    },
  });
  const state = async (rest) => (await status(project(rest))).migrations[0].state;
  await migrate(project());
  expect(await state({ create: { sqlite: create, mysql: '' }, drop: 'DROP VIEW one', uses: [{ table: 'book' }] })).toBe(
    'applied',
  );
  expect(await state({ create: `${create} + 1` })).toBe('edited');
});

test.each([
  [migration([], [createView('one', 'SELECT 1')]), 'it has the operation createObject, which needs `format: 2`'],
  [second([], [{ op: 'createObject', object: { kind: 'view', name: 'one' } }]), 'needs `create`'],
  [
    second([], [{ op: 'dropObject', object: { kind: 'view', name: 'one' } }]),
    'Cannot drop view one: it does not exist',
  ],
  [
    second([], [createTable('book'), addColumn('book', 'mood', { enum: { name: 'mood', members: ['a'] } })]),
    'Put its createObject first',
  ],
])('a bad migration is refused (%#)', async (bad, message) => {
  const error = await migrate({ ...(await workspace()).config(), migrations: { '1_bad': bad } }).catch((each) => each);
  expect(error).toBeInstanceOf(MigrationError);
  expect(error.message).toContain(message);
});

test('each change of row-level security is a hazard', async () => {
  const { config, evolve } = await workspace();
  await evolve([book({})]);
  const codes = [];
  for (const rowSecurity of [true, 'force', true, undefined]) {
    const { hazards } = await make(config([book({}, { rowSecurity })]));
    codes.push(...hazards.map(({ code }) => code));
  }
  expect(codes).toEqual(['ROW_SECURITY', 'ROW_SECURITY', 'NO_ROW_SECURITY', 'NO_ROW_SECURITY']);
});
