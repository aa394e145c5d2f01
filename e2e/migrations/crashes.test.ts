import { check, migrate, resolve, rollback, status } from '@rerio/cli';
import { describe, expect, test } from 'vitest';
import { createProject, engineKinds, enginesOf } from '../harness/index.js';
import { addColumn, addUnique, configSource, createTable, migration, statesOf, text, workspace } from './workspace.js';

const first = migration(
  [],
  [
    createTable('book', text('title'), { name: 'copies', type: { kind: 'smallInt' } }),
    { op: 'sql', up: "INSERT INTO book (id, title, copies) VALUES (1, 'Dune', 0), (2, 'Emma', 0)" },
  ],
);

/** Counting steps show one that runs twice or never. */
const several = (rest = {}) =>
  migration(
    ['1_book'],
    [
      createTable('shelf'),
      { ...addColumn('book', 'isbn', { nullable: false }), fill: '?' },
      { op: 'sql', up: 'UPDATE book SET copies = copies + 1', down: 'UPDATE book SET copies = copies - 1' },
      { op: 'renameColumn', table: 'book', name: 'title', to: 'name' },
      { op: 'alterColumn', table: 'book', column: { name: 'copies', type: { kind: 'int' } } },
      addUnique('book', 'name'),
    ],
    rest,
  );

const dataStep = `{ op: 'data', name: 'count', down() {}, up: ({ db, sql }) => db.execute(sql\`UPDATE book SET copies = copies + 10\`) }`;

/** Runs a command in a process that gets SIGKILL at the start or the end of a step. */
const DYING = `
  import * as commands from '@rerio/cli';
  import config from './rerio.config.js';
  const [command, moment, json] = process.argv.slice(2);
  const migrations = JSON.parse(json, (_, value) => (value?.op === 'data' ? ${dataStep} : value));
  const onProgress = ({ type, step }) => {
    if (type + ' ' + step === moment) process.kill(process.pid, 'SIGKILL');
  };
  await commands[command]({ ...config, migrations, onProgress, allowDataLoss: true });
`;

async function setUp(engine, second) {
  const { config, store } = await workspace(engine);
  const migrations = { '1_book': first, '2_several': second };
  const project = { ...config(), migrations };
  const app = await createProject({ 'rerio.config.js': configSource(store), 'dying.js': DYING });
  await migrate({ ...project, to: '1_book' });
  const killedAt = async (moment, command = 'migrate') => {
    const { code, stderr } = await app.spawn(['dying.js', command, moment, JSON.stringify(migrations)]).done;
    expect(stderr).toBe('');
    return code === null;
  };
  return { project, store, killedAt };
}

const cases = [
  ...engineKinds.map((engine) => ({ engine, name: engine.name, online: false })),
  ...enginesOf('postgres').map((engine) => ({ engine, name: 'postgres, online', online: true })),
];

describe.each(cases)('$name', ({ engine, online }) => {
  test('migrate is killed at each step in turn, and the last run ends right', { timeout: 600_000 }, async () => {
    const second = several({ online });
    const up = ({ db, sql }) => db.execute(sql`UPDATE book SET copies = copies + 10`);
    second.operations.splice(3, 0, { op: 'data', name: 'count', up });
    const calm = await workspace(engine);
    const { project, store, killedAt } = await setUp(engine, second);
    let steps;
    const onProgress = (event) => {
      steps = event.steps ?? steps;
    };
    await migrate({ ...calm.config(), migrations: project.migrations, onProgress });
    expect(steps).toBeGreaterThanOrEqual(second.operations.length);

    // In a transaction, the start of a step is the same moment as the end of the one before.
    const moments = project.database.dialect.schema.transactional ? ['stepEnd'] : ['stepStart', 'stepEnd'];
    for (let step = 1; step <= steps; step++) {
      for (const moment of moments) expect(await killedAt(`${moment} ${step}`)).toBe(true);
    }
    await migrate(project);
    expect(await check(project)).toMatchObject({ ledger: [], schema: [] });
    expect(await store.sql('SELECT name, isbn, copies FROM book ORDER BY id')).toEqual([
      ['Dune', '?', '11'],
      ['Emma', '?', '11'],
    ]);
    expect(await store.dump()).toBe(await calm.store.dump());
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('a rollback that is killed goes on from where it stopped', async () => {
    const { project, store, killedAt } = await setUp(engine, several());
    const before = await store.dump();
    await migrate(project);
    expect(await killedAt('stepEnd 3', 'rollback')).toBe(true);
    expect(statesOf(await status(project))['2_several']).toBe('half-run');
    await rollback({ ...project, allowDataLoss: true });
    expect(await store.dump()).toBe(before);
    expect(await store.value('SELECT SUM(copies) FROM book')).toBe('0');
  });

  test.each(['step-done', 'step-pending'])('DDL of your own that was cut off is settled as %s', async (as) => {
    const view = { op: 'sql', up: 'CREATE VIEW titles AS SELECT title FROM book' };
    const { project, store, killedAt } = await setUp(engine, migration(['1_book'], [view, createTable('shelf')]));
    expect(await killedAt('stepEnd 1')).toBe(true);
    await expect(migrate(project)).rejects.toThrow(/cut off in step 1 of 2.*resolve 2_several --step-done/s);

    if (as === 'step-pending') await store.script('DROP VIEW titles');
    await resolve({ ...project, as });
    await migrate(project);
    expect(await store.value('SELECT COUNT(*) FROM titles')).toBe('2');
    expect(await check(project)).toMatchObject({ ledger: [], schema: [] });
  });

  test('the steps of a half-run migration that have run cannot be edited', async () => {
    const second = several();
    const { project, killedAt } = await setUp(engine, second);
    await killedAt('stepStart 2');
    second.operations[0] = createTable('rack');
    await expect(migrate(project)).rejects.toThrow('the steps that have run are no longer its first steps');
  });
});

const object = (op, kind, name, create, rest = {}) => ({ op, object: { kind, name, create, ...rest } });
const titles = (op, column) =>
  object(op, 'view', 'titles', `CREATE VIEW titles AS SELECT ${column} AS title FROM book`);
const counter = (op, column) => {
  const start = 'CREATE TRIGGER counter BEFORE UPDATE ON book FOR EACH ROW';
  const create = { mysql: `${start} SET @seen = NEW.${column}`, sqlite: `${start} BEGIN SELECT NEW.${column}; END` };
  return object(op, 'trigger', 'counter', create, { on: 'book' });
};

// It takes a process for each moment, so it runs with the large samples.
describe.each(process.env.RERIO_HISTORIES ? engineKinds : [])('$name', (engine) => {
  test('a migration of schema objects and its rollback are killed at each step', { timeout: 900_000 }, async () => {
    const members = ['calm', 'cross', 'numb'];
    const operations = [
      { op: 'createObject', object: { kind: 'enum', name: 'mood', members } },
      addColumn('book', 'mood', { enum: { name: 'mood', members }, default: { value: 'calm' } }),
      titles('createObject', 'title'),
      counter('createObject', 'title'),
      object('createObject', 'function', 'one', { mysql: 'CREATE FUNCTION one() RETURNS int DETERMINISTIC RETURN 1' }),
      { op: 'sql', up: '', down: '' },
      { op: 'renameColumn', table: 'book', name: 'title', to: 'name' },
      { op: 'alterEnum', name: 'mood', members: ['quiet', 'calm'], renamed: { calm: 'quiet', cross: 'calm' } },
      { op: 'setTableOptions', table: 'book', collation: { mysql: 'utf8mb4_bin' } },
      titles('replaceObject', 'name'),
      counter('replaceObject', 'name'),
      { op: 'dropObject', object: { kind: 'function', name: 'one' } },
    ];
    const { project, store, killedAt } = await setUp(engine, migration(['1_book'], operations, { format: 2 }));
    const moments = project.database.dialect.schema.transactional ? ['stepEnd'] : ['stepStart', 'stepEnd'];
    const killAtEachStep = async (command) => {
      for (let step = 1; ; step++) {
        for (const moment of moments) if (!(await killedAt(`${moment} ${step}`, command))) return step;
      }
    };
    expect(await killAtEachStep('migrate')).toBeGreaterThan(6);
    expect(await check({ ...project, strict: true })).toMatchObject({ ledger: [], schema: [], unknown: [] });
    expect(await store.sql('SELECT title, mood FROM titles JOIN book ON name = title ORDER BY id')).toEqual([
      ['Dune', 'quiet'],
      ['Emma', 'quiet'],
    ]);
    expect(await killAtEachStep('rollback')).toBeGreaterThan(6);
    expect(await check({ ...project, strict: true })).toMatchObject({ schema: [], unknown: [] });
    expect(await store.value('SELECT COUNT(title) FROM book')).toBe('2');
  });
});
