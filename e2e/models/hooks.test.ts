import { setImmediate } from 'node:timers/promises';
import { field, Model, ModelDefinitionError } from '@rerio/core';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { rejectedFaults } from '../../packages/core/test/support/faults.js';
import { engines, useDatabase } from '../harness/index.js';

const HOOKS =
  'validate beforeSave afterSave beforeCreate afterCreate beforeUpdate afterUpdate beforeDelete afterDelete afterLoad';
const CREATE = ['validate', 'beforeSave', 'beforeCreate', 'afterCreate', 'afterSave'];
const UPDATE = ['validate', 'beforeSave', 'beforeUpdate', 'afterUpdate', 'afterSave'];

let calls = [];
class Base extends Model.abstract({ name: field.string({ maxLength: 10 }), size: field.int({ default: 0 }) }) {}
class Tag extends Model.define('Tag', {}) {}
class Note extends Base.define('Note', { tags: field.manyToMany(() => Tag) }) {}
class Plain extends Base.define('Plain', {}) {}
for (const hook of HOOKS.split(' ')) {
  Note.prototype[hook] = async function () {
    await setImmediate();
    calls.push(`${hook} ${this.name}`);
  };
}

const of = (name, hooks) => hooks.map((hook) => `${hook} ${name}`);
const listen = (model, event, listener) => onTestFinished(model.on(event, listener));
async function callsOf(work) {
  calls = [];
  await work();
  return calls;
}

test('an unknown event is refused, with the list of events', () => {
  expect(() => Note.on('preSave', () => {})).toThrow(ModelDefinitionError);
  expect(() => Note.on('preSave', () => {})).toThrow('beforeSave');
});

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Tag, Note, Plain]);
  beforeEach(() => Plain.query().delete({ all: true }));

  test('hooks run in order around each write and load', async () => {
    const note = new Note({ name: 'a' });
    expect(await callsOf(() => note.save())).toEqual(of('a', CREATE));
    expect(await callsOf(() => note.update({ size: 1 }))).toEqual(of('a', UPDATE));
    expect(await callsOf(() => Note.get(note.id))).toEqual(['afterLoad a']);
    expect(await callsOf(() => note.reload())).toEqual(['afterLoad a']);
    expect(await callsOf(() => note.delete())).toEqual(['beforeDelete a', 'afterDelete a']);
  });

  test('hooks run for each instance of bulkCreate and bulkUpdate', async () => {
    const notes = [new Note({ name: 'a' }), new Note({ name: 'b' })];
    const created = await callsOf(() => Note.bulkCreate(notes));
    for (const note of notes) note.size++;
    const updated = await callsOf(() => Note.bulkUpdate(notes));
    for (const { name } of notes) {
      expect(created.filter((call) => call.endsWith(` ${name}`))).toEqual(of(name, CREATE));
      expect(updated.filter((call) => call.endsWith(` ${name}`))).toEqual(of(name, UPDATE));
    }
  });

  test('afterLoad runs for included rows too', async () => {
    const tag = await Tag.create();
    await (await Note.create({ name: 'linked' })).related('tags').add(tag);
    expect(await callsOf(() => tag.load('notes'))).toEqual(['afterLoad linked']);
  });

  test("a query set's update, delete and upsert run no hooks", async () => {
    const { id } = await Note.create({ name: 'a' });
    const ran = await callsOf(async () => {
      await Note.where({ id }).update({ size: 2 });
      await Note.upsert({ id, name: 'b' });
      await Note.where({ id }).delete();
    });
    expect(ran).toEqual([]);
  });

  test('listeners follow the method, a parent first, until they are removed', async () => {
    const stop = Note.on('beforeCreate', (note) => calls.push(`own ${note.name}`));
    listen(Base, 'beforeCreate', async (note) => calls.push(`parent ${note.name}`));
    expect((await callsOf(() => Note.create({ name: 'a' }))).slice(2, 5)).toEqual([
      'beforeCreate a',
      'parent a',
      'own a',
    ]);
    expect(await callsOf(() => Plain.create({ name: 'p' }))).toEqual(['parent p']);
    stop();
    expect(await callsOf(() => Note.create({ name: 'a' }))).not.toContain('own a');
  });

  test('listeners hear of links that are added and removed', async () => {
    const [note, tag] = [await Note.create({ name: 'a' }), await Tag.create()];
    for (const event of ['relationAdd', 'relationRemove'])
      listen(Note, event, (owner) => calls.push([event, owner === note]));
    const heard = await callsOf(async () => {
      await note.related('tags').add(tag);
      await note.related('tags').remove(tag);
    });
    expect(heard).toEqual([
      ['relationAdd', true],
      ['relationRemove', true],
    ]);
  });

  test('what a hook changes is checked and stored', async () => {
    listen(Plain, 'beforeSave', (plain) => {
      plain.name += '!';
    });
    const plain = await Plain.create({ name: 'a' });
    await plain.update({ size: 1 });
    await Plain.bulkUpdate(await Plain.bulkCreate([{ name: 'b' }]));
    expect(await store.sql('SELECT name FROM plain ORDER BY id')).toEqual([['a!!'], ['b!!']]);
    expect(await rejectedFaults(plain.update({ name: '0123456789' }))).toEqual([
      'name: must have at most 10 characters',
    ]);
  });

  test('a hook before the write sees the changes, and one after it sees the key', async () => {
    listen(Plain, 'afterCreate', (plain) => calls.push(typeof plain.id));
    listen(Plain, 'beforeUpdate', (plain) => calls.push(plain.changes));
    const seen = await callsOf(async () => (await Plain.create({ name: 'a' })).update({ size: 1 }));
    expect(seen).toEqual(['number', { size: { from: 0, to: 1 } }]);
  });

  test('a hook after the write may save the instance again', async () => {
    listen(Plain, 'afterCreate', (plain) => plain.update({ name: `no. ${plain.id % 1}` }));
    await Plain.create({ name: 'a' });
    expect(await store.sql('SELECT name FROM plain')).toEqual([['no. 0']]);
  });

  test('a hook that throws before the write stops it, for the whole of a bulk write', async () => {
    const kept = await Plain.create({ name: 'kept' });
    const refusal = new Error('refused');
    listen(Plain, 'validate', async ({ name }) => name === 'bad' && Promise.reject(refusal));
    listen(Plain, 'beforeDelete', () => Promise.reject(refusal));

    await expect(Plain.bulkCreate([{ name: 'good' }, { name: 'bad' }])).rejects.toBe(refusal);
    await expect(kept.update({ name: 'bad' })).rejects.toBe(refusal);
    await expect(kept.delete()).rejects.toBe(refusal);
    expect(await store.sql('SELECT name FROM plain')).toEqual([['kept']]);
  });

  test('an override can call super', async () => {
    class Strict extends Plain {
      async validate() {
        await super.validate();
        calls.push('strict');
      }
    }
    expect(await callsOf(() => Strict.query().using(store.db).create({ name: 'a' }))).toEqual(['strict']);
  });
});
