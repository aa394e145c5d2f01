// Users keep files of format 2 and their checksums for good. Add samples; never change or regenerate one.
import { fileURLToPath } from 'node:url';
import { check, migrate, rollback } from '@rerio/cli';
import { expect, test } from 'vitest';
import { workspace } from '../migrations/workspace.js';
import { knownEngines } from '../schema/support/schema-runner.js';

const CHECKSUMS = {
  sqlite: [
    '185376f3cf8e7eacafb54508b3a9a6bf6a3ea9211d5306671c588ac8815dcf4b',
    '186fe68eeff7d187889cd3c9b92eac526c064cfdb50e388649669ca8a6692b73',
  ],
  postgres: [
    '1a650227e18ecd24685123662bfb8ac878d5e3cf9d8bf69d92bf7f4a69409cd7',
    'f85689e7d30c8fdc1afdbbb758ae1032620ea2a2542d077fb341ac2e117b9687',
  ],
  mysql: [
    '4deb6e5a70a7fb05aab5b1c8e8112817ecc302d6a7df72ebbb022884944cab09',
    'e1609c034c39e4b0544d919265998a3c7a7868776d07fc332f42f406358c50cc',
  ],
};

test.for(knownEngines)('on $name, the samples run with their checksums, and roll back', async (engine) => {
  const { config, store } = await workspace(engine);
  const project = { ...config(), migrations: fileURLToPath(new URL('format-2', import.meta.url)) };
  await migrate(project);
  expect(await store.sql('SELECT login, mood FROM moods')).toEqual([['ada', 'quiet']]);
  expect(await check(project)).toMatchObject({ ledger: [], schema: [] });
  expect((await store.sql('SELECT checksum FROM rerio_migrations ORDER BY id')).flat()).toEqual(CHECKSUMS[engine.kind]);
  await rollback({ ...project, all: true, allowDataLoss: true });
  expect(await store.dump()).not.toMatch(/person|mood|shout/);
});
