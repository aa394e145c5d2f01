import { field } from '@rerio/core';
import type { Column } from './column.js';
import * as make from './values.js';

const { at, byDigits, natural, HEXES, UUIDS } = make;
const MOODS = ['sad', 'fine', 'great'];
const SECONDS = [at('1999-12-31 23:59:59'), at('2024-01-02 03:04:06')];

/** Each column below may use these. */
export const POSTGRES_TYPES = [
  "CREATE TYPE mood AS ENUM ('sad', 'fine', 'great')",
  'CREATE DOMAIN positive AS integer CHECK (VALUE > 0)',
];

/** Gives a function that makes columns of one kind. `listedAs` is the type without its size, unless it is given. */
const over =
  (kind, shared = {}) =>
  (type, own = {}): Column => ({ kind, type, listedAs: [type], ...shared, ...own });

const instants = over('dateTime', { values: SECONDS, order: natural });
const microseconds = {
  invent: make.instant(1),
  stored: [
    ["'2024-01-02 03:04:05.123456'", at('2024-01-02 03:04:05.123')],
    ["'2024-01-02 03:04:05.124'", at('2024-01-02 03:04:05.124')],
    ["'2024-01-02 03:04:05.999999'", at('2024-01-02 03:04:05.999')],
    ["'1971-01-01 00:00:00.000001'", at('1971-01-01 00:00:00')],
  ],
};
const seconds = {
  invent: make.instant(1000),
  stored: [["'2024-01-02 03:04:05'", at('2024-01-02 03:04:05')]],
  altered: [at('2025-05-05 05:05:05.400'), at('2025-06-06 23:59:59.500')],
};

const decimals = (precision, scale) => over('decimal', { options: { precision, scale }, order: byDigits });
const booleans = over('boolean', { values: [false, true], order: natural });
const integerFlags = {
  listedAs: ['any integer'],
  stored: [
    ['2', true],
    ['-1', true],
    ['0', false],
  ],
};
const integers = over('int', { order: natural });
const singles = over('float', {
  values: [0, 1.1, -0.3, 1e10, 16_777_200],
  invent: make.single,
  stored: [['2.7', 2.7]],
  altered: [0.1 + 0.2, 16_777_217, Math.PI],
  order: natural,
});
const strings = over('string');
const padded = {
  listedAs: ['char(n)'],
  values: ['', 'a', 'a b', ' a', 'abcde'],
  invent: make.word(5),
  stored: [["'xy  '", 'xy']],
  altered: ['q  '],
};
const moods = over('enum', { args: [MOODS], listedAs: ['an enum type'], values: MOODS, stored: [["'fine'", 'fine']] });
const uuids = over('uuid', { values: make.OTHER_UUIDS, invent: make.uuid, order: natural });
const uuidsAs = (spell) => ({ stored: UUIDS.map((text, index) => [spell(HEXES[index], text), text]) });
const documents = over('json', {
  values: [{ a: 1, b: [2] }, [], 'text', 12, false],
  invent: make.json,
  stored: [
    [`'{ "b": [2],  "a": 1 }'`, { a: 1, b: [2] }],
    [`'[1.0, "x"]'`, [1, 'x']],
  ],
});
const lists = (item) => over('array', { args: [item] });
const jsonLists = {
  values: [[], [1, 2], [2, 1]],
  invent: make.list(make.whole(-9, 9)),
  stored: [["'[ 1,2 ]'", [1, 2]]],
};

const SQLITE = [
  instants('datetime', {
    listedAs: ['datetime', 'timestamp'],
    invent: make.instant(1),
    stored: [
      ["'2024-01-02 03:04:05'", at('2024-01-02 03:04:05')],
      ["'2024-01-02T08:49:05+05:45'", at('2024-01-02 03:04:05')],
      ["'2024-01-02T01:00:00.5Z'", at('2024-01-02 01:00:00.500')],
      ["'2024-01-02 03:04:07.123999'", at('2024-01-02 03:04:07.123')],
      ["'2024-01-02 03:04:08.9999999'", at('2024-01-02 03:04:08.999')],
      ["'2024-01-02T04:04:09+0100'", at('2024-01-02 03:04:09')],
      ["'2024-01-02 04:04:10+01'", at('2024-01-02 03:04:10')],
      ["'2024-01-02 03:04:11 UTC'", at('2024-01-02 03:04:11')],
      ["'2024-01-03'", at('2024-01-03 00:00:00')],
      ['1704164645', at('2024-01-02 03:04:05')],
      ['1704164612345', at('2024-01-02 03:03:32.345')],
      ['86400', at('1970-01-02 00:00:00')],
      ['0', at('1970-01-01 00:00:00')],
      ["julianday('2024-01-02 03:04:13.250')", at('2024-01-02 03:04:13.250')],
    ],
  }),
  over('date', { order: natural })('date', {
    values: ['0001-01-01', '2024-01-02'],
    invent: make.day,
    stored: [
      ["'2024-01-02 00:00:00'", '2024-01-02'],
      ["'2024-01-03T00:00:00+05:45'", '2024-01-03'],
      ['1704412800', '2024-01-05'],
    ],
  }),
  over('time', { order: natural })('time', {
    values: ['00:00:00', '13:05:00', '13:05:00.5'],
    invent: make.clock,
    stored: [
      ["'13:05'", '13:05:00'],
      ["'14:05:00.000000'", '14:05:00'],
      ["'14:05:00.250'", '14:05:00.25'],
      ["'2000-01-01 09:30:00'", '09:30:00'],
    ],
  }),
  booleans('boolean', {
    stored: [
      ["'t'", true],
      ["'f'", false],
      ["'true'", true],
      ["'FALSE'", false],
    ],
  }),
  booleans('integer', integerFlags),
  decimals(10, 2)('numeric', {
    values: ['0.00', '-0.07', '10.00', '9.10'],
    invent: make.decimal(10, 2),
    stored: [
      ['1.1', '1.10'],
      ['1.125', '1.125'],
      ['1.13', '1.13'],
    ],
  }),
  decimals(20, 0)('numeric(20,0)', {
    values: ['0', '-2', '9', '10', '9007199254740992'],
    invent: make.decimal(18, 0),
    stored: [['9007199254740993', '9007199254740993']],
  }),
  decimals(18, 2)('decimal(18,2)', {
    values: ['0.00', '-0.07', '10.00', '9.10'],
    invent: make.decimal(15, 2),
    stored: [['1.5', '1.50']],
    refused: ['1234567890123456.78'],
  }),
  ...[10, 20].map((precision) =>
    decimals(precision, 2)('varchar(30)', {
      note: `${precision}, 2`,
      values: ['0.00', '-0.07', '10.00', '9.10'],
      invent: make.decimal(precision, 2),
      stored: [
        ["'9.1'", '9.10'],
        ["'3'", '3.00'],
      ],
    }),
  ),
  over('float', { order: natural })('float', { values: [0, 1.1, 0.1 + 0.2], invent: make.double, stored: [['2', 2]] }),
  strings('char(5)', { ...padded, stored: [["'xy'", 'xy']] }),
  strings('numeric', { values: ['a', '9', '10'], stored: [['12', '12']], refused: ['007', '1.50'] }),
  strings('blob', {
    values: ['a', '9', '10'],
    stored: [
      ['12', '12'],
      ['9', '9'],
      ['1.5', '1.5'],
    ],
  }),
  uuids(
    'blob',
    uuidsAs((hex) => `X'${hex}'`),
  ),
  uuids(
    'char(32)',
    uuidsAs((hex) => `'${hex}'`),
  ),
  uuids('uuid', {
    stored: [
      [`'${UUIDS[0].toUpperCase()}'`, UUIDS[0]],
      [`'${HEXES[1]}'`, UUIDS[1]],
      [`X'${HEXES[1]}'`, UUIDS[1]],
    ],
  }),
  documents('json'),
];

const POSTGRES = [
  instants('timestamp', microseconds),
  instants('timestamp with time zone', microseconds),
  instants('timestamp(0) without time zone', seconds),
  over('time', { order: natural })('time(0) without time zone', {
    values: ['00:00:00', '23:59:59'],
    invent: make.second,
    altered: ['13:05:00.4', '13:05:01.5'],
  }),
  decimals(19, 2)('money', {
    values: ['0.00', '-0.07', '1000.00', '9.10', '92233720368547758.07'],
    invent: make.decimal(15, 2),
    stored: [['-1234.5', '-1234.50']],
  }),
  decimals(10, 2)('numeric', {
    values: ['0.00', '-0.07', '10.00', '1.50'],
    invent: make.decimal(10, 2),
    stored: [
      ['1.5', '1.50'],
      ['1.125', '1.125'],
      ['1.13000', '1.13'],
    ],
  }),
  booleans('bit(1)', { stored: [["B'1'", true]] }),
  booleans('smallint', integerFlags),
  integers('bit(7)', {
    listedAs: ['bit(n)'],
    values: [0, 1, 10, 127],
    invent: make.whole(0, 127),
    stored: [["B'0000101'", 5]],
  }),
  integers('positive', { listedAs: ['a domain'], values: [1, 9, 10], invent: make.whole(1, 1e9), stored: [['7', 7]] }),
  singles('real'),
  strings('character(5)', padded),
  moods('mood'),
  strings('inet', {
    values: ['9.0.0.1', '10.0.0.1', '10.0.0.0/8', '::1'],
    stored: [["'192.168.0.1/32'", '192.168.0.1']],
    altered: ['10.1.1.1/32', '0:0::FF'],
  }),
  strings('interval', {
    values: ['1 day', '10 days', '9 days', '-00:00:01.5'],
    stored: [["'P1Y2M'", '1 year 2 mons']],
    altered: ['90 minutes'],
  }),
  strings('macaddr', { values: ['08:00:2b:01:02:03', 'ff:00:00:00:00:00'], altered: ['0800.2B01.0204'] }),
  uuids(
    'bytea',
    uuidsAs((hex) => `'\\x${hex}'`),
  ),
  uuids('character(32)', { listedAs: ['char(32)'], ...uuidsAs((hex) => `'${hex}'`) }),
  documents('json'),
  lists(field.int())('json', jsonLists),
  lists(field.int())('jsonb', jsonLists),
  lists(field.enum(MOODS))('mood[]', { values: [[], ['sad', 'fine']], stored: [["'{great}'", ['great']]] }),
];

const point = (x, y) => {
  const bytes = Buffer.alloc(25);
  bytes.set([1, 1], 4);
  bytes.writeDoubleLE(x, 9);
  bytes.writeDoubleLE(y, 17);
  return new Uint8Array(bytes);
};

const MYSQL = [
  instants('datetime(6)', microseconds),
  instants('datetime', seconds),
  instants('timestamp', seconds),
  over('time', { order: natural })('time', {
    values: ['00:00:00', '23:59:59'],
    invent: make.second,
    altered: ['13:05:00.4', '13:05:01.5'],
  }),
  decimals(20, 0)('bigint unsigned', {
    values: ['0', '9', '10', '18446744073709551614'],
    stored: [['18446744073709551615', '18446744073709551615']],
  }),
  decimals(10, 2)('decimal(12,4)', {
    values: ['0.00', '-0.07', '10.00', '1.13'],
    invent: make.decimal(10, 2),
    stored: [['1.125', '1.125']],
  }),
  booleans('bit(1)', { stored: [["b'1'", true]] }),
  booleans('smallint', integerFlags),
  integers('year', {
    values: [1901, 1999, 2155],
    invent: make.whole(1901, 2155),
    stored: [['24', 2024]],
    altered: [5],
  }),
  integers('bit(7)', {
    listedAs: ['bit(n)'],
    values: [0, 1, 10, 53, 127],
    invent: make.whole(0, 127),
    stored: [["b'101'", 5]],
  }),
  integers('int(5) unsigned zerofill', { values: [0, 9, 10], invent: make.whole(0, 1e6), stored: [['42', 42]] }),
  singles('float'),
  strings('char(5)', padded),
  moods("enum('sad','fine','great')", { comparesAsText: true }),
  strings("set('b','a','c')", {
    listedAs: ['set'],
    comparesAsText: true,
    values: ['', 'a', 'b', 'b,a'],
    stored: [["'c,b'", 'b,c']],
    altered: ['c,a'],
  }),
  strings('varchar(20) character set latin1', { values: ['a', 'é€', '10', '9'] }),
  uuids(
    'binary(16)',
    uuidsAs((hex) => `X'${hex}'`),
  ),
  uuids(
    'char(32)',
    uuidsAs((hex) => `'${hex}'`),
  ),
  over('binary')('point', {
    listedAs: ["MySQL's geometry types"],
    values: [point(0, 0), point(-1.5, 3)],
    stored: [['POINT(1, 2)', point(1, 2)]],
  }),
  documents('text'),
];

/** Fields over columns that were made elsewhere, for each kind of engine. */
export const ADOPTED_COLUMNS: Record<string, Column[]> = { sqlite: SQLITE, postgres: POSTGRES, mysql: MYSQL };
