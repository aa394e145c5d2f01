import { describe, expect, test } from 'vitest';
import { bigInt, create, foreignKey, int, table } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf } from '../harness/index.js';
import { schemaRunner } from './support/schema-runner.js';

const unique = { op: 'addIndex', table: 'book', index: { name: 'book_n', columns: ['n'], unique: true } };

describe.each(enginesOf('postgres'))('$name', (engine) => {
  async function withRows(values) {
    const runner = await schemaRunner(engine);
    const columns = [
      { name: 'n', type: int, nullable: true },
      { name: 'sequel', type: bigInt, nullable: true },
    ];
    await runner.change(create(table('book', columns)));
    await runner.store.script(`INSERT INTO book (n) SELECT unnest(ARRAY[${values}])`);
    await runner.session.lock({ timeoutMs: 0 });
    return runner;
  }

  test('an online plan blocks no writes, and ends in the same schema', async () => {
    const [online, offline] = [await withRows('1, NULL'), await withRows('1, NULL')];
    const changes = [
      online.alter('book', 'n', { nullable: undefined }, 2),
      { op: 'setPrimaryKey', table: 'book', columns: ['n'] },
      { op: 'addIndex', table: 'book', index: { name: 'book_id', columns: ['id'], unique: true } },
      { op: 'addForeignKey', table: 'book', foreignKey: foreignKey('book_sequel', 'sequel', 'book') },
      { op: 'addCheck', table: 'book', check: { name: 'positive', sql: ['n > 0'] } },
      unique,
      { op: 'dropIndex', table: 'book', name: 'book_n' },
    ];
    const blocking = (options) => online.plan(changes, options).filter((step) => step.blocksWrites).length;
    expect([blocking({ online: true }), blocking()]).toEqual([0, 6]);
    await online.change(changes, { online: true });
    await offline.change(changes);
    expect(await online.store.dump()).toBe(await offline.store.dump());
  });

  test('a build that fails leaves no invalid index', async () => {
    const runner = await withRows('1, 1');
    await expect(runner.change([unique], { online: true })).rejects.toThrow(/book_n.*duplicates/);
    expect(await runner.store.value("SELECT to_regclass('book_n')")).toBeNull();
  });

  test('what an interrupted build left is cleared, and a finished one is not repeated', async () => {
    const runner = await withRows('1, 1');
    await expect(runner.store.script('CREATE UNIQUE INDEX CONCURRENTLY book_n ON book (n)')).rejects.toThrow(
      'could not create unique index "book_n"',
    );
    await runner.store.script('DELETE FROM book WHERE id = 2');
    const [step] = runner.plan([unique], { online: true });
    const state = () =>
      runner.store.sql("SELECT indisvalid, indexrelid FROM pg_index WHERE indexrelid = 'book_n'::regclass");
    await runner.session.run(step);
    const built = await state();
    await runner.session.run(step);
    expect([built[0][0], await state()]).toEqual(['t', built]);
  });
});
