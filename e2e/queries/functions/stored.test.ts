import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, make, rollback } from '@rerio/cli';
import {
  CheckViolationError,
  concat,
  field,
  Model,
  random,
  rowNumber,
  sql,
  stringAgg,
  sum,
  UniqueViolationError,
  when,
} from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, isMysql57, isOracleMysql, openDatabase } from '../../harness/index.js';
import { workspace } from '../../migrations/workspace.js';
import { calls } from '../support/function-evaluator.js';
import { rows, sampleFields } from '../support/samples.js';

const CLEAN = { ok: true, models: [], ledger: [], schema: [] };
const KINDS = { int: 'bigInt', big: 'bigInt', instant: 'dateTime' };
const TAKES_SUBQUERY = {
  sqlite: /containsAll|containsAny|without|append|containsJson\((?:.*\[.*\w|\[\{|[^[{])/,
  postgres: /without/,
  mysql: /without|containsJson\((?:.*\[.*\w|\[\{|[^[{])/,
};

class Base extends Model.abstract(sampleFields()) {}

function generatedBy({ kind, build, value }) {
  const options = { generated: build(Base.fields), nullable: true };
  if (kind === 'array') return field.array(field.string(), options);
  if (kind === 'int') return field.bigInt({ ...options, as: 'number' });
  if (kind !== 'decimal') return field[KINDS[kind] ?? kind](options);
  return field.decimal({
    ...options,
    precision: 24,
    scale: (rows.map(value).find(Boolean) ?? '0').split('.')[1]?.length ?? 0,
  });
}

describe.each(engineKinds)('$name', (engine) => {
  // Arithmetic with no function in it is stored as plain SQL.
  const storable = calls.filter(({ text }) => !text.includes('.times(') && !TAKES_SUBQUERY[engine.kind]?.test(text));
  const batches = Array.from({ length: 12 }, (_, turn) => storable.filter((_, index) => index % 12 === turn));

  test.each(batches.slice(0, process.env.RERIO_RUNS ? undefined : 1).map((batch, index) => [index, batch]))(
    'generated columns hold what the evaluator gives, and check finds no difference (%i)',
    async (_, batch) => {
      const { evolve, config } = await workspace(engine);
      const Stored = Base.define(
        'Stored',
        Object.fromEntries(batch.map((call, index) => [`g${index}`, generatedBy(call)])),
      );
      await evolve([Stored]);
      const project = config([Stored]);
      await Stored.query().using(project.database).bulkCreate(rows);
      const found = await Stored.query().using(project.database).values();
      for (const [index, { text, value }] of batch.entries()) {
        expect
          .soft(
            found.map((row) => row[`g${index}`]),
            text,
          )
          .toEqual(rows.map(value));
      }
      expect(await check(project)).toEqual(CLEAN);
    },
  );

  test.skipIf(isMysql57(engine))(
    "a migration holds calls in no engine's words, and they follow a renamed column",
    async () => {
      const { evolve, config, folder, files, store } = await workspace(engine);
      const member = (name, options) => {
        const login = sql.id(name).readAs(field.string());
        const fields = {
          [name]: field.string(options),
          fee: field.decimal(),
          badge: field.string({ generated: concat('#', login.trim().upper()) }),
        };
        return Model.define('Member', fields, {
          checks: (_, f) => ({
            long: f[name].trim().length().gte(3),
            round: when(f.fee.gt(10), f.fee.round().eq(f.fee)).otherwise(true),
          }),
        });
      };
      await evolve([member('login')]);
      const file = readFileSync(join(folder, files()[0]), 'utf8');
      expect(file).toMatch(/format: 2.*call: 'length'/s);
      expect(file).not.toMatch(/char_length/i);

      const Member = member('handle', { renamedFrom: 'login' });
      await evolve([Member]);
      const project = config([Member]);
      const members = Member.query().using(project.database);
      expect(await check(project)).toEqual(CLEAN);
      expect((await make(project)).migration).toBeUndefined();
      await expect(members.create({ handle: ' a👍 ', fee: '1' })).rejects.toThrow(CheckViolationError);
      await expect(members.create({ handle: 'abc', fee: '10.50' })).rejects.toThrow(CheckViolationError);
      // The engine's own client has none of this process's functions.
      await store.script("INSERT INTO member (handle, fee) VALUES (' ada', 9.5), ('grace', 20)");
      expect(await members.pluck('badge')).toEqual(['#ADA', '#GRACE']);
      await rollback(project);
      expect(await store.sql('SELECT login FROM member WHERE fee = 20')).toEqual([['grace']]);
    },
  );

  const hasExpressionKeys = engine.kind !== 'mysql' || (isOracleMysql(engine) && !isMysql57(engine));

  test.runIf(hasExpressionKeys)('an index on an expression serves the matching condition', async () => {
    const keys = {
      lowered: [(f) => f.login.lower(), 'user7'],
      initials: [(f) => f.login.slice(-3).upper(), 'ER7'],
      labelled: [(f) => concat(f.login, ': ', f.n), 'User7: 7'],
      monthly: [(f) => f.at.truncate('month'), '2026-08-01'],
      local: [(f) => f.at.truncate('day', { zone: 'Europe/Paris' }), '2026-08-01'],
      rest: [(f) => f.n.mod(1000), 7],
    };
    const Member = Model.define(
      'Member',
      { login: field.string(), n: field.int(), at: field.dateTime() },
      {
        unique: (_, f) => [{ name: 'member_lowered', fields: [f.login.lower()] }],
        indexes: (_, f) =>
          Object.entries(keys)
            .slice(1)
            .map(([name, [key]]) => ({ name: `member_${name}`, fields: [key(f)] })),
      },
    );
    const { db } = await openDatabase(engine, [Member], { sqlServer: false });
    await Member.bulkCreate(
      Array.from({ length: 1500 }, (_, n) => ({ login: `User${n}`, n, at: new Date(Date.UTC(2026, n)) })),
    );
    await db.execute(sql.raw(engine.kind === 'mysql' ? 'ANALYZE TABLE member' : 'ANALYZE'));
    for (const [name, [key, value]] of Object.entries(keys)) {
      const query = Member.where(key(Member.fields).eq(value)).orderBy();
      // MySQL 9 reads a unique key's row while it plans, and then names no index.
      const use = new RegExp(`member_${name}${name === 'lowered' ? '|Rows fetched before execution' : ''}`);
      expect.soft(JSON.stringify(await query.explain()), name).toMatch(use);
      expect(await query.pluck('n')).toContain(7);
    }
    await expect(Member.create({ login: 'USER7', n: 0, at: new Date() })).rejects.toThrow(UniqueViolationError);
  });

  test.runIf(engine.kind === 'postgres')('a GIN index serves the conditions on arrays and JSON', async () => {
    const Post = Model.define(
      'Post',
      { tags: field.array(field.string({ maxLength: 20 })), marks: field.array(field.int()), data: field.json() },
      {
        indexes: ['tags', 'marks', 'data'].map((name) => ({
          name: `post_${name}`,
          fields: [name],
          using: 'gin',
          only: ['postgres'],
        })),
      },
    );
    const { db } = await openDatabase(engine, [Post]);
    await Post.bulkCreate(
      Array.from({ length: 3000 }, (_, n) => ({ tags: [`t${n}`], marks: [n], data: { [`k${n}`]: { n } } })),
    );
    await db.execute(sql`VACUUM ANALYZE post`);
    for (const [name, condition] of [
      ['tags', Post.TAGS.containsAll(['t7'])],
      ['tags', Post.TAGS.containsAny(['t7', 'x'.repeat(30)])],
      ['marks', Post.MARKS.containsAny([7, 2 ** 40])],
      ['data', Post.DATA.hasKey('k7')],
      ['data', Post.DATA.containsJson({ k7: { n: 7 } })],
    ]) {
      expect.soft(JSON.stringify(await Post.where(condition).explain())).toContain(`Index Scan on post_${name}`);
      expect(await Post.where(condition).pluck('id')).toEqual([8]);
    }
  });

  test.skipIf(isMysql57(engine))('a view holds functions, windows and aggregates', async () => {
    const { evolve, config } = await workspace(engine);
    const Sale = Model.define('Sale', { code: field.string(), total: field.decimal(), at: field.dateTime() });
    const month = Sale.AT.truncate('month', { zone: 'Asia/Tokyo' });
    const Monthly = Model.view('Monthly', () =>
      Sale.query()
        .groupBy(month)
        .derive({
          month,
          codes: stringAgg(Sale.CODE.upper(), "'\\"),
          soFar: sum(sum('total', { where: Sale.TOTAL.gt(1) }))
            .over({ orderBy: month })
            .round(),
        }),
    );
    await evolve([Sale, Monthly]);
    const project = config([Sale, Monthly]);
    const sales = [
      ['a', '1.25', '01-31T14:59'],
      ['b', '0.75', '01-31T15:00'],
      ['c', '2.25', '02-01T00:00'],
    ];
    await Sale.query()
      .using(project.database)
      .bulkCreate(sales.map(([code, total, at]) => ({ code, total, at: `2026-${at}:00Z` })));
    expect(await Monthly.query().using(project.database).orderBy('month').values()).toEqual([
      { month: '2026-01-01', codes: 'A', soFar: '1' },
      { month: '2026-02-01', codes: "B'\\C", soFar: '4' },
    ]);
    expect(await check(project)).toEqual(CLEAN);
  });

  test('what a table cannot compute is refused', async () => {
    const { evolve } = await workspace(engine);
    const checked = (name, condition) => evolve([Base.define(name, {}, { checks: { odd: condition } })]);
    await expect(checked('Drawn', random().lt(1))).rejects.toThrow(/cannot hold random\(\)/);
    await expect(checked('Counted', rowNumber().over().gt(0))).rejects.toThrow(/cannot hold window/);
    await expect(checked('Listed', Base.TAGS.without('a').length().gt(0))).rejects.toThrow(/needs a subquery/);
  });
});
