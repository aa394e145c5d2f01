import { readFileSync } from 'node:fs';
import { baseline, check, make, migrate, pull } from '@rerio/cli';
import { Database, field, Model, now, sql } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createProject, enginesOf, freshDatabase, isMysql57, openDatabase } from '../harness/index.js';
import { adopt, adopted, scriptedEngines } from './support/adoption.js';

const SHOP = `
  CREATE TABLE categories (id INTEGER PRIMARY KEY, name VARCHAR(40) NOT NULL UNIQUE);
  CREATE TABLE order_items (
    id INTEGER PRIMARY KEY,
    category_id INTEGER NOT NULL REFERENCES categories (id) ON DELETE CASCADE ON UPDATE RESTRICT,
    quantity SMALLINT NOT NULL DEFAULT 1,
    CONSTRAINT some CHECK (quantity > 0)
  );
  CREATE INDEX by_category ON order_items (category_id);
  INSERT INTO categories VALUES (1, 'Seeds');`;

describe.each(enginesOf('sqlite').slice(0, 1))('the files', (engine) => {
  async function shop(files) {
    const store = await freshDatabase(engine);
    await store.script(SHOP);
    return { store, project: await createProject(files) };
  }

  test('read as if they were written by hand', async () => {
    const { project } = await adopted(engine, SHOP);
    expect(project.list('src/models')).toEqual(['category.ts', 'index.ts', 'order-item.ts']);
    expect(project.read('src/models/category.ts')).toMatchInlineSnapshot(`
      "import { field, Model } from '@rerio/core';
      import type { OrderItem } from './order-item.js';

      export class Category extends Model.define('Category', {
        id: field.bigInt({ as: 'number', primaryKey: true, clauses: { sqlite: 'PRIMARY KEY' } }),
        name: field.string({ maxLength: 40 }),
      }, {
        table: 'categories',
        unique: [{ fields: ['name'], constraint: true }],
      }) {
        declare orderItems?: OrderItem[];
      }
      "
    `);
    expect(project.read('src/models/order-item.ts')).toMatchInlineSnapshot(`
      "import { field, Model, sql } from '@rerio/core';
      import { Category } from './category.js';

      export class OrderItem extends Model.define('OrderItem', {
        id: field.bigInt({ as: 'number', primaryKey: true, clauses: { sqlite: 'PRIMARY KEY' } }),
        category: field.foreignKey(() => Category, { type: { sqlite: 'integer' }, onDelete: 'cascade' }),
        quantity: field.smallInt({ serverDefault: 1 }),
      }, {
        table: 'order_items',
        indexes: [{ name: 'by_category', fields: ['categoryId'] }],
        checks: (_, f) => ({ some: sql\`\${f.quantity} > 0\` }),
      }) {}
      "
    `);
  });

  test('have singular class names that clash with nothing', async () => {
    const names = {
      people: 'Person',
      addresses: 'Address',
      order_status: 'OrderStatus',
      TAX_CLASSES: 'TaxClass',
      movies: 'Movie',
      news: 'News',
      'user-IDs': 'UserId',
      '2024 sales': 'Table2024Sale',
      date: 'DateRow',
      index: 'IndexRow',
      item: 'Item',
      items: 'ItemRow',
      '../?': 'Table',
    };
    const script = Object.keys(names).map((name) => `CREATE TABLE "${name}" (id INTEGER PRIMARY KEY);`);
    const { result } = await adopted(engine, script.join('\n'));
    expect(Object.fromEntries(result.models.map(({ table, name }) => [table, name]))).toEqual(names);
  });

  test('are never replaced unasked', async () => {
    const { store, project } = await shop({ 'models/category.ts': '// mine' });
    const args = ['pull', '--url', store.url, '--out', 'models'];
    expect(await project.rerio(args)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/category\.ts.*--force/s),
    });
    expect([project.list('models'), project.read('models/category.ts')]).toEqual([['category.ts'], '// mine']);

    const forced = await project.rerio([...args, '--force', '--json']);
    expect(JSON.parse(forced.stdout)).toMatchObject({
      ok: true,
      models: [{ name: 'Category' }, { name: 'OrderItem' }],
    });
    expect(project.read('models/category.ts')).toContain('class Category');
  });

  test('come from --url with no config loaded, and the database is not touched', async () => {
    const { store, project } = await shop({ 'rerio.config.ts': 'throw new Error("loaded");' });
    const bytes = readFileSync(store.name);
    expect(await project.rerio(['pull', '--url', store.name])).toMatchObject({ code: 0 });
    expect(readFileSync(store.name).equals(bytes)).toBe(true);

    expect(await project.rerio(['pull', '--url', 'typo.db', '--out', 'other'])).toMatchObject({ code: 1 });
    expect([project.exists('typo.db'), project.exists('other')]).toEqual([false, false]);
  });

  test('go through make, baseline and check on the command line, also where they import each other', async () => {
    const { store, project } = await shop();
    await store.script('ALTER TABLE categories ADD best_item_id INTEGER REFERENCES order_items (id);');
    project.write({
      'rerio.config.ts': `
        import { Database } from '@rerio/core';
        ${store.source.import}
        import * as models from './src/models/index.js';
        export default { database: new Database({ dialect: ${store.source.dialect}, models }) };`,
    });
    for (const args of [['pull', '--url', store.url], ['make'], ['baseline'], ['check']]) {
      expect(await project.rerio(args)).toMatchObject({ code: 0, stderr: '' });
    }
  });

  test('can be JavaScript, which a CommonJS project runs', async () => {
    const { store, project } = await shop({ 'package.json': '{}' });
    await project.rerio(['pull', '--url', store.url, '--js']);
    project.write({
      'main.mjs': `
        import { Database } from '@rerio/core';
        ${store.source.import}
        import * as models from './src/models/index.mjs';
        const db = new Database({ dialect: ${store.source.dialect}, models });
        console.log(JSON.stringify(await models.Category.query().include('orderItems').all()));
        await db.close();`,
    });
    expect((await project.run('main.mjs')).stdout).toBe('[{"id":1,"name":"Seeds","orderItems":[]}]\n');
  });

  test('import as the project does', async () => {
    const { store, project } = await shop({
      'package.json': '{ "dependencies": { "rerio": "*" } }',
      'tsconfig.json': '{ "compilerOptions": { "allowImportingTsExtensions": true } }',
    });
    await using database = new Database({ dialect: store.dialect(), models: [] });
    await pull({ database, cwd: project.dir });
    expect(project.read('src/models/order-item.ts')).toMatch(/from 'rerio';\nimport .* from '.\/category.ts';/);
  });

  test('cover the chosen tables, and a key to any other is a plain field', async () => {
    const { models, result } = await adopted(engine, SHOP, { tables: ['*s'], exclude: ['CATEGORIES'] });
    expect(Object.keys(models)).toEqual(['OrderItem']);
    expect(models.OrderItem.fields.categoryId.kind).toBe('bigInt');
    expect(result.omitted).toMatchObject([{ table: 'order_items', kind: 'foreign key' }]);
  });

  test.each([
    [{ tables: ['missing'] }, /No table or view is named "missing"/],
    [{ exclude: ['*'] }, /leaves no table/],
    [{ sample: 1.5 }, /whole number/],
    [{ out: 'package.json' }, /is a file/],
    [{ out: 'package.json/models' }, /package.json is a file/],
    [{ table: ['categories'] }, /no option `table`/],
    [{ exclude: 'categories' }, /must be a list/],
    [{ schemas: ['main', 'mian'] }, /No table was found in the schema .*mian/],
    [{ url: 'package.json' }, /not an SQLite database/],
    [{ url: ' ' }, /--url is empty/],
    [{ url: 'oracle://localhost/x' }, /no dialect "oracle"/],
  ])('are not written with %j', async (options, message) => {
    const { store, project } = await shop();
    await using database = new Database({ dialect: store.dialect(), models: [] });
    await expect(pull({ database, cwd: project.dir, ...options })).rejects.toThrow(message);
    expect(project.list()).toEqual(['package.json']);
  });

  test('follow the declared types when no rows are sampled', async () => {
    const script = "CREATE TABLE note (id INTEGER PRIMARY KEY, due DATE); INSERT INTO note VALUES (1, 'soon');";
    const sampled = await adopted(engine, script);
    expect([sampled.models.Note.DUE.kind, sampled.result.warnings]).toEqual([
      'text',
      [expect.stringContaining('note.due')],
    ]);
    expect((await adopted(engine, script, { sample: 0 })).models.Note.DUE.kind).toBe('date');
  });
});

describe.each(scriptedEngines)('$name', (engine) => {
  test('pulls tables that Rerio made as models of the same tables', async () => {
    class Tag extends Model.define('Tag', { name: field.string({ unique: true }) }) {}
    class Post extends Model.define(
      'Post',
      {
        title: field.string({ maxLength: 80, index: true }),
        score: field.decimal({ precision: 5, scale: 1, serverDefault: '1.5' }),
        postedAt: field.dateTime({ serverDefault: now() }),
        parent: field.foreignKey(() => Post, { nullable: true, onDelete: 'set null' }),
        tags: field.manyToMany(() => Tag),
      },
      {
        unique: [['title', 'postedAt']],
        checks: (_, f) => (isMysql57(engine) ? {} : { positive: sql`${f.score} > 0` }),
      },
    ) {}
    const original = await openDatabase(engine, [Tag, Post], { sqlServer: false });
    const { config, models, end } = await adopt(original);
    onTestFinished(end);
    expect(Object.keys(models).sort()).toEqual(['Post', 'PostTag', 'Tag']);

    const copy = await freshDatabase(engine);
    await make(config);
    await using database = new Database({ dialect: copy.dialect(), models });
    await migrate({ ...config, database });
    expect((await copy.dump()).split('\n').sort()).toEqual(expect.arrayContaining((await original.dump()).split('\n')));
  });

  test('says so when there is nothing to pull', async () => {
    await expect(adopt(await freshDatabase(engine))).rejects.toThrow(/no tables/);
  });

  test('baseline records nothing until the database matches, and only once', async () => {
    const { store, config } = await adopted(engine, 'CREATE TABLE note (id int PRIMARY KEY, body varchar(10));');
    await expect(baseline(config)).rejects.toThrow(/rerio make/);
    const { id } = (await make(config)).migration;

    await store.script('ALTER TABLE note ADD extra int;');
    const refused = await baseline(config);
    expect(refused).toMatchObject({
      ok: false,
      recorded: [],
      differences: [{ message: expect.stringContaining('extra') }],
    });
    await store.script('ALTER TABLE note DROP COLUMN extra;');
    await expect(baseline({ ...config, dryrun: true })).rejects.toThrow(/no option `dryrun`/);
    expect(await baseline({ ...config, dryRun: true })).toMatchObject({ ok: true, recorded: [id] });
    expect(await store.dump()).not.toContain('rerio_migrations');

    const later = (await make({ ...config, empty: true, name: 'later' })).migration.id;
    expect((await baseline({ ...config, to: id })).recorded).toEqual([id]);
    expect((await baseline({ ...config, to: id })).recorded).toEqual([]);
    expect((await check(config)).ledger).toMatchObject([{ code: 'PENDING', subject: later }]);

    const again = await pull({ ...config, out: 'again' });
    expect(again.models.map(({ table }) => table)).toEqual(['note']);
  });
});
