import { enumKey, type LiveTable } from '@rerio/core/tooling';
import { Constant } from '../printing/code.js';
import { caseless, NamePool } from './naming.js';
import { constantFor } from './object-names.js';

/** By its key, a list of members for each native enum that several columns have, so that it is changed in one place. */
export function sharedEnums(tables: readonly LiveTable[], taken: Iterable<string>): Map<string, Constant> {
  const pool = new NamePool(taken, caseless);
  const seen = new Set<string>();
  const shared = new Map<string, Constant>();
  for (const native of tables.flatMap(({ columns }) => columns.flatMap((column) => column.enum ?? []))) {
    const key = enumKey(native);
    if (seen.has(key) && !shared.has(key)) {
      const names = [[native.name], [native.schema ?? '', native.name]].map((parts) => constantFor(parts, 'members'));
      shared.set(key, new Constant(pool.take(...names), native.members));
    }
    seen.add(key);
  }
  return shared;
}
