import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError, Database, field, Model, Operation, QueryDefinitionError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, freshDatabase, openDatabase } from '../harness/index.js';
import { gate, Note, storedNotes } from './support/notes.js';

const defineNote = () => Model.define('Note', { text: field.string(), likes: field.int({ default: 0 }) });

// Routing is the same on every engine, so one pair of different dialects is enough.
const [one, other] = [engineKinds[0], engineKinds.at(-1)];

describe(`${one.name} beside ${other.name}`, () => {
  const openBoth = async (models = [Note]) => [await openDatabase(one, models), await openDatabase(other, models)];

  test('a model that two databases list needs a choice, until one of them closes', async () => {
    const [a, b] = await openBoth();
    await expect(Note.query().count()).rejects.toThrow(/2 open databases list Note.*using\(db\)/);
    await Note.query().using(a.db).create({ text: 'chosen' });
    await a.db.close();
    await Note.create({ text: 'left' });
    expect([await storedNotes(a), await storedNotes(b)]).toEqual([['chosen'], ['left']]);
  });

  test('run() keeps interleaved tenants apart, also in work that it does not wait for', async () => {
    const [a, b] = await openBoth();
    const write = async (tenant: string) => {
      for (const n of [1, 2, 3]) await sleep(1).then(() => Note.create({ text: `${tenant}${n}` }));
    };
    let detached;
    const returned = a.db.run(() => {
      detached = write('a');
      return 'at once';
    });
    await b.db.transaction(() => {});
    await Promise.all([detached, a.db.run(() => b.db.run(() => write('b')))]);
    expect(returned).toBe('at once');
    expect([await storedNotes(a), await storedNotes(b)]).toEqual([
      ['a1', 'a2', 'a3'],
      ['b1', 'b2', 'b3'],
    ]);
  });

  test("an instance stays with the database that it came from, also inside another's scope", async () => {
    const [a, b] = await openBoth();
    const note = await a.db.run(() => Note.create({ text: 'a' }));
    await b.db.run(() => Note.create({ text: 'b' }));
    await b.db.transaction(() => note.update({ text: 'changed' }));
    await a.db.close();
    await expect(note.update({ text: 'astray' })).rejects.toThrow(ConnectionError);
    expect([await storedNotes(a), await storedNotes(b)]).toEqual([['changed'], ['b']]);
  });

  test('each database has its own transaction', async () => {
    const [a, b] = await openBoth();
    const outcome = a.db.transaction(async () => {
      await b.db.transaction(async () => {
        await Note.create({ text: 'b' });
        await Note.query().using(a.db).create({ text: 'a1' });
        await a.db.run(() => Note.create({ text: 'a2' }));
      });
      expect(await Note.query().count()).toBe(2);
      throw new Error('boom');
    });
    await expect(outcome).rejects.toThrow('boom');
    expect([await storedNotes(a), await storedNotes(b)]).toEqual([[], ['b']]);
  });

  test('afterCommit and late work keep the database of their transaction', async () => {
    const [a] = await openBoth();
    const resume = gate();
    let late;
    await a.db.transaction(() => {
      late = resume.opened.then(() => Note.create({ text: 'late' }));
      a.db.afterCommit(() => Note.create({ text: 'after' }));
    });
    resume.open();
    await late;
    expect(await storedNotes(a)).toEqual(['after', 'late']);
  });

  test('a scope applies only to the models that its database lists', async () => {
    const a = await openDatabase(one, [Note]);
    const b = await openDatabase(other, []);
    await b.db.transaction(() => Note.create({ text: 'a' }));
    expect(await storedNotes(a)).toEqual(['a']);
  });

  test('getDatabase is inherited, is told the operation and the table, and comes after using()', async () => {
    const [a, b] = await openBoth();
    const calls = [];
    class Base extends Model.abstract({ text: field.string(), likes: field.int({ default: 0 }) }) {
      static getDatabase(operation, table) {
        calls.push([operation, table]);
        return operation === Operation.READ ? b.db : a.db;
      }
    }
    class Unlisted extends Base.define('Unlisted', {}, { table: 'note' }) {}

    const note = await b.db.run(() => Unlisted.create({ text: 'a' }));
    await note.update({ likes: 1 });
    expect(await Unlisted.query().count()).toBe(0);
    await Unlisted.where({ likes: 7 }).delete();
    const operations = [Operation.CREATE, Operation.UPDATE, Operation.READ, Operation.DELETE];
    expect(calls).toEqual(operations.map((operation) => [operation, 'note']));

    expect(await Unlisted.query().using(a.db).count()).toBe(1);
    expect(await Unlisted.query().primary().count()).toBe(1);
    expect(await a.db.transaction(() => Unlisted.query().count())).toBe(1);
    expect(await b.db.transaction(() => Unlisted.query().count())).toBe(0);
    expect((await note.reload()).likes).toBe(1);
  });

  test('getDatabase may leave the choice open, and must not give anything but a Database', async () => {
    let answer;
    class Undecided extends defineNote() {
      static getDatabase = () => answer;
    }
    const [a] = await openBoth([Undecided]);
    expect(await a.db.run(() => Undecided.query().count())).toBe(0);
    answer = Promise.resolve(a.db);
    await expect(Undecided.query().count()).rejects.toThrow(/Note.getDatabase\(\) must be a Database/);
  });

  test('a new database of the same name takes over the models and instances of the old one', async () => {
    const [Stale, Reloaded] = [class extends defineNote() {}, class extends defineNote() {}];
    const old = await openDatabase(one, [Stale], { name: 'app' });
    const note = await Stale.create({ text: 'a' });
    const finish = gate();
    const running = old.db.transaction(() => finish.opened.then(() => Stale.create({ text: 'b' })));

    await using db = new Database({ dialect: old.dialect(), models: [Reloaded], name: 'app' });
    finish.open();
    await running;
    const tables = [];
    db.on('query', (event) => tables.push(event.operation));
    await note.update({ text: 'c' });
    await Stale.create({ text: 'd' });
    await Reloaded.create({ text: 'e' });
    expect(tables).toEqual(['update', 'insert', 'insert']);
    expect(await storedNotes(old)).toEqual(['b', 'c', 'd', 'e']);
  });
});

test('a model that no database lists says what to do', async () => {
  class Stray extends Model.define('Stray', {}) {}
  await expect(Stray.query().all()).rejects.toThrow(/No database lists Stray. Add it to the models/);
  await expect(async () => Stray.query().using({}).all()).rejects.toThrow(QueryDefinitionError);
});

test('wrong options of a Database are refused by name', async () => {
  const dialect = (await freshDatabase(engineKinds[0])).dialect();
  expect(() => new Database()).toThrow(/needs a dialect/);
  expect(() => new Database(dialect)).toThrow(/needs a dialect/);
  expect(() => new Database({ dialect: 'postgres://app:hunter2@db/app' })).toThrow(/^The option dialect (?!.*hunter2)/);
  expect(() => new Database({ dialect, model: [Note] })).toThrow(/no option 'model'/);
  expect(() => new Database({ dialect, replicas: dialect })).toThrow(/array of dialects/);
  expect(() => new Database({ dialect, replicas: [{ ...dialect, name: 'other' }] })).toThrow(/primary's dialect/);
});
