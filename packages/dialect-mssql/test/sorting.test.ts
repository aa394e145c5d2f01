import { coalesce, now, sql } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { Author, Book, recordingDatabase } from './support/models.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';

async function textOf(query) {
  const { db, texts } = recordingDatabase();
  await db.run(query);
  return texts()[0];
}

const ordered =
  (...keys) =>
  () =>
    Book.query()
      .orderBy(...keys)
      .pluck('pages');
const grouped = (key) => () => Book.query().groupBy(key).values({ key, books: Book.ID.count() });

const ORDERS = [
  ['now()', ordered(now()), '[book].[id]'],
  ['a choice among values', ordered(coalesce(now(), new Date(0)), 'title'), '[book].[title], [book].[id]'],
  ['a bound value', ordered(sql`${5}`), '[book].[id]'],
  ['a bound value with a direction', ordered(sql`lower(${'a'}) DESC`), '[book].[id]'],
  ['a literal', ordered(sql`CAST(N'a' AS nvarchar(max))`, sql`NULL`), '[book].[id]'],
  ['the key with a direction', ordered(sql`${Book.ID} DESC`), '[book].[id] DESC'],
  ['the key by its bare name', ordered(sql`ID desc`), 'ID DESC'],
  ['a list', ordered(sql`${Book.TITLE} ASC, ${1}, book.id DESC`, 'title'), '[book].[title], book.id DESC'],
  ['SQL for each dialect', ordered(sql.perDialect({ mssql: sql`${Book.ID} DESC` })), '[book].[id] DESC'],
  ['a function that varies', ordered(sql`NEWID()`), 'NEWID(), [book].[id]'],
  ['a column in text', ordered(sql`coalesce(pages, ${2}) DESC`), 'coalesce(pages, @p1) DESC, [book].[id]'],
  ['a position', ordered(sql`1 DESC`), '1 DESC, [book].[id]'],
];
const GROUPS = [
  ['now()', grouped(now())],
  ['a bound value', grouped(sql`${'all'}`)],
  ['a literal', grouped(sql`'all'`)],
  ['a choice among values', grouped(coalesce(now(), new Date(0)))],
  [
    'a column of the outer query',
    () => Author.query().values({ books: Book.query().groupBy(Author.NAME).select(Book.ID.count()) }),
  ],
];

describe('no key is constant, and none is there twice', () => {
  test.each(ORDERS)('in an order by %s', async (_, query, keys) => {
    expect((await textOf(query)).split(' ORDER BY ')[1]).toBe(keys);
  });

  test.each(GROUPS)('in a group by %s', async (_, query) => {
    const text = await textOf(query);
    expect(text).toMatch(
      /CROSS APPLY \(SELECT 0 AS \[one group\]\) AS (\[applied.*?\]) \(\[value\]\) GROUP BY \1\.\[value\]/,
    );
    expect(text).not.toMatch(/ORDER BY .*(?:@p|'all')/);
  });
});

test.skipIf(!hasChecker)('they are all well formed', async () => {
  const texts = [];
  for (const [, query] of [...ORDERS, ...GROUPS]) texts.push(await textOf(query));
  expect(await syntaxErrors(texts)).toEqual([]);
});
