import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { createProject, engineKinds, freshDatabase } from '../harness/index.js';

// Two files of plain JavaScript that import each other.
const MODELS = {
  'author.js': `
    import { Model, field } from '@rerio/core';
    import { Book } from './book.js';
    export class Author extends Model.define('Author', {
      name: field.string(),
      favourite: field.foreignKey(() => Book, { nullable: true, reverse: false }),
      shout: field.virtual(field.string()),
    }, { computed: { initial: (author) => author.name[0] } }) {
      constructor(values) { super({ ...values, shout: values.name.toUpperCase() }); }
    }`,
  'book.js': `
    import { Model, field } from '@rerio/core';
    import { Author } from './author.js';
    class Work extends Model.abstract({ title: field.string() }, { tablePrefix: 'lib_' }) {}
    export class Book extends Work.define('Book', {
      pages: field.int({ min: 1 }),
      author: field.foreignKey(() => Author),
    }, { indexes: (inherited) => [...inherited, [Work.TITLE]], computed: ['isLong'] }) {
      static byLength = Book.PAGES.desc();
      #limit = 500;
      get isLong() { return this.pages > this.#limit; }
    }`,
};

const program = (store, order) => `
  ${order.map((name) => `import { ${name} } from './${name.toLowerCase()}.js';`).join('\n')}
  import { Database } from '@rerio/core';
  ${store.source.import}
  const db = new Database({ dialect: ${store.source.dialect}, models: [${order}] });
  await db.createTables();
  await Book.create({ title: 'Dune', pages: 600, author: await Author.create({ name: 'Frank' }) });
  const author = await Author.query().include('books', (books) => books.orderBy(Book.byLength)).get(1);
  const refusal = await author.books[0].update({ pages: 0 }).catch((error) => error.name + ' ' + error.message);
  console.log(JSON.stringify({ author, refusal, tables: [Author.table, Book.table] }));
  await db.dropTables();
  await db.close();`;

async function printed(running) {
  const { code, stdout, stderr } = await running;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.each(engineKinds)('$name', (engine) => {
  test('models work from plain JavaScript in any import order, and from a minified bundle', async () => {
    const store = await freshDatabase(engine);
    const project = await createProject({
      ...MODELS,
      'one.js': program(store, ['Author', 'Book']),
      'other.js': program(store, ['Book', 'Author']),
    });
    await build({
      entryPoints: [project.path('one.js')],
      outfile: project.path('bundle.js'),
      bundle: true,
      minify: true,
      platform: 'node',
      format: 'esm',
      target: 'es2022',
      external: ['sqlite3', 'better-sqlite3', 'pg', 'pg-cursor', 'mysql2', 'mssql'],
    });
    expect(project.read('bundle.js')).not.toMatch(/class (Book|Author)\b|from"@rerio/);

    const result = await printed(project.run('one.js'));
    expect(result).toMatchObject({
      author: { name: 'Frank', shout: 'FRANK', initial: 'F', books: [{ title: 'Dune', isLong: true }] },
      refusal: 'ValidationError Book.pages: must be at least 1',
      tables: [{ name: 'author' }, { name: 'lib_book' }],
    });
    expect(await printed(project.run('other.js'))).toEqual(result);
    expect(await printed(project.run('bundle.js'))).toEqual(result);
  });

  // mysql2 generates code itself.
  test.runIf(['sqlite', 'postgres'].includes(engine.kind))(
    'models work where code from strings is forbidden',
    async () => {
      const project = await createProject({
        ...MODELS,
        'one.js': program(await freshDatabase(engine), ['Author', 'Book']),
      });
      const forbidding = project.spawn(['--disallow-code-generation-from-strings', project.path('one.js')]);
      expect(await printed(forbidding.done)).toEqual(await printed(project.run('one.js')));
    },
  );
});
