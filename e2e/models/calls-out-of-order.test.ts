import { AsyncResource } from 'node:async_hooks';
import { field, Model, TransactionError, UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

describe.each(engines)('$name', (engine) => {
  class Tag extends Model.define('Tag', { name: field.string({ unique: true }) }) {}
  class Post extends Model.define(
    'Post',
    {
      n: field.int({ default: 0 }),
      m: field.int({ default: 0 }),
      gone: field.boolean(),
      tags: field.manyToMany(() => Tag),
    },
    { softDelete: 'gone' },
  ) {
    beforeSave() {
      if (this.n < 0) this.tags = [new Tag({ name: this.n === -1 ? 'taken' : `tag ${this.n}` })];
    }
  }
  const store = useDatabase(engine, [Tag, Post]);
  const stored = (post) => Post.query().withDeleted().include('tags').get(post.id);
  const newTag = () => Tag.create({ name: crypto.randomUUID() });

  test("changes of a relation take their turn among the owner's calls", async () => {
    const [post, a, b] = [await Post.create(), await newTag(), await newTag()];
    await Promise.all([post.update({ tags: [a] }), post.related('tags').clear()]);
    expect((await stored(post)).tags).toEqual([]);
    await Promise.all([post.related('tags').add(a), post.update({ tags: [b] })]);
    expect((await stored(post)).tags).toEqual([b]);
    await Promise.all([post.related('tags').add(a.id), post.load('tags')]);
    expect(post.tags).toEqual([a, b]);
  });

  /** Makes `later` in a transaction that `earlier` waits for, and gives what it threw. */
  async function whileBlocking(post, earlier, later) {
    let resume;
    let outside;
    const called = new Promise((resolve) => {
      resume = resolve;
    }).then(() => {
      outside = earlier();
    });
    const outcome = await store.db.transaction(async () => {
      await Post.query().lock('update').get(post.id);
      resume();
      await called;
      return later().then(
        () => undefined,
        (error) => error,
      );
    });
    await outside;
    return outcome;
  }

  test.each([
    ['reload() after update()', (post) => post.update({ n: 1 }), (post) => post.reload(), { n: 1 }],
    ['restore() after delete()', (post) => post.delete(), (post) => post.restore(), { gone: true }],
    ['delete() after upsert()', (post) => post.upsert(), (post) => post.delete({ hard: true }), { gone: false }],
    [
      'clear() after add()',
      (post, tag) => post.related('tags').add(tag),
      (post) => post.related('tags').clear(),
      { tags: [{}] },
    ],
  ])('%s is refused where it would have to go ahead', async (_, earlier, later, row) => {
    const [post, tag] = [await Post.create(), await newTag()];
    expect(
      await whileBlocking(
        post,
        () => earlier(post, tag),
        () => later(post),
      ),
    ).toBeInstanceOf(TransactionError);
    expect(await stored(post)).toMatchObject(row);
  });

  test('calls that do not undo the earlier one go ahead', async () => {
    const [post, tag] = [await Post.create(), await newTag()];
    const later = () =>
      post
        .related('tags')
        .add(tag)
        .then(() => post.update({ n: 2 }));
    expect(await whileBlocking(post, () => post.update({ n: 1 }), later)).toBeUndefined();
    expect(await stored(post)).toMatchObject({ n: 2, tags: [{ id: tag.id }] });
  });

  test('a write that waited for a rollback does not count the undone values as stored', async () => {
    const post = await Post.create();
    const outside = AsyncResource.bind(() => post.update({ m: 1 }));
    let waiting;
    const work = async () => {
      await post.update({ n: 1 });
      waiting = outside();
      await Post.query().count();
    };
    await store.db.transaction(work, { rollback: true });
    await waiting;
    expect(post.saved).toBe(false);
    await post.save();
    expect(await stored(post)).toMatchObject({ n: 1, m: 1 });
  });

  const setN = (post) => post.update({ n: 1 });
  const remove = (post) => post.delete();
  describe.each([true, false])('beside a transaction with rollback: %s', (rollback) => {
    test.each([
      ['update()', setN, setN, { n: 1 }],
      ['update() of more', setN, (post) => post.update({ n: 1, m: 1 }), { n: 1, m: 1 }],
      ['save()', setN, (post) => Object.assign(post, { n: 1 }).save(), { n: 1 }],
      ['bulkUpdate()', setN, (post) => Post.bulkUpdate([Object.assign(post, { n: 1 })]), { n: 1 }],
      ['a second transaction', setN, (post) => store.db.transaction(() => setN(post)), { n: 1 }],
      ['update() after a savepoint', (post) => store.db.transaction(() => setN(post)), setN, { n: 1 }],
      ['delete()', remove, remove, { gone: true }],
    ])('%s stores what the transaction has written too', async (_, inside, later, row) => {
      const post = await Post.create();
      const outside = AsyncResource.bind(() => later(post));
      let waiting;
      const work = async () => {
        await inside(post);
        waiting = outside();
        await Post.query().count();
      };
      await store.db.transaction(work, { rollback });
      await waiting;
      expect(await stored(post)).toMatchObject(row);
      expect(post.changes).toEqual({});
    });
  });

  test.skipIf(engine.kind === 'sqlite')('a write from a second transaction cannot go ahead as well', async () => {
    const post = await Post.create();
    const second = AsyncResource.bind(() => store.db.transaction(() => post.update({ m: 3 })).catch((error) => error));
    const later = async () => {
      await post.update({ n: 2 });
      throw await second();
    };
    expect(await whileBlocking(post, () => setN(post), later)).toBeInstanceOf(TransactionError);
    expect(await stored(post)).toMatchObject({ n: 2, m: 0 });
  });

  test('a list that a before-hook gives is stored with the row, all or none', async () => {
    await Tag.create({ name: 'taken' });
    const writes = [
      (n) => new Post({ n }).save(),
      (n) => new Post({ n }).upsert(),
      async (n) => (await Post.bulkCreate([{ n }]))[0],
      async (n) => (await Post.create()).update({ n }),
      async (n) => (await Post.updateOrCreate({ id: (await Post.create()).id }, { n }))[0],
      async (n) => (await Post.bulkUpdate([Object.assign(await Post.create(), { n })]))[0],
    ];
    for (const [index, write] of writes.entries()) {
      await expect(write(-1)).rejects.toThrow(UniqueViolationError);
      expect((await stored(await write(-2 - index))).tags).toHaveLength(1);
    }
    expect(await Post.where({ n: -1 }).count()).toBe(0);
  });
});
