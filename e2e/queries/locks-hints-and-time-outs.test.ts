import { sql, TimeoutError, UnsupportedError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf } from '../harness/index.js';
import { collect, failureOf, ids, statementsOf } from './support/checks.js';
import { Author, Book, Tag, useLibrary } from './support/library.js';

const endless = sql.perDialect({
  postgres: sql`pg_sleep(60) IS NULL`,
  mysql: sql`benchmark(1e10, sha2(${Book.TITLE}, 256)) = 0`,
  default: sql`(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n) > 0`,
});

describe.each(enginesOf('sqlite', 'postgres', 'mysql'))('$name', (engine) => {
  const store = useLibrary(engine);

  /** Runs `work` while another transaction holds `held`. */
  async function whileLocked(hold, work) {
    let release: () => void;
    let holder: Promise<unknown>;
    await new Promise((locked, failed) => {
      holder = store.db.transaction(async () => {
        await hold();
        await new Promise((resolve) => {
          release = resolve;
          locked(undefined);
        });
      });
      holder.catch(failed);
    });
    try {
      return await store.db.transaction(work);
    } finally {
      release();
      await holder;
    }
  }

  describe('lock', () => {
    test('lets read, change and save run one after another', async () => {
      const addPage = async () => {
        const book = await Book.query().lock('update').get(1);
        await book.update({ pages: book.pages + 1 });
      };
      await Promise.all([1, 2, 3, 4].map(() => store.db.transaction(addPage)));
      expect((await Book.get(1)).pages).toBe(204);
    });

    test.skipIf(engine.kind === 'sqlite')('a write with a limit leaves other rows free', async () => {
      const first = () => Book.where(Book.ID.gt(0)).limit(1).update({ rating: 4.5 });
      expect(await whileLocked(first, () => Book.where({ id: 6 }).timeout(20_000).update({ rating: null }))).toBe(1);
    });

    test('writers that each claim the first free row get one each', async () => {
      const claim = (pages) => Book.where({ pages: 260 }).limit(1).update({ pages });
      expect((await Promise.all([1, 2, 3].map(claim))).sort()).toEqual([0, 1, 1]);
      expect(await Book.where(Book.PAGES.lte(3)).update({ pages: 260 })).toBe(2);
    });

    test('goes with paths, includes, counts and totals', async () => {
      const query = Book.where({ tags: 1 }).orderBy('publisher.name').include('tags').withCount('reviews');
      for (const mode of ['update', 'share']) {
        await store.db.transaction(async () => {
          expect(await ids(query.lock(mode))).toEqual([3, 4, 2]);
          expect([await query.lock(mode).count(), await query.lock(mode).sum('id')]).toEqual([3, 9]);
        });
      }
    });

    test.skipIf(engine.kind === 'sqlite')(
      'skipLocked passes over held rows, and noWait fails at once',
      async (context) => {
        const probe = await store.db
          .transaction(() => Book.query().lock('update', { skipLocked: true }).all())
          .catch((error) => error);
        if (probe instanceof UnsupportedError) context.skip(probe.message);
        const first = Book.where({ id: 1 });
        const free = () => ids(Book.query().lock('update', { skipLocked: true }).limit(2));
        const held = (mode) => () => first.lock(mode).all();
        expect(await whileLocked(held('update'), free)).toEqual([2, 3]);
        const now = (mode) => () => ids(first.lock(mode, { noWait: true }));
        await expect(whileLocked(held('share'), now('update'))).rejects.toThrow(TimeoutError);
        expect(await whileLocked(held('share'), now('share'))).toEqual([1]);
      },
    );
  });

  describe('index hints', () => {
    const index = () => Book.table.indexes.find(({ columns }) => columns[0] === 'pages').name;

    test.each(['useIndex', 'forceIndex', 'ignoreIndex'])('%s changes no row', async (hint) => {
      expect(await ids(Book.where({ pages: 260 })[hint](index()).orderBy('author.name', 'id'))).toEqual([4, 5]);
      expect(await Book.where({ pages: 260 })[hint](index()).count()).toBe(2);
    });

    test.skipIf(engine.kind === 'postgres')('forceIndex shows in the plan', async () => {
      const query = Book.where(Book.PAGES.gt(1), { title: 'Dawn' });
      const used = async (hinted) =>
        (await hinted.explain()).map((step) => step.key ?? step.detail ?? step.EXPLAIN).join();
      expect(await used(query)).not.toContain(index());
      for (const name of [index(), 'pages']) expect(await used(query.forceIndex(name))).toContain(index());
    });
  });

  describe('timeout and signal', () => {
    test.skipIf(engine.kind === 'sqlite' && engine.driver !== 'sqlite3')('stop a running statement', async () => {
      await expect(Book.where(endless).timeout(50).all()).rejects.toThrow(TimeoutError);
      await expect(Book.where(endless).signal(AbortSignal.timeout(50)).count()).rejects.toThrow(TimeoutError);
      const slowInclude = Author.query().include('books', (books) => books.where(endless));
      await expect(slowInclude.timeout(50).all()).rejects.toThrow(TimeoutError);
      expect(await Book.query().count()).toBe(6);
    });

    test('an aborted signal stops every kind of call', async () => {
      const tags = Tag.where({ id: 5 }).signal(AbortSignal.abort());
      const loaded = Object.assign(await Tag.get(5), { name: 'changed' });
      for (const call of [
        ...['all', 'first', 'get', 'count', 'exists', 'values', 'explain', 'delete'].map((name) => () => tags[name]()),
        () => collect(tags.stream()),
        () => tags.paginate({ page: 1, size: 1 }),
        () => tags.cursorPage({ size: 1 }),
        () => tags.update({ name: 'changed' }),
        () => tags.create({ name: 'new' }),
        () => tags.bulkCreate([{ name: 'new' }, { name: 'newer' }]),
        () => tags.bulkUpdate([loaded]),
        () => tags.upsert({ name: 'new' }, { on: ['name'] }),
        () => tags.getOrCreate({ name: 'new' }),
      ]) {
        expect(await failureOf(call), String(call)).toBeInstanceOf(TimeoutError);
      }
      expect(await Tag.query().pluck('name')).toEqual(['sf', 'fantasy', 'classic', 'history', 'unused']);
    });
  });

  describe('with a second database', () => {
    const other = useLibrary(engine);

    test('using() takes includes, counts and later writes there too', async () => {
      const work = async () => {
        const book = await Book.query().using(other.db).primary().include('author.books').withCount('tags').get(1);
        await book.author.books[1].update({ pages: 1 });
        await book.related('tags').add(5);
      };
      expect(await statementsOf(store.db, work)).toEqual([]);
      expect(await ids(Book.where({ pages: 1 }).using(other.db))).toEqual([2]);
    });
  });
});
