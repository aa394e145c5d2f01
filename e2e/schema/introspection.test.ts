import { describe, expect, test } from 'vitest';
import { decimal, int, string } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf, hasChinook, loadChinook } from '../harness/index.js';
import { knownEngines, schemaRunner } from './support/schema-runner.js';

const byName = (members) => Object.fromEntries(members.map((member) => [member.name, member]));
const omissions = (table) => table.inexpressible.map(({ kind, name }) => `${kind} ${name}`).sort();

async function adopt(engine, script) {
  const runner = await schemaRunner(engine);
  await runner.store.script(script);
  const tables = await runner.adopt();
  expect(await runner.session.compare([...runner.schema.values()])).toEqual([]);
  return tables;
}

describe.each(knownEngines)('$name', (engine) => {
  test.skipIf(!hasChinook)('Chinook is read whole, and can be made again from what was read', async () => {
    const [source, copy] = [await schemaRunner(engine), await schemaRunner(engine)];
    await loadChinook(source.store);
    const tables = Object.values(await source.adopt());
    expect([tables.length, tables.flatMap(({ foreignKeys }) => foreignKeys).length]).toEqual([11, 11]);
    await copy.change(tables.map((table) => ({ op: 'createTable', table })));
    expect([await source.drift(), await copy.drift()]).toEqual([[], []]);
  });
});

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  test('reads what was written by hand', async () => {
    const tables = await adopt(
      engine,
      `CREATE TABLE Pair (a INT, b TEXT, CONSTRAINT pair_key PRIMARY KEY (B, a));
      CREATE TABLE "it's" (
        id integer primary key, anything, story BLOB SUB_TYPE TEXT, price NUMERIC (10, 2) DEFAULT -1.5, flag BOOL DEFAULT true, word TEXT DEFAULT "w",
        made TIMESTAMP DEFAULT CURRENT_TIMESTAMP, dice INT DEFAULT (abs(random())), a INT, b TEXT COLLATE NOCASE,
        "end" INT AS (CASE WHEN a > 0 THEN "A" END) STORED,
        FOREIGN KEY (b, a) REFERENCES pair ON UPDATE CASCADE, FOREIGN KEY (a) REFERENCES missing (id));
      CREATE UNIQUE INDEX partial ON "it's" (a DESC, b) WHERE (flag AND b <> 'a');
      CREATE INDEX computed ON "it's" (lower(b));
      CREATE TRIGGER fires AFTER DELETE ON "it's" BEGIN SELECT 1; END;
      CREATE VIEW prices AS SELECT price, 1 AS one FROM "it's";
      CREATE VIEW broken AS SELECT * FROM missing;
      CREATE VIRTUAL TABLE search USING fts5(body);`,
    );
    expect(Object.values(tables).map(({ name, kind }) => `${kind} ${name}`)).toEqual([
      'table Pair',
      "table it's",
      'view prices',
      'view search',
    ]);
    expect(tables.Pair).toMatchObject({ primaryKey: ['b', 'a'], primaryKeyName: 'pair_key' });
    const table = tables["it's"];
    expect(byName(table.columns)).toMatchObject({
      id: { type: int, autoIncrement: true },
      anything: { type: { kind: 'custom' }, sqlType: '', nullable: true },
      story: { type: { kind: 'text' } },
      price: { type: decimal(10, 2), default: { value: '-1.50' } },
      flag: { type: { kind: 'boolean' }, default: { value: true } },
      word: { default: { value: 'w' } },
      made: { type: { kind: 'dateTime' }, sqlType: 'TIMESTAMP', default: { now: true } },
      dice: { default: { sql: ['abs(random())'] } },
      b: { collation: 'NOCASE' },
      end: { generated: ['CASE WHEN ', { column: 'a' }, ' > 0 THEN ', { column: 'a' }, ' END'] },
    });
    expect(table.indexes).toEqual([
      {
        name: 'partial',
        columns: ['a', 'b'],
        descending: ['a'],
        unique: true,
        where: [{ column: 'flag' }, ' AND ', { column: 'b' }, " <> 'a'"],
      },
    ]);
    expect(table.foreignKeys).toMatchObject([
      { columns: ['b', 'a'], references: { table: 'Pair', columns: ['b', 'a'] }, onUpdate: 'cascade', unnamed: true },
    ]);
    expect(omissions(table)).toEqual([expect.stringMatching(/^foreign key/), 'index computed', 'trigger fires']);
  });
});

describe.each(enginesOf('postgres'))('$name', (engine) => {
  test('reads what was written by hand', async () => {
    const tables = await adopt(
      engine,
      `CREATE SCHEMA shop; CREATE TYPE mood AS ENUM ('sad', 'it''s fine');
      CREATE SEQUENCE tickets; CREATE DOMAIN code AS varchar(5) DEFAULT 'none' CHECK (VALUE <> ''); CREATE DOMAIN short_code AS code;
      CREATE TABLE shop."Pair" (a int, b text, CONSTRAINT pair_key PRIMARY KEY (b, a));
      CREATE TABLE item (
        id serial PRIMARY KEY, mood mood DEFAULT 'sad', moods mood[], code short_code, codes code[], tags text[] DEFAULT '{a,"b c"}',
        price numeric(10,2) DEFAULT -1.5, amount numeric DEFAULT nextval('tickets'), made timestamp DEFAULT now(), zone timestamptz DEFAULT '2026-01-01 05:45+05:45',
        words tsvector, raw bytea DEFAULT '\\x00ff', data jsonb DEFAULT '{"a": 1}', a int, b text COLLATE "C",
        twice int GENERATED ALWAYS AS (a * 2) STORED, number bigint GENERATED ALWAYS AS IDENTITY,
        CONSTRAINT late CHECK (zone > '2000-01-01 00:00+00'), UNIQUE (code),
        FOREIGN KEY (b, a) REFERENCES shop."Pair" ON DELETE SET NULL DEFERRABLE);
      COMMENT ON TABLE item IS 'things'; COMMENT ON COLUMN item.a IS 'first';
      CREATE INDEX partial ON item (a DESC, b) WHERE mood = 'sad';
      CREATE INDEX computed ON item (lower(b)); CREATE INDEX search ON item USING gin (words);
      CREATE INDEX covering ON item (a) INCLUDE (b); CREATE INDEX pattern ON item (b text_pattern_ops);
      CREATE TABLE event (at date) PARTITION BY RANGE (at); CREATE TABLE event_rest PARTITION OF event DEFAULT;
      CREATE VIEW prices AS SELECT price FROM item; CREATE MATERIALIZED VIEW totals AS SELECT count(*) FROM item;`,
    );
    expect(Object.values(tables).map(({ name, kind }) => `${kind} ${name}`)).toEqual([
      'table event',
      'table item',
      'view prices',
      'view totals',
      'table Pair',
    ]);
    expect(tables.Pair).toMatchObject({ schema: 'shop', primaryKey: ['b', 'a'], primaryKeyName: 'pair_key' });
    expect([tables.event.primaryKey, omissions(tables.event)]).toEqual([[], ['partitioning event']]);
    const { item } = tables;
    expect(byName(item.columns)).toMatchObject({
      id: { type: int, autoIncrement: true },
      mood: { sqlType: 'mood', enumValues: ['sad', "it's fine"], default: { value: 'sad' } },
      moods: { type: { kind: 'array' }, sqlType: 'mood[]', enumValues: ['sad', "it's fine"] },
      code: { type: string(5), sqlType: 'short_code', typeDefault: { value: 'none' } },
      codes: { type: { kind: 'array', of: string(5) } },
      tags: { default: { value: ['a', 'b c'] } },
      price: { type: decimal(10, 2), default: { value: '-1.50' } },
      amount: { type: { kind: 'custom' }, sqlType: 'numeric' },
      made: { sqlType: 'timestamp without time zone', default: { now: true } },
      zone: { default: { value: '2026-01-01T00:00:00.000Z' } },
      words: { type: { kind: 'custom' }, sqlType: 'tsvector' },
      raw: { default: { value: 'AP8=' } },
      data: { default: { value: { a: 1 } } },
      a: { comment: 'first' },
      b: { collation: 'C' },
      twice: { generated: [{ column: 'a' }, ' * 2'] },
    });
    expect(item.comment).toBe('things');
    expect(item.checks).toEqual([
      { name: 'late', sql: [{ column: 'zone' }, " > '2000-01-01 00:00:00+00'::timestamp with time zone"] },
    ]);
    expect(item.indexes).toEqual([
      { name: 'item_code_key', columns: ['code'], unique: true },
      { name: 'partial', columns: ['a', 'b'], descending: ['a'], where: [{ column: 'mood' }, " = 'sad'::mood"] },
    ]);
    expect(item.foreignKeys).toMatchObject([
      { references: { table: { schema: 'shop', name: 'Pair' }, columns: ['b', 'a'] }, onDelete: 'set null' },
    ]);
    expect(omissions(item)).toEqual([
      'column option number',
      expect.stringMatching(/^foreign key option/),
      ...['computed', 'covering', 'pattern', 'search'].map((name) => `index ${name}`),
      'sequence tickets',
      ...['code', 'mood', 'short_code'].map((name) => `type ${name}`),
    ]);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('reads what was written by hand', async () => {
    const tables = await adopt(
      engine,
      `CREATE TABLE pair (a int, b varchar(5), PRIMARY KEY (b, a)) CHARSET utf8mb4;
      CREATE TABLE \`it's\` (
        id int(10) unsigned AUTO_INCREMENT PRIMARY KEY, mood enum('sad','it''s, fine') NOT NULL DEFAULT 'sad', flags set('a','b'),
        flag tinyint(1) DEFAULT 1, bit bit(1) DEFAULT b'1', price decimal(10,2) DEFAULT -1.5, path varchar(9) DEFAULT 'a\\\\b''c',
        made timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, born year, data json, place point, body text,
        a int COMMENT 'first', b varchar(5), old varchar(5) CHARACTER SET latin1, twice int AS (a * 2) STORED,
        KEY by_pair (b, a), KEY start (body(10)), FULLTEXT KEY search (body), UNIQUE (old),
        FOREIGN KEY (b, a) REFERENCES pair (b, a) ON DELETE RESTRICT) CHARSET utf8mb4 COMMENT 'things';
      CREATE TABLE event (n int) PARTITION BY HASH (n) PARTITIONS 2;
      CREATE TRIGGER fires BEFORE INSERT ON event FOR EACH ROW SET NEW.n = 1;
      CREATE VIEW prices AS SELECT price FROM \`it's\`;`,
    );
    expect(Object.values(tables).map(({ name, kind }) => `${kind} ${name}`)).toEqual([
      'table event',
      "table it's",
      'table pair',
      'view prices',
    ]);
    expect(tables.pair.primaryKey).toEqual(['b', 'a']);
    expect(omissions(tables.event)).toEqual(['partitioning event', 'trigger fires']);
    const table = tables["it's"];
    expect(byName(table.columns)).toMatchObject({
      id: { type: { kind: 'bigInt' }, sqlType: 'int unsigned', unsigned: true, autoIncrement: true },
      mood: { enumValues: ['sad', "it's, fine"], default: { value: 'sad' } },
      flag: { type: { kind: 'boolean' }, default: { value: true } },
      bit: { type: { kind: 'boolean' }, default: { value: true } },
      price: { type: decimal(10, 2), default: { value: '-1.50' } },
      path: { default: { value: "a\\b'c" } },
      made: { sqlType: 'timestamp', default: { now: true } },
      data: { type: { kind: 'json' }, declaredType: 'json' },
      place: { type: { kind: 'binary' }, sqlType: 'point' },
      a: { comment: 'first' },
      old: { collation: 'latin1_swedish_ci' },
      twice: { generated: [{ column: 'a' }, ' * 2'] },
    });
    expect(table).toMatchObject({
      comment: 'things',
      checks: [],
      foreignKeys: [{ unnamed: true, onDelete: 'restrict' }],
    });
    expect(table.indexes).toEqual([
      { name: 'old', columns: ['old'], unique: true },
      { name: 'by_pair', columns: ['b', 'a'] },
    ]);
    expect(omissions(table)).toEqual(['column option made', 'index search', 'index start']);
  });
});
