import { field, Model, StaleModelError } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';

const tick = () => new Promise((resolve) => setImmediate(resolve));

describe.each(engines)('$name', (engine) => {
  const fields = () => ({ n: field.int({ default: 0 }), m: field.int({ default: 0 }) });
  class Plain extends Model.define('Plain', fields()) {}
  class Marked extends Model.define(
    'Marked',
    { ...fields(), version: field.int(), gone: field.boolean() },
    { version: 'version', softDelete: 'gone' },
  ) {}
  class Hooked extends Model.define('Hooked', fields()) {
    after;
    async beforeSave() {
      await tick();
    }
    async afterSave() {
      const { after } = this;
      this.after = undefined;
      await after?.();
    }
  }
  class Wrapped extends Model.define('Wrapped', fields()) {
    async save() {
      await tick();
      return super.save();
    }
  }
  class Chained extends Model.define('Chained', fields()) {
    after;
    beforeSave() {
      const { after } = this;
      this.after = undefined;
      return after?.();
    }
  }
  const store = useDatabase(engine, [Plain, Marked, Hooked, Wrapped, Chained]);
  const stored = async (row) => ({ ...(await row.constructor.query().withDeleted().get(row.id)), after: undefined });
  const expectStored = async (row, values) => {
    expect(await stored(row)).toMatchObject(values);
    expect({ ...row }).toEqual(await stored(row));
    expect(row.saved).toBe(true);
  };

  describe.each([Plain, Marked, Hooked, Wrapped, Chained])('$name', (Row) => {
    test('updates take effect in the order of the calls, in a transaction too', async () => {
      const row = await Row.create();
      await Promise.all([row.update({ n: 1 }), row.update({ n: 0 })]);
      await expectStored(row, { n: 0 });
      await store.db.transaction(() => Promise.all([3, 2, 1, 0].map((n) => row.update({ n }))));
      await expectStored(row, { n: 0 });
      await Promise.all([row.update({ n: 1 }), store.db.transaction(() => row.update({ n: 0 }))]);
      await expectStored(row, { n: 0 });
    });

    test('a new instance is inserted once', async () => {
      const row = new Row({ n: 41 });
      await Promise.all([row.save(), row.save(), row.update({ m: 1 }), row.reload(), row.upsert()]);
      expect(await Row.where({ n: 41 }).count()).toBe(1);
      await expectStored(row, { m: 1 });
    });

    test('an assignment outlasts the calls before it', async () => {
      const row = await Row.create();
      for (const [n, call] of [() => row.reload(), () => row.upsert(), () => row.update({ n: 9 })].entries()) {
        const earlier = [row.update({ m: n + 1 }), call()];
        row.n = n + 1;
        await Promise.all([...earlier, row.save()]);
        await expectStored(row, { n: n + 1, m: n + 1 });
      }
    });

    test('bulk calls wait their turn', async () => {
      const row = new Row();
      await Promise.all([
        Row.bulkCreate([row]),
        row.update({ n: 1 }),
        Row.upsert([row]),
        row.update({ n: 0 }),
        Row.bulkUpdate([row]),
      ]);
      await expectStored(row, { n: 0 });
    });

    test('a call that fails holds up no other', async () => {
      const row = await Row.create();
      const calls = [row.update({ n: 1 }), row.update({ n: 'x' }), row.delete(), row.update({ n: 2 })];
      const outcomes = await Promise.allSettled(calls);
      expect(outcomes.map(({ reason }) => reason?.name)).toEqual([
        undefined,
        'ValidationError',
        undefined,
        StaleModelError.name,
      ]);
    });
  });

  test('delete and restore alternate', async () => {
    const row = await Marked.create();
    await Promise.all([row.delete(), row.restore(), row.update({ n: 1 }), row.delete(), row.restore()]);
    await expectStored(row, { gone: false, n: 1, version: 6 });
  });

  test("a hook's calls on its own instance go ahead of those that wait", async () => {
    const row = await Hooked.create();
    row.after = async () => {
      await Promise.all([row.update({ m: 5 }), row.update({ m: 0, n: 2 }), row.reload()]);
      await store.db.transaction(() => row.update({ m: 1 }));
      store.db.afterCommit(() => row.update({ m: row.m + 1 }));
    };
    await Promise.all([row.update({ n: 1 }), row.update({ n: 3 })]);
    await expectStored(row, { n: 3, m: 2 });
  });

  test('a hook that is not declared async may still call its own instance', async () => {
    const row = await Chained.create();
    for (const m of [1, 2]) {
      row.after = () => tick().then(() => row.update({ m }));
      await Promise.all([row.update({ n: 1 }), row.update({ n: 0 })]);
      await expectStored(row, { n: 0, m });
    }
  });

  test.each(['commit', 'rollback'])('a transaction that an earlier call waits for goes on to its %s', async (end) => {
    const row = await Plain.create();
    let resume;
    let started;
    const called = new Promise((resolve) => {
      started = resolve;
    });
    const outside = new Promise((resolve) => {
      resume = resolve;
    }).then(() => {
      started();
      return row.update({ n: 1 });
    });
    const work = async () => {
      await Plain.where({ id: row.id }).update({ m: 0 });
      resume();
      await called;
      await row.update({ n: 2 });
    };
    await store.db.transaction(work, { rollback: end === 'rollback' });
    await outside;
    expect(await stored(row)).toMatchObject({ n: end === 'commit' ? 2 : 1 });
  });
});
