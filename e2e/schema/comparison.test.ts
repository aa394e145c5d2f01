import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  bigInt,
  create,
  decimal,
  foreignKey,
  int,
  string,
  table,
  text,
} from '../../packages/core/test/support/table-definitions.js';
import { isOracleMysql } from '../harness/index.js';
import { isOldMysql, knownEngines, SchemaRunner } from './support/schema-runner.js';

const DEFAULTS = [
  [int, -1, 1],
  [bigInt, '9007199254740993', '9007199254740992'],
  [{ kind: 'float' }, 1e21, 0.1],
  [{ kind: 'float' }, 0.1 + 0.2, 0.3],
  [decimal(10, 2), '1.50', '1.51'],
  [decimal(30, 18), '-0.100000000000000000', '-0.100000000000000001'],
  [{ kind: 'boolean' }, false, true],
  [string(30), "it's \\ 😀 (x)::text", "It's \\ 😀 (x)::text"],
  [string(30), '', ' '],
  [string(30), 'NULL', 'null'],
  [text, 'a\nb', 'a b'],
  [{ kind: 'uuid' }, '0b9f1c1e-7a55-4c0e-9d3b-5f6a7b8c9d0e', '1b9f1c1e-7a55-4c0e-9d3b-5f6a7b8c9d0e'],
  [{ kind: 'date' }, '2026-12-21', '2026-12-22'],
  [{ kind: 'time' }, '13:05:00', '13:05:00.5'],
  [{ kind: 'dateTime' }, '2026-12-21T13:05:00.000Z', '2026-12-21T13:05:00.001Z'],
  [{ kind: 'json' }, { b: [1, 'x'], a: null }, { b: [1, 'y'], a: null }],
  [{ kind: 'binary', maxLength: 9 }, 'AP8n', 'AP4n'],
  [{ kind: 'binary' }, 'AP8n', 'AP4n'],
  [{ kind: 'array', of: text }, ['a', 'b "c"'], ['a']],
  [{ kind: 'array', of: bigInt }, [], ['1']],
];

describe.each(knownEngines)('$name', (engine) => {
  let runner;
  let old;
  beforeAll(async () => {
    runner = await SchemaRunner.open(await engine.createDatabase());
    old = await isOldMysql(runner);
  });
  afterAll(async () => {
    await runner.close();
    await runner.store.drop();
  });

  test.for(DEFAULTS.map((each, at) => [each[0].kind, at, ...each]))(
    'a default of %s compares as a value (%i)',
    async ([kind, at, type, value, other], { skip }) => {
      skip(old && ['text', 'json', 'array', 'binary'].includes(kind) && !type.maxLength, 'it has no such defaults');
      const having = (given) =>
        table(`d${at}`, [{ name: 'v', type, ...(given !== undefined && { default: { value: given } }) }]);
      await runner.change(create(having(value)));
      expect(await runner.drift([having(value)])).toEqual([]);
      for (const wrong of [other, undefined]) {
        expect(await runner.drift([having(wrong)])).toEqual([
          expect.stringContaining(`Column d${at}.v has the default`),
        ]);
      }
    },
  );

  test('expressions compare as the server prints them, and a changed one shows', async ({ skip }) => {
    skip(old, 'it has no checks');
    const having = (check, generated = 'n+1', value = '1+ 2') =>
      table(
        'e',
        [
          { name: 'n', type: int, default: { sql: [value] } },
          { name: 's', type: string(9) },
          { name: 'g', type: bigInt, generated: [generated] },
        ],
        { checks: [{ name: 'c', sql: [check] }] },
      );
    const check = "n between 1 and 5 AND (s IN ('a','b') or s != 'c')";
    await runner.change(create(having(check)));
    expect(await runner.drift([having(check)])).toEqual([]);
    for (const [from, to] of [
      ['5', '6'],
      ["'a'", "'A'"],
      [' or ', ' and '],
      ['!=', '='],
      ['n ', 'nope '],
    ]) {
      expect(await runner.drift([having(check.replace(from, to))])).toEqual([
        expect.stringMatching(/^Check c of e has the definition/),
      ]);
    }
    expect(await runner.drift([having(check, 'n+2')])).toEqual([expect.stringContaining('e.g has the expression')]);
    expect(await runner.drift([having(check, undefined, '1+3')])).toEqual([
      expect.stringContaining('e.n has the default'),
    ]);
  });

  test('each other kind of difference shows, alone', async () => {
    const column = { name: 'n', type: string(9), comment: "it's 😀" };
    const index = { name: 'm_idx', columns: ['parent', 'n'] };
    const key = foreignKey('m_parent', 'parent', 'm');
    const parent = { name: 'parent', type: bigInt };
    const base = table('m', [column, parent], { indexes: [index], foreignKeys: [key], comment: 'things' });
    await runner.change(create(base));
    expect(await runner.session.compare([base])).toEqual([]);
    const withColumn = (changes) => ({ columns: base.columns.with(1, { ...column, ...changes }) });
    const collation = { sqlite: 'NOCASE', postgres: 'C', mysql: 'utf8mb4_bin' };
    const cases = [
      [{ name: 'gone' }, 'table', 'missing'],
      [{ columns: [...base.columns, { name: 'more', type: int }] }, 'column', 'missing'],
      [{ columns: base.columns.toSpliced(1, 1) }, 'column', 'extra'],
      [withColumn({ type: string(10) }), 'column', 'different'],
      [withColumn({ collation }), 'column', 'different'],
      [withColumn({ nullable: true }), 'column', 'different'],
      [{ columns: base.columns.with(0, { name: 'id', type: bigInt }) }, 'column', 'different'],
      [{ primaryKey: ['id', 'n'] }, 'primary key', 'different'],
      [{ indexes: [{ ...index, unique: true }] }, 'index', 'different'],
      [{ indexes: [{ ...index, columns: ['n', 'parent'] }] }, 'index', 'different'],
      [{ indexes: [index, { ...index, name: 'more' }] }, 'index', 'missing'],
      [{ indexes: [] }, 'index', 'unknown'],
      [{ foreignKeys: [{ ...key, onDelete: 'cascade' }] }, 'foreign key', 'different'],
      [{ checks: [{ name: 'c', sql: ['1 = 1'] }] }, 'check', 'missing'],
    ];
    if (engine.kind !== 'sqlite')
      cases.push(
        [{ comment: 'others' }, 'table', 'different'],
        [withColumn({ comment: undefined }), 'column', 'different'],
      );
    for (const [changes, subject, problem] of cases) {
      expect(await runner.session.compare([{ ...base, ...changes }]), JSON.stringify(changes)).toMatchObject([
        { subject, problem },
      ]);
    }
  });

  test('SQL for one dialect keeps the spaces around it', async ({ skip }) => {
    skip(old, 'it has no checks');
    const having = (sql) => table('p', [{ name: 'n', type: int }], { checks: [{ name: 'p_check', sql }] });
    await runner.change(create(having(['n > 0', { dialects: { default: [' AND n '] } }, 'IS NOT NULL'])));
    expect(await runner.drift([having(['n > 0 AND n IS NOT NULL'])])).toEqual([]);
  });

  test('a descending unique index on long text is as it should be', async ({ skip }) => {
    skip(isOracleMysql(engine), 'it has no such indexes');
    const indexes = [{ name: 'l_key', columns: ['v'], descending: ['v'], unique: true }];
    const long = table('l', [{ name: 'v', type: text }], { indexes });
    await runner.change(create(long));
    expect(await runner.drift([long])).toEqual([]);
  });

  test('another spelling of a type is the same type', async () => {
    const sqlType = { sqlite: 'DECIMAL( 5, 2 )', postgres: 'DECIMAL(5, 2)', mysql: 'NUMERIC(5, 2)' };
    const having = (rest) => table('s', [{ name: 'v', type: decimal(5, 2), ...rest }]);
    await runner.change(create(having({ sqlType })));
    expect([await runner.drift([having({ sqlType })]), await runner.drift([having()])]).toEqual([[], []]);
  });
});
