import { describe, expect, test } from 'vitest';
import { bigInt, create, foreignKey, table, text } from '../../packages/core/test/support/table-definitions.js';
import { isMysql57 } from '../harness/index.js';
import { knownEngines, schemaRunner } from './support/schema-runner.js';

// MySQL copies a table that has a check on a long value, and cannot rename a foreign key's column while it does.
describe.each(knownEngines.filter((engine) => !isMysql57(engine)))('$name', (engine) => {
  test.each([
    ['text', text],
    ['bytes', { kind: 'binary' }],
  ])('both ends of a foreign key are renamed beside a check on %s', async (_, type) => {
    const runner = await schemaRunner(engine);
    const body = { name: 'body', type, nullable: true };
    const checks = (name) => [{ name, sql: ['length(', { column: 'body' }, ') > 0'] }];
    await runner.change(
      create(
        table('author', [body], { checks: checks('has_life') }),
        table('book', [body, { name: 'author_id', type: bigInt }], {
          checks: checks('has_text'),
          foreignKeys: [foreignKey('book_author', 'author_id', 'author')],
        }),
      ),
    );
    await runner.store.script('INSERT INTO author (id) VALUES (7); INSERT INTO book (author_id) VALUES (7);');

    await runner.change([{ op: 'renameColumn', table: 'book', name: 'author_id', to: 'writer_id' }]);
    await runner.change([{ op: 'renameColumn', table: 'author', name: 'id', to: 'number' }]);
    expect(await runner.store.sql('SELECT number FROM book JOIN author ON number = writer_id')).toEqual([['7']]);
    expect(await runner.drift()).toEqual([]);
  });
});
