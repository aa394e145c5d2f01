import { field, Model, UniqueViolationError } from '@rerio/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';
import { range } from './support/checks.js';

class Parent extends Model.define('Parent', { code: field.string({ maxLength: 10 }) }) {}
class Child extends Model.define('Child', { parent: field.foreignKey(() => Parent, { reverse: 'children' }) }) {}

const ROWS = 100_000;

describe.each(engineKinds)('$name, past the limit on bound values', (engine) => {
  useDatabase(engine, [Parent, Child]);
  let made;
  beforeAll(async () => {
    made = await Parent.bulkCreate(range(ROWS).map((n) => ({ code: `p${n}` })));
    await Child.bulkCreate([0, 69_999, 69_999].map((index) => ({ parent: made[index] })));
  });

  test('bulkCreate gives each of 100,000 rows its own key', async () => {
    const stored = await Parent.query().values('id', 'code');
    expect(stored).toHaveLength(ROWS);
    expect(stored.filter(({ id, code }, index) => made[index].id !== id || made[index].code !== code)).toEqual([]);
  });

  test('bulkCreate stays atomic', async () => {
    const rows = [...range(11_000, 2 * ROWS), made[0].id].map((id) => ({ id, code: 'late' }));
    await expect(Parent.bulkCreate(rows)).rejects.toThrow(UniqueViolationError);
    expect(await Parent.query().count()).toBe(ROWS);
  });

  test('in and notIn take 100,000 values', async () => {
    const codes = range(ROWS, 11).map((n) => `p${n}`);
    expect(await Parent.where(Parent.CODE.notIn(codes)).count()).toBe(10);
    expect(await Parent.where(Parent.ID.in(made.map(({ id }) => id))).count()).toBe(ROWS);
    expect(await Parent.where(Parent.ID.in([...range(ROWS, -ROWS), made[5].id])).update({ code: 'p6' })).toBe(1);
  });

  test('an include under 70,000 parents attaches every child', async () => {
    const parents = await Parent.query().limit(70_000).include('children').all();
    expect([parents[0].children.length, parents[1].children.length, parents.at(-1).children.length]).toEqual([1, 0, 2]);
  });
});
