import { expect, test } from 'vitest';
import { createProject } from '../../../e2e/harness/project.js';
import { createModuleLoader } from '../src/config/module-loader.js';

const json = (value) => JSON.stringify(value);
const paths = (paths = { '@/*': ['./src/*'] }, rest = {}) => ({ compilerOptions: { paths, ...rest } });
const utf16 = (value) => Buffer.from(`\uFEFF// mine\r\n${json(value)}`, 'utf16le');
const referenced = (value) => ({
  'tsconfig.json': json({ references: [{ path: './tsconfig.app.json' }] }),
  'tsconfig.app.json': json(value),
});

async function load(files, id = '@/models/book') {
  const project = await createProject({
    'main.ts': `export { title } from '${id}';`,
    'src/models/book.ts': "export const title: string = 'Dune';",
    ...files,
  });
  return (await createModuleLoader(project.dir)).import(project.path('main.ts'));
}

test.each([
  ['in UTF-16', { 'tsconfig.json': utf16(paths()) }],
  ['in a base in UTF-16', { 'tsconfig.json': json({ extends: ['./base'] }), 'base.json': utf16(paths()) }],
  ['beside a missing base', { 'tsconfig.json': json({ extends: '@tsconfig/absent', ...paths() }) }],
  ['in a circle of bases', { 'tsconfig.json': json({ extends: './tsconfig.json', ...paths() }) }],
  ['in a referenced file', referenced(paths())],
  [
    'in a referenced folder',
    { 'tsconfig.json': json({ references: [{ path: 'src' }] }), 'src/tsconfig.json': json(paths({ '@/*': ['./*'] })) },
  ],
  ['with a second choice', referenced(paths({ '@/*': ['./none/*', './src/*'] }))],
  ['with an ending', referenced(paths({ '#*': ['./src/models/*'] })), '#book.js'],
  ['with no wildcard', referenced(paths({ book: ['./src/models/book.ts'] })), 'book'],
  ['with a wildcard in the middle', referenced(paths({ '@app/*': ['./src/*/book.ts'] })), '@app/models'],
  ['as a baseUrl', referenced({ compilerOptions: { baseUrl: 'src' } }), 'models/book'],
])('paths work %s', async (_, files, id) => {
  expect((await load(files, id)).title).toBe('Dune');
});

test("a package's own paths win over those of the project", async () => {
  const files = {
    ...referenced(paths()),
    'lib/tsconfig.json': json(paths({ '@/*': ['./*'] })),
    'lib/index.ts': "export { title } from '@/models/book';",
    'lib/models/book.ts': "export const title = 'Emma';",
  };
  expect((await load(files, './lib/index.ts')).title).toBe('Emma');
});

test.each([
  [json({ extends: './gone.json' }), /tsconfig\.json extends "\.\/gone\.json", which does not exist/],
  [json({ references: [{ path: './gone' }] }), /tsconfig\.json references "\.\/gone", which does not exist/],
  ['', /tsconfig\.json is empty/],
  ['{\n"compilerOptions" []', /tsconfig\.json is not valid JSON at line 2/],
  [json(paths({ '@/*': ['./lib/*'] })), /fits "@\/\*" in the paths of .*tsconfig\.json, but no file is there/],
])('a failed import names the tsconfig %s', async (text, message) => {
  await expect(load({ 'tsconfig.json': text })).rejects.toThrow(message);
});
