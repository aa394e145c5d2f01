import { field, Model } from '@rerio/core';
import { expect, test } from 'vitest';

class User extends Model.define('User', { name: field.string(), token: field.string() }) {
  toJSON() {
    const { token, ...open } = super.toJSON();
    return open;
  }
}
class Post extends Model.define('Post', { user: field.foreignKey(() => User) }) {}

const ann = () => new User({ name: 'Ann', token: 'secret' });

test("a related instance's own toJSON holds, unless options reach into it", () => {
  const post = new Post({ user: ann() });
  expect(JSON.stringify(post)).toBe('{"user":{"name":"Ann"}}');
  expect(post.dump({ exclude: ['id'] })).toEqual({ user: { name: 'Ann' } });
  expect(post.dump({ include: ['user.token'] })).toEqual({ user: { token: 'secret' } });
});

test('a cycle through an own toJSON ends', () => {
  const post = new Post({ user: ann() });
  post.user.posts = [post];
  expect(JSON.stringify(post)).toBe('{"user":{"name":"Ann","posts":[{}]}}');

  class Link extends Model.define('Link', { next: field.foreignKey(() => Link, { nullable: true }) }) {
    toJSON() {
      return { to: this.next };
    }
  }
  class Chain extends Model.define('Chain', { first: field.foreignKey(() => Link) }) {}
  const first = new Link();
  first.next = new Link({ next: first });
  expect(new Chain({ first }).toJSON()).toEqual({ first: { to: { to: null } } });
});

test('a custom field without parse round-trips where its JSON form is its stored form', () => {
  const url = field.custom({ type: 'text', toDatabase: (value) => value.href, fromDatabase: (text) => new URL(text) });
  const Site = Model.define('Site', { home: url() });
  const home = new URL('https://example.com/');
  expect(new Site(new Site({ home }).toJSON()).home).toEqual(home);
  for (const wrong of ['no address', 'HTTPS://example.com'])
    expect(() => new Site({ home: wrong })).toThrow(/Site.home/);
});
