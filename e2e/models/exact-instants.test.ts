import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';

const COLUMN = { sqlite: 'datetime', postgres: 'timestamptz', mysql: 'datetime(6)' };
const FINE = ['2024-01-02 03:04:05.123456', '2024-01-02 03:04:05.123999', '2024-01-02 03:04:05.123'];
const SPELLED = [
  ['2024-01-02 03:04:05', '2024-01-02 03:04:06.5', '2024-01-02 03:04:07.000'],
  ['2024-01-02T03:04:05Z', '2024-01-02T03:04:05.123456Z', '2024-01-02T03:04:05.123999Z'],
  [1704164645, 1704164646, 1704164647],
];

describe.each(enginesOf('sqlite', 'postgres', 'mysql'))('$name', (engine) => {
  const column = COLUMN[engine.kind];
  const lists = engine.kind === 'sqlite' ? [FINE, ...SPELLED] : [FINE];
  const cases = lists.flatMap((values) => [undefined, column].map((type) => ({ values, type })));
  const literal = (value) =>
    typeof value === 'number' ? value : `'${value}${engine.kind === 'postgres' ? '+00' : ''}'`;

  async function open(values, type) {
    class Reading extends Model.define('Reading', {
      at: field.dateTime({ primaryKey: true, type }),
      seen: field.dateTime({ unique: true, type }),
      n: field.int(),
    }) {}
    class Note extends Model.define('Note', { reading: field.foreignKey(() => Reading, { reverse: 'notes' }) }) {}
    class Copy extends Model.define('Copy', { at: field.dateTime({ primaryKey: true }) }) {}
    const store = await openDatabase(engine, [Reading, Note, Copy]);
    const { name } = Note.table.columns[1];
    const key = { sqlite: 'integer', postgres: 'serial', mysql: 'int auto_increment' }[engine.kind];
    await store.script(`DROP TABLE note; DROP TABLE reading;
      CREATE TABLE reading (at ${column} PRIMARY KEY, seen ${column} NOT NULL UNIQUE, n int NOT NULL);
      CREATE TABLE note (id ${key} PRIMARY KEY, ${name} ${column} NOT NULL, FOREIGN KEY (${name}) REFERENCES reading (at));
      INSERT INTO reading VALUES ${values.map((value, n) => `(${literal(value)}, ${literal(values[(n + 1) % 3])}, ${n})`)};`);
    const table = () => store.sql('SELECT at, seen FROM reading ORDER BY n');
    return { Reading, Note, Copy, table, rows: await Reading.query().orderBy('n').all() };
  }

  test.each(cases)('a loaded key finds its own row and no other: $values.0 as $type', async ({ values, type }) => {
    const { Reading, Note, table, rows } = await open(values, type);
    const before = await table();
    for (const row of rows) {
      expect((await Reading.get(row.pk)).n).toBe(row.n);
      expect(await Reading.where({ seen: row.seen }).pluck('n')).toEqual([row.n]);
      expect(await Reading.where(Reading.AT.in([row.at, new Date(0)])).pluck('n')).toEqual([row.n]);
      expect(rows.filter((other) => other.equals(row))).toHaveLength(1);
      await row.update({ n: row.n + 10 });
      await row.upsert();
      await row.upsert({ on: ['seen'] });
      await Reading.upsert({ ...row });
      expect((await Reading.getOrCreate({ at: row.at }))[1]).toBe(false);
      // As from a form.
      await row.update({ at: row.at.toJSON(), seen: row.seen.toJSON() });
      await row.upsert();
      expect((await (await row.reload()).reload()).n).toBe(10 + rows.indexOf(row));
    }
    for (const row of rows) row.n += 10;
    await Reading.bulkUpdate(rows);
    expect((await Reading.upsert(rows)).map(({ n }) => n)).toEqual([20, 21, 22]);
    expect(await table()).toEqual(before);

    const note = await rows[0].related('notes').create({});
    await Note.create({ reading: rows[1] });
    expect((await rows[0].related('notes').all()).map(({ id }) => id)).toEqual([note.id]);
    expect((await (await Note.get(note.id)).load('reading')).reading.n).toBe(20);
    const loaded = await Reading.query().include('notes').orderBy('n').all();
    expect(loaded.map(({ notes }) => notes.length)).toEqual([1, 1, 0]);
    await rows[2].delete();
    expect(await table()).toEqual(before.slice(0, 2));
  });

  test('a loaded Date is an ordinary one in another column, and once it is changed', async () => {
    const { Reading, Copy, rows } = await open(FINE);
    const { at } = rows[1];
    expect(at).toStrictEqual(new Date('2024-01-02T03:04:05.123Z'));
    await Copy.create({ at });
    expect((await Copy.get(at)).at).toEqual(at);
    at.setUTCFullYear(2025);
    await rows[1].save();
    expect((await Reading.get(new Date('2025-01-02T03:04:05.123Z'))).n).toBe(1);
  });

  test.runIf(engine.kind === 'sqlite')('an upsert of a new Date meets the row that spells it otherwise', async () => {
    const { Reading, table, rows } = await open(SPELLED[0]);
    const upserted = await Reading.upsert(rows.map(({ at, seen }) => ({ at: new Date(+at), seen, n: 5 })));
    expect(await table()).toHaveLength(3);
    expect(upserted.map((row) => ({ ...row }))).toEqual(rows.map((row) => ({ ...row, n: 5 })));
  });
});
