import { field, Model, NoMatchError, StaleModelError } from '@rerio/core';
import { beforeEach, describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';

const Soft = Model.abstract(
  { text: field.string({ default: '' }), gone: field.boolean({ default: false }) },
  { softDelete: 'gone' },
);
class Tag extends Soft.define('Tag', {}) {}
class Post extends Model.define('Post', { tags: field.manyToMany(() => Tag) }) {}
class Note extends Soft.define('Note', { post: field.foreignKey(() => Post, { nullable: true }) }) {}

describe.each(engineKinds)('$name', (engine) => {
  useDatabase(engine, [Tag, Post, Note], { each: true });

  describe.each([
    ['tags', Tag],
    ['notes', Note],
  ])('%s', (name, Member) => {
    let post;
    const members = () => post.related(name).withDeleted().orderBy('id').pluck('id');
    beforeEach(async () => {
      await Post.create({ [name]: [{}, {}] });
      post = await Post.query().include(name).get(1);
      await Member.where({ id: 2 }).delete();
    });

    test('no change of the relation reaches a hidden row', async () => {
      const heard = [];
      const stop = Post.on('relationRemove', (_, { keys }) => heard.push(...keys));
      const related = (await Post.get(1)).related(name);
      await related.set(await related.all());
      expect(await members()).toEqual([1, 2]);
      const changes = [
        () => related.clear(),
        () => related.remove(1, 2),
        async () => (await Post.get(1)).update({ [name]: [] }),
        () => Post.upsert({ id: 1, [name]: [] }),
        () => Object.assign(post, { [name]: [] }).saveRelated(),
      ];
      for (const change of changes) {
        await change();
        expect(await members()).toEqual([2]);
        await related.add(1);
      }
      stop();
      expect(heard).toEqual([1, 1, 1, 1, 1]);
    });

    test('update leaves a row that was hidden after the load', async () => {
      await post.update({ [name]: [] });
      expect(await members()).toEqual([2]);
    });

    test('withDeleted reaches it', async () => {
      const related = post.related(name).withDeleted();
      const changes = [
        () => related.remove(2),
        () => related.set([1]),
        async () => {
          await post.load(name, (rows) => rows.withDeleted().select('id').orderBy('id'));
          post[name].pop();
          await post.saveRelated();
        },
      ];
      for (const change of changes) {
        await change();
        expect(await members()).toEqual([1]);
        await related.add(2);
      }
    });
  });

  test('a hidden row is not moved by its key', async () => {
    const [first, second] = await Post.bulkCreate([{ notes: [{ gone: true }] }, {}]);
    await first.related('notes').add(1);
    await expect(second.related('notes').add(1)).rejects.toThrow(NoMatchError);
    expect(await Note.query().withDeleted().pluck('postId')).toEqual([1]);
  });

  test('an instance that was read without the mark does not write to a row hidden since', async () => {
    await Tag.create();
    const tag = await Tag.query().select('text').get(1);
    await Tag.where({ id: 1 }).delete();
    await expect(tag.update({ text: 'a' })).rejects.toThrow(StaleModelError);
    const hidden = await Tag.query().select('text').withDeleted().get(1);
    await hidden.update({ text: 'b' });
    expect((await hidden.reload()).text).toBe('b');
  });
});
