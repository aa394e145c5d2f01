import { check, make, migrate, rollback, squash } from '@rerio/cli';
import { Database, field, Model } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engineKinds, freshDatabase, Project } from '../harness/index.js';

async function newProject() {
  const project = await Project.create();
  onTestFinished(() => project.remove());
  return project;
}

function configOf(project, store, models) {
  const database = new Database({ dialect: store.dialect(), models });
  onTestFinished(() => database.close());
  return { database, cwd: project.dir };
}

const file = (parents, operations) =>
  `export default { format: 1, parents: ${JSON.stringify(parents)}, operations: [${operations}] };`;
const creating = (models) => models.map(({ table }) => JSON.stringify({ op: 'createTable', table })).join();

describe.each(engineKinds)('$name', (engine) => {
  test('a table loses its primary key and gets it back, with its rows', async () => {
    const [project, store] = [await newProject(), await freshDatabase(engine)];
    const code = (options) => field.int({ autoIncrement: false, ...options });
    const Keyed = Model.define('Bin', { code: code({ primaryKey: true }) });
    const Keyless = Model.define('Bin', { id: null, code: code({ unique: true }) });
    const [before, after] = [Keyed, Keyless].map((model) => configOf(project, store, [model]));
    await make(before);
    await migrate(before);
    await Keyed.create({ code: 7 });
    await make(after);
    await migrate(after);
    expect((await check(after)).ok).toBe(true);
    expect((await Keyless.get(7)).code).toBe(7);
    await rollback(after);
    expect(await Keyed.query().pluck('code')).toEqual([7]);
  });

  test('a data step writes tables with no primary key', async () => {
    const [project, store] = [await newProject(), await freshDatabase(engine)];
    const fields = { id: null, word: field.string(), times: field.int({ serverDefault: 1 }) };
    const models = [Model.define('Heard', fields), Model.define('Tally', fields, { unique: [['word', 'times']] })];
    const step = `{ op: 'data', name: 'words', async up({ table }) {
      await table('heard').bulkCreate([{ word: 'a' }, { word: 'a' }]);
      await (await table('tally').create({ word: 'a' })).update({ times: 2 });
    } }`;
    project.write({ 'migrations/1_words.ts': file([], `${creating(models)}, ${step}`) });
    await migrate(configOf(project, store, models));
    expect(await Promise.all(models.map((model) => model.query().pluck('times')))).toEqual([[1, 1], [2]]);
  });

  test('names that clash on the engine fail at planning, and the remedy works', async () => {
    const [project, store] = [await newProject(), await freshDatabase(engine)];
    const modelsWith = (names) => {
      const Till = Model.define('Till', {});
      const takings = ['Cash', 'Card'].map((model, at) =>
        Model.define(
          model,
          { till: field.foreignKey(() => Till, { constraintName: `${names[at]}_fk` }), hour: field.int() },
          { indexes: [{ name: names[at], fields: ['hour'] }] },
        ),
      );
      return [Till, ...takings];
    };
    const clashing = modelsWith(['shared', 'shared']);
    project.write({ 'migrations/1_takings.ts': file([], creating(clashing)) });
    await expect(migrate(configOf(project, store, clashing))).rejects.toThrow(
      /shared(_fk)? is that of an? [a-z ]+ of cash and of an? [a-z ]+ of card.*rerio squash/s,
    );
    await expect(clashing[0].query().count()).rejects.toThrow(/till/);

    const config = configOf(project, store, modelsWith(['shared', 'own']));
    await make(config);
    await squash(config);
    await migrate(config);
    expect((await check(config)).ok).toBe(true);
  });
});
