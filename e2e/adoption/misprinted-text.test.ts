import { randomUUID } from 'node:crypto';
import { check, make, migrate, pull } from '@rerio/cli';
import { Database, field, Model, sql } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createProject, enginesOf, freshDatabase } from '../harness/index.js';
import { adopt, expectCleanBaseline, migrateNewField } from './support/adoption.js';

function open(dialect, models) {
  const database = new Database({ dialect, models });
  onTestFinished(() => database.close());
  return database;
}

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  const SCHEMA = `
    CREATE TABLE mark (id integer PRIMARY KEY, grade text CHECK ("grade" IN ('A', "C+", "it's")),
      label text GENERATED ALWAYS AS (grade || "!") STORED, CONSTRAINT "not blank" CHECK (grade <> ""));
    CREATE INDEX "passed marks" ON "mark" (grade) WHERE grade <> "C+";
    INSERT INTO mark (grade) VALUES ('C+');`;

  test('strings in double quotes are pulled, replayed and rebuilt as strings', async () => {
    const store = await freshDatabase(engine);
    await store.script(SCHEMA);
    const adopted = await adopt(store);
    onTestFinished(adopted.end);
    await expectCleanBaseline(store, adopted.config);

    const database = open((await freshDatabase(engine)).dialect(), adopted.models);
    await migrate({ ...adopted.config, database });
    expect((await adopted.models.Mark.query().using(database).create({ grade: "it's" })).label).toBe("it's!");

    await migrateNewField(store, adopted, 'mark.ts', 'points: field.int({ default: 1 })');
    expect(await store.value('SELECT label FROM mark')).toBe('C+!');
  });

  test('a history that has such a string matches its table', async () => {
    const store = await freshDatabase(engine);
    await store.script(`CREATE TABLE mark (id integer PRIMARY KEY, CONSTRAINT known CHECK (id <> "C+"))`);
    const fields = { id: field.int({ primaryKey: true }) };
    const Mark = Model.define('Mark', fields, { checks: { known: sql`id <> "C+"` } });
    const config = { database: open(store.dialect(), [Mark]), cwd: (await createProject({})).dir };
    await expectCleanBaseline(store, config);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('enum members that cannot be read exactly are an error, until the privilege is granted', async () => {
    const store = await freshDatabase(engine);
    await store.script(`
      CREATE TABLE vote (id int PRIMARY KEY, kind enum('👍', 'no')) CHARSET utf8mb4;`);
    const [user, password] = [`rerio_test_${randomUUID().slice(0, 8)}`, randomUUID()];
    await store.script(`CREATE USER ${user} IDENTIFIED BY '${password}'; GRANT SELECT ON * TO ${user};`);
    onTestFinished(() => store.script(`DROP USER ${user}`));
    const url = new URL(store.url);
    url.searchParams.set('allowPublicKeyRetrieval', 'true');
    const project = await createProject({});
    const pullTable = (table) =>
      pull({ database: open(mysql(url.href, { user, password }), []), cwd: project.dir, tables: [table], force: true });

    await expect(pullTable('vote')).rejects.toThrow('Grant CREATE TEMPORARY TABLES');
    await store.script(`GRANT CREATE TEMPORARY TABLES ON * TO ${user}`);
    await pullTable('vote');
    expect(project.read('src/models/vote.ts')).toContain("['👍', 'no']");
  });
});

describe.each(enginesOf('sqlite', 'postgres', 'mysql'))('$name', (engine) => {
  test('text in the year 0 does not become an instant', async () => {
    const store = await freshDatabase(engine);
    const { dir: cwd } = await createProject({});
    const configOf = (at) => ({ database: open(store.dialect(), [Model.define('Visit', { at })]), cwd });
    const [before, after] = [configOf(field.string()), configOf(field.dateTime())];
    await make(before);
    await migrate(before);
    await store.script("INSERT INTO visit (at) VALUES ('0000-01-01')");
    await make(after);
    await expect(migrate(after)).rejects.toThrow(/do not fit dateTime|out of range/);
    expect((await check(after)).schema).toEqual([]);
  });
});
