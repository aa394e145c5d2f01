import { make, migrate, sql as script } from '@rerio/cli';
import { DatabaseError, field, MigrationError, Model, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { workspace } from '../migrations/workspace.js';

const note = (fields = {}, options = {}) => Model.define('Note', { title: field.string(), ...fields }, options);
const misspelt = sql.id('titel');

// SQLite may read a quoted name as a string where no column has it.
describe.each(enginesOf('sqlite'))('a missing column on $name', (engine) => {
  test('is an error in every statement, and nothing is written', async () => {
    const { config, evolve, store } = await workspace(engine);
    await evolve([note()]);
    await store.script("INSERT INTO note (id, title) VALUES (1, 'a')");
    const Note = note({ state: field.string({ serverDefault: 'new' }) });
    const { database } = config([Note]);
    const notes = Note.query().using(database);
    const calls = [
      () => notes.create({ title: 'b' }),
      () => notes.bulkCreate([{ title: 'b' }, { title: 'c' }]),
      () => notes.upsert({ id: 1, title: 'b' }),
      () => notes.all(),
      () => notes.where({ state: 'state' }).delete(),
      () => notes.where(Note.STATE.ne('x')).update({ title: 'b' }),
      () => notes.where({ id: 1 }).update({ title: Note.STATE }),
      () => notes.where(sql`${misspelt} <> ''`).delete(),
      () => notes.orderBy(sql`${misspelt}`).pluck('title'),
      () => database.query(sql`SELECT ${Note.STATE} FROM note`),
      () => database.query(sql`UPDATE note SET title = ${misspelt}`),
    ];
    for (const call of calls) {
      const error = await call().catch((error) => error);
      expect(error, String(call)).toBeInstanceOf(DatabaseError);
      expect(error.message).toContain('no such column');
    }
    expect(await store.sql('SELECT * FROM note')).toEqual([['1', 'a']]);
  });

  const body = (options) => ({ body: field.string({ nullable: true, ...options }) });

  test.each([
    ['an index', () => note(body({ unique: true }))],
    ['a filtered index', () => note(body(), { indexes: [{ fields: ['title'], where: sql`${sql.id('body')} > ''` }] })],
    ['a rebuild', () => note({ ...body(), title: field.text() })],
    ['a generated column', () => note({ ...body(), low: field.string({ generated: sql`lower(${misspelt})` }) }), true],
    ['a check', () => note(body(), { checks: { titled: sql`${misspelt} <> ''` } }), true],
  ])('stops %s, in migrate and in a script', async (_, changed, keepsBody) => {
    const { config, evolve, store } = await workspace(engine);
    await evolve([note(body())]);
    await store.script(`INSERT INTO note (title) VALUES ('a'); ${keepsBody ? '' : 'ALTER TABLE note DROP body'}`);
    const before = await store.dump();
    const project = config([changed()]);
    const { migration } = await make(project);
    await expect(migrate(project)).rejects.toThrow(MigrationError);
    const { sql: text } = await script({ ...project, id: migration.id });
    await expect(store.script(text)).rejects.toThrow(keepsBody ? 'no such column: titel' : 'lacks columns of note');
    expect(await store.dump()).toBe(before);
  });
});
