import { field } from '@rerio/core';
import { expect, test } from 'vitest';
import { definitionFault } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

test("a model's table cannot be changed, and the options it came from are left alone", () => {
  const type = { postgres: 'citext' };
  const Sample = holding(field.string({ type }));
  expect(Sample.table).toBe(Sample.table);
  expect(() => Sample.table.columns.pop()).toThrow(TypeError);
  expect(() => Object.assign(Sample.table.columns[1], { name: 'other' })).toThrow(TypeError);
  expect(Object.isFrozen(type)).toBe(false);
});

test('a wrong name in orderBy shows at first use', () => {
  expect(definitionFault(() => holding(field.int(), { orderBy: ['-valeu'] }))).toMatch(/orderBy names "valeu".*value/);
});
