import { setTimeout as sleep } from 'node:timers/promises';
import { Database, sql, TimeoutError } from '@rerio/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { endless, Note, writeNotes } from '../databases/support/notes.js';
import { enginesOf, freshDatabase } from '../harness/index.js';

async function open(engine, options) {
  const db = new Database({ dialect: (await freshDatabase(engine)).dialect(options), models: [Note] });
  onTestFinished(() => db.close());
  await db.createTables();
  return db;
}

test.each(enginesOf('mysql'))("$name works under the driver's option debug", async (engine) => {
  const [log] = (['log', 'trace'] as const).map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  onTestFinished(() => void vi.restoreAllMocks());
  await open(engine, { driverOptions: { debug: true } });
  await Note.create({ text: 'a' });
  expect(await Note.query().pluck('text')).toEqual(['a']);
  expect(log.mock.calls.join('\n')).toContain('Exchange#rows');
});

describe.each(enginesOf('postgres'))("$name's statement_timeout", (engine) => {
  async function readSlowly() {
    const texts = [];
    for await (const { text } of Note.query().orderBy('id').stream()) {
      if (texts.push(text) % 500 === 1 && texts.length < 1000) await sleep(700);
    }
    return texts;
  }

  test("does not count the pauses of a stream's reader, and still stops a slow batch", async () => {
    const db = await open(engine, { pool: { max: 1 } });
    const texts = (await writeNotes(1600)).map(({ text }) => text);
    await db.transaction(async () => {
      await db.execute(sql`set local statement_timeout = 500`);
      expect(await readSlowly()).toEqual(texts);
    });

    await db.execute(sql`set statement_timeout = 500; set idle_in_transaction_session_timeout = 500`);
    expect(await readSlowly()).toEqual(texts);
    for await (const _ of Note.query().stream()) break;

    // A sort would need the last row before it gave the first.
    await db.execute(sql`set enable_sort = off`);
    let count = 0;
    const stalling = async () => {
      for await (const _ of Note.where(sql`case when id < 1200 then true else ${endless(engine)} end`).stream())
        count++;
    };
    await expect(stalling()).rejects.toThrow(TimeoutError);
    expect(count).toBe(1000);
    expect(await Note.query().count()).toBe(1600);
  });
});
