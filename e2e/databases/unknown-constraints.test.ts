import { field, Model, UniqueViolationError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, enginesOf, openDatabase } from '../harness/index.js';

class Person extends Model.define('Person', { email: field.string(), city: field.string({ default: '' }) }) {}

async function violation(engine, index, values) {
  const store = await openDatabase(engine, [Person]);
  await store.script(`CREATE UNIQUE INDEX by_hand ON person ${index};`);
  await Person.create({ email: 'a' });
  const error = await Person.create(values).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UniqueViolationError);
  return error;
}

describe.each(engines)('$name', (engine) => {
  test('a unique index that the model does not know blames its columns, where the engine tells them', async () => {
    const { fields } = await violation(engine, '(email)', { email: 'a' });
    expect(fields).toEqual(['sqlite', 'postgres'].includes(engine.kind) ? ['email'] : []);
  });

  test('the key is blamed for its own violation', async () => {
    expect((await violation(engine, '(email)', { id: 1, email: 'b' })).fields).toEqual(['id']);
  });
});

describe.each(enginesOf('sqlite', 'postgres'))('$name', (engine) => {
  test.each(['(lower(email))', '(replace(email, city, city), city)'])(
    'an index on %s blames no field',
    async (index) => {
      expect(await violation(engine, index, { email: 'a' })).toMatchObject({ fields: [], constraint: 'by_hand' });
    },
  );
});
