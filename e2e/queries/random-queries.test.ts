import { has, incoming, loadAll, sql } from '@rerio/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { engines, useDatabase } from '../harness/index.js';
import { ids, walkPages } from './support/checks.js';
import { Box, filters, orders, sorted, sortKeys, Thing, worlds } from './support/evaluator.js';

const seed = Number(process.env.RERIO_SEED ?? 20261221);
const idsOf = (rows) => rows.map((row) => row.id);

const questions = fc.record({
  steps: fc.array(fc.tuple(fc.constantFrom('where', 'exclude'), filters), { maxLength: 2 }),
  order: orders,
  offset: fc.nat(4),
  size: fc.integer({ min: 2, max: 9 }),
});

async function check(db, world, { steps, order, offset, size }) {
  const shape = (query) =>
    steps.reduce((shaped, [method, filter]) => shaped[method](filter.build()), query).orderBy(...sortKeys(order));
  const kept = (row) => steps.every(([method, filter]) => (filter.holds(row) === true) === (method === 'where'));
  const rows = sorted(world.things.filter(kept), order);
  const window = (list) => idsOf(list).slice(offset, offset + size);
  const query = shape(Thing.query());

  expect(await ids(query)).toEqual(idsOf(rows));
  expect(await ids(query.offset(offset).limit(size))).toEqual(window(rows));
  expect((await query.last())?.id).toBe(rows.at(-1)?.id);
  expect(idsOf((await walkPages(query, size)).flat())).toEqual(idsOf(rows));

  const odd = query.fromSql(sql`SELECT * FROM ${Thing} WHERE id % ${2} = 1`).offset(offset);
  expect(await ids(odd.limit(size))).toEqual(window(rows.filter((row) => row.id % 2 === 1)));

  const page = await query.paginate({ page: 2, size });
  expect([idsOf(page.items), page.total]).toEqual([idsOf(rows).slice(size, 2 * size), rows.length]);

  const numbers = rows.slice(0, size).flatMap((row) => row.n ?? []);
  expect(await query.limit(size).sum('n')).toBe(numbers.length > 0 ? numbers.reduce((a, b) => a + b) : null);

  const wanted = steps.map(([, filter]) => filter);
  const holders = world.boxes.filter((box) => box.things.some((row) => wanted.every((filter) => filter.holds(row))));
  const holding = Box.where({ things: has(...wanted.map((filter) => filter.build())) });
  expect(await ids(holding.offset(1))).toEqual(idsOf(holders).slice(1));

  const boxes = await Box.query()
    .include('things', (things) => shape(things).offset(offset).limit(size))
    .withCount('things', shape)
    .all();
  const inBox = world.boxes.map((box) => rows.filter((row) => row.box === box));
  expect(boxes.map((box) => [idsOf(box.things), box.thingsCount])).toEqual(
    inBox.map((own) => [window(own), own.length]),
  );
  // A few owners, one that is named by its key, and rows with their parents each take other statements.
  const refined = (things) => shape(things).offset(offset).limit(size).include('box');
  const withParents = (box) => box.things.map((row) => [row.id, row.box.id]);
  const expected = inBox.map((own, index) => window(own).map((id) => [id, world.boxes[index].id]));
  expect((await Box.query().limit(50).include('things', refined).all()).map(withParents)).toEqual(expected);
  expect(withParents(await Box.query().include('things', refined).get(world.boxes[0].id))).toEqual(expected[0]);
  const children = await query.offset(offset).limit(size).include('box.things').all();
  expect(children.map(({ id, box }) => [id, box && [box.id, idsOf(box.things)]])).toEqual(
    rows.slice(offset, offset + size).map(({ id, box }) => [id, box ? [box.id, idsOf(box.things)] : null]),
  );
  const held = await loadAll(await Box.query().all(), 'things', (things) => shape(things).offset(offset).limit(size));
  expect(held.map((box) => idsOf(box.things))).toEqual(inBox.map(window));

  const slice = query.offset(offset).limit(size).asPlain();
  const plain = window(rows).map((id) => ({ ...world.stored.things[id - 1] }));
  expect(await slice.all()).toStrictEqual(plain);
  await db.transaction(
    async () => {
      const negated = plain.map((row) => ({ ...row, n: row.n === null ? null : 0 - row.n }));
      expect(await slice.update({ n: Thing.N.times(-1) }, { returning: true, all: true })).toStrictEqual(negated);
    },
    { rollback: true },
  );
  const removed = await db.transaction(() => slice.delete({ returning: true, all: true }), { rollback: true });
  expect(removed).toStrictEqual(plain);

  const [where] = wanted;
  const offered = world.stored.things.map(({ id }) => ({ id, n: 50 }));
  const update = { n: Thing.N.coalesce(0).plus(incoming(Thing.N)) };
  const upsert = async () => (await Thing.upsert(offered, { update, where: where?.build() })).map((row) => row.n);
  // Engines do not promise what such a filter sees of the rows that the same upsert has written.
  if (where?.text.startsWith('box.things')) return;
  expect(await db.transaction(upsert, { rollback: true })).toEqual(
    world.things.map((row) => (!where || where.holds(row) ? row.n + 50 : row.n)),
  );
}

describe.each(engines)('$name', (engine) => {
  const store = useDatabase(engine, [Box, Thing], { each: true });

  test.each([0, 1])(
    'agrees with an evaluator in memory on random data, filters, orders and pages (%i)',
    async (run) => {
      const [world] = fc.sample(worlds, { seed: seed + run, numRuns: 1 });
      await Box.bulkCreate(world.stored.boxes);
      await Thing.bulkCreate(world.stored.things);
      await fc.assert(
        fc.asyncProperty(questions, (question) => check(store.db, world, question)),
        { seed: seed + run, numRuns: Number(process.env.RERIO_RUNS ?? 30), includeErrorInReport: true },
      );
    },
  );
});
