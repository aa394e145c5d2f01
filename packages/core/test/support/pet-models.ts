import { field, Model, sql } from '@rerio/core';
import { z } from 'zod';

/** An abstract model and its descendants. `checks: false` is for an engine that has none. */
export function definePets({ checks = true } = {}) {
  class Owner extends Model.define('Owner', {}) {}
  class Pet extends Model.abstract(
    { name: field.string(), age: field.int(), owner: field.foreignKey(() => Owner, { nullable: true }) },
    {
      indexes: [['age']],
      checks: (_, { age }) => (checks ? { born: sql`${age} >= 0` } : {}),
      orderBy: ['-age'],
      computed: { months: (pet) => pet.age * 12 },
    },
  ) {
    static sound = 'none';
    static young() {
      // biome-ignore lint/complexity/noThisInStatic: the child that it is called on.
      return this.where(this.AGE.lt(2));
    }
    describe() {
      return `aged ${this.age}`;
    }
    beforeSave() {
      this.age = Math.abs(this.age);
    }
  }
  class Cat extends Pet.define('Cat', { weight: field.int() }) {}
  class Lion extends Cat.define('Lion', { pride: field.string({ unique: true }) }, { orderBy: ['pride'] }) {}
  class Dog extends Pet.define('Dog', { name: null, age: field.smallInt() }) {}
  class Fish extends Pet.define('Fish', {}, { indexes: (inherited) => [...inherited, [Pet.NAME]] }) {}
  class Bird extends Pet.define('Bird', { name: field.virtual(z.string(), { default: 'Polly' }) }, { indexes: [] }) {}
  return { Owner, Pet, Cat, Lion, Dog, Fish, Bird };
}
