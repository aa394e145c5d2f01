import { mssql } from '@rerio/dialect-mssql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  bigInt,
  create,
  decimal,
  int,
  string,
  table,
  text,
} from '../../packages/core/test/support/table-definitions.js';
import { engineKinds } from '../harness/index.js';
import { isOldMysql, SchemaRunner } from './support/schema-runner.js';

const [tinyInt, smallInt, float, boolean, uuid, date, time, dateTime, json, binary] =
  'tinyInt smallInt float boolean uuid date time dateTime json binary'.split(' ').map((kind) => ({ kind }));
const arrayOf = (of) => ({ kind: 'array', of });
const bytes = (...values) => Uint8Array.from(values);
const at = (instant) => new Date(instant);
const UUID = '0b9f1c1e-7a55-4c0e-9d3b-5f6a7b8c9d0e';

/** From, to, the values that come through with what they become, and the values that do not fit. */
const CASES = [
  [int, bigInt, [[2147483647, 2147483647n]], []],
  [bigInt, int, [[-2147483648n, -2147483648]], [2147483648n]],
  [int, smallInt, [[32767, 32767]], [32768]],
  [smallInt, tinyInt, [[-128, -128]], [128]],
  [int, decimal(5, 2), [[-999, '-999.00']], [1000]],
  [
    bigInt,
    decimal(30, 2),
    [
      [9007199254740993n, '9007199254740993.00'],
      [0n, '0.00'],
    ],
    [],
  ],
  [bigInt, float, [[9007199254740992n, 9007199254740992]], [9007199254740993n]],
  [
    int,
    boolean,
    [
      [1, true],
      [0, false],
    ],
    [2],
  ],
  [boolean, int, [[true, 1]], []],
  [
    decimal(10, 2),
    decimal(10, 1),
    [
      ['1.50', '1.5'],
      ['-0.10', '-0.1'],
    ],
    ['1.55'],
  ],
  [decimal(10, 2), decimal(4, 2), [['99.99', '99.99']], ['100.00']],
  [
    decimal(10, 2),
    decimal(30, 18),
    [
      ['0.10', '0.100000000000000000'],
      ['-7.00', '-7.000000000000000000'],
    ],
    [],
  ],
  [decimal(30, 4), decimal(28, 2), [['12345678901234567890.1200', '12345678901234567890.12']], ['1.0001']],
  [decimal(30, 4), decimal(10, 2), [['-12.5000', '-12.50']], ['12345678901234567890.0000']],
  [decimal(10, 2), int, [['12.00', 12]], ['12.01']],
  [decimal(30, 0), bigInt, [['9223372036854775807', 9223372036854775807n]], ['9223372036854775808']],
  [decimal(30, 20), float, [['0.10000000000000000000', 0.1]], ['0.10000000000000000001']],
  [float, int, [[3, 3]], [3.5, 1e10, 1e-300]],
  [
    float,
    decimal(10, 2),
    [
      [0.1, '0.10'],
      [-19.99, '-19.99'],
    ],
    [0.125, 0.1 + 0.2, 1e9, 1e-40],
  ],
  [float, bigInt, [[2 ** 53, 2n ** 53n]], [2 ** 63, -1e19]],
  [float, boolean, [[1, true]], [0.5]],
  [float, decimal(20, 2), [[1.5, '1.50']], [1e300]],
  [string(20), string(3), [['añ😀', 'añ😀']], ['abcd', 'abc ']],
  [text, string(3), [['abc', 'abc']], ['abcd']],
  [string(3), text, [['abc', 'abc']], []],
  [
    text,
    int,
    [
      ['42', 42],
      ['-7', -7],
      ['3.00', 3],
    ],
    ['', 'abc', '12abc', '1.5', '2147483648', ' 1', '0x10', '-', '1\n', '1e3'],
  ],
  [text, bigInt, [['-9223372036854775808', -9223372036854775808n]], ['9223372036854775808']],
  [
    text,
    decimal(6, 2),
    [
      ['1.5', '1.50'],
      ['-.25', '-0.25'],
    ],
    ['1.234', '10000', '1,5', '1.2.3'],
  ],
  [
    text,
    decimal(30, 2),
    [
      ['012345678901234567890.1', '12345678901234567890.10'],
      ['-0', '0.00'],
    ],
    ['0.001'],
  ],
  [
    text,
    float,
    [
      ['0.1', 0.1],
      ['0.30000000000000004', 0.1 + 0.2],
    ],
    ['NaN', '9007199254740993'],
  ],
  [
    text,
    boolean,
    [
      ['true', true],
      ['FALSE', false],
      ['1', true],
    ],
    ['maybe', '2', 'true\n', 'true '],
  ],
  [text, uuid, [[UUID.toUpperCase(), UUID]], ['nope', UUID.slice(1), `${UUID}\n`]],
  [text, date, [['2024-02-29', '2024-02-29']], ['2026-02-30', '2026-12-21 10:00', '21.12.2026', '0000-00-00', 'now']],
  [
    text,
    time,
    [
      ['13:05', '13:05:00'],
      ['13:05:00.250', '13:05:00.25'],
    ],
    ['25:00:00', '13:05:00.1234567', 'noon', '24:00:00', '13:05:60'],
  ],
  [
    text,
    dateTime,
    [
      ['2026-12-21 13:05:00.123', at('2026-12-21T13:05:00.123Z')],
      ['2026-12-21T13:05:00Z', at('2026-12-21T13:05:00Z')],
      ['2026-12-21T13:05:00+05:45', at('2026-12-21T07:20:00Z')],
      ['2026-12-21', at('2026-12-21T00:00:00Z')],
    ],
    [
      '2026-12-21 13:05:00.1234',
      '2026-02-30 00:00:00',
      'now',
      '1700000000',
      '2026-12-21 24:00:00',
      '2026-12-21 13:05:00\n',
    ],
  ],
  [text, json, [['[1, 2]', [1, 2]]], ['{oops']],
  [text, binary, [['é', bytes(0xc3, 0xa9)]], []],
  [int, string(3), [[-12, '-12']], [1234]],
  [
    decimal(10, 2),
    text,
    [
      ['1.50', '1.50'],
      ['3.00', '3.00'],
    ],
    [],
  ],
  [
    float,
    string(19),
    [
      [0.1 + 0.2, '0.30000000000000004'],
      [1.5, '1.5'],
    ],
    [-(0.1 + 0.2)],
  ],
  [boolean, string(4), [[true, 'true']], [false]],
  [uuid, string(35), [], [UUID]],
  [date, text, [['2026-12-21', '2026-12-21']], []],
  [
    time,
    text,
    [
      ['13:05:00', '13:05:00'],
      ['13:05:10.5', '13:05:10.5'],
    ],
    [],
  ],
  [dateTime, text, [[at('2026-12-21T13:05:00Z'), '2026-12-21 13:05:00.000']], []],
  [json, string(3), [['[1]', '[1]']], ['[12]']],
  [time, string(8), [['13:05:00', '13:05:00']], ['13:05:10.5']],
  [binary, text, [[bytes(0xc3, 0xa9), 'é']], [bytes(0x61, 0xff)]],
  [binary, { kind: 'binary', maxLength: 2 }, [[bytes(0, 255), bytes(0, 255)]], [bytes(1, 2, 3)]],
  [date, dateTime, [['2026-12-21', at('2026-12-21T00:00:00Z')]], []],
  [dateTime, date, [[at('2026-12-21T00:00:00Z'), '2026-12-21']], [at('2026-12-21T00:00:00.001Z')]],
  [dateTime, time, [], [at('2026-12-21T13:05:00Z')]],
  [date, int, [], ['2026-12-21']],
  [
    arrayOf(smallInt),
    arrayOf(int),
    [
      [
        [1, null],
        [1, null],
      ],
    ],
    [],
  ],
  [
    arrayOf(int),
    arrayOf(tinyInt),
    [
      [
        [1, null],
        [1, null],
      ],
    ],
    [[1, 300]],
  ],
  [arrayOf(text), arrayOf(string(2)), [[['ab'], ['ab']]], [['ab', 'abc']]],
  [arrayOf(date), arrayOf(int), [[[], []]], [['2026-12-21']]],
  [
    arrayOf(int),
    json,
    [
      [
        [1, 2],
        [1, 2],
      ],
    ],
    [],
  ],
  [json, arrayOf(int), [['[]', []]], ['{"a": 1}']],
];

const label = (type) => (type.of ? `array of ${label(type.of)}` : Object.values(type).join(' '));

function needsDataStepOnSqlServer(from, to) {
  if (to.of) return !from.of || from.of.kind === 'date' || to.of.kind === 'decimal';
  return (from.kind === 'binary') !== (to.kind === 'binary');
}

test("SQL Server's planner refuses just the changes that are skipped there", async () => {
  const planner = await mssql(undefined).schema.planner();
  const refused = CASES.filter(([from, to]) => {
    const before = new Map([['t', table('t', [{ name: 'value', type: from }])]]);
    try {
      return !planner.plan(before, [{ op: 'alterColumn', table: 't', column: { name: 'value', type: to } }]);
    } catch (error) {
      return error.name === 'UnsupportedError';
    }
  });
  const labels = (cases) => cases.map(([from, to]) => `${label(from)} to ${label(to)}`);
  expect(labels(refused)).toEqual(labels(CASES.filter(([from, to]) => needsDataStepOnSqlServer(from, to))));
});

describe.each(engineKinds)('$name', (engine) => {
  let runner;
  let count = 0;
  beforeAll(async () => {
    runner = await SchemaRunner.open(await engine.createDatabase());
  });
  afterAll(async () => {
    await runner.close();
    await runner.store.drop();
  });

  async function tableOf(column) {
    const name = `t${count++}`;
    await runner.change(create(table(name, [{ name: 'value', nullable: true, ...column }])));
    return name;
  }

  async function store(name, type, values) {
    const rows = [null, ...values].map((value) => `(${runner.dialect.types.literal(value, type)})`);
    await runner.session.query(`DELETE FROM ${name}`);
    await runner.session.query(`INSERT INTO ${name} (value) VALUES ${rows.join(', ')}`);
  }

  async function read(name, type) {
    const value = engine.kind === 'sqlite' && type.kind === 'bigInt' ? 'CAST(value AS TEXT)' : 'value';
    const statement = {
      text: `SELECT ${value} FROM ${name} ORDER BY id`,
      operation: 'select',
      parameters: [],
      columns: [type],
    };
    const decode = runner.dialect.types.decoder(type) ?? ((each) => each);
    const { rows } = await runner.connection.execute(statement, []);
    return rows.map(([each]) => (each === null ? null : decode(each)));
  }

  const cases = CASES.map(([from, to, fits, misfits]) => ({
    title: `${label(from)} to ${label(to)}`,
    from,
    to,
    fits,
    misfits,
  }));
  test.for(cases)('$title keeps each value whole, or fails', async ({ from, to, fits, misfits }, { skip }) => {
    const name = await tableOf({ type: from });
    const change = [runner.alter(name, 'value', { type: to })];
    skip(engine.kind === 'mssql' && needsDataStepOnSqlServer(from, to), 'the dialect refuses it');
    for (const misfit of misfits) {
      await store(name, from, [misfit]);
      const before = await read(name, from);
      await expect(runner.change(change), String(misfit)).rejects.toMatchObject({
        name: 'MigrationError',
        message: expect.stringContaining(`${name}.value`),
      });
      expect(await read(name, from)).toEqual(before);
    }
    skip(
      Boolean(from.of && to.of) && misfits.length > 0 && (await isOldMysql(runner)),
      'it cannot look into a JSON list',
    );
    await store(
      name,
      from,
      fits.map(([value]) => value),
    );
    await runner.change(change);
    const values = (await read(name, to)).map((value) => (to.kind === 'json' ? JSON.parse(value) : value));
    expect(values).toEqual([null, ...fits.map(([, value]) => value)]);
    expect(await runner.drift([runner.schema.get(name)])).toEqual([]);
  });

  const OWN_TYPES = {
    sqlite: [[{ type: text }, { type: { kind: 'custom' }, sqlType: 'numeric' }, "'1.5'", "'0.12345678901234567891'"]],
    postgres: [
      [
        { type: dateTime, sqlType: 'timestamp(6)' },
        { type: dateTime },
        "'2026-01-01 00:00:00.123'",
        "'2026-01-01 00:00:00.1234'",
      ],
      [{ type: float }, { type: float, sqlType: 'real' }, '0.5', '0.123456789'],
      [{ type: { kind: 'custom' }, sqlType: 'numeric' }, { type: decimal(5, 2) }, '1.5', '1.555'],
      [{ type: text }, { type: { kind: 'custom' }, sqlType: 'money' }, "'$1.50'", "'$1.555'"],
    ],
    mysql: [
      [
        { type: dateTime, sqlType: 'datetime(6)' },
        { type: dateTime },
        "'2026-01-01 00:00:00.123'",
        "'2026-01-01 00:00:00.1234'",
      ],
      [{ type: float }, { type: float, sqlType: 'float' }, '0.5', '0.123456789'],
      [{ type: int, sqlType: 'int unsigned' }, { type: int }, '7', '4000000000'],
      [{ type: text }, { type: string(255), sqlType: "enum('a','b')" }, "'a'", "'c'"],
    ],
  };
  test.for(OWN_TYPES[engine.kind] ?? [])(
    'a declared type never rounds either (%#)',
    async ([from, to, fit, misfit]) => {
      const name = await tableOf(from);
      const change = [runner.alter(name, 'value', { sqlType: undefined, ...to })];
      await runner.session.query(`INSERT INTO ${name} (id, value) VALUES (1, ${fit}), (2, ${misfit})`);
      await expect(runner.change(change)).rejects.toThrow(`${name}.value`);
      await runner.session.query(`DELETE FROM ${name} WHERE id = 2`);
      await runner.change(change);
      expect(await runner.session.query(`SELECT id FROM ${name} WHERE value = ${fit}`)).toEqual([[1]]);
    },
  );
});
