// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the lines of .env files
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createProject } from '../../../e2e/harness/project.js';
import { loadEnv } from '../src/config/load-env.js';

/** The variables that the files add to `environment`, and the warnings. */
async function load(files, environment = {}, named = []) {
  const { dir } = await createProject(files);
  const original = process.env;
  onTestFinished(() => {
    process.env = original;
  });
  process.env = { ...environment };
  const warnings = [];
  await loadEnv({ folders: [dir], files: named.map((name) => join(dir, name)) }, (message) => warnings.push(message));
  return { values: process.env, warnings };
}

test.each([
  ['A=sqlite:${DB}.db', 'sqlite:shop.db'],
  ['A="${DB}/${DB}" # ${NONE}', 'shop/shop'],
  ['A=${B}\nB=${C}!\nC=${DB}', 'shop!'],
  ['DB=other\nA=${DB}', 'shop'],
  ["export A = '${DB}'", '${DB}'],
  ["A='${DB}\r\n${DB}'\r\n", '${DB}\n${DB}'],
  ["# A='${DB}'\nA=${DB}", 'shop'],
  ["B='${DB}'\nA=${B}", '${DB}'],
  ['A=pa$$word$DB${ODD}', 'pa$$word$DB$&${DB}'],
  ['A=C:\\data\\${DB}.db', 'C:\\data\\shop.db'],
  ['B=\nA=${NONE:-x}${B:-y}${DB:-z}${B}', 'xyshop'],
])('%j gives %j', async (text, value) => {
  expect(await load({ '.env': text }, { DB: 'shop', ODD: '$&${DB}' })).toMatchObject({
    values: { A: value },
    warnings: [],
  });
});

test.each(['${NONE}', '${A}', '${constructor}'])('%s is not set, so it stays, with a warning', async (value) => {
  const { values, warnings } = await load({ '.env': `A=${value}` });
  expect(values.A).toBe(value);
  expect(warnings).toEqual([expect.stringContaining(`A uses ${value}, which is not set`)]);
});

const BOTH = { '.env': 'A=shared\nB=${C}\nSAME=1\nSET=1', '.env.local': 'A=secret\nC=own\nSAME=1\nSET=2' };

test('.env.local gives what is unset, and a warning names what it disagrees on', async () => {
  const { values, warnings } = await load(BOTH, { SET: '3' });
  expect(values).toEqual({ A: 'shared', B: 'own', C: 'own', SAME: '1', SET: '3' });
  expect(warnings).toEqual([expect.stringMatching(/\.env and .*\.env\.local disagree on A, and/)]);
  expect(warnings[0]).not.toContain('secret');
});

test('only the named files are read, and a missing one is an error', async () => {
  expect(await load(BOTH, {}, ['.env.local'])).toEqual({
    values: { A: 'secret', C: 'own', SAME: '1', SET: '2' },
    warnings: [],
  });
  await expect(load({}, {}, ['.env.test'])).rejects.toThrow('Check the path after --env-file');
});

test('the flags that the warning names choose the database', async () => {
  const project = await createProject({
    '.env': 'DB=shared\nDATABASE_URL=sqlite:${DB}.db',
    '.env.local': 'DB=own',
    'rerio.config.mjs': `import { Database } from '@rerio/core';
      import { sqlite } from '@rerio/dialect-sqlite';
      console.error(process.env.DATABASE_URL);
      export default { database: new Database({ dialect: sqlite(process.env.DATABASE_URL), models: [] }) };`,
  });
  const { stderr } = await project.rerio(['check', '--offline', '--json']);
  expect(stderr).toContain('sqlite:shared.db');
  const flags = /--env-file .*/.exec(stderr)[0].split(' ');
  expect(await project.rerio(['check', '--offline', ...flags])).toMatchObject({ code: 0, stderr: 'sqlite:own.db\n' });
});
