import {
  count,
  desc,
  has,
  type Loaded,
  type ModelInput,
  NoMatchError,
  outer,
  StaleModelError,
  sql,
  UniqueViolationError,
  ValidationError,
} from '@rerio/core';
import { db } from './db.js';
import { Label, Maker, Part, Sample } from './models.js';

const names = (rows: readonly { name: string }[]) => rows.map(({ name }) => name);

async function failure(Class: new (...args: never[]) => Error, work: () => unknown): Promise<boolean> {
  try {
    await work();
    return false;
  } catch (error) {
    return error instanceof Class;
  }
}

export const orders = {
  price: () => Part.query().orderBy('-price'),
  instant: () => Part.query().orderBy(desc('shippedAt', { nulls: 'last' })),
  path: () => Part.query().orderBy('-maker.name', 'name'),
  expression: () => Part.query().orderBy(Part.STOCK.plus(1)),
};

/** @param cursors The `next` of the first two rows in each order. */
export async function read(cursors: Record<string, string>) {
  const parts: Loaded<Part, 'maker' | 'labels'>[] = await Part.query().include('maker', 'labels').all();
  const sameMaker = Part.where(Part.MAKER_ID.eq(outer(Part.MAKER_ID)));
  const pages: Record<string, string[]> = {};
  for (const [name, query] of Object.entries(orders)) {
    pages[name] = names((await query().cursorPage({ size: 5, after: cursors[name] })).items);
  }
  return {
    parts,
    pages,
    samples: await Sample.query().all(),
    withDeleted: await Part.query().withDeleted().count(),
    inStock: names(await Part.query().inStock().all()),
    steel: names(await Part.where({ labels: has({ code: 'steel' }) }).all()),
    plenty: names(await Part.where(Part.STOCK.gte(sameMaker.select(Part.STOCK.max()))).all()),
    counts: await Maker.query().withCount('parts').values('name', 'partsCount'),
    groups: await Part.query().groupBy('state').values({ state: 'state', parts: count(), stock: Part.STOCK.sum() }),
    template: (await Part.query().pluck(sql<number>`max(${Part.STOCK})`)).map(Number),
    second: names((await Part.query().paginate({ page: 2, size: 3 })).items),
    raw: await db.query(sql`SELECT code FROM label WHERE code = ${'steel'}`),
  };
}

export async function write() {
  const input: ModelInput<Part> = { name: 'Flange', price: 7, makerId: 1 };
  const [anvil, stale] = [await Part.get(1), await Part.get(1)];
  await db.transaction(async () => {
    await Part.create(input);
    await anvil.update({ stock: 3 });
    await anvil.related('labels').set(['small']);
  });
  await (await Part.query().withDeleted().get(5)).restore();
  await (await Part.get(4)).delete();
  return {
    changed: await Part.where({ state: 'used' }).update({ stock: Part.STOCK.plus(5) }),
    upserted: await Maker.upsert({ name: 'Acme', site: 'https://acme.example/new' }, { on: ['name'] }),
    created: (await Label.getOrCreate({ code: 'brass' }))[1],
    rows: await Part.query().values('id', 'name', 'stock', 'doubleStock', 'version'),
    labels: await anvil.related('labels').pluck('code'),
    errors: [
      await failure(StaleModelError, () => stale.update({ stock: 4 })),
      await failure(UniqueViolationError, () => Part.create(input)),
      await failure(NoMatchError, () => Part.get(4)),
      await failure(ValidationError, () => Part.parse({ name: 1 })),
    ],
  };
}
