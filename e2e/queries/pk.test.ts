import { field, has, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engineKinds, useDatabase } from '../harness/index.js';
import { expectRefusal } from './support/checks.js';

class Room extends Model.define('Room', { code: field.string({ maxLength: 5, primaryKey: true }) }) {}

class Desk extends Model.define(
  'Desk',
  { room: field.foreignKey(() => Room), number: field.int(), label: field.string({ default: '' }) },
  { primaryKey: ['room', 'number'] },
) {}

class Lenient extends Model.define('Lenient', {}, { extra: 'ignore' }) {}

describe.each(engineKinds)('pk on $name', (engine) => {
  const store = useDatabase(engine, [Room, Desk, Lenient]);

  test('stands for the key in new values and in filters', async () => {
    await Room.bulkCreate([{ pk: 'a' }, { pk: 'b', code: 'b' }]);
    await new Desk({ pk: ['a', 1] }).save();
    expect(await Desk.getOrCreate({ pk: ['b', 1] }, { label: 'x' })).toMatchObject([{ roomId: 'b', number: 1 }, true]);
    expect((await Desk.upsert({ pk: ['b', 1], label: 'y' })).label).toBe('y');
    expect(await Desk.where({ pk: ['b', 1] }).pluck('label')).toEqual(['y']);
    expect(
      await Desk.query()
        .exclude({ pk: ['b', 1] })
        .pluck('roomId'),
    ).toEqual(['a']);
    expect(await Room.where({ desks: has({ pk: ['a', 1] }) }).pluck('code')).toEqual(['a']);
    expect([(await Room.getOrNull('a')).code, await Desk.getOrNull(['a', 2])]).toEqual(['a', null]);
  });

  test('refuses a wrong key, and outside input', async () => {
    await expectRefusal(store.db, () => new Desk({ pk: 'a' }), /list of 2 values, \[roomId, number\]/);
    await expectRefusal(store.db, () => new Room({ pk: 'a', code: 'b' }), /only one of the two/);
    await expectRefusal(store.db, () => new Room({ pk: 'too long' }), /code/);
    await expectRefusal(store.db, () => Desk.where({ pk: ['a'] }), /list of 2 values/);
    await expectRefusal(store.db, () => Room.where({ pk: undefined }), /undefined/);
    await expectRefusal(store.db, () => Room.parse({ pk: 'a', code: 'a' }), /pk.*is not a field/);
    expect(new Lenient({ pk: 5 }).id).toBeUndefined();
  });
});
