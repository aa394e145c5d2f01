import { chmodSync, readFileSync, renameSync, statSync } from 'node:fs';
import { hints } from '@rerio/cli';
import { Database, field, Model, schemaObject, sql } from '@rerio/core';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { format } from 'prettier';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createProject, freePort, freshDatabase } from '../harness/index.js';
import { scriptedEngines } from './support/adoption.js';

const MARKER = '// ---------- Rerio hints ----------';
const BOOK_INDEX = '  // Index: book_author_id_idx_cd2012b3 (author_id)\n';
const AUTHOR = `import { field, Model } from '@rerio/core';

export class Author extends Model.define('Author', {
  firstName: field.string({ maxLength: 100 }),
}) {
  greet() {
    return this.firstName;
  }
}
`;
const BOOK = `import { field, Model } from '@rerio/core';
import { Author } from './author.js';

export class Book extends Model.define('Book', {
  author: field.foreignKey(() => Author),
}) {}
`;
const HINTED = `import { field, Model } from '@rerio/core';
import type { Book } from './book.js';

export class Author extends Model.define('Author', {
  firstName: field.string({ maxLength: 100 }),
}) {
  ${MARKER}
  // Table: author (not migrated)
  // ID          "id" integer NOT NULL PRIMARY KEY AUTOINCREMENT
  // FIRST_NAME  "first_name" varchar(100) NOT NULL
  declare books?: Book[];
  ${MARKER}
  greet() {
    return this.firstName;
  }
}
`;

/** What the two files define. Hints read a file's text, and never run it. */
function library(relation = field.foreignKey, options = {}) {
  class Author extends Model.define('Author', { firstName: field.string({ maxLength: 100 }) }) {}
  class Book extends Model.define('Book', { author: relation(() => Author, options) }) {}
  return [Author, Book];
}

async function setUp(files = {}, models = library(), dialect = sqlite(':memory:')) {
  const project = await createProject({ 'src/author.ts': AUTHOR, 'src/book.ts': BOOK, ...files });
  const open = (list, own = sqlite(':memory:')) => {
    const database = new Database({ dialect: own, models: list });
    onTestFinished(() => database.close());
    return database;
  };
  const database = open(models, dialect);
  const run = (options) => hints({ database, cwd: project.dir, ...options });
  return { project, database, open, run, author: () => project.read('src/author.ts') };
}

describe('the block', () => {
  test('lists indexes, row-level security and what belongs to the table', async () => {
    class Author extends Model.define(
      'Author',
      { firstName: field.string({ maxLength: 100 }) },
      {
        rowSecurity: true,
        unique: (_, f) => [{ name: 'ci', fields: [sql`lower(${f.firstName})`.desc()], where: f.firstName.ne('a\nb') }],
        indexes: [
          { name: 'near', fields: [{ field: 'firstName', ops: 'gin_trgm_ops' }], using: 'gin', only: ['postgres'] },
        ],
      },
    ) {}
    const own = schemaObject({
      kind: 'policy',
      name: 'own',
      on: () => Author,
      create: { postgres: 'CREATE POLICY …' },
    });
    const { run, author } = await setUp({}, [Author, own]);
    await run();
    expect(author().split('\n').slice(9, 13)).toEqual([
      "  // Unique: ci (lower(first_name) DESC) WHERE first_name <> 'a b'",
      '  // Index: near USING gin (first_name gin_trgm_ops) (only postgres)',
      '  // Row-level security: on',
      '  // Policy: own',
    ]);
  });

  test('of the first release, which has no indexes, passes the check and gets them when written', async () => {
    const { project, run } = await setUp();
    await run();
    const hinted = project.read('src/book.ts');
    project.write({ 'src/book.ts': hinted.replace(BOOK_INDEX, '') });
    expect((await run({ check: true })).changed).toEqual([]);
    await run();
    expect(project.read('src/book.ts')).toBe(hinted);
    project.write({ 'src/book.ts': hinted.replace('(author_id)', '(id)') });
    expect((await run({ check: true })).changed).toEqual([project.path('src/book.ts')]);
  });

  test('stands first in each class, with its import, and a second run changes nothing', async () => {
    const { project, run, author } = await setUp();
    const paths = [project.path('src/author.ts'), project.path('src/book.ts')];
    expect(await run()).toEqual({ changed: paths, unchanged: [], problems: [], warnings: [] });
    expect(author()).toBe(HINTED);
    expect(project.read('src/book.ts')).toContain(`NOT NULL\n${BOOK_INDEX}  ${MARKER}\n}\n`);
    expect(await run()).toMatchObject({ changed: [], unchanged: paths });
  });

  test.each([
    {},
    { semi: false, singleQuote: true, useTabs: true },
    { printWidth: 20, tabWidth: 4, endOfLine: 'crlf' },
  ])('stays as Prettier leaves it with %j', async (options) => {
    const { project, run } = await setUp({}, library(field.oneToOne));
    await run();
    for (const name of ['src/author.ts', 'src/book.ts']) {
      project.write({ [name]: await format(project.read(name), { parser: 'typescript', ...options }) });
    }
    expect(await run()).toMatchObject({ changed: [], problems: [] });
  });

  test.each(scriptedEngines)('says whether the table on $name is migrated', async (engine) => {
    const store = await freshDatabase(engine);
    const { project, database, run, author } = await setUp({}, library(), store.dialect());
    await database.createTables();
    await store.script('ALTER TABLE book ADD extra int; CREATE INDEX mine ON author (first_name);');
    await run();
    expect(author()).toMatch(/Table: author \(migrated\)\n.*\n.*FIRST_NAME {2}.first_name. n?varchar\(100\) NOT NULL/);
    expect(project.read('src/book.ts')).toContain('Table: book (not migrated)');
  });

  test('says "not checked" with no connection, and a check then passes any status', async () => {
    const unreachable = postgres(`postgres://127.0.0.1:${await freePort()}/none`);
    const { project, run, author } = await setUp({}, library(), unreachable);
    expect((await run()).warnings).toEqual([expect.stringContaining('not checked')]);
    project.write({ 'src/author.ts': author().replace('(not checked)', '(migrated)') });
    expect((await run({ check: true })).changed).toEqual([]);
    project.write({ 'src/author.ts': author().replace('varchar(100)', 'text') });
    expect((await run({ check: true })).changed).toHaveLength(1);
    expect(author()).toContain('"first_name" text');
  });

  test('follows the models, and takes its import along', async () => {
    const { open, run, author } = await setUp({ 'src/author.ts': HINTED });
    await run({ database: open(library(field.oneToOne)) });
    expect(author()).toBe(HINTED.replace('books?: Book[]', 'book?: Book | null'));
    await run({ database: open(library(field.foreignKey, { reverse: false })) });
    expect(author()).toBe(HINTED.replace(/.*Book.*\n/g, ''));
  });

  test('moves back to the top', async () => {
    const { run, author } = await setUp({ 'src/author.ts': HINTED.replace('}) {\n', '$&  age = 1;\n') });
    await run();
    expect(author()).toBe(HINTED.replace('  greet', '  age = 1;\n$&'));
  });

  test('does not repeat a declaration that was written by hand', async () => {
    const { run, author } = await setUp({
      'src/author.ts': AUTHOR.replace('  greet', '  declare books?: unknown[];\n$&'),
    });
    await run();
    expect(author()).not.toContain('Book');
  });

  test('is all comments in JavaScript', async () => {
    const { project, run } = await setUp({ 'lib/author.js': AUTHOR, 'lib/book.js': BOOK });
    await run({ sources: ['lib/*'] });
    expect(project.read('lib/author.js')).toBe(HINTED.replace(/import type.*\n/, '').replace(/declare (.*);/, '// $1'));
  });

  test("keeps users' text inside its comments", async () => {
    const odd = { column: 'a\nb\u2028c', serverDefault: `\r${MARKER}\n}` };
    class Author extends Model.define('Author', { firstName: field.string(odd) }) {}
    const { run, author } = await setUp({}, [Author]);
    await run();
    expect(author()).toContain(`"a\\nb\\u2028c" varchar(255) NOT NULL DEFAULT '\\r${MARKER}\\n}'\n`);
    expect(await run()).toMatchObject({ changed: [], problems: [] });
  });
});

describe('a file', () => {
  const indented = (unit) => (text) => text.replace(/^( {2})+/gm, (spaces) => unit.repeat(spaces.length / 2));

  test.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte-order mark', (text) => `\uFEFF${text}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['tabs', indented('\t')],
    ['four spaces', indented('    ')],
    ['double quotes and no semicolons', (text) => text.replaceAll("'", '"').replaceAll(';', '')],
    ['no final line end', (text) => text.trimEnd()],
    ['comments at the ends of lines', (text) => text.replace("core';", '$& // ORM').replace('}) {', '$& /* a */ // b')],
    ['markers in a string', (text) => `${text}export const text = \`\n${MARKER}\n\`;\n`],
    ['decorators and casts', (text) => `${text}@tag class Other { constructor(@inject() x = <number>y) {} }\n`],
    ['a mixin', (text) => text.replace('Model.define', 'Stamped($&').replace('}) {', '})) {')],
    ['a class expression', (text) => text.replace('class Author', 'const Author = class')],
  ])('keeps %s', async (_, save) => {
    const { project, run } = await setUp({ 'src/author.ts': save(AUTHOR) });
    await run();
    expect(readFileSync(project.path('src/author.ts'))).toEqual(Buffer.from(save(HINTED)));
    expect((await run()).changed).toEqual([]);
  });

  test('keeps its permissions', async () => {
    const { project, run } = await setUp();
    chmodSync(project.path('src/author.ts'), 0o640);
    await run();
    expect(statSync(project.path('src/author.ts')).mode & 0o777).toBe(0o640);
    expect(project.list('src')).toEqual(['author.ts', 'book.ts']);
  });

  test.each([
    ['does not parse', AUTHOR.replace('greet()', 'greet('), /does not parse at line/],
    ['has lost a marker', HINTED.replace(`  ${MARKER}\n  greet`, '  greet'), /needs two markers/],
    ['has a changed marker', HINTED.replace('Rerio hints ----------', 'Rerio hints --'), /marker was changed/],
    ['has code between the markers', HINTED.replace('  declare', '  age = 1;\n$&'), /your own code/],
    ['is in a legacy code page', Buffer.from(`// café\n${AUTHOR}`, 'latin1'), /Save it as UTF-8/],
  ])('that %s is named and left alone', async (_, content, reason) => {
    const { project, run } = await setUp({ 'src/author.ts': content });
    const { problems, changed } = await run();
    expect(problems).toEqual([expect.stringMatching(new RegExp(`author\\.ts.*${reason.source}`))]);
    expect(readFileSync(project.path('src/author.ts'))).toEqual(Buffer.from(content));
    expect(changed).toEqual([project.path('src/book.ts')]);
  });

  test("that does not parse leaves other files' declarations as they are", async () => {
    const { run, author } = await setUp({ 'src/author.ts': HINTED, 'src/book.ts': `${BOOK}{` });
    await run();
    expect(author()).toBe(HINTED);
  });

  test('that defines another model of the same name is told apart, or else named', async () => {
    const other = AUTHOR.replace('firstName:', 'penName:');
    const { project, run, author } = await setUp({ 'src/old.ts': other, 'src/author.test.ts': AUTHOR });
    await run();
    expect([author(), project.read('src/old.ts'), project.read('src/author.test.ts')]).toEqual([HINTED, other, AUTHOR]);
    project.write({ 'src/old.ts': AUTHOR });
    expect((await run()).problems).toEqual([expect.stringMatching(/more than once.*author\.ts and .*old\.ts/)]);
  });

  test('outside `sources` is missed, with the remedy', async () => {
    const { run } = await setUp();
    expect((await run({ sources: ['lib/*.ts'] })).problems).toEqual([expect.stringMatching(/Author, Book.*`sources`/)]);
  });
});

describe('the import', () => {
  const importing = (line) => AUTHOR.replace('\n', `\n${line}\n`);

  test.each([
    ["import { Book } from './book.js';", {}],
    ["import { Book as Volume } from './book';", {}],
    ["import type { Book } from './index.js';", { 'src/index.ts': "export * from './book.js';" }],
    ["import { type Book } from '@/book';", {}],
  ])('is not needed after %s', async (line, files) => {
    const { run, author } = await setUp({ 'src/author.ts': importing(line), ...files });
    await run();
    expect(author().match(/^import/gm)).toHaveLength(2);
    expect(author()).toContain(`declare books?: ${line.includes('Volume') ? 'Volume' : 'Book'}[];`);
  });

  test.each([
    ["import { Book } from 'zod';", {}],
    ["import { Book } from './api.js';", { 'src/api.ts': 'export interface Book {}' }],
    ['interface Book {}', {}],
    ['const global = new Book();', {}],
  ])('takes another name after %s', async (line, files) => {
    const { run, author } = await setUp({ 'src/author.ts': importing(line), ...files });
    await run();
    expect(author()).toMatch(/import type \{ Book as BookModel \} from '.\/book.js';.*books\?: BookModel\[\]/s);
    expect((await run()).changed).toEqual([]);
  });

  test('follows a file that has moved, in the style of its neighbours', async () => {
    const { project, run, author } = await setUp({
      'src/author.ts': HINTED.replace('book.js', 'book'),
      'src/shop/x': '',
    });
    renameSync(project.path('src/book.ts'), project.path('src/shop/books.ts'));
    await run();
    expect(author()).toBe(HINTED.replace('book.js', 'shop/books'));
  });

  test('handles a default export, a model with no class, and one that is not exported', async () => {
    const { project, run, author } = await setUp({ 'src/book.ts': BOOK.replace('export', 'export default') });
    await run();
    expect(author()).toBe(HINTED.replace('{ Book }', '{ default as Book }'));

    project.write({ 'src/book.ts': BOOK.replace('class Book extends', 'const Book =').replace(' {}', ';') });
    expect((await run()).warnings).toEqual([expect.stringContaining('no class body')]);
    expect(author()).toBe(HINTED.replace('Book[]', 'InstanceType<typeof Book>[]'));

    project.write({ 'src/book.ts': BOOK.replace('export ', '') });
    expect((await run()).warnings).toEqual([expect.stringContaining('export Book')]);
    expect(author()).not.toContain('import type');
  });
});

describe('in a project', () => {
  const DATABASE = `
    import { Database } from '@rerio/core';
    import { sqlite } from '@rerio/dialect-sqlite';
    import { Author } from './src/author.js';
    import { Book } from './src/book.js';
    const database = new Database({ dialect: sqlite(':memory:'), models: [Author, Book] });`;

  test('`rerio hints --check` fails until `rerio hints` has run', async () => {
    const { project, author } = await setUp({ 'rerio.config.ts': `${DATABASE} export default { database };` });
    expect(await project.rerio(['hints', '--check'])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('author.ts'),
    });
    expect(author()).toBe(AUTHOR);
    expect((await project.rerio(['hints'])).code).toBe(0);
    expect(author()).toBe(HINTED);
    expect(JSON.parse((await project.rerio(['hints', '--check', '--json'])).stdout)).toMatchObject({
      ok: true,
      changed: [],
    });
  });

  test('`writeModelHints` writes the given models, with no config', async () => {
    const { project, author } = await setUp({
      'dist/author.js': AUTHOR,
      'main.ts': `${DATABASE}
        import { writeModelHints } from '@rerio/cli';
        await writeModelHints(database, Author);
        await database.close();`,
    });
    expect(await project.run('main.ts')).toMatchObject({ code: 0, stderr: '' });
    expect([author(), project.read('src/book.ts'), project.read('dist/author.js')]).toEqual([HINTED, BOOK, AUTHOR]);
  });
});
