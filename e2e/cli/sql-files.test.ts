import { expect, test } from 'vitest';
import { createProject } from '../harness/index.js';

const CONFIG = `import { Database } from '@rerio/core';
import { sqlite } from '@rerio/dialect-sqlite';
import * as own from './src/models.js';
import shared from './shared/index.cjs';

export default { database: new Database({ dialect: sqlite(':memory:'), models: { ...own, ...shared } }) };
`;

test('make copies SQL from the files beside an ES module and a CommonJS one', { timeout: 120_000 }, async () => {
  const project = await createProject({
    'rerio.config.ts': CONFIG,
    'src/models.ts': `import { schemaObject, sqlFile } from '@rerio/core';
      export const one = schemaObject({ kind: 'view', name: 'one', create: sqlFile(import.meta.url, './sql/one.sql') });`,
    'src/sql/one.sql': 'CREATE VIEW one AS SELECT 1 AS n;\n',
    'shared/index.cjs': `const { schemaObject, sqlFile } = require('@rerio/core');
      exports.two = schemaObject({ kind: 'view', name: 'two', create: sqlFile(__filename, './two.sql') });`,
    'shared/two.sql': 'CREATE VIEW two AS SELECT 2 AS n;\n',
  });
  expect(await project.rerio(['make'])).toMatchObject({ code: 0 });
  const migration = project.read(`migrations/${project.list('migrations')[0]}`);
  expect(migration).toContain('CREATE VIEW one AS SELECT 1 AS n');
  expect(migration).toContain('CREATE VIEW two AS SELECT 2 AS n');
});
