// What subqueries, derived tables, set operations, joins and trees give, worked out over plain lists.
import { field, Model } from '@rerio/core';
import fc from 'fast-check';
import { sorted, Thing } from './evaluator.js';

export const COLUMNS = ['n', 'ratio', 'cost', 'wide', 'big', 'word', 'flag', 'day', 'time', 'at'];

/** Where the things are copied to. */
export class Copy extends Thing.define('Copy', { box: null, label: field.string({ default: 'copied' }) }) {}

export const columns = fc.constantFrom(...COLUMNS);
export const columnLists = fc.uniqueArray(columns, { minLength: 1, maxLength: 3 });

const identity = (row) => fc.stringify(row);
const ascending = (names) => names.map((name) => ({ name, descending: false }));

export const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));

/** Rows in the order of a derived model that has no key: that of its columns. */
export const inColumnOrder = (rows, names) =>
  sorted(
    rows.map((row) => ({ ...row, id: 0 })),
    ascending(names),
  ).map((row) => pick(row, names));

/** Below zero where the first value is the lesser, and `null` where either is. */
export function compareValues(name, one, other) {
  if (one === null || other === null) return null;
  if (identity(one) === identity(other)) return 0;
  return inColumnOrder([{ [name]: one }, { [name]: other }], [name])[0][name] === one ? -1 : 1;
}

export const HOLDS = {
  eq: (sign) => sign === 0,
  ne: (sign) => sign !== 0,
  gt: (sign) => sign > 0,
  lte: (sign) => sign <= 0,
};

export function holds(operator, name, one, other) {
  const sign = compareValues(name, one, other);
  return sign !== null && HOLDS[operator](sign);
}

export const distinct = (rows) => [...new Map(rows.map((row) => [identity(row), row])).values()];
const isIn = (row) => (side) => side.some((other) => identity(other) === identity(row));

export const SET_OPERATIONS = {
  unionAll: (sides) => sides.flat(),
  union: (sides) => distinct(sides.flat()),
  intersect: ([first, ...others]) => distinct(first).filter((row) => others.every(isIn(row))),
  except: ([first, ...others]) => distinct(first).filter((row) => !others.some(isIn(row))),
};

/** The least or the greatest of a column's values. */
export function extreme(call, rows, name) {
  const values = inColumnOrder(rows, [name]).flatMap((row) => row[name] ?? []);
  return values.at(call === 'min' ? 0 : -1) ?? null;
}

export function joined(type, rows, others, meets) {
  return rows.flatMap((row) => {
    const met = others.filter((other) => meets(row, other));
    return (met.length > 0 || type === 'innerJoin' ? met : [null]).map((other) => [row, other]);
  });
}

export class Knot extends Model.define(
  'Knot',
  {
    n: field.int(),
    deletedAt: field.dateTime({ nullable: true }),
    parent: field.foreignKey(() => Knot, { nullable: true }),
  },
  { softDelete: 'deletedAt' },
) {}

/** The same with a composite key, of which one part is text. */
export class Twig extends Model.define(
  'Twig',
  {
    tree: field.string({ maxLength: 10 }),
    place: field.int(),
    n: field.int(),
    gone: field.boolean(),
    parentTree: field.string({ maxLength: 10, nullable: true }),
    parentPlace: field.int({ nullable: true }),
    parent: field.foreignKey(() => Twig, { fields: ['parentTree', 'parentPlace'], nullable: true }),
  },
  { primaryKey: ['tree', 'place'], softDelete: 'gone' },
) {}

const KNOTS = 24;

/** Any row may be any row's parent, so there are cycles of every length. */
export const forests = fc
  .array(fc.record({ parent: fc.option(fc.nat(KNOTS - 1), { freq: 8 }), gone: fc.nat(7).map((n) => n === 3) }), {
    minLength: KNOTS,
    maxLength: KNOTS,
  })
  .map((rows) => rows.map((row, n) => ({ ...row, n })));

export async function plant(forest) {
  const keyOf = (n) => ({ tree: n % 2 ? 'odd' : 'even', place: n >> 1 });
  const knots = await Knot.bulkCreate(forest.map(({ n }) => ({ id: n + 1, n })));
  const twigs = await Twig.bulkCreate(forest.map(({ n }) => ({ ...keyOf(n), n })));
  for (const { n, parent } of forest.filter((row) => row.parent !== null)) {
    knots[n].parentId = parent + 1;
    Object.assign(twigs[n], { parentTree: keyOf(parent).tree, parentPlace: keyOf(parent).place });
  }
  await Knot.bulkUpdate(knots);
  await Twig.bulkUpdate(twigs);
  const gone = forest.filter((row) => row.gone).map(({ n }) => n);
  for (const model of [Knot, Twig]) await model.where(model.N.in(gone)).delete();
}

/** The numbers of the rows that a walk reaches. */
export function walk(forest, call, starts, { self, maxDepth = KNOTS, withDeleted }) {
  const rows = forest.filter((row) => withDeleted || !row.gone);
  const leads = call === 'ancestors' ? (from, to) => from.parent === to.n : (from, to) => to.parent === from.n;
  const reached = new Set<number>();
  for (const start of rows.filter(({ n }) => starts.includes(n))) {
    let level = [start];
    for (let depth = 0; depth <= maxDepth; depth++) {
      for (const row of level) if (self || row !== start) reached.add(row.n);
      level = rows.filter((row) => level.some((from) => leads(from, row)));
    }
  }
  return [...reached].sort((a, b) => a - b);
}
