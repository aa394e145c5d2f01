import type { ValueField } from '../../model/definition/value-field.js';
import { emit } from '../../model/instance/hooks.js';
import type { InstanceState } from '../../model/instance/state.js';
import type { Relation } from '../../model/relations/relation.js';
import { amongKeys, aroundKeys, type Key, keyIdentity, keyIn } from '../build/key-conditions.js';
import { alongside, NONE, type QueryData } from '../query-data.js';
import { readValues } from '../reads/values.js';
import { deleteRows } from '../writes/set-writes.js';

/** Composite keys are spelled out one by one, so a statement takes only so many. */
const KEYS_IN_STATEMENT = 200;

/** One instance's side of one relation, and the query whose database and limits apply. */
export interface Side {
  readonly owner: InstanceState;
  readonly relation: Relation;
  readonly data: QueryData;
}

export function inParts(keys: readonly Key[]): Key[][] {
  const size = keys[0]?.length === 1 ? keys.length : KEYS_IN_STATEMENT;
  return Array.from({ length: Math.ceil(keys.length / size) }, (_, part) => keys.slice(part * size, (part + 1) * size));
}

export function distinctKeys(keys: readonly Key[], without: readonly Key[] = NONE): Key[] {
  const found = new Map(keys.map((key) => [keyIdentity(key), key]));
  for (const key of without) found.delete(keyIdentity(key));
  return [...found.values()];
}

/** The values that a query's rows have in these fields, read where they are written. */
export async function keysOfRows(data: QueryData, fields: readonly ValueField[]): Promise<Key[]> {
  const rows = await readValues(
    { ...data, primary: true },
    fields.map((field) => field.name),
  );
  return rows.map((row) => fields.map((field) => field.snapshot(row[field.name])));
}

/** The link rows of the owner. */
export function linkRows({ owner, relation, data }: Side): QueryData {
  const { toOwner } = relation.link!;
  return {
    ...alongside(data, toOwner.owner),
    where: [amongKeys(toOwner.ownerFields, [keyIn(owner, relation.ownerFields)])],
    order: NONE,
  };
}

/** Those of the keys that the owner is linked to. */
export async function linkedAmong(side: Side, keys: readonly Key[], withDeleted = false): Promise<Key[]> {
  if (keys.length === 0) return [];
  const fields = side.relation.link!.toTarget.ownerFields;
  const links = linkRows(side);
  const where = [
    ...links.where,
    ...aroundKeys(
      fields.map((field) => field.term),
      keys,
    ),
  ];
  const found = await keysOfRows({ ...links, where, withDeleted }, fields);
  return fields.length === 1 ? distinctKeys(found) : distinctKeys(keys, distinctKeys(keys, found));
}

/** Those of the keys whose rows are not hidden as soft-deleted. */
async function visibleAmong({ relation, data }: Side, keys: readonly Key[]): Promise<readonly Key[]> {
  const { target, targetFields } = relation;
  if (keys.length === 0 || data.withDeleted || !target.structure.softDelete) return keys;
  const where = aroundKeys(
    targetFields.map((field) => field.term),
    keys,
  );
  const live = await keysOfRows({ ...alongside(data, target), where, order: NONE }, targetFields);
  return distinctKeys(keys, distinctKeys(keys, live));
}

export async function unlink(side: Side, keys: readonly Key[]): Promise<void> {
  const links = linkRows(side);
  const linked = await visibleAmong(side, await linkedAmong(side, keys));
  for (const part of inParts(linked)) {
    await deleteRows(
      { ...links, where: [...links.where, amongKeys(side.relation.link!.toTarget.ownerFields, part)] },
      undefined,
    );
  }
  await announce(side, 'relationRemove', linked, side.relation.targetFields);
}

export async function announce(
  { owner, relation }: Side,
  event: 'relationAdd' | 'relationRemove',
  keys: readonly Key[],
  fields: readonly ValueField[],
): Promise<void> {
  if (keys.length === 0) return;
  const shown = keys.map((key) => key.map((part, index) => fields[index]!.restore(part)));
  await emit(owner, event, { relation: relation.name, keys: fields.length === 1 ? shown.flat(1) : shown });
}
