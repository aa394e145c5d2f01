import { count, Database, descendants, field, Model, now, sql, when } from '@rerio/core';
import { describeDatabase } from '@rerio/core/tooling';
import { postgres } from '@rerio/dialect-postgres';
import { expect, test } from 'vitest';

class Page extends Model.define('Page', {
  words: field.int(),
  seenAt: field.dateTime(),
  parent: field.foreignKey(() => Page, { nullable: true }),
}) {}

const objectOf = (query, options) =>
  [...describeDatabase([Page, Model.view('V', query, options)]).schema.objects.values()][0];
const words = () => Page.query().derive({ words: 'words' });

// A change here makes `rerio make` find a change in every project that has such a view.
test('the stored form of a view never changes', async () => {
  const isLong = when(Page.WORDS.gt(100), true).otherwise(false);
  const query = () =>
    Page.where(Page.SEEN_AT.lt(now()), Page.PARENT_ID.in([1, 2]))
      .groupBy(isLong)
      .derive({ isLong, n: count() });
  const text = `${JSON.stringify(objectOf(query, { materialized: true }))}\n`;
  await expect(text).toMatchFileSnapshot('../support/stored-view.txt');
});

test('it uses the columns that it reads, or with SQL of your own the whole table', () => {
  expect(objectOf(() => Page.query().derive({ above: 'parent.words' })).uses).toEqual([
    { table: 'page', columns: ['words', 'id', 'parent_id'] },
  ]);
  expect(objectOf(() => Page.query().derive({ own: sql`words` })).uses).toEqual([{ table: 'page' }]);
});

test('its query is asked for at the first use, after the listed models are known', async () => {
  class Stats extends Model.view('Stats', () => Site.query().withCount('links').derive({ linksCount: 'linksCount' })) {}
  class Site extends Model.define('Site', {}) {}
  class Link extends Model.define('Link', { site: field.foreignKey(() => Site) }) {}
  await using db = new Database({ dialect: postgres(undefined), models: [Stats, Site, Link] });
  expect(db.models).toEqual([Stats, Site, Link]);
  expect(Stats.LINKS_COUNT.column).toBe('links_count');

  class Words extends Model.view('Words', words) {}
  expect(Words.WORDS).toBe(Words.fields.words);
  expect(Words.OTHER).toBeUndefined();
});

test.each([
  [() => Model.view('V', words()), /takes a name and a function/],
  [() => Model.view('V', words, { materialised: true }), /^V: there is no option "materialised"/],
  [() => Model.view('V', words, { indexes: [['words']] }), /only a materialized view has indexes/],
  [() => Page.view('V', words), /Call view\(\) on Model/],
  [() => objectOf(() => Page.query()), /must give what derive\(\) gives/],
  [() => objectOf(words, { table: 'page' }), /another table or view is named page/],
  [() => objectOf(() => Page.query().lock().derive({ id: 'id' })), /^V: a view cannot lock rows/],
  [() => objectOf(() => descendants(Page.query(), 'parent').derive({ id: 'id' })), /cannot hold descendants/],
])('%s is refused', (work, message) => {
  expect(work).toThrow(message);
});

test('a view of itself is refused', () => {
  class Loop extends Model.view('Loop', () => Loop.query().derive({ n: 'n' })) {}
  expect(() => Loop.query()).toThrow(/Loop is defined by a query of itself/);
});
