import { field, Model, now, sql } from '@rerio/core';

export class Shelf extends Model.define('Shelf', {
  label: field.string({ maxLength: 50, unique: true }),
  width: field.int({ default: 1 }),
  doubled: field.int({ generated: sql`width * 2` }),
  builtAt: field.dateTime({ serverDefault: now() }),
  topics: field.manyToMany(() => Topic),
}) {}

export class Volume extends Model.define('Volume', {
  title: field.string({ maxLength: 50 }),
  shelf: field.foreignKey(() => Shelf, { onDelete: 'cascade' }),
}) {}

export class Topic extends Model.define('Topic', { name: field.string({ maxLength: 50 }) }) {}

/** Writes a second row from a hook. */
export class Delivery extends Model.define('Delivery', { name: field.string({ maxLength: 50 }) }) {
  async afterCreate() {
    await Topic.create({ name: this.name });
  }
}

export const shelfModels = [Shelf, Volume, Topic, Delivery];

/** Leaves one shelf with one volume and the first of two topics. */
export async function stockShelves() {
  for (const model of shelfModels) await model.query().delete({ all: true });
  const shelf = await Shelf.create({ label: 'old' });
  const volume = await Volume.create({ title: 'old', shelf });
  const topics = await Topic.bulkCreate([{ name: 'linked' }, { name: 'loose' }]);
  await shelf.related('topics').add(topics[0]);
  return { shelf, volume, topics };
}

/** All that is stored, without the keys and times that differ from run to run. */
export async function shelfContents(): Promise<string> {
  const shelves = await Shelf.query().include('volumes').include('topics').orderBy('label').all();
  return JSON.stringify([
    shelves.map(({ label, width, volumes, topics }) => [
      [label, width],
      volumes.map(({ title }) => title),
      topics.map(({ name }) => name),
    ]),
    await Topic.query().pluck('name'),
    await Delivery.query().pluck('name'),
  ]);
}
