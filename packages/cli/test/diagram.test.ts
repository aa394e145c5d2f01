import { diagram } from '@rerio/cli';
import { Database, field, Model, schemaObject, sql } from '@rerio/core';
import { postgres } from '@rerio/dialect-postgres';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createProject } from '../../../e2e/harness/project.js';

class Author extends Model.define('Author', {
  email: field.string({ unique: true, comment: 'For royalties' }),
  mentor: field.foreignKey(() => Author, { nullable: true }),
}) {}
class Profile extends Model.define('Profile', { author: field.oneToOne(() => Author) }) {}
class Tag extends Model.define('Tag', {}) {}
class Book extends Model.define('Book', {
  author: field.foreignKey(() => Author),
  tags: field.manyToMany(() => Tag),
}) {}

/** The dialect has no URL, so any attempt to connect would fail. */
async function draw(models, options) {
  await using database = new Database({ dialect: postgres(undefined), models });
  return (await diagram({ database, ...options })).text;
}

const LIBRARY = [Author, Profile, Tag, Book];

test('shows native enums and views, and takes no part of a unique index for a key', async () => {
  const fields = { team: field.int(), login: field.string(), mood: field.enum(['calm'], { native: 'mood' }) };
  const Member = Model.define('Member', fields, { unique: (_, f) => [['team', sql`lower(${f.login})`]] });
  const Total = Model.define('Total', { n: field.int() }, { readOnly: true, managed: false });
  const views = [
    schemaObject({ kind: 'materialized view', name: 'total', create: '…' }),
    schemaObject({ kind: 'view', name: 'recent', create: '…' }),
  ];
  expect(await draw([Member, Total, ...views])).toMatchInlineSnapshot(`
    "erDiagram
      Member["member"] {
        bigInt id PK
        int team
        string(255) login
        mood mood
      }
      Total["total (materialized view)"] {
        int n
      }
      recent["recent (view)"] {
      }
    "
  `);
  expect(await draw([Member, Total, ...views], { format: 'svg' })).toContain('>recent (view)</text>');
});

test('gives Mermaid text with keys and cardinalities, whatever the order of the models', async () => {
  const text = await draw(LIBRARY);
  expect(text).toMatchInlineSnapshot(`
    "erDiagram
      Author["author"] {
        bigInt id PK
        string(255) email UK "For royalties"
        bigInt mentor_id FK "nullable"
      }
      Book["book"] {
        bigInt id PK
        bigInt author_id FK
      }
      book_tags {
        bigInt book_id PK, FK
        bigInt tag_id PK, FK
      }
      Profile["profile"] {
        bigInt id PK
        bigInt author_id FK, UK
      }
      Tag["tag"] {
        bigInt id PK
      }
      Author |o..o{ Author : "mentor"
      Author ||..o{ Book : "author"
      Book ||--o{ book_tags : "book_id"
      Tag ||--o{ book_tags : "tag_id"
      Author ||..o| Profile : "author"
    "
  `);
  expect(await draw(LIBRARY.toReversed())).toBe(text);
});

test('keeps names and comments as text', async () => {
  const comment = '"}\n%%{init}%% <script>&';
  class Odd extends Model.define(
    'Class',
    { a: field.int({ column: 'pk', comment }), b: field.int({ column: '1 <b>\u0001' }) },
    { table: 'x"] direction LR <i>' },
  ) {}
  expect(await draw([Odd])).toMatchInlineSnapshot(`
    "erDiagram
      Class_["x#34;#93; direction#32;LR #60;i#62;"] {
        bigInt id PK
        int pk_ "pk, #34;#125;#92;n#37;#37;#123;init#125;#37;#37; #60;script#62;#38;"
        int _1__b__ "1 #60;b#62;#92;u0001"
      }
    "
  `);
  const svg = await draw([Odd], { format: 'svg' });
  expect(svg).toContain('>1 &lt;b&gt;\\u0001</text>');
  expect(new Set(svg.match(/<\w+/g))).toEqual(new Set(['<svg', '<title', '<rect', '<g', '<text']));
});

test('lays out any schema with its boxes apart and inside the picture, and a line for each key', async () => {
  const tables = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(tables, async (targets) => {
    const models = targets.map((own, at) => {
      const key = (target) => field.foreignKey(() => models[target % models.length], { reverse: false });
      const fields = own.map((target, position) => [`${'key'.repeat(1 + (target % 5))}${position}`, key(target)]);
      return Model.define(`Table${at}`, Object.fromEntries(fields));
    });
    const svg = await draw(models, { format: 'svg' });
    const numbers = (match) => match.slice(1).map(Number);
    const [width, height] = numbers(/width="(\d+)" height="(\d+)"/.exec(svg));
    const boxes = [...svg.matchAll(/"entity">\n<rect x="(.*?)" y="(.*?)" width="(.*?)" height="(.*?)"/g)].map(numbers);
    expect([boxes.length, svg.split('"relationship"').length - 1]).toEqual([models.length, targets.flat().length]);
    expect(svg).not.toContain('NaN');
    for (const [at, [x, y, w, h]] of boxes.entries()) {
      expect(x >= 0 && y >= 0 && x + w <= width && y + h <= height).toBe(true);
      expect(boxes.slice(0, at).filter(([X, Y, W, H]) => x < X + W && X < x + w && y < Y + H && Y < y + h)).toEqual([]);
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 40 });
});

test('replaces only the diagram in a Markdown page', async () => {
  const project = await createProject({ 'README.md': '# Shop\r\n' });
  const options = { cwd: project.dir, out: 'README.md' };
  await draw([Tag], options);
  project.write({ 'README.md': `${project.read('README.md')}The end.\r\n` });
  const text = await draw(LIBRARY, options);
  expect(project.read('README.md')).toBe(`# Shop\n\n\`\`\`mermaid\n${text}\`\`\`\nThe end.\n`.replaceAll('\n', '\r\n'));
});

test("prints, or writes the format of the file's ending", async () => {
  const project = await createProject({
    'rerio.config.js': `
      import { Database, Model } from '@rerio/core';
      import { sqlite } from '@rerio/dialect-sqlite';
      export default { database: new Database({ dialect: sqlite('app.db'), models: [Model.define('Tag', {})] }) };`,
  });
  expect((await project.rerio(['diagram'])).stdout).toBe(await draw([Tag]));
  expect((await project.rerio(['diagram', '--out', 'docs/schema.svg'])).code).toBe(0);
  expect(project.read('docs/schema.svg')).toMatch(/^<svg .*>tag<\/text>.*<\/svg>\n$/s);
  expect(await project.rerio(['diagram', '--out', 'schema.png'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('.svg'),
  });
  expect(project.list()).toEqual(['docs', 'package.json', 'rerio.config.js']);
});
