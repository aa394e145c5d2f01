// release-1/ holds an application and a dialect that were written against the first release, with the migrations,
// databases, cursors and output that it made of them. They stand for users' own, so never change or regenerate them.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import {
  createProject,
  engineKinds,
  enginesOf,
  freshDatabase,
  isMysql57,
  isOracleMysql,
  repositoryRoot,
} from '../harness/index.js';

const sample = (path) => fileURLToPath(new URL(`release-1/${path}`, import.meta.url));
const read = (path) => readFileSync(sample(path), 'utf8');

async function application(url) {
  const project = await createProject();
  cpSync(sample('app'), project.dir, { recursive: true });
  const options = { env: { DATABASE_URL: url } };
  const succeeds = async (running) => {
    const { code, stdout, stderr } = await running;
    expect(code, stdout + stderr).toBe(0);
    return stdout;
  };
  return {
    project,
    rerio: (...args) => succeeds(project.rerio(args, options)),
    async output(...args) {
      const jiti = join(repositoryRoot, 'node_modules/jiti/lib/jiti-cli.mjs');
      return JSON.parse(await succeeds(project.spawn([jiti, 'src/main.ts', ...args], options).done));
    },
  };
}

// The models have a check.
const released = engineKinds.filter((engine) => enginesOf('sqlite', 'postgres', 'mysql').includes(engine));
describe.each(released.filter((engine) => !isMysql57(engine)))('$name', (engine) => {
  const server = engine.kind === 'mysql' && !isOracleMysql(engine) ? 'mariadb' : engine.kind;

  test('its database is up to date, and its program gives the same from the same rows and cursors', async () => {
    const store = await freshDatabase(engine);
    await store.script(read(`databases/${server}.sql`));
    const { project, rerio, output } = await application(store.url);
    project.write({ 'cursors.json': read(`cursors/${engine.kind}.json`) });

    // This fails where `make` would find a change, too.
    await rerio('check');
    expect(await output()).toEqual(JSON.parse(read('output.json')));
  });

  test('its history builds the same tables as it did', async () => {
    const [then, today] = [await freshDatabase(engine), await freshDatabase(engine)];
    await then.script(read(`databases/${server}.sql`));
    await (await application(today.url)).rerio('migrate');
    // MySQL spells out what a column takes from its table once that has been loaded from a dump.
    const plain = async (store) => (await store.dump()).replaceAll(/ CHARACTER SET utf8mb4(?= COLLATE)/g, '');
    expect(await plain(today)).toBe(await plain(then));
  });
});

describe.each(enginesOf('sqlite').slice(0, 1))('without a server', () => {
  test('its program gives the same on its dialect from outside', async () => {
    const { output } = await application('tiny:app.db');
    expect(await output('--seed')).toEqual(JSON.parse(read('output.json')));
  });

  test('every name that it exported is still exported', () => {
    const folder = join(repositoryRoot, 'api-report');
    const report = readdirSync(folder)
      .map((name) => readFileSync(join(folder, name), 'utf8'))
      .join('');
    for (const [entry, names] of Object.entries(JSON.parse(read('exports.json')))) {
      const listed = report.split(`# ${entry}\n\n`)[1].split('\n\n')[0];
      expect(listed.match(/\S+$/gm), entry).toEqual(expect.arrayContaining(names));
    }
  });
});
