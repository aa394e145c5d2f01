import { MigrationError } from '@rerio/core';
import {
  type DatabaseChange,
  type DatabaseSchema,
  NeutralGraph,
  namesInSql,
  objectKey,
  objectLabel,
} from '@rerio/core/tooling';
import { placeOf } from './diff-objects.js';
import { unchangedSql } from './unchanged-sql.js';

/**
 * Refuses SQL that is unchanged, and still reads or calls an object that is dropped. An engine may not notice until
 * that SQL next runs.
 *
 * @param start Its tables are as the renames leave them.
 */
export function refuseStaleUses(
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  wanted: DatabaseSchema,
): void {
  const dropped = changes.flatMap((change) => (change.op === 'dropObject' ? [change.object] : []));
  if (dropped.length === 0) return;
  // An overload, or a table in the place of a view, may serve that SQL as well.
  const places = new Set([...wanted.tables.values(), ...wanted.objects.values()].map(placeOf));
  const gone = new Set(dropped.filter((object) => !places.has(placeOf(object))).map(objectKey));
  const graph = new NeutralGraph(start);
  for (const { label, sql, owner } of unchangedSql(start, changes, wanted)) {
    const used = namesInSql(sql, owner).flatMap((mention) => graph.find(mention));
    const object = used.find((each) => gone.has(objectKey(each)));
    if (!object) continue;
    throw new MigrationError(
      `The SQL of the ${label} names the ${objectLabel(object)}, which is gone from the models. Change or remove it. ` +
        'If that word means something else, change the SQL in any way, such as by a comment.',
    );
  }
}
