import { UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { definePets } from '../../packages/core/test/support/pet-models.js';
import { engines, hasMysql57, useDatabase } from '../harness/index.js';

const { Owner, Pet, Cat, Lion, Dog, Fish, Bird } = definePets({ checks: !hasMysql57 });

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Owner, Pet, Cat, Lion, Dog, Fish, Bird]);

  test('a concrete parent and its child have a table each, with their own constraints and order', async () => {
    const cat = await Cat.create({ name: 'Tom', age: 1, weight: 4 });
    await Cat.create({ name: 'Old', age: 9, weight: 4 });
    const lion = await Lion.create({ name: 'Leo', age: 1, weight: 190, pride: 'north' });
    await Lion.create({ name: 'Max', age: 9, weight: 190, pride: 'south' });

    expect(await Cat.query().pluck('name')).toEqual(['Old', 'Tom']);
    expect(await Lion.query().pluck('name')).toEqual(['Leo', 'Max']);
    expect([cat.id, lion.id, cat.equals(lion), lion.equals(cat)]).toEqual([1, 1, false, false]);
    await expect(Lion.create({ name: 'Rex', age: 1, weight: 1, pride: 'north' })).rejects.toThrow(UniqueViolationError);
  });

  test('hooks, relations and query statics work on each child', async () => {
    const owner = await Owner.create({});
    await Dog.create({ age: -1, owner });
    await Fish.create({ name: 'Nemo', age: 3, owner });

    expect(await store.value('SELECT age FROM dog')).toBe('1');
    expect([await Dog.young().count(), await Fish.young().count()]).toEqual([1, 0]);
    await owner.load('dogs', 'fishes');
    expect([owner.dogs[0] instanceof Dog, owner.fishes[0].name]).toEqual([true, 'Nemo']);
  });

  test("a parent's field reference filters its children", async () => {
    await Bird.bulkCreate([{ age: 1 }, { age: 5 }]);
    expect(await Bird.where(Pet.AGE.gt(2)).pluck('age')).toEqual([5]);
  });
});
