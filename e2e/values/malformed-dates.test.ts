import { field, MigrationError, Model, UnsupportedError, ValidationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { MALFORMED } from '../../packages/core/test/support/malformed-dates.js';
import { create, string, table } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf, openDatabase } from '../harness/index.js';
import { knownEngines, schemaRunner } from '../schema/support/schema-runner.js';

test.each(enginesOf('sqlite'))('a stored malformed instant is an error on $name', async (engine) => {
  const Visit = Model.define('Visit', { at: field.dateTime() });
  const store = await openDatabase(engine, [Visit]);
  await store.script("INSERT INTO visit (at) VALUES ('2024-02x29 13:05:09')");
  await expect(Visit.query().all()).rejects.toThrow(ValidationError);
});

describe.each(knownEngines)('$name', (engine) => {
  test('text that is no instant does not become one', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(table('visit', [{ name: 'at', type: string(40) }])));
    await runner.session.query("INSERT INTO visit (at) VALUES ('')");
    for (const text of [...MALFORMED, '2024-02-29 13:05:09 +01:00']) {
      await runner.session.query(`UPDATE visit SET at = '${text}'`);
      const converting = runner.change([runner.alter('visit', 'at', { type: { kind: 'dateTime' } })]);
      await expect(converting, text).rejects.toThrow(MigrationError);
    }
  });

  test.each([
    ['dateTime', '2024-02-30T13:05:09Z'],
    ['date', '2024-02-30'],
    ['time', '13x05'],
  ])('a migration cannot give a %s the default %s', async (kind, value) => {
    const runner = await schemaRunner(engine);
    const changes = create(table('visit', [{ name: 'at', type: { kind }, default: { value } }]));
    expect(() => runner.plan(changes)).toThrow(UnsupportedError);
  });
});
