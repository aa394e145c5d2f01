import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { migrate, resolve, rollback, status } from '@rerio/cli';
import { MigrationError } from '@rerio/core';
import { expect, test } from 'vitest';
import { addColumn, createTable, idsOf, statesOf, text, workspace } from './workspace.js';

/** Two applied migrations, a row, and a third migration that must not run while something is wrong. */
async function applied() {
  const space = await workspace();
  const project = space.config();
  space.write('1_book', [], [createTable('book', text('title'))]);
  space.write('2_isbn', ['1_book'], [addColumn('book', 'isbn')]);
  await migrate(project);
  await space.store.script("INSERT INTO book (id, title) VALUES (1, 'Dune')");
  space.write('3_shelf', ['1_book'], [createTable('shelf')]);

  const refuses = async (pattern) => {
    const before = await space.store.dump();
    const error = await migrate(project).catch((each) => each);
    expect(error).toBeInstanceOf(MigrationError);
    expect(error.message).toMatch(pattern);
    expect(await space.store.dump()).toBe(before);
    expect(await space.store.value('SELECT title FROM book')).toBe('Dune');
  };
  return { ...space, project, refuses, path: (name) => join(space.folder, name) };
}

test('an edited migration stops the run until it is restored or accepted', async () => {
  const { write, refuses, project } = await applied();
  write('2_isbn', ['1_book'], [addColumn('book', 'isbn', { comment: 'Edited' })]);
  await refuses(/2_isbn\.ts was edited.*Restore it.*rerio resolve 2_isbn --applied/s);
  await expect(rollback({ ...project, allowDataLoss: true })).rejects.toThrow('was edited');
  expect(statesOf(await status(project))).toEqual({ '1_book': 'applied', '2_isbn': 'edited', '3_shelf': 'pending' });

  await resolve({ ...project, id: 'isbn', as: 'applied' });
  expect(idsOf((await migrate(project)).applied)).toEqual(['3_shelf']);
});

test('a missing migration stops the run until it is restored or forgotten', async () => {
  const { path, refuses, project } = await applied();
  rmSync(path('2_isbn.ts'));
  await refuses(/2_isbn has been applied, but its file is missing.*--rolled-back/s);
  await resolve({ ...project, id: '2_isbn', as: 'rolled-back' });
  expect(idsOf((await migrate(project)).applied)).toEqual(['3_shelf']);
});

test('a missing parent is named with its child', async () => {
  const { path, refuses } = await applied();
  rmSync(path('1_book.ts'));
  await refuses(/1_book is missing: .*2_isbn\.ts names it as a parent/);
});

test('a database that is ahead of the code', async () => {
  const { path, refuses } = await applied();
  for (const name of ['2_isbn.ts', '3_shelf.ts']) rmSync(path(name));
  await refuses(/ahead of the code: it has run 2_isbn.*Update the code/s);
});

test.each(['2_isbn.mts', '2_isbn copy.ts'])('a duplicate named %s', async (name) => {
  const { path, refuses } = await applied();
  copyFileSync(path('2_isbn.ts'), path(name));
  await refuses(/2_isbn.* and .*2_isbn.* are duplicates.*Delete/);
});

test.each([
  ['export default { format: 1,\n<<<<<<< HEAD\n', /Cannot load .*4_bad\.ts.*4_bad\.ts:2/s],
  ['', /4_bad\.ts: its default export must be \{ format, parents, operations \}/],
  ['throw new Error("Oh no")', /4_bad\.ts: Oh no/],
  ['export default { format: 3, steps: [] }', /4_bad\.ts: it is in format 3.*Upgrade Rerio/],
  ['export default { format: 1, parents: ["4_bad"], operations: [] }', /circle: .*4_bad\.ts → .*4_bad\.ts/],
])('a file that holds %j', async (source, pattern) => {
  const { path, refuses } = await applied();
  writeFileSync(path('4_bad.ts'), source);
  await refuses(pattern);
});

test.each([
  [{ op: 'dropEverything' }, /operations\[0\]\.op must be one of createTable/],
  [addColumn('book', 'a', { nulable: true }), /operations\[0\]\.column has the unknown key "nulable"/],
  [addColumn('book', 'title'), /Cannot add column book\.title: the table already has/],
  [addColumn('novel', 'title'), /there is no table novel/],
  [{ op: 'dropColumn', table: 'book', name: 'title' }, /book\.title destroys its values.*allowDataLoss: true/],
  [{ ...addColumn('book', 'a'), fill: JSON.parse(`${'['.repeat(300)}${']'.repeat(300)}`) }, /more than 200 levels/],
])('a wrong operation (%#) is named before anything runs', async (operation, pattern) => {
  const { write, refuses } = await applied();
  write('4_bad', ['2_isbn'], [operation]);
  await refuses(new RegExp(`4_bad\\.ts: .*${pattern.source}`));
});

test('a ledger from a newer version', async () => {
  const { store, refuses } = await applied();
  await store.script("UPDATE rerio_migrations SET format = 2 WHERE id = '2_isbn'");
  await refuses(/newer version of Rerio/);
});

test('a migration that has run before its new parent can be rolled back and run again', async () => {
  const { write, refuses, project } = await applied();
  write('2_isbn', ['3_shelf'], [addColumn('book', 'isbn')]);
  await refuses(/2_isbn\.ts has been applied, but its parent 3_shelf has not/);
  await rollback({ ...project, allowDataLoss: true });
  expect(idsOf((await migrate(project)).applied)).toEqual(['3_shelf', '2_isbn']);
});

test('files that are no migrations are passed over', async () => {
  const { path, project } = await applied();
  for (const name of ['index.ts', '_helpers.ts', 'README.md', '._1_book.ts', '1_book.d.ts', '1_book.ts.orig']) {
    writeFileSync(path(name), `nonsense ${readFileSync(path('1_book.ts'))}`);
  }
  expect(idsOf((await migrate(project)).applied)).toEqual(['3_shelf']);
});

test('a folder that does not exist is not taken for an empty history', async () => {
  const { project } = await applied();
  await expect(migrate({ ...project, migrations: './migratoins' })).rejects.toThrow(/no folder .*migratoins/);
});

test('a migration that was applied while it was still empty can be run again', async () => {
  const { write, refuses, project } = await applied();
  write('3_shelf', ['1_book'], []);
  await migrate(project);
  write('3_shelf', ['1_book'], [createTable('shelf')]);
  await refuses(/It was empty then.*resolve 3_shelf --rolled-back/);
  await resolve({ ...project, id: 'shelf', as: 'rolled-back' });
  expect(idsOf((await migrate(project)).applied)).toEqual(['3_shelf']);
});

test.each([
  [migrate, { dryrun: true }, 'no option `dryrun`'],
  [migrate, { to: 1 }, '`to` must be a string'],
  [rollback, { id: '1_book', allowDataLoss: true }, 'no option `id`'],
  [migrate, { migrations: {} }, '`migrations` is empty'],
  [migrate, { migrations: { '1_book': () => {} } }, 'eager: true'],
])('wrong options (%#) change nothing', async (command, options, message) => {
  const { project } = await applied();
  await expect(command({ ...project, ...options })).rejects.toThrow(message);
  expect(statesOf(await status(project))).toEqual({ '1_book': 'applied', '2_isbn': 'applied', '3_shelf': 'pending' });
});
