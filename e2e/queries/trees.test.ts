import { ancestors, count, descendants, field, Model, outer, scalar } from '@rerio/core';
import { beforeEach, describe, expect, test } from 'vitest';
import { engines, isMysql57, useDatabase } from '../harness/index.js';
import { collect, ids, range, walkPages } from './support/checks.js';

class Folder extends Model.define(
  'Folder',
  {
    size: field.int({ default: 0 }),
    gone: field.boolean(),
    parent: field.foreignKey(() => Folder, { nullable: true, reverse: 'children' }),
  },
  { softDelete: 'gone' },
) {}

/** Its parent is named by a code, which is not its key. */
class Region extends Model.define('Region', {
  code: field.string({ maxLength: 5, unique: true }),
  within: field.foreignKey(() => Region, { nullable: true, references: 'code' }),
}) {}

const from = (...keys) => Folder.where(Folder.ID.in(keys));

describe.each(engines.filter((engine) => !isMysql57(engine)))('$name', (engine) => {
  const store = useDatabase(engine, [Folder, Region]);
  // 1 holds 2 and 3, 2 holds 4, and 4 holds 5.
  beforeEach(async () => {
    await Folder.query().withDeleted().update({ parent: null }, { all: true });
    await Folder.query().withDeleted().delete({ all: true, hard: true });
    await Folder.bulkCreate([null, 1, 1, 2, 4, null].map((parentId, index) => ({ id: index + 1, parentId })));
  });

  test('a walk gives an ordinary query set', async () => {
    const below = descendants(from(1), 'parent');
    expect(await ids(below.where(Folder.ID.gt(2)).orderBy('-id').limit(2))).toEqual([5, 4]);
    expect((await walkPages(below.include('children'), 3)).flat().map((row) => row.children.length)).toEqual([
      1, 0, 1, 0,
    ]);
    expect([await below.count(), (await collect(below.stream())).length]).toEqual([4, 4]);
    expect(await store.db.transaction(() => ids(below.lock()))).toEqual([2, 3, 4, 5]);
    expect(await ids(ancestors(below.orderBy('-id').limit(1), 'parent', { maxDepth: 2 }))).toEqual([2, 4]);
    expect(await ids(Folder.where(Folder.PARENT_ID.in(below)))).toEqual([4, 5]);
    expect(await ids(descendants((await Folder.get(1)).related('children'), 'parent'))).toEqual([4, 5]);
    expect(await below.derive({ n: count() }).query().pluck('n')).toEqual([4]);
  });

  test('a subtree is updated, deleted and restored', async () => {
    const subtree = descendants(from(2), 'parent', { self: true });
    expect(await subtree.update({ size: Folder.SIZE.plus(1) })).toBe(3);
    expect((await subtree.update({ size: 2 }, { returning: true })).map((row) => row.id)).toEqual([2, 4, 5]);
    expect(await descendants(from(2), 'parent').delete()).toBe(2);
    expect([await ids(subtree), await ids(subtree.withDeleted())]).toEqual([[2], [2, 4, 5]]);
    expect(await subtree.restore()).toBe(2);
    expect(await descendants(from(4), 'parent').delete({ hard: true })).toBe(1);
  });

  test('a walk stops at a soft-deleted row', async () => {
    await from(4).delete();
    expect(await ids(descendants(from(1), 'parent'))).toEqual([2, 3]);
    expect(await ids(ancestors(from(5).withDeleted(), 'parent'))).toEqual([1, 2, 4]);
  });

  test('in a cycle, a row is not its own descendant', async () => {
    await from(1).update({ parent: 5 });
    await from(6).update({ parent: 6 });
    expect(await ids(descendants(from(2, 6), 'parent'))).toEqual([1, 3, 4, 5]);
    expect(await ids(ancestors(from(3), 'parent', { self: true, maxDepth: 10_000 }))).toEqual([1, 2, 3, 4, 5]);
  });

  test("a walk goes deeper than the engines' own limits", async () => {
    await Folder.bulkCreate(range(1100, 7).map((id) => ({ id, parentId: id - 1 })));
    expect(await descendants(from(6), 'parent').count()).toBe(1100);
    expect(await ancestors(from(1106), 'parent').update({ size: 1 })).toBe(1100);
  });

  test('a foreign key may refer to another field than the key', async () => {
    await Region.bulkCreate([{ code: 'EU' }, { code: 'FR', withinId: 'EU' }, { code: 'FR-75', withinId: 'FR' }]);
    expect(await descendants(Region.where({ code: 'EU' }), 'within').pluck('code')).toEqual(['FR', 'FR-75']);
    expect(await ancestors(Region.where({ code: 'FR-75' }), 'within').pluck('code')).toEqual(['EU', 'FR']);
  });

  test('a walk starts from the row outside it', async () => {
    const below = scalar(descendants(Folder.where(Folder.ID.eq(outer(Folder.ID))), 'parent').select(count()));
    expect(await Folder.query().pluck(below)).toEqual([4, 2, 0, 1, 0, 0]);
    const parent = Folder.where(Folder.ID.eq(outer(Folder.PARENT_ID)));
    const above = ancestors(parent, 'parent', { self: true, maxDepth: 1 });
    expect(await Folder.query().pluck(scalar(above))).toEqual([null, 1, 1, 1, 2, null]);
  });
});
