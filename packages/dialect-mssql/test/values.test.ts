import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connectToStub, statement } from './support/connect.js';
import { column, done, resultSet, uint } from './support/tds-tokens.js';

const hex = (...parts) => Buffer.concat(parts.map(([value, size]) => uint(value, size))).toString('hex');
/** 2026-12-21, in days since the year 1. */
const DAY = 739_970;
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const UUID_BYTES = '33221100554477668899aabbccddeeff';
const INSTANT = new Date('2026-12-21T00:00:01.005Z');
const name = { kind: 'string', maxLength: 20 };

describe('a parameter reaches the server in the type of its column', () => {
  test.each([
    ['a small integer', { kind: 'tinyInt' }, -5, 'smallint', hex([-5, 2])],
    ['an int', { kind: 'int' }, 7, 'int', hex([7, 4])],
    ["a filter beyond an int's range", { kind: 'int' }, 2 ** 40, 'bigint', hex([2 ** 40, 8])],
    ['2^53 + 1', { kind: 'bigInt' }, 2n ** 53n + 1n, 'bigint', hex([2n ** 53n + 1n, 8])],
    ['the largest bigint', { kind: 'bigInt' }, 2n ** 63n - 1n, 'bigint', hex([2n ** 63n - 1n, 8])],
    ['a float', { kind: 'float' }, 1.5, 'float', '000000000000f83f'],
    ['a boolean', { kind: 'boolean' }, true, 'bit', '01'],
    [
      'a decimal of 30 digits, as text',
      { kind: 'decimal', precision: 30, scale: 10 },
      '12345678901234567890.1234567891',
      'varchar(4000)',
      '12345678901234567890.1234567891',
    ],
    ['a four-byte character', name, 'a😀', 'nvarchar(4000)', 'a😀'],
    ['an empty string', name, '', 'nvarchar(4000)', ''],
    ['a long text', { kind: 'text' }, 'é'.repeat(4001), 'nvarchar(max)', 'é'.repeat(4001)],
    ['ASCII for a varchar', { ...name, sqlType: 'varchar(20)' }, 'abc', 'varchar(4000)', 'abc'],
    [
      'more ASCII than an nvarchar beside it would keep',
      { kind: 'text', sqlType: 'varchar(max)' },
      'a'.repeat(4001),
      'varchar(max)',
      'a'.repeat(4001),
    ],
    ['other text for a varchar', { ...name, sqlType: { mssql: 'varchar(20)' } }, '日本', 'nvarchar(max)', '日本'],
    ['a UUID', { kind: 'uuid' }, UUID, 'uniqueidentifier', UUID_BYTES],
    ['a UUID for a char(36)', { kind: 'uuid', sqlType: 'char(36)' }, UUID, 'varchar(4000)', UUID],
    ['a date', { kind: 'date' }, '2026-12-21', 'date', hex([DAY, 3])],
    ['the first date', { kind: 'date' }, '0001-01-01', 'date', hex([0, 3])],
    ['a time with microseconds', { kind: 'time' }, '13:05:00.000001', 'varchar(4000)', '13:05:00.000001'],
    ['an instant', { kind: 'dateTime' }, INSTANT, 'datetime2(3)', hex([1005, 4], [DAY, 3])],
    [
      'an instant for a datetime',
      { kind: 'dateTime', sqlType: 'datetime' },
      new Date('1900-01-02T00:00:00.003Z'),
      'datetime',
      hex([1, 4], [1, 4]),
    ],
    ['bytes', { kind: 'binary' }, new Uint8Array([9, 0, 255]).subarray(1), 'varbinary(8000)', '00ff'],
    ['many bytes', { kind: 'binary' }, new Uint8Array(8001), 'varbinary(max)', '00'.repeat(8001)],
    ['a list, as JSON', { kind: 'array', of: { kind: 'bigInt' } }, [1n, null], 'nvarchar(4000)', '["1",null]'],
    ['NULL for bytes', { kind: 'binary' }, null, 'varbinary(8000)', null],
    ['NULL for an int', { kind: 'int' }, null, 'int', null],
    ['NULL for a date', { kind: 'date' }, null, 'date', null],
    ['NULL for an instant', { kind: 'dateTime' }, null, 'datetime2(3)', null],
    ['NULL for a UUID', { kind: 'uuid' }, null, 'uniqueidentifier', null],
    ['NULL for a decimal', { kind: 'decimal', precision: 5, scale: 2 }, null, 'varchar(4000)', null],
  ])('%s', async (_, type, value, declared, sent) => {
    const { stub, connection, dialect } = await connectToStub();
    const encode = dialect.types.encoder(type);
    const encoded = value !== null && encode ? encode(value) : value;
    await connection.execute(statement('SELECT @p1', { parameters: [type] }), [encoded]);
    expect(stub.requests).toEqual([
      { kind: 'call', text: 'SELECT @p1', declarations: `@p1 ${declared}`, values: [sent] },
    ]);
  });

  test.each([
    ['Asia/Tokyo', 'dateTime', new Date('9999-12-31T23:59:59.999Z'), hex([86_399_999, 4], [3_652_058, 3])],
    ['America/Lima', 'date', '0001-01-01', hex([0, 3])],
  ])('the end of the range, for a process in %s', async (zone, kind, value, sent) => {
    vi.stubEnv('TZ', zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(new Date(value).getFullYear()).not.toBe(new Date(value).getUTCFullYear());
    const { stub, connection } = await connectToStub();
    await connection.execute(statement('SELECT @p1', { parameters: [{ kind }] }), [value]);
    expect(stub.requests[0].values).toEqual([sent]);
  });

  test("the most parameters that a statement may have leave room for the driver's two", async () => {
    const { stub, connection, dialect } = await connectToStub();
    const values = Array.from({ length: dialect.compiler.capabilities.maxParameters }, (_, index) => index);
    await connection.execute(statement('SELECT 1', { parameters: values.map(() => ({ kind: 'int' })) }), values);
    expect(stub.requests[0].values.length + 2).toBe(2100);
  });
});

describe('a result', () => {
  const select = async (type, value) => {
    const { connection } = await connectToStub(() => [resultSet({ total: type }, [[value]]), done({ count: 1 })]);
    return (await connection.execute(statement('SELECT total'), [])).rows[0][0];
  };

  test.each([
    ['a small bigint', column.bigint, 5n, 5],
    ['2^53 + 1', column.bigint, 2n ** 53n + 1n, 2n ** 53n + 1n],
    ['a bit', column.bit, 1, true],
    ['a decimal', column.decimal(2), -1990n, '-19.90'],
    ['a small decimal', column.decimal(18), 7n, '0.000000000000000007'],
    ['a decimal of 15 digits', column.decimal(4), 999_999_999_999_999n, '99999999999.9999'],
    ['a UUID', column.uniqueidentifier, UUID_BYTES, UUID],
    ['a date', column.date, DAY, '2026-12-21'],
    ['a time', column.time, 47_100_000_001n, '13:05:00.000001'],
    ['a whole time', column.time, 47_100_000_000n, '13:05:00'],
    ['an instant', column.datetime2, [DAY, 1005], INSTANT],
    ['bytes', column.varbinary, [0, 255], new Uint8Array([0, 255])],
  ])('gives %s in the form that other engines do', async (_, type, stored, expected) => {
    expect(await select(type, stored)).toStrictEqual(expected);
  });

  test('refuses a decimal that the driver has read inexactly', async () => {
    await expect(select(column.decimal(2), 12_345_678_901_234_567_891n)).rejects.toThrow(/"total" exactly.*CONVERT/);
  });

  test('reads a date or a time from a datetime column, and a real as it was written', async () => {
    const { types } = (await connectToStub()).dialect;
    expect(types.decoder({ kind: 'date', sqlType: 'datetime' })(INSTANT)).toBe('2026-12-21');
    expect(types.decoder({ kind: 'time', sqlType: 'datetime' })(INSTANT)).toBe('00:00:01.005');
    expect(types.decoder({ kind: 'float', sqlType: 'real' })(Math.fround(1.1))).toBe(1.1);
  });

  test("leaves out a trigger's rows and counts", async () => {
    const fromTrigger = [resultSet({ noise: column.int }, [[1], [2]]), done({ count: 2, more: true })];
    const { connection, sent } = await connectToStub(({ text }) =>
      text.includes('INSERT')
        ? [...fromTrigger, resultSet({ c0: column.int }, [[7]]), done({ count: 1 })]
        : [...fromTrigger, done({ count: 0 })],
    );
    const insert = statement('INSERT', { operation: 'insert', columns: [{ kind: 'int' }] });
    expect(await connection.execute(insert, [])).toMatchObject({ rows: [[7]], count: 1 });
    expect(await connection.execute(statement('UPDATE', { operation: 'update' }), [])).toEqual({ rows: [], count: 0 });
    expect(sent()[1]).toBe('SET NOCOUNT OFF; UPDATE');
  });

  test('joins the pieces of FOR JSON', async () => {
    const columns = { 'JSON_F52E2B61-18A1-11d1-B105-00805F49916B': column.nvarchar };
    const { connection } = await connectToStub(() => [resultSet(columns, [['[1,'], ['2]']]), done({ count: 1 })]);
    expect((await connection.execute(statement('SELECT'), [])).rows).toEqual([['[1,2]']]);
  });
});
