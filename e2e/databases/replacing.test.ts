import { ConnectionError, Database, field, Model, sql } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engineKinds, freshDatabase } from '../harness/index.js';
import { storedNotes } from './support/notes.js';

/** One evaluation of the module that makes the models and the database. */
function evaluate(store, name = 'app', Note = Model.define('Note', { text: field.string() })) {
  const dialect = store.dialect();
  const db = new Database({ dialect, models: [Note], name });
  onTestFinished(() => db.close());
  return { db, Note, dialect };
}

describe.each(engineKinds)('$name', (engine) => {
  test('each member of a replaced database forwards to the latest of its name', async () => {
    const store = await freshDatabase(engine);
    const [{ db, Note }, , latest] = [evaluate(store), evaluate(store), evaluate(store)];
    expect(db.dialect).toBe(latest.dialect);
    expect(db.models[0]).toBe(latest.Note);
    await db.createTables();

    const seen = [];
    const stop = db.on('query', ({ operation }) => seen.push(operation));
    await latest.Note.create({ text: 'a' });
    stop();
    expect(seen).toEqual(['insert']);

    const committed = [];
    const failing = db.transaction(async () => {
      await Note.create({ text: 'b' });
      await latest.Note.create({ text: 'c' });
      db.afterCommit(() => committed.push('rolled back'));
      throw new Error('Undo.');
    });
    await expect(failing).rejects.toThrow('Undo.');
    await latest.db.transaction(async () => {
      expect(await db.execute(sql`insert into note (text) values ('d')`)).toBe(1);
      db.afterCommit(() => committed.push('d'));
      expect(committed).toEqual([]);
    });
    expect(committed).toEqual(['d']);
    expect(await db.query(sql`select text from note order by id`)).toEqual([{ text: 'a' }, { text: 'd' }]);
    expect(await db.run(() => Note.query().count())).toBe(2);
    expect(await Note.query().using(db).count()).toBe(2);

    await db.dropTables();
    await expect(storedNotes(store)).rejects.toThrow(/note/);
    await db.close();
    expect(await latest.db.query(sql`select 1 as one`)).toEqual([{ one: 1 }]);
    await latest.db.close();
    await expect(db.query(sql`select 1`)).rejects.toThrow(ConnectionError);
  });

  test('a transaction keeps all its statements, however often its database is replaced', async () => {
    const store = await freshDatabase(engine);
    const [first, second] = [evaluate(store), evaluate(store)];
    await first.db.createTables();
    const failing = first.db.transaction(async () => {
      const third = evaluate(store);
      for (const { Note } of [first, second, third]) await Note.create({ text: 'a' });
      await first.db.execute(sql`insert into note (text) values ('b')`);
      throw new Error('Undo.');
    });
    await expect(failing).rejects.toThrow('Undo.');
    expect(await storedNotes(store)).toEqual([]);
  });

  test("a replaced tenant's scope keeps its former models from another tenant", async () => {
    const [one, other] = [await freshDatabase(engine), await freshDatabase(engine)];
    const { db, Note } = evaluate(one, 'one');
    await evaluate(other, 'other', Note).db.createTables();
    await evaluate(one, 'one').db.createTables();
    await db.run(() => Note.create({ text: 'a' }));
    await db.transaction(() => Note.create({ text: 'b' }));
    expect([await storedNotes(one), await storedNotes(other)]).toEqual([['a', 'b'], []]);
  });

  test('a database that was closed stays closed, and leaves a later one of its name alone', async () => {
    const store = await freshDatabase(engine);
    const { db } = evaluate(store);
    await db.close();
    const later = evaluate(store);
    await expect(db.query(sql`select 1`)).rejects.toThrow(ConnectionError);
    await db.close();
    expect(await later.db.query(sql`select 1 as one`)).toEqual([{ one: 1 }]);
  });
});
