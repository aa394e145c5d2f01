import { field, MigrationError, Model, UnsupportedError, ValidationError } from '@rerio/core';
import { parseInstant, readDate, readLiteral, readTime } from '@rerio/core/dialect';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';
import { create, knownEngines, string, table, workbench } from '../schema/support/workbench.js';

const GOOD = '2024-02-29 13:05:09.123';
const MALFORMED = [
  ...[...GOOD].map((_, at) => `${GOOD.slice(0, at)}x${GOOD.slice(at + 1)}`),
  '2024-02-30 13:05:09',
  '2024-02-29 24:30:00',
  '2024-02-29 24:00:00.5',
  '2024-02-29 13:61:09',
  '2024-02-29 13:05:09.',
  '2024-02-29TT13:05:09',
  '2024-02-2913:05:09',
];

test.each(MALFORMED)('%s is no instant, date or time', (text) => {
  expect(parseInstant(text)).toBeNaN();
  expect(() => readDate(text)).toThrow('a date');
  expect(() => readTime(text)).toThrow('a time of day');
  expect(readLiteral(text, { kind: 'dateTime' })).toBeUndefined();
  const Visit = Model.define('Visit', { at: field.dateTime() });
  expect(() => new Visit({ at: `${text}Z` })).toThrow(ValidationError);
});

test.each(enginesOf('sqlite'))('a stored malformed instant is an error on $name', async (engine) => {
  const Visit = Model.define('Visit', { at: field.dateTime() });
  const store = await openDatabase(engine, [Visit]);
  await store.script("INSERT INTO visit (at) VALUES ('2024-02x29 13:05:09')");
  await expect(Visit.query().all()).rejects.toThrow(ValidationError);
});

describe.each(knownEngines)('$name', (engine) => {
  test('text that is no instant does not become one', async () => {
    const bench = await workbench(engine);
    await bench.change(create(table('visit', [{ name: 'at', type: string(40) }])));
    await bench.session.query("INSERT INTO visit (at) VALUES ('')");
    for (const text of [...MALFORMED, '2024-02-29 13:05:09 +01:00']) {
      await bench.session.query(`UPDATE visit SET at = '${text}'`);
      const converting = bench.change([bench.alter('visit', 'at', { type: { kind: 'dateTime' } })]);
      await expect(converting, text).rejects.toThrow(MigrationError);
    }
  });

  test.each([
    ['dateTime', '2024-02-30T13:05:09Z'],
    ['date', '2024-02-30'],
    ['time', '13x05'],
  ])('a migration cannot give a %s the default %s', async (kind, value) => {
    const bench = await workbench(engine);
    const changes = create(table('visit', [{ name: 'at', type: { kind }, default: { value } }]));
    expect(() => bench.plan(changes)).toThrow(UnsupportedError);
  });
});
