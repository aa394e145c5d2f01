import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { definitionFault, faults } from '../support/faults.js';
import { definePets } from '../support/pet-models.js';
import { columnNames } from '../support/sample-model.js';

const { Pet, Cat, Lion, Dog, Fish, Bird } = definePets();

const indexed = (model) => model.table.indexes.map(({ columns }) => columns.join());

describe('fields', () => {
  test("come after the parent's", () => {
    expect(columnNames(Cat)).toEqual(['id', 'name', 'age', 'owner_id', 'weight']);
    expect(columnNames(Lion)).toEqual([...columnNames(Cat), 'pride']);
  });

  test('are removed by null', () => {
    expect(columnNames(Dog)).toEqual(['id', 'age', 'owner_id']);
    expect([Dog.NAME, Dog.fields.name]).toEqual([undefined, undefined]);
    expect(faults(() => new Dog({ name: 'Rex', age: 1 }))).toEqual(['name: is not a field']);
  });

  test('are redefined in their place, without touching the parent or its other children', () => {
    expect([Dog.AGE.kind, Pet.AGE.kind, Cat.AGE.kind]).toEqual(['smallInt', 'int', 'int']);
    expect(faults(() => new Dog({ age: 40_000 }))).toEqual(['age: must be at most 32767']);
  });

  test('stay on the model and leave the table when made virtual', () => {
    expect(columnNames(Bird)).toEqual(['id', 'age', 'owner_id']);
    expect(new Bird({ age: 1 }).name).toBe('Polly');
  });

  test('cannot be removed from under an inherited index', () => {
    expect(definitionFault(() => Pet.define('Worm', { age: null }))).toMatch(/^Worm: .* names "age"/);
  });

  test('may replace the inherited key, and bring the id back', () => {
    const Coded = Pet.abstract({ code: field.string({ primaryKey: true }) });
    expect(Coded.define('Newt', {}).table.primaryKey).toEqual(['code']);
    expect(Coded.define('Toad', { code: null }).table.primaryKey).toEqual(['id']);
  });

  test('may replace an inherited composite key', () => {
    const Pair = Model.define('Pair', { a: field.int(), b: field.int() }, { primaryKey: ['a', 'b'] });
    expect(Pair.define('Same', {}).table.primaryKey).toEqual(['a', 'b']);
    expect(Pair.define('Single', { key: field.uuid({ primaryKey: true }) }).table.primaryKey).toEqual(['key']);
  });

  test('may replace an inherited computed field', () => {
    const Mouse = Pet.define('Mouse', { months: field.int() });
    const mouse = new Mouse({ name: 'M', age: 0, months: 3 });
    mouse.months = 4;
    expect({ ...mouse }).toMatchObject({ months: 4 });
  });
});

describe('options', () => {
  test('are kept, replaced by a list, or extended by a function', () => {
    expect(indexed(Cat)).toEqual(['age', 'owner_id']);
    expect(indexed(Bird)).toEqual(['owner_id']);
    expect(indexed(Fish)).toEqual(['age', 'name', 'owner_id']);
  });

  test('give an inherited check a name of its own in each table', () => {
    expect([Cat, Lion].map((model) => model.table.checks[0].name)).toEqual(['cat_born', 'lion_born']);
  });

  test('pass on a table prefix and a table function, and not a table name', () => {
    const Prefixed = Model.abstract({}, { tablePrefix: 'shop_' });
    const Plural = Model.abstract({}, { table: (name) => `${name.toLowerCase()}s` });
    const Person = Plural.define('Person', {}, { table: 'people' });
    const Named = Prefixed.define('Named', {}, { table: 'fixed' });
    const names = [
      Prefixed.define('OrderLine', {}),
      Prefixed.define('Log', {}, { tablePrefix: '' }),
      Named.define('Child', {}),
      Plural.define('Order', {}),
      Person,
      Person.define('Admin', {}),
    ].map((model) => model.table.name);
    expect(names).toEqual(['shop_order_line', 'log', 'shop_child', 'orders', 'people', 'admins']);
  });

  test('are switched off by null', () => {
    const Versioned = Model.abstract({ version: field.int() }, { version: 'version' });
    expect(columnNames(Versioned.define('Plain', { version: null }, { version: null }))).toEqual(['id']);
  });
});

test('methods, statics and computed fields are inherited', () => {
  const lion = new Lion({ name: 'Leo', age: 2, weight: 190, pride: 'north' });
  expect([lion.describe(), Lion.sound, lion.toJSON().months]).toEqual(['aged 2', 'none', 24]);
  expect(lion).toBeInstanceOf(Cat);
  expect(lion).toBeInstanceOf(Pet);
});
