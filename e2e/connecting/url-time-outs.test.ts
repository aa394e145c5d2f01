import { Database, sql } from '@rerio/core';
import { postgres } from '@rerio/dialect-postgres';
import { expect, test } from 'vitest';
import { enginesOf, freshDatabase } from '../harness/index.js';

test.each(enginesOf('postgres'))('$name gives the server each time-out with its unit', async (engine) => {
  const { url } = await freshDatabase(engine);
  const dialect = postgres(`${url}?statement_timeout=30s&lock_timeout=100us`, {
    driverOptions: { idle_in_transaction_session_timeout: '1.5min' },
  });
  await using db = new Database({ dialect });
  const settings = await db.query(sql`
    select current_setting('statement_timeout') as statement, current_setting('lock_timeout') as lock,
      current_setting('idle_in_transaction_session_timeout') as idle`);
  expect(settings).toEqual([{ statement: '30s', lock: '1ms', idle: '90s' }]);
});
