import { migrate, rollback } from '@rerio/cli';
import { sql } from '@rerio/core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { create, table, text } from '../../packages/core/test/support/table-definitions.js';
import { openDatabase, PostgresServer, postgresEngine } from '../harness/index.js';
import { available } from './servers/available.js';

const ROWS = 1_000_000;

function history(online) {
  const index = { name: 'event_code', columns: ['code'], unique: true };
  return {
    '1_events': { format: 1, parents: [], operations: create(table('event', [{ name: 'code', type: text }])) },
    '2_index': { format: 1, parents: ['1_events'], online, operations: [{ op: 'addIndex', table: 'event', index }] },
  };
}

/** Writes for as long as `work` runs. Gives, for each write, what an index build was doing when that got the table. */
async function whileWriting(db, work) {
  const phases = [];
  let working = true;
  const writing = (async () => {
    while (working) {
      const [{ phase }] = await db.query(sql`
        WITH changed AS (UPDATE event SET code = gen_random_uuid() WHERE id = ${phases.length + 1})
        INSERT INTO event (code) VALUES (gen_random_uuid())
        RETURNING (SELECT phase FROM pg_stat_progress_create_index WHERE relid = 'event'::regclass)`);
      phases.push(phase ?? '');
    }
  })();
  await Promise.all([writing, work().finally(() => (working = false))]);
  return phases;
}

describe.runIf(available('postgres', PostgresServer))('an index on a million rows', () => {
  let server: PostgresServer;
  beforeAll(async () => {
    server = await new PostgresServer().start();
  });
  afterAll(() => server.destroy());

  test('builds online while another connection writes, which a plain build holds up', async ({ annotate }) => {
    const store = await openDatabase(postgresEngine(server.url), []);
    const project = (online) => ({ database: store.db, migrations: history(online) });
    const building = (phases) => phases.filter((phase) => phase.startsWith('building index'));
    await migrate({ ...project(false), to: '1_events' });
    await store.script(`INSERT INTO event (code) SELECT md5(n::text) FROM generate_series(1, ${ROWS}) n`);

    const plain = await whileWriting(store.db, () => migrate(project(false)));
    expect(building(plain)).toEqual([]);
    await rollback(project(false));

    const online = await whileWriting(store.db, () => migrate(project(true)));
    await annotate(`${online.length} writes during the migration, ${building(online).length} during the build itself`);
    expect(building(online).length).toBeGreaterThan(0);

    // This fails unless the index is valid, and holds every row of the table.
    await store.script("CREATE EXTENSION amcheck; SELECT bt_index_check('event_code', heapallindexed => true)");
    expect(await store.value('SELECT count(*) FROM event')).toBe(String(ROWS + plain.length + online.length));
  });
});
