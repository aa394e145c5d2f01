import {
  coalesce,
  concat,
  constant,
  count,
  field,
  greatest,
  has,
  incoming,
  Model,
  rowNumber,
  sql,
  union,
  ValidationError,
  when,
} from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

// In another order than that of their text.
const MOODS = ['sad', 'fine', 'great', 'angry'];
const mood = (options) => field.enum(MOODS, { native: 'Mood', ...options });

class Team extends Model.define('Team', { mood: mood({ primaryKey: true }) }) {}
class Member extends Model.define(
  'Member',
  {
    login: field.string({ unique: true }),
    mood: mood({ index: true, serverDefault: 'fine' }),
    wish: field.enum(['great', 'rich', 'fine'], { native: 'wish', nullable: true }),
    word: field.string({ default: 'great' }),
    past: field.array(mood(), { default: [] }),
    team: field.foreignKey(() => Team, { nullable: true }),
  },
  {
    checks: (_, f) => ({
      no_sad_wish: f.mood
        .ne('angry')
        .or(f.wish.isNull())
        .or(f.wish.in(['rich', 'fine'])),
    }),
  },
) {}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Team, Member]);
  const logins = async (query) => (await query.pluck('login')).join('');
  const undone = (work) => store.db.transaction(work, { rollback: true });

  beforeAll(async () => {
    await Team.bulkCreate(MOODS.map((one) => ({ mood: one })));
    await Member.bulkCreate([
      { login: 'a', mood: 'sad', wish: 'rich', past: ['fine', 'sad'], teamId: 'great' },
      { login: 'b', mood: 'great', wish: 'great', teamId: 'great' },
      { login: 'c', mood: 'angry', teamId: 'sad' },
      { login: 'd', wish: 'fine' },
      { login: 'e', mood: 'sad', teamId: 'great' },
    ]);
  });

  test.runIf(['postgres', 'mysql'].includes(engine.kind))('the server itself refuses what is no member', async () => {
    const stranger = store.db.execute(sql`UPDATE ${sql.id('member')} SET mood = 'odd'`);
    await expect(stranger).rejects.toThrow(/invalid input value for enum|Data truncated/);
  });

  test('filters compare text', async () => {
    expect(await logins(Member.where({ mood: 'sad' }))).toBe('ae');
    expect(await logins(Member.where(Member.MOOD.in(['fine', 'angry'])))).toBe('cd');
    expect(await logins(Member.where(Member.MOOD.gt('fine')))).toBe('abe');
    expect(await logins(Member.where(Member.MOOD.startsWith('gr')))).toBe('b');
    expect(await logins(Member.where(Member.MOOD.eq(Member.WISH)))).toBe('bd');
    expect(await logins(Member.where(Member.MOOD.lt(Member.WORD)))).toBe('cd');
    expect(await logins(Member.where(Member.MOOD.eq(Member.TEAM_ID)))).toBe('b');
    expect(await logins(Member.where(Member.MOOD.in(Member.query().select('wish'))))).toBe('bd');
    expect(await logins(Member.where({ past: ['fine', 'sad'] }))).toBe('a');
    expect(await logins(Member.where({ team: has({ mood: 'sad' }) }))).toBe('c');
    expect(() => Member.where({ mood: 'odd' })).toThrow(ValidationError);
  });

  test('rows sort by the text, and cursor pages agree', async () => {
    for (const [order, expected] of [
      ['mood', 'cdbae'],
      ['wish', 'cedba'],
      ['-team.mood', 'cabed'],
    ]) {
      const query = Member.query().orderBy(order, 'id');
      let [paged, after] = ['', undefined];
      do {
        const page = await query.cursorPage({ size: 2, after });
        paged += page.items.map(({ login }) => login).join('');
        after = page.next;
      } while (after);
      expect([await logins(query), paged]).toEqual([expected, expected]);
    }
    const team = await Team.where({ mood: 'great' })
      .include('members', (q) => q.orderBy('mood', 'id').limit(2))
      .get();
    expect(team.members.map(({ login }) => login)).toEqual(['b', 'a']);
    expect(await Member.query().distinct().orderBy('-mood').pluck('mood')).toEqual(['sad', 'great', 'fine', 'angry']);
  });

  test('groups, aggregates and choices', async () => {
    const groups = Member.query().groupBy('mood').having(Member.MOOD.ne('fine')).orderBy('mood');
    expect(await groups.values({ mood: 'mood', n: count() })).toEqual([
      { mood: 'angry', n: 1 },
      { mood: 'great', n: 1 },
      { mood: 'sad', n: 2 },
    ]);
    expect([await Member.query().min('mood'), await Member.query().max('mood')]).toEqual(['angry', 'sad']);
    const mixed = coalesce(Member.WISH, when(Member.MOOD.eq('sad'), Member.LOGIN).otherwise(Member.MOOD));
    expect(await Member.query().orderBy(mixed).pluck(mixed)).toEqual(['angry', 'e', 'fine', 'great', 'rich']);
  });

  test('updates take computed text', () =>
    undone(async () => {
      await Member.where({ login: 'a' }).update({ mood: Member.WORD, word: Member.MOOD });
      await Member.where(Member.LOGIN.in(['c', 'd'])).update({ mood: coalesce(Member.WISH, Member.TEAM_ID) });
      const [b, e] = await Member.where(Member.LOGIN.in(['b', 'e'])).all();
      Object.assign(b, { mood: 'fine', past: ['great'] });
      Object.assign(e, { mood: 'angry', past: ['sad', 'sad'] });
      await Member.bulkUpdate([b, e]);
      expect(await Member.query().pluck('mood')).toEqual(['great', 'fine', 'sad', 'fine', 'angry']);
      expect(await Member.query().pluck('past')).toEqual([['fine', 'sad'], ['great'], [], [], ['sad', 'sad']]);
    }));

  test('functions, derived tables and unions read the text', () =>
    undone(async () => {
      const row = await Member.where({ login: 'a' }).values({
        upper: Member.MOOD.upper(),
        length: Member.MOOD.length(),
        joined: concat(Member.MOOD, Member.WISH),
        most: greatest(Member.MOOD, Member.WISH),
        other: Member.MOOD.nullIf('sad'),
        wasFine: Member.PAST.containsAll(['fine']),
      });
      expect(row).toEqual([{ upper: 'SAD', length: 3, joined: 'sadrich', most: 'sad', other: null, wasFine: true }]);
      expect(await Member.query().pluck(rowNumber().over({ orderBy: ['mood', 'id'] }))).toEqual([4, 3, 1, 2, 5]);
      const Moods = Member.query().derive({ mood: 'mood' });
      expect(await Moods.query().orderBy('mood').pluck('mood')).toEqual(['angry', 'fine', 'great', 'sad', 'sad']);
      const joined = Team.query().innerJoin('held', Moods, (held) => held.MOOD.eq(Team.MOOD));
      expect(await joined.count()).toBe(5);
      const Words = union(Team.query().derive({ word: 'mood' }), Member.query().derive({ word: 'wish' }));
      expect(await Words.query().orderBy('word').pluck('word')).toEqual([
        null,
        'angry',
        'fine',
        'great',
        'rich',
        'sad',
      ]);
      await Member.query().insertFrom(
        Member.where({ login: 'a' }).derive({ login: constant('z'), mood: 'mood', past: 'past' }),
      );
      await Member.where({ login: 'z' }).update({ past: Member.PAST.append('great') });
      expect(await Member.where({ login: 'z' }).get()).toMatchObject({ mood: 'sad', past: ['fine', 'sad', 'great'] });
    }));

  test('upserts meet a member, and take one', () =>
    undone(async () => {
      await Team.upsert({ mood: 'sad' });
      expect(await Team.query().count()).toBe(MOODS.length);
      const taken = await Member.upsert({ login: 'a', mood: 'great', past: ['angry'] }, { on: 'login' });
      expect(taken).toMatchObject({ mood: 'great', past: ['angry'] });
      const update = { mood: coalesce(incoming(Member.WISH), Member.MOOD) };
      const where = incoming(Member.MOOD).lt(Member.MOOD);
      const computed = await Member.upsert({ login: 'e', mood: 'great', wish: 'fine' }, { on: 'login', update, where });
      expect(computed.mood).toBe('fine');
    }));

  test.runIf(engine.kind === 'postgres')('an index serves a test of equality', () =>
    undone(async () => {
      await store.db.execute(sql`SET LOCAL enable_seqscan = off`);
      for (const filter of [{ mood: 'sad' }, Member.MOOD.in(['sad', 'fine'])])
        expect(JSON.stringify(await Member.where(filter).explain())).toMatch(/Index Cond: \(mood = /);
    }),
  );
});
