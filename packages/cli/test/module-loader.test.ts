// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are source
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createModuleLoader } from '../src/config/module-loader.js';
import { findExportedData } from '../src/config/transform/exported-data.js';
import { createQuickTransform } from '../src/config/transform/quick-transform.js';

async function load(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'rerio-loader-')));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return (await createModuleLoader(folder)).import(join(folder, 'main.ts'));
}

/** Each program's `result`, and its files. */
const PROGRAMS = {
  'every form of import and export': [
    [1, 2, 3, 4, ['a', 'b c', 'default', 'whole'], 5, 6],
    {
      'main.ts': `import one, { a as two, 'b c' as three } from './lib.js'; import * as all from './lib'
        import type { Shape } from './types.js'; import { type Other, Unused } from './missing.js'
        import five from './five.mjs'; import six from './folder'
        export const result = [one, two, three, all.whole.four, Object.keys(all), five(), six.six] as Shape<Unused>`,
      'lib.ts': `const b = 3; export default (1); export { b as 'b c' }; export { two as a } from './more.js'
        export * as whole from './more.js'`,
      'more.ts': 'export const two = 2, four = 4; export interface Gone {}',
      'five.mts': 'export default function five(): number { return 5 }',
      'folder/index.cjs': 'module.exports = { six: 6 }',
    },
  ],
  'a cycle through a barrel': [
    ['Book', 'Author', 'hoisted', undefined],
    {
      'main.ts': `import { Author } from './author.js'; import { Book, early } from './index.js';
        export const result = [Author.other().name, Book.other().name, ...early];`,
      'index.ts': "export * from './author.js'; export * from './book.js';",
      'author.ts': `import { Book } from './index.js'; export class Author { static other = () => Book }
        export function hoisted() { return 'hoisted' } export const late = 1; export default 2`,
      'book.ts': `import { Author, hoisted, late } from './author.js'; export const early = [hoisted(), late];
        export class Book { static other = () => Author }`,
    },
  ],
  'imports that run first, and awaits at the top': [
    ['first', 'second'],
    {
      'main.ts': "order.push('second'); export const result = order; import { order } from './first.js';",
      'first.ts': "export const order = [await Promise.resolve('first')];",
    },
  ],
  'CommonJS, and names that hide it': [
    [1, 'own', true, 2, 'import.meta'],
    {
      'main.ts': `#!/usr/bin/env node
        import { createRequire } from 'node:module'; import { dirname } from 'node:path'; import data from './data.json';
        import old from './old.js';
        const require = createRequire(import.meta.url), exports = 'own', __dirname = dirname(import.meta.filename);
        export const result = [require('./data.json').n, exports, __dirname === import.meta.dirname, old + data.n, 'import.meta'];`,
      'data.json': '{ "n": 1 }',
      'old.ts': "module.exports = require('./needed.ts').one as number",
      'needed.ts': "import { n } from './data.json'; export const one = n",
    },
  ],
  'TypeScript that is more than types': [
    [0, 'b', { own: undefined, given: 1 }],
    {
      'main.ts': `export enum Plain { A } const enum Inline { B = 'b' }
        abstract class Base { declare gone: string; own?: string; abstract none: 1; constructor(readonly given: number) {} }
        class Made extends Base {} export const result = [Plain.A, Inline.B, { ...new Made(1) }] satisfies unknown`,
    },
  ],
  'what is left to Babel': [
    [1, 'marked', 3, 4, 5],
    {
      'main.ts': `import { Space } from './space.js'; import { Marked } from './marked.js'; import { three } from './pattern.js';
        import four from './nameless.js'; import { five } from './later.js';
        export const result = [Space.one, Marked.mark, three, four(), five];`,
      'space.ts': 'export namespace Space { export const one = 1 }',
      'marked.ts': "const mark = (type) => { type.mark = 'marked' }; @mark export class Marked {}",
      'pattern.ts': 'export const { three } = { three: 3 }',
      'nameless.ts': 'export default function () { return 4 }',
      'later.ts': "export const five = (await import('./pattern.js')).three + 2",
    },
  ],
};

describe("loading a project's modules", () => {
  test.each(Object.entries(PROGRAMS))('%s', async (_, [expected, files]) => {
    expect((await load(files)).result).toStrictEqual(expected);
  });

  test('only the rare forms need Babel', async () => {
    const transform = await createQuickTransform();
    const left = Object.values(PROGRAMS)
      .flatMap(([, files]) => Object.entries(files))
      .filter(([filename, source]) => /ts$/.test(filename) && !transform({ source, filename, ts: true, async: true }));
    expect(left.map(([name]) => name)).toEqual(['space.ts', 'marked.ts', 'pattern.ts', 'nameless.ts', 'later.ts']);
  });

  test.each([
    ["import {\n  a,\n} from './a.js';\ninterface B {\n}\nthrow new Error(a);", /broken\nSee .*main\.ts:6$/],
    ['\nconst a = ;', /Unexpected token\nSee .*main\.ts:2:10$/],
  ])('a failure names its line', async (source, message) => {
    await expect(load({ 'main.ts': source, 'a.ts': "export const a = 'broken'" })).rejects.toThrow(message);
  });
});

describe('a large default export', () => {
  const rows = "{ n: -1.5, 'a }': \"$& ' }\", on: true, sql: `$$ {\n\\` \\${x}` }, // }\n".repeat(2000);
  const module = (last) => `import type { T } from 'none';\nexport default {\nrows: [${rows}${last}] } satisfies T;`;

  test.each([
    ['null', true, null],
    ["'a' as const", false, 'a'],
    ['Array<number>(0)', false, []],
    ['`${1 as number}`', false, '1'],
  ])('that ends in %s is plain data: %s', async (last, isData, value) => {
    expect(findExportedData(module(last)) !== undefined).toBe(isData);
    const loaded = (await load({ 'main.ts': module(last) })).default.rows;
    expect([loaded[0], loaded.at(-1)]).toEqual([
      { n: -1.5, 'a }': "$& ' }", on: true, sql: '$$ {\n` $' + '{x}' },
      value,
    ]);
  });
});
