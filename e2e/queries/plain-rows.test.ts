import { field, Model, QuerySet, ValidationError } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';
import { collect, walkPages } from './support/checks.js';

class User extends Model.define(
  'User',
  {
    name: field.string(),
    secret: field.string({ hidden: true }),
    joinedAt: field.dateTime(),
    settings: field.json(),
    mood: field.virtual(field.string(), { default: 'calm' }),
  },
  { computed: { greeting: (user) => `${user.name} is ${user.mood}` } },
) {}

class Post extends Model.define(
  'Post',
  { views: field.bigInt(), user: field.foreignKey(() => User) },
  { computed: { credits: (post) => post.user && { by: [post.user] } } },
) {}

class OwnQuery extends QuerySet {
  asPlain() {
    return 'own';
  }
}

class Legacy extends Model.define('Legacy', { token: field.virtual(field.string()) }) {
  static QuerySet = OwnQuery;
  static getOrNull = () => 'own';
}

const joinedAt = new Date('2026-12-21T13:05:00.007Z');
const ann = { id: 1, name: 'Ann', joinedAt, settings: { tags: ['a'] }, mood: 'calm', greeting: 'Ann is calm' };
const post = (id) => ({ id, views: BigInt(id), userId: 1 });

describe.each(engineKinds)('$name', (engine) => {
  useDatabase(engine, [User, Post, Legacy]);
  beforeAll(async () => {
    await User.create({ ...ann, secret: 'x' });
    await Post.bulkCreate([1, 2, 3].map(post));
  });

  describe('plain rows', () => {
    test('come from every call that reads rows', async () => {
      const posts = Post.query().asPlain();
      const all = [1, 2, 3].map(post);
      expect(await posts.all()).toStrictEqual(all);
      expect([await posts.first(), await posts.get(2), await posts.last()]).toStrictEqual(all);
      expect([await posts.getOrNull(1), await posts.getOrNull(9)]).toStrictEqual([post(1), null]);
      expect(await collect(posts.stream())).toStrictEqual(all);
      expect((await walkPages(posts, 2)).flat()).toStrictEqual(all);
      expect((await posts.paginate({ page: 2, size: 2 })).items).toStrictEqual([post(3)]);
      expect(await posts.where({ id: 1 }).update({ views: 1 }, { returning: true })).toStrictEqual([post(1)]);
      expect((await posts.getOrCreate({ id: 1 }))[0]).toBeInstanceOf(Post);
    });

    test('have includes, counts and computed values, and no hidden field at any depth', async () => {
      const users = User.query()
        .asPlain()
        .withCount('posts')
        .include('posts', (posts) => posts.limit(1).include('user'));
      const expected = [{ ...ann, postsCount: 3, posts: [{ ...post(1), user: ann, credits: { by: [ann] } }] }];
      expect(await users.all()).toStrictEqual(expected);
      expect(await collect(users.stream())).toStrictEqual(expected);
    });

    test('have annotations, also from a write', async () => {
      const posts = Post.where({ id: 1 }).annotate({ since: 'user.joinedAt' }).asPlain();
      const expected = [{ ...post(1), since: joinedAt }];
      expect(await posts.all()).toStrictEqual(expected);
      expect(await posts.update({ views: 1 }, { returning: true })).toStrictEqual(expected);
    });

    test('$plain() shares nothing with its instance, and ends on a cycle', async () => {
      const user = await User.query().include('posts').get();
      user.posts[0].user = user;
      const plain = user.$plain();
      expect(plain).toStrictEqual({ ...ann, posts: [{ ...post(1), credits: { by: [ann] } }, post(2), post(3)] });
      plain.joinedAt.setTime(0);
      plain.settings.tags.push('b');
      expect(user.changes).toEqual({});
    });
  });

  describe('a virtual field', () => {
    test('may be named in select and omit', async () => {
      const users = User.query().asPlain();
      const { mood, greeting, ...rest } = ann;
      expect(await users.select('name', 'mood').get()).toStrictEqual({ id: 1, name: 'Ann', mood, greeting });
      expect(await users.select('mood').get()).toStrictEqual({ id: 1, mood });
      expect(await users.omit('mood').get()).toStrictEqual(rest);
      expect(await users.all()).toStrictEqual([ann]);
    });

    test('needs no value once it is omitted', async () => {
      await Legacy.create({ token: 'a' });
      await expect(Legacy.query().all()).rejects.toThrow(ValidationError);
      expect((await Legacy.query().omit('token').get()).toJSON()).toEqual({ id: 1 });
    });
  });

  test("a class's own members keep the new names", () => {
    expect([Legacy.query().asPlain(), Legacy.getOrNull()]).toEqual(['own', 'own']);
  });
});
