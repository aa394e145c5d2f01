import {
  ancestors,
  constant,
  count,
  descendants,
  except,
  exists,
  intersect,
  outer,
  scalar,
  union,
  unionAll,
} from '@rerio/core';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { engineKinds, engines, isMysql57, useDatabase } from '../harness/index.js';
import { walkPages } from './support/checks.js';
import { Box, filters, orders, sorted, sortKeys, Thing, worlds } from './support/evaluator.js';
import { withoutDistinctRecursion } from './support/older-engines.js';
import {
  COLUMNS,
  Copy,
  columnLists,
  columns,
  distinct,
  extreme,
  forests,
  HOLDS,
  holds,
  inColumnOrder,
  joined,
  Knot,
  pick,
  plant,
  SET_OPERATIONS,
  Twig,
  walk,
} from './support/structure-evaluator.js';

const seed = Number(process.env.RERIO_SEED ?? 20261224);
const options = { seed, numRuns: Number(process.env.RERIO_RUNS ?? 12), includeErrorInReport: true };
const agrees = (parts, check) => () => fc.assert(fc.asyncProperty(fc.record(parts), check), options);

const CALLS = { union, unionAll, intersect, except, descendants, ancestors };
const operators = fc.constantFrom(...Object.keys(HOLDS));
const byName = (names) => Object.fromEntries(names.map((name) => [name, name]));
const idsOf = (rows) => rows.map((row) => row.id);

describe.each(engines)('$name', (engine) => {
  useDatabase(engine, [Box, Thing, Copy]);
  const [{ stored, things, boxes }] = fc.sample(worlds, { seed, numRuns: 1 });
  const matching = (filter, rows = things) => rows.filter((row) => filter.holds(row) === true);
  const someValue = (name, place) => things.flatMap((row) => row[name] ?? []).at(place % 3);
  beforeAll(async () => {
    await Box.bulkCreate(stored.boxes);
    await Thing.bulkCreate(stored.things);
  });

  test(
    'scalar and exists agree with the evaluator',
    agrees(
      { filter: filters, order: orders, name: columns, operator: operators, place: fc.nat(2) },
      async ({ filter, order, name, operator, place }) => {
        const own = Thing.where(Thing.BOX_ID.eq(Box.ID), filter.build());
        const first = scalar(own.orderBy(...sortKeys(order)).select(name));
        const value = someValue(name, place);
        const expected = boxes.map((box) => {
          const rows = sorted(matching(filter, box.things), order);
          const [first, most] = [rows[0]?.[name] ?? null, extreme('max', rows, name)];
          return { id: box.id, first, most, some: rows.length > place, fixed: 7 };
        });
        const most = scalar(own.select(Thing.fields[name].max()));
        const query = Box.query().annotate({ first, most, some: exists(own.offset(place)), fixed: constant(7) });
        expect((await query.all()).map(({ size, ...values }) => values)).toEqual(expected);
        expect(await Box.where(first[operator](value).or(exists(own).not())).pluck('id')).toEqual(
          idsOf(
            expected.filter(
              (row, at) => holds(operator, name, row.first, value) || !matching(filter, boxes[at].things)[0],
            ),
          ),
        );
        expect(await Box.where(most.in([value, someValue(name, place + 1)])).pluck('id')).toEqual(
          idsOf(
            expected.filter((row) => [place, place + 1].some((at) => holds('eq', name, row.most, someValue(name, at)))),
          ),
        );
      },
    ),
  );

  test(
    'pages in the order of an annotation, with a subquery of the same model, agree',
    agrees({ name: columns, descending: fc.boolean(), size: fc.integer({ min: 5, max: 9 }) }, async (question) => {
      const { name, descending, size } = question;
      const next = scalar(Thing.where(Thing.ID.gt(outer(Thing.ID))).select(name));
      const query = Thing.query()
        .annotate({ next })
        .orderBy(descending ? '-next' : 'next');
      const rows = things.map(({ id }) => ({ id, [name]: things[id]?.[name] ?? null }));
      expect((await walkPages(query, size)).flat().map((row) => ({ id: row.id, [name]: row.next }))).toEqual(
        sorted(rows, [{ name, descending }]),
      );
    }),
  );

  test(
    'derived tables agree',
    agrees(
      { filter: filters, order: orders, name: columns, by: columns, operator: operators, place: fc.nat(2) },
      async ({ filter, order, name, by, operator, place }) => {
        const value = someValue(name, place);
        const source = Thing.where(filter.build());
        const Top = source
          .orderBy(...sortKeys(order))
          .limit(8)
          .derive({ id: 'id', value: name });
        const top = sorted(matching(filter), order).slice(0, 8);
        expect(await Top.where(Top.VALUE[operator](value)).values()).toEqual(
          sorted(top, [])
            .filter((row) => holds(operator, name, row[name], value))
            .map((row) => ({ id: row.id, value: row[name] })),
        );

        const Groups = source.groupBy(by).derive({ key: by, least: Thing.fields[name].min(), rows: count() });
        const groups = inColumnOrder(distinct(matching(filter).map((row) => pick(row, [by]))), [by]).map((group) => {
          const rows = matching(filter).filter((row) => distinct([pick(row, [by]), group]).length === 1);
          return { key: group[by], least: extreme('min', rows, name), rows: rows.length };
        });
        expect((await walkPages(Groups.query(), 3)).flat().map((row) => ({ ...row }))).toEqual(groups);
        expect(await Groups.where(Groups.LEAST[operator](value).or(Groups.LEAST.in([value]))).values()).toEqual(
          groups.filter(({ least }) => holds(operator, name, least, value) || holds('eq', name, least, value)),
        );
      },
    ),
  );

  test(
    'set operations agree',
    agrees(
      {
        names: columnLists,
        sides: fc.array(fc.record({ filter: filters, limit: fc.option(fc.nat(9), { freq: 2 }) }), {
          minLength: 3,
          maxLength: 4,
        }),
        calls: fc.array(fc.constantFrom(...Object.keys(SET_OPERATIONS)), { minLength: 2, maxLength: 2 }),
      },
      async ({ names, sides, calls: [inner, last] }) => {
        // Later sides name their columns in another order, and take decimals from the column of the other width.
        const swapped = (name, place) => (place % 2 && { cost: 'wide', wide: 'cost' }[name]) || name;
        const [model, ...models] = sides.map(({ filter, limit }, place) => {
          const query = Thing.where(filter.build());
          const sources = (place > 1 ? names.toReversed() : names).map((name) => [name, swapped(name, place)]);
          return (limit === null ? query : query.limit(limit)).derive(Object.fromEntries(sources));
        });
        const [list, ...lists] = sides.map(({ filter, limit }, place) =>
          matching(filter)
            .slice(0, limit ?? undefined)
            .map((row) => Object.fromEntries(names.map((name) => [name, row[swapped(name, place)]]))),
        );
        const Both = CALLS[last](model, CALLS[inner](...models));
        const expected = SET_OPERATIONS[last]([list, SET_OPERATIONS[inner](lists)]);
        const ranked = names.map((name) => (name === 'cost' ? 'wide' : name));
        const rank = (row, at) => ({ id: at, ...Object.fromEntries(names.map((name, n) => [ranked[n], row[name]])) });
        const order = new Set(ranked).size === names.length ? ranked.map((name) => ({ name })) : undefined;
        const rows = await Both.query().values();
        if (order) expect(rows).toEqual(sorted(expected.map(rank), order).map(({ id }) => expected[id]));
        else expect(rows.map(fc.stringify).sort()).toEqual(expected.map(fc.stringify).sort());
        expect(await Both.query().count()).toBe(expected.length);
      },
    ),
  );

  test(
    'joins agree',
    agrees(
      {
        type: fc.constantFrom('innerJoin', 'leftJoin'),
        filter: filters,
        other: filters,
        on: columns,
        name: columns,
        operator: operators,
      },
      async ({ type, filter, other, on, name, operator }) => {
        const Other = Thing.where(other.build()).derive({ id: 'id', ...byName(COLUMNS) });
        const meets = (row, second) => holds(operator, on, second[on], row[on]);
        const condition = (second) => second.fields[on][operator](Thing.fields[on]);
        for (const [model, others] of [
          [Other, matching(other)],
          [Thing, things],
        ] as const) {
          const query = Thing.where(filter.build())[type]('second', model, condition);
          const pairs = joined(type, matching(filter), others, meets);
          expect(await query.values('id', 'second.id', `second.${name}`)).toEqual(
            pairs.map(([row, second]) => ({
              id: row.id,
              'second.id': second?.id ?? null,
              [`second.${name}`]: second?.[name] ?? null,
            })),
          );
          expect(
            await query
              .groupBy('id')
              .orderBy('-met')
              .values({ id: 'id', met: count('second.id') }),
          ).toEqual(
            distinct(
              pairs.map(([{ id }]) => ({ id, met: pairs.filter(([row, second]) => row.id === id && second).length })),
            ).toSorted((a, b) => b.met - a.met),
          );
        }
      },
    ),
  );

  test(
    'insertFrom agrees',
    agrees({ filter: filters, names: columnLists }, async ({ filter, names }) => {
      await Copy.query().delete({ all: true });
      const rows = matching(filter);
      const sources = { ...byName(names), ...(names.includes('wide') ? {} : { wide: 'cost' }) };
      expect(await Copy.query().insertFrom(Thing.where(filter.build()).derive({ id: 'id', ...sources }))).toBe(
        rows.length,
      );
      expect(await Copy.query().values()).toEqual(
        rows.map((row) => ({
          id: row.id,
          label: 'copied',
          ...Object.fromEntries(COLUMNS.map((name) => [name, name in sources ? row[sources[name]] : null])),
        })),
      );
    }),
  );
});

const recursing = engines.filter((engine) => !isMysql57(engine));

describe.each([...recursing, ...engineKinds.slice(0, 1).map(withoutDistinctRecursion)])('$name', (engine) => {
  useDatabase(engine, [Knot, Twig]);
  const [forest] = fc.sample(forests, { seed, numRuns: 1 });
  beforeAll(() => plant(forest));

  test(
    'trees agree with the evaluator',
    agrees(
      {
        call: fc.constantFrom('descendants', 'ancestors'),
        starts: fc.array(fc.nat(23), { minLength: 1, maxLength: 5 }),
        self: fc.boolean(),
        maxDepth: fc.option(fc.nat(5), { nil: undefined, freq: 2 }),
        withDeleted: fc.boolean(),
      },
      async ({ call, starts, withDeleted, ...settings }) => {
        for (const model of [Knot, Twig]) {
          const start = model.where(model.N.in(starts));
          const reached = CALLS[call](withDeleted ? start.withDeleted() : start, 'parent', settings);
          expect(await reached.orderBy('n').pluck('n')).toEqual(
            walk(forest, call, starts, { withDeleted, ...settings }),
          );
        }
      },
    ),
  );
});
