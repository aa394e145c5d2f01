import { field, Model, sql } from '@rerio/core';
import { describeModels } from '@rerio/core/tooling';
import { describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';
import { schemaRunner } from '../schema/support/schema-runner.js';

const money = { precision: 10, scale: 2 };

class Line extends Model.define('Line', {
  net: field.decimal(money),
  gross: field.decimal({ ...money, generated: sql`${sql.id('net')} * 1.15` }),
}) {}

describe.each(engineKinds)('$name', (engine) => {
  const store = useDatabase(engine, [Line]);

  test('a generated decimal is rounded to its scale, and finds its row', async () => {
    for (const [net, gross] of Object.entries({ '1.50': '1.73', '-1.50': '-1.73', '0.70': '0.81', '2.00': '2.30' })) {
      expect((await Line.create({ net })).gross).toBe(gross);
      expect(await Line.where({ gross }).pluck('net')).toEqual([net]);
    }
  });

  test.runIf(engine.kind === 'sqlite')('its table is what the model says', async () => {
    const runner = await schemaRunner(engine, store);
    expect(await runner.drift(describeModels([Line]).map(({ table }) => table))).toEqual([]);
  });
});
