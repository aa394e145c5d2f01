import { check, make, rollback } from '@rerio/cli';
import { count, field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines } from '../harness/index.js';
import { workspace } from './workspace.js';

function models({ name = 'login', text = {}, moods = ['calm', 'cross'], renamedMembers, materialized = false } = {}) {
  const Person = Model.define('Person', {
    [name]: field.string({ maxLength: 20, ...text }),
    mood: field.enum(moods, { native: 'mood', renamedMembers }),
  });
  const named = () => Person.where({ mood: moods[0] }, Person.MOOD.ne(moods.at(-1))).derive({ id: 'id', login: name });
  const Calm = Model.view('Calm', named, { materialized });
  const Total = Model.view('Total', () => Calm.query().groupBy('login').derive({ login: 'login', n: count() }));
  return { Total, Calm, Person };
}

describe.each(engines)('$name', (engine) => {
  test('views from queries follow the changes of their tables, there and back', { timeout: 60_000 }, async () => {
    const { config, evolve, store } = await workspace(engine);
    const renamed = { name: 'handle', text: { maxLength: 30, renamedFrom: 'login' } };
    const versions = [
      {},
      { text: { maxLength: 30 } },
      renamed,
      { ...renamed, moods: ['quiet', 'glad'], renamedMembers: { calm: 'quiet' } },
      { ...renamed, moods: ['quiet', 'glad', 'odd'] },
      { ...renamed, moods: ['quiet', 'glad', 'odd'], materialized: true },
    ];
    for (const [at, version] of versions.entries()) {
      const made = await evolve(models(version));
      if (at === 0) await store.sql("INSERT INTO person (login, mood) VALUES ('ann', 'calm')");
      expect((await store.sql('SELECT login FROM total')).flat()).toEqual(['ann']);
      const isPlainThere = version.materialized === true && engine.kind !== 'postgres';
      expect(JSON.stringify(made).includes('the materialized view calm is a plain view')).toBe(isPlainThere);
    }
    const last = config(models(versions.at(-1)));
    expect((await make(last)).operations).toEqual([]);
    const { schema, unknown } = await check({ ...last, strict: true });
    expect([...schema, ...unknown.filter(({ subject }) => subject !== 'person')]).toEqual([]);
    await store.sql('DROP VIEW total');
    expect(JSON.stringify(await check(last))).toMatch(/view total is missing/);
    await rollback({ ...last, all: true, allowDataLoss: true });
    await expect(store.sql('SELECT * FROM calm')).rejects.toThrow(/calm/);
  });
});
