import { Database, DatabaseError, field, Model, QueryDefinitionError, sql, UnsupportedError } from '@rerio/core';
import { failureOf, pinConnection } from '@rerio/core/tooling';
import { describe, expect, test } from 'vitest';
import { engines, freshDatabase, openDatabase, useDatabase } from '../harness/index.js';
import { isFamiliar, Note, POOL_OF_ONE, rejection, storedNotes, writeNotes } from './support/notes.js';

class Team extends Model.define('Team', {
  captain: field.foreignKey(() => Player, { nullable: true, reverse: false }),
  notes: field.manyToMany(() => Note, { reverse: false }),
}) {}
class Player extends Model.define('Player', { team: field.foreignKey(() => Team) }) {}

describe.each(engines)('$name', (engine) => {
  describe('raw SQL', () => {
    const store = useDatabase(engine, [Note], { each: true });

    test('query gives plain objects, and execute the rows that it matched', async () => {
      await writeNotes(3);
      expect(await store.db.execute(sql`update note set likes = ${0} where id > ${1}`)).toBe(2);
      const rows = await store.db.query(
        sql`select text, likes from note where text = ${'note 1'} or text = ${"' or 1=1"}`,
      );
      expect(rows).toStrictEqual([{ text: 'note 1', likes: 0 }]);
      expect(await store.db.query(sql`delete from note`)).toEqual([]);
    });

    // That driver cannot return such a column at all.
    test.skipIf(engine.driver === 'sqlite3')('a column named __proto__ is a key like any other', async () => {
      const [row] = await store.db.query(sql`select 'a' as ${sql.id('__proto__')}`);
      expect(Object.entries(row)).toEqual([['__proto__', 'a']]);
    });

    test.runIf(isFamiliar(engine))(
      'a transaction that is begun by hand never stays on a pooled connection',
      async () => {
        await expect(store.db.execute(sql`begin`)).rejects.toThrow(/Use db.transaction/);
        await expect(store.db.execute(sql`begin; delete from missing; commit`)).rejects.toThrow(DatabaseError);
        await Note.create({ text: 'a' });
        expect(await storedNotes(store)).toEqual(['a']);
      },
    );

    test('a plain string is refused, since it may hold pasted values', async () => {
      await expect(store.db.query('select 1')).rejects.toThrow(QueryDefinitionError);
      await expect(store.db.execute({ text: 'select 1' })).rejects.toThrow(/sql\.raw/);
    });
  });

  describe('createTables and dropTables', () => {
    test('cope with cycles and link tables, can be repeated, and leave other tables alone', async () => {
      const store = await freshDatabase(engine);
      await store.script('CREATE TABLE other (id integer);');
      const before = await store.dump();
      await using db = new Database({ dialect: store.dialect(), models: { Player, Team, Note, helper() {} } });
      expect(new Set(db.models)).toEqual(new Set([Player, Team, Note]));
      await db.dropTables();
      await db.createTables();
      const team = await Team.create({});
      await team.update({ captain: await Player.create({ team }) });
      await team.related('notes').create({ text: 'a' });
      await db.createTables();
      expect(await store.value('SELECT count(*) FROM team_notes')).toBe('1');
      await expect(Player.create({ teamId: 99 })).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
      await db.dropTables();
      await db.dropTables();
      expect((await store.dump()).replace(/\n.*sqlite_sequence.*/, '')).toBe(before);
    });

    test.runIf(isFamiliar(engine))('are undone with a transaction, or refused where they would commit it', async () => {
      const store = await openDatabase(engine, [Note]);
      const outcome = store.db.transaction(() => store.db.dropTables(), { rollback: true });
      if (engine.kind === 'mysql') await expect(outcome).rejects.toThrow(UnsupportedError);
      else await outcome;
      expect(await storedNotes(store)).toEqual([]);
    });
  });

  describe.runIf(isFamiliar(engine))('a pinned connection', () => {
    test('runs every statement in one session, and takes no part in routing', async () => {
      const store = await openDatabase(engine, [Note], POOL_OF_ONE);
      let kept;
      await pinConnection(store.db, async (pinned) => {
        kept = pinned;
        await pinned.execute(sql`BEGIN`);
        await Promise.all(['a', 'b'].map((text) => Note.query().using(pinned).create({ text })));
        await pinned.execute(sql`ROLLBACK`);
        await pinned.transaction(() => Note.query().using(pinned).create({ text: 'c' }));
        await expect(pinned.run(() => Note.query().timeout(20).count())).rejects.toThrow(/timed out/);
        const error = await rejection(pinned.execute(sql`SELECT * FROM missing`));
        expect(error).toBeInstanceOf(DatabaseError);
        expect(failureOf(error).kind).toBe('other');
      });
      await expect(kept.query(sql`select 1`)).rejects.toThrow(/gone back to its pool/);
      expect(await Note.query().pluck('text')).toEqual(['c']);
    });
  });
});
