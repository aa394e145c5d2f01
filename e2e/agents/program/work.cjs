// Runs each step in a span of its name, and prints the SQL of all the statements.
const assert = require('node:assert/strict');
const { AGENT, DATABASE_URL, ENGINE, PREPARE } = process.env;
const { inSpan, flush } = require(`./${AGENT}.cjs`);

module.exports = async ({ Database, field, Model, sql }, dialects) => {
  const Note = Model.define('Note', {
    text: field.string({ unique: true }),
    big: field.bigInt({ default: 0n }),
    price: field.decimal({ precision: 30, scale: 4, default: '0' }),
    ratio: field.float({ default: 0 }),
    at: field.dateTime({ default: () => new Date(0) }),
  });
  const exact = {
    text: "secret's ? 😀",
    big: 2n ** 63n - 1n,
    price: '12345678901234567890123456.7891',
    ratio: 0.9215686321258545,
    at: new Date('0050-01-02T03:04:05.678Z'),
  };
  const dialect = dialects[ENGINE](DATABASE_URL, { pool: { max: 1 }, prepare: PREPARE === 'true' });
  const db = new Database({ dialect, models: [Note] });
  const texts = new Set();
  db.on('query', ({ text }) => texts.add(text));
  const drain = async (query, limit = Number.POSITIVE_INFINITY) => {
    let count = 0;
    for await (const _ of query.stream()) if (++count === limit) break;
    return count;
  };
  const endless = ENGINE === 'postgres' ? sql`pg_sleep(60) is not null` : sql`sleep(60) = 0`;

  await inSpan('set-up', async () => {
    await db.createTables();
    await Note.bulkCreate(Array.from({ length: 1200 }, (_, index) => ({ text: `note ${index}` })));
  });
  await inSpan('create', () => Note.bulkCreate([exact]));
  await inSpan('read twice', async () => {
    for (const _ of [1, 2]) {
      const [{ id, ...values }] = await Note.where({ big: exact.big, price: exact.price }).all();
      assert.deepEqual(values, exact);
    }
  });
  await inSpan('two pages', async () => {
    for (const _ of [1, 2]) assert.equal((await Note.query().paginate({ size: 2 })).total, 1201);
  });
  await inSpan('raw', async () => {
    assert.deepEqual(await db.query(sql`SELECT big FROM note WHERE text = ${exact.text}`), [{ big: exact.big }]);
    assert.equal(await db.execute(sql`UPDATE note SET ratio = 1 WHERE id < 3`), 2);
  });
  await inSpan('transaction', () =>
    db.transaction(() => db.transaction(() => Note.where({ id: 1 }).update({ ratio: 2 }))),
  );
  await inSpan('duplicate', () =>
    assert.rejects(
      db.transaction(() => Note.bulkCreate([exact])),
      /unique|already/i,
    ),
  );
  await inSpan('no such column', () => assert.rejects(Note.where(sql`nothing_here = ${1}`).all(), /nothing_here/));
  await inSpan('stream', async () => assert.equal(await drain(Note.query()), 1201));
  await inSpan('empty stream', async () => assert.equal(await drain(Note.where({ text: 'none' })), 0));
  await inSpan('failing stream', () => assert.rejects(drain(Note.where(sql`nothing_here = 1`)), /nothing_here/));
  await inSpan('time-out', () => assert.rejects(Note.where(endless).timeout(500).all(), /timed out/));
  // They wait for the one connection.
  await Promise.all(['first', 'second', 'third'].map((name) => inSpan(name, () => Note.query().count())));
  await inSpan('stream left early', () => drain(Note.query(), 1));

  await db.close();
  await flush();
  console.log(JSON.stringify([...texts]));
};
