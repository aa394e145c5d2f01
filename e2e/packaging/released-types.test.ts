import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, ensureFullyBuilt, repositoryRoot } from '../harness/index.js';

test("the first release's application and dialect compile against today's declarations", async () => {
  await ensureFullyBuilt();
  const compilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
    module: 'NodeNext',
    target: 'ES2023',
    types: ['node'],
  };
  const project = await createProject({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  cpSync(join(repositoryRoot, 'e2e/formats/release-1/app'), project.dir, { recursive: true });
  const { stdout } = await project.spawn([join(repositoryRoot, 'node_modules/typescript/bin/tsc')]).done;
  // The dialect leaves its use of better-sqlite3 untyped, and gave these three against the release too.
  expect(stdout.match(/^.*error TS\d+/gm)).toEqual([
    'outsider/driver.ts(24,23): error TS7006',
    'outsider/driver.ts(29,53): error TS7031',
    'outsider/driver.ts(62,31): error TS18046',
  ]);
});
