import { field, has, Model, random, rowNumber, StaleModelError, sql } from '@rerio/core';
import { beforeEach, describe, expect, test } from 'vitest';
import { engineKinds, engines, enginesOf, freshDatabase, openDatabase, useDatabase } from '../harness/index.js';
import { expectRefusal, range, statementsOf } from './support/checks.js';
import { withoutReturning } from './support/older-engines.js';

class Queue extends Model.define('Queue', { name: field.string() }) {}

class Job extends Model.define(
  'Job',
  {
    name: field.string(),
    state: field.string({ default: 'new' }),
    rank: field.int({ nullable: true }),
    twice: field.int({ nullable: true, generated: sql`${sql.id('rank')} * 2` }),
    queue: field.foreignKey(() => Queue),
    version: field.int(),
    deletedAt: field.dateTime({ nullable: true }),
  },
  { version: 'version', softDelete: 'deletedAt' },
) {
  afterLoad() {
    this.wasLoaded = true;
  }
}

class Step extends Model.define('Step', {
  job: field.foreignKey(() => Job, { onDelete: 'cascade' }),
  after: field.foreignKey(() => Step, { nullable: true, onDelete: 'cascade', reverse: false }),
}) {}

class Seat extends Model.define(
  'Seat',
  { room: field.string({ maxLength: 10 }), number: field.int(), taken: field.boolean({ default: false }) },
  { primaryKey: ['room', 'number'] },
) {}

class Visit extends Model.define('Visit', { page: field.int() }, { primaryKey: [] }) {}

const returning = true;
const names = (jobs) => jobs.map((job) => job.name).join('');
const keys = (rows) => rows.map((row) => row.pk);

describe.each([...engines, ...enginesOf('sqlite').slice(0, 1).map(withoutReturning)])('$name', (engine) => {
  const store = useDatabase(engine, [Queue, Job, Step, Seat], { sqlServer: false });
  const fresh = () => Job.where({ state: 'new' });
  beforeEach(() =>
    store.db.transaction(async () => {
      for (const model of [Job, Queue, Seat]) await model.query().withDeleted().delete({ all: true, hard: true });
      await Queue.bulkCreate(['mail', 'print'].map((name, index) => ({ id: index + 1, name })));
      const ranks = { c: 2, a: null, d: 3, b: 1 };
      await Job.bulkCreate(
        Object.entries(ranks).map(([name, rank], index) => ({ id: index + 1, name, rank, queueId: 1 + (index % 2) })),
      );
      await Step.bulkCreate([1, 1, 2].map((jobId, index) => ({ id: index + 1, jobId, afterId: index || null })));
      await Seat.bulkCreate(['a', 'b'].flatMap((room) => [1, 2].map((number) => ({ room, number }))));
    }),
  );

  describe('update with returning', () => {
    test('gives the rows as they are stored, ready to be saved', async () => {
      const jobs = await fresh().update({ state: 'taken', rank: Job.RANK.plus(1) }, { returning });
      expect(jobs).toEqual(await Job.query().all());
      expect(jobs[0]).toBeInstanceOf(Job);
      expect(jobs[0]).toMatchObject({ state: 'taken', rank: 3, twice: 6, version: 2, saved: true, wasLoaded: true });
      expect((await jobs[0].update({ state: 'done' })).version).toBe(3);
      expect(await fresh().update({ state: 'taken' }, { returning })).toEqual([]);
      expect(await Job.where({ id: 1 }).update({ state: 'x' }, { returning: false })).toBe(1);
    });

    test('keeps the order that chose the rows', async () => {
      const touch = async (query, values = { state: 'new' }) => names(await query.update(values, { returning }));
      expect(await touch(fresh().orderBy('-rank'))).toBe('dcba');
      expect(
        await touch(
          fresh()
            .orderBy(Job.RANK.asc({ nulls: 'last' }))
            .offset(1),
        ),
      ).toBe('cda');
      expect(await touch(fresh().orderBy('name').limit(3))).toBe('abc');
      expect(await touch(fresh().orderBy('-queue.name', '-id').limit(3))).toBe('bad');
      expect(await touch(fresh().orderBy(random()).limit(2))).toHaveLength(2);
      expect(await touch(fresh().limit(0))).toBe('');
      expect(await touch(fresh().orderBy('-rank').limit(3), { rank: Job.RANK.times(-1) })).toBe('dcb');
    });

    test('follows filters through relations, select, counts and includes', async () => {
      const [job, ...others] = await Job.where({ queue: has({ name: 'mail' }), steps: has() })
        .select('name')
        .include('queue')
        .withCount('steps')
        .update({ queue: 2 }, { returning });
      expect(others).toEqual([]);
      expect(job.toJSON()).toEqual({
        ...{ id: 1, name: 'c', queueId: 2, version: 2, stepsCount: 2 },
        queue: { id: 2, name: 'print' },
      });
    });

    test('takes a subquery of the same table', async () => {
      const top = Job.query().orderBy('-rank').limit(1);
      for (const chosen of [Job.ID.eq(top), Job.ID.in(top), Job.RANK.eq(Job.query().select(Job.RANK.max()))])
        expect(names(await Job.where(chosen).update({ state: 'taken' }, { returning }))).toBe('d');
    });

    test('tells composite keys from mixes of their parts', async () => {
      const diagonal = Seat.where(Seat.ROOM.eq('a').eq(Seat.NUMBER.eq(1))).orderBy('-room');
      const seats = await diagonal.update({ taken: true }, { returning });
      expect(keys(seats).join(' ')).toBe('b,2 a,1');
      expect(await Seat.where({ taken: true }).orderBy('-room').all()).toEqual(seats);
    });

    test('follows keys that change', async () => {
      const move = async (room, values) =>
        keys(await Seat.where({ room }).orderBy('-number').update(values, { returning })).join(' ');
      expect(await move('a', { room: 'c' })).toBe('c,2 c,1');
      expect(await move('c', { number: Seat.NUMBER.times(-2.5) })).toBe('c,-5 c,-3');
      expect(await move('c', { number: sql`number - 10`, room: 'd' })).toBe('d,-13 d,-15');
      expect(keys(await Job.where({ id: 4 }).update({ id: 900_000 }, { returning }))).toEqual([900_000]);
    });

    test('takes more composite keys than one statement holds', async () => {
      await Seat.bulkCreate(range(600).map((number) => ({ room: 'z', number })));
      const hall = Seat.where({ room: 'z' }).orderBy('room', '-number');
      const seats = await hall.update({ taken: true }, { returning });
      expect(seats.map((seat) => seat.taken && seat.number)).toEqual(range(600).reverse());
      expect(await hall.delete({ returning })).toEqual(seats);
      expect(await Seat.query().count()).toBe(4);
    });

    test('gives no row to two callers, inside a transaction or outside', async () => {
      const claim = () => fresh().limit(1).update({ state: 'taken' }, { returning });
      const together = () => Promise.all([claim(), claim()]);
      const claimed = await Promise.all([together(), store.db.transaction(together)]);
      expect(keys(claimed.flat(2)).sort()).toEqual([1, 2, 3, 4]);
    });
  });

  describe('delete with returning', () => {
    test('marks rows under softDelete, and restore gives them too', async () => {
      const jobs = await fresh().orderBy('-name').limit(2).delete({ returning });
      expect(names(jobs)).toBe('dc');
      expect(jobs).toEqual(await Job.where(Job.DELETED_AT.isNotNull()).withDeleted().orderBy('-name').all());
      await expect(jobs[0].save()).rejects.toThrow(StaleModelError);
      expect(await jobs[0].restore()).toMatchObject({ deletedAt: null, version: 3 });
      expect(await fresh().restore({ returning })).toMatchObject([{ name: 'c', deletedAt: null, version: 3 }]);
    });

    test('gives removed rows as they were, with what went with them', async () => {
      const before = await fresh().orderBy('-id').limit(2).all();
      expect(await fresh().orderBy('-id').limit(2).delete({ returning, hard: true })).toEqual(before);
      const [job] = await fresh().limit(1).include('steps').delete({ returning, hard: true });
      expect(keys(job.steps)).toEqual([1, 2]);
      await expect(job.update({ rank: 0 })).rejects.toThrow(/deleted\. To store its values again/);
      expect(await Job.query().withDeleted().pluck('id')).toEqual([2]);
    });

    test('gives the rows that a cascade reaches first', async () => {
      expect(keys(await Step.query().delete({ all: true, returning }))).toEqual([1, 2, 3]);
    });

    test('leaves live instances after a rollback', async () => {
      const [[marked], [removed]] = await store.db.transaction(
        async () => [
          await Job.where({ id: 3 }).delete({ returning }),
          await Seat.where({ room: 'a' }).delete({ returning }),
        ],
        { rollback: true },
      );
      expect(marked.deletedAt).toBeNull();
      await removed.update({ taken: true });
      expect(await Seat.where({ taken: true }).count()).toBe(1);
    });
  });

  test('refuses bad input before any SQL', async () => {
    await expectRefusal(store.db, () => fresh().delete({ returning: ['id'] }), /returning of delete\(\) must be true/);
    await expectRefusal(store.db, () => Job.query().update({ rank: 1 }, { returning }), /no filter/);
    await expectRefusal(store.db, () => fresh().groupBy('state').delete({ returning }), /Groups/);
    const numbered = fresh().annotate({ place: rowNumber().over({ orderBy: 'id' }) });
    await expectRefusal(store.db, () => numbered.delete({ returning }), /window/);
    await expectRefusal(store.db, () => fresh().distinct().update({ rank: 1 }, { returning }), /distinct/);
  });

  test.runIf(engine.kind !== 'mysql' && !engine.returning)('is one statement where the engine gives rows', async () => {
    const next = fresh().orderBy('-rank').limit(2);
    const sent = await statementsOf(store.db, async () => {
      await next.update({ state: 'taken' }, { returning });
      await next.delete({ returning, hard: true });
    });
    expect(sent.map((text) => /UPDATE|DELETE/.exec(text)?.[0])).toEqual(['UPDATE', 'DELETE']);
  });
});

describe.each(engineKinds)('$name', (engine) => {
  test('reads its rows and their includes from the primary', async () => {
    const replica = await freshDatabase(engine);
    await openDatabase(engine, [Queue, Job, Step], { replicas: [replica.dialect()], sqlServer: false });
    const job = await Job.create({ name: 'a', queue: await Queue.create({ name: 'mail' }) });
    const query = Job.where({ pk: job.id }).include('queue');
    expect(await query.update({ rank: 1 }, { returning })).toMatchObject([{ rank: 1, queue: { name: 'mail' } }]);
    expect(await query.delete({ returning, hard: true })).toMatchObject([{ queue: { name: 'mail' } }]);
  });

  test('needs a key only where it takes several statements', async () => {
    const { db } = await openDatabase(engine, [Visit]);
    await Visit.create({ page: 1 });
    const turn = () => Visit.where({ page: 1 }).asPlain().update({ page: 2 }, { returning });
    if (engine.kind !== 'mysql') return expect(await turn()).toEqual([{ page: 2 }]);
    expect(await statementsOf(db, () => expect(turn()).rejects.toThrow(/has no key/))).toEqual([]);
  });

  test.runIf(engine.kind === 'mysql')('changes nothing where it cannot learn a new key', async () => {
    await openDatabase(engine, [Seat]);
    await Seat.create({ room: 'a', number: 1 });
    const moving = () => Seat.where({ room: 'a' }).update({ room: sql`left(uuid(), 8)` }, { returning });
    await expect(moving()).rejects.toThrow(/Nothing was changed/);
    expect(await Seat.query().pluck('room')).toEqual(['a']);
  });

  test.runIf(engine.kind === 'postgres')('keeps to its limit when the planner chooses a nested loop', async () => {
    const { db } = await openDatabase(engine, [Queue]);
    await Queue.create({ name: 'new' });
    await db.execute(sql`ANALYZE queue`);
    await Queue.bulkCreate(range(4).map(() => ({ name: 'new' })));
    expect(await Queue.where({ name: 'new' }).limit(1).update({ name: 'taken' })).toBe(1);
  });
});
