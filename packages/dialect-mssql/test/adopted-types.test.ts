import { Database, field, Model, sql } from '@rerio/core';
import { mssql } from '@rerio/dialect-mssql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sampleValues } from '../../cli/src/pull/inferring/sample-values.js';
import { scriptedDialect } from './support/scripted-dialect.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { sqlOf, string, table } from './support/tables.js';
import { startStub } from './support/tds-stub.js';
import { column, done, resultSet } from './support/tds-tokens.js';

class Memo extends Model.define('Memo', {
  text: field.text({ type: 'text' }),
  ntext: field.text({ type: 'ntext' }),
  xml: field.text({ type: 'xml' }),
  image: field.binary({ type: 'image' }),
  code: field.string({ maxLength: 20, type: 'varchar(20)' }),
}) {}

function record() {
  const { dialect, texts } = scriptedDialect();
  const db = new Database({ dialect, models: [Memo] });
  onTestFinished(() => db.close());
  return texts;
}

describe('a type that the server cannot compare', () => {
  test.each([
    ['text', 'varchar(max)', 'a'],
    ['ntext', 'nvarchar(max)', 'a'],
    ['xml', 'nvarchar(max)', '<a/>'],
    ['image', 'varbinary(max)', Uint8Array.of(1)],
  ])('%s is used as %s', async (name, comparable, value) => {
    const texts = record();
    const own = Memo[name.toUpperCase()];
    await Memo.where({ [name]: value }).delete();
    await Memo.where(own.in([value, value])).pluck('id');
    await Memo.where(own.in(Memo.query().select(own))).pluck('id');
    await Memo.query().orderBy(name).pluck('id');
    await Memo.query().distinct().pluck(name);
    await Memo.query().groupBy(own).values({ own, kinds: own.count() });
    for (const text of texts()) {
      expect(text).toContain(`CAST([memo].[${name}] AS ${comparable})`);
      expect(text).not.toMatch(new RegExp(`(?<!CAST\\()\\[memo\\]\\.\\[${name}\\]`));
    }
    if (hasChecker) expect(await syntaxErrors(texts())).toEqual([]);
  });

  test("is bare in the user's own SQL", async () => {
    const texts = record();
    await Memo.where(sql`CONTAINS(${Memo.NTEXT}, ${'a'})`).pluck('id');
    expect(texts()[0]).toContain('CONTAINS([memo].[ntext], @p1)');
  });

  test('changes its type through a new column', () => {
    const before = table('memo', [{ name: 'body', type: { kind: 'text' }, sqlType: 'ntext' }]);
    const statements = sqlOf(
      [before],
      [{ op: 'alterColumn', table: 'memo', column: { name: 'body', type: string(9) } }],
    );
    expect(statements).toContain('UPDATE [memo] SET [rerio_converted] = CAST([body] AS nvarchar(max))');
  });
});

test('a long list is of varchar beside such a column, unless that could change a value', async () => {
  const texts = record();
  const codes = Array.from({ length: 65 }, (_, n) => `c${n}`);
  for (const more of [[], ['日本'], []]) await Memo.where(Memo.CODE.in([...codes, ...more])).pluck('id');
  const types = texts().map((text) => /\[memo\].\[code\] IN \(SELECT .* WITH \(\[item\] (\S+)/.exec(text)[1]);
  expect(types).toEqual(['varchar(4000)', 'nvarchar(4000)', 'varchar(4000)']);
});

test.each([
  ['money', 4, '922337203685477.5807'],
  ['numeric(38,2)', 2, '123456789012345678901234567890.12'],
])('pull samples a %s that no float holds', async (declaredType, scale, stored) => {
  const answer = ({ text }) => {
    const [type, value] = text.includes('CONVERT(varchar(41), [bill].[total], 2)')
      ? [column.nvarchar, stored]
      : [column.decimal(scale), BigInt(stored.replace('.', ''))];
    return [resultSet({ total: type }, [[value]]), done()];
  };
  await using db = new Database({ dialect: mssql((await startStub({ answer })).url), models: [] });
  const total = { name: 'total', type: { kind: 'decimal', precision: 38, scale }, declaredType };
  const seen = [];
  const warning = await sampleValues(db, { name: 'bill' }, [total], 10, (_, value) => seen.push(value));
  expect({ warning, seen }).toEqual({ warning: undefined, seen: [stored] });
});
