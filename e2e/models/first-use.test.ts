import { field } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { holding } from '../../packages/core/test/support/sample-model.js';
import { engineKinds, openDatabase } from '../harness/index.js';

describe.each(engineKinds)('$name', (engine) => {
  test('a wrong path in orderBy shows when the tables are made', async () => {
    const Sample = holding(field.int(), { orderBy: ['owner.name'] });
    await expect(openDatabase(engine, [Sample])).rejects.toThrow(/orderBy option is wrong/);
  });
});
