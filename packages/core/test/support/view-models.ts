import {
  coalesce,
  concat,
  constant,
  count,
  field,
  has,
  Model,
  rowNumber,
  scalar,
  sql,
  stringAgg,
  sum,
  union,
  when,
} from '@rerio/core';

export const ODD = "it's \\ 100% _?$1 ; -- é😀";
export const UUID = '0b9f6c1e-5d2a-4c3b-8e7f-1a2b3c4d5e6f';

export class Shop extends Model.define('Shop', { name: field.string() }) {}
export class Sale extends Model.define(
  'Sale',
  {
    shop: field.foreignKey(() => Shop),
    note: field.string({ nullable: true }),
    state: field.enum(['paid', 'open'], { native: 'state' }),
    units: field.int(),
    price: field.decimal(),
    weight: field.float({ default: 0.5 }),
    big: field.bigInt({ default: 1n }),
    rush: field.boolean({ default: false }),
    soldAt: field.dateTime({ default: new Date('2020-01-01T10:00:00.120Z') }),
    day: field.date({ default: '2020-01-01' }),
    code: field.uuid({ nullable: true }),
    bytes: field.binary({ maxLength: 8, nullable: true }),
    extra: field.json({ nullable: true }),
    tags: field.array(field.string(), { default: [] }),
    deletedAt: field.dateTime({ nullable: true }),
  },
  { softDelete: 'deletedAt' },
) {}

const SCALARS = ['id', 'note', 'state', 'units', 'price', 'weight', 'big', 'rush', 'soldAt', 'day'];
export const ids = (...filters) => Sale.where(...filters).derive({ id: 'id' });
const size = when(Sale.UNITS.gt(2), 'large').otherwise('small');

/** Each must give as a view what it gives as a query. */
export const QUERIES = {
  kinds: () => Sale.query().derive(Object.fromEntries(SCALARS.map((name) => [name, name]))),
  documents: () => Sale.query().derive({ id: 'id', code: 'code', bytes: 'bytes', extra: 'extra', tags: 'tags' }),
  texts: () => ids(Sale.NOTE.eq(ODD).or(Sale.NOTE.startsWith('pl'))),
  patterns: () => ids(Sale.NOTE.contains('\\ 100% _')),
  lists: () => ids(Sale.UNITS.in([-1, 3]), Sale.STATE.in(['open', 'paid']), Sale.NOTE.notIn(['x', ODD])),
  numbers: () => ids({ price: '10.50', weight: 0.1, big: 2n ** 62n + 1n, rush: true }),
  times: () => ids({ soldAt: new Date('2020-01-01T10:00:00.120Z'), day: '2020-01-01' }),
  others: () => ids({ code: UUID, bytes: Uint8Array.of(0, 39), extra: { a: ['\\', 1] }, tags: ['a', 'b'] }),
  paths: () => ids(Sale.EXTRA.path('a', 1).eq(1), { shop: has({ name: 'north' }) }),
  computed: () =>
    Sale.query().derive({
      id: 'id',
      shopName: 'shop.name',
      less: Sale.UNITS.minus(-2),
      total: Sale.PRICE.times(Sale.UNITS).plus('0.01'),
      half: Sale.UNITS.dividedBy(2),
      text: coalesce(Sale.NOTE, ODD),
      isPaid: Sale.STATE.eq('paid'),
      own: sql`${Sale.UNITS} + ${1}`.readAs(field.int()),
    }),
  groups: () =>
    Sale.query()
      .groupBy(size, 'state')
      .having(sum('price').gt('1'))
      .derive({ size, state: 'state', n: count(), total: sum('price') }),
  subqueries: () =>
    Shop.query().derive({ name: 'name', units: scalar(Sale.where(Sale.SHOP_ID.eq(Shop.ID)).select(sum('units'))) }),
  functions: () =>
    Sale.query().derive({
      id: 'id',
      loud: concat(Sale.STATE.upper(), '-', Sale.NOTE.slice(0, 2)),
      rounded: Sale.PRICE.round(1),
      month: Sale.SOLD_AT.truncate('month'),
      hour: Sale.SOLD_AT.part('hour', { zone: 'Europe/Paris' }),
      later: Sale.SOLD_AT.shift({ days: -3 }),
      isTagged: Sale.TAGS.containsAny(['b', 'c']),
      hasA: Sale.EXTRA.hasKey('a'),
      place: rowNumber().over({ partitionBy: 'state', orderBy: '-price' }),
      running: sum('units').over({ orderBy: 'id', rows: [-1, 0] }),
    }),
  filtered: () =>
    Sale.query()
      .groupBy('shopId')
      .derive({
        shopId: 'shopId',
        paid: count({ where: Sale.STATE.eq('paid') }),
        states: stringAgg('state', ',', { orderBy: 'state' }),
      }),
  slices: () => Sale.query().orderBy('-price').offset(1).limit(2).derive({ id: 'id' }),
  unions: () =>
    union(
      Sale.query().derive({ word: 'state', n: constant(1) }),
      Shop.query().derive({ word: 'name', n: constant(-2) }),
    ),
};

export const views = Object.fromEntries(
  Object.entries(QUERIES).map(([name, query]) => [name, Model.view(`V_${name}`, query)]),
);
