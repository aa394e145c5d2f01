import type { Query, Step } from '@rerio/core/dialect';
import type { DeferredAction } from './deferred-action.js';
import type { PostgresWriter } from './writer.js';

const POLL_MS = 200;

/** Makes a concurrent build safe to repeat: it is skipped if it was finished, and what it left is cleared. */
export async function prepareIndexBuild(
  query: Query,
  writer: PostgresWriter,
  step: Step,
  { table, index }: DeferredAction & { kind: 'buildIndex' },
): Promise<Step> {
  // The server goes on building for a client that died. Waiting for its lock could deadlock, so this polls.
  const building = `SELECT 1 FROM pg_stat_progress_create_index WHERE relid = ${writer.oid(table)} AND datname = current_database()`;
  while ((await query(building)).length > 0) await new Promise((resolve) => setTimeout(resolve, POLL_MS));

  const name = writer.sibling(table, index.name);
  const columns = `ARRAY(SELECT attname::text FROM unnest(indkey::int2[]) WITH ORDINALITY k (attnum, n)
    JOIN pg_attribute a ON a.attrelid = indrelid AND a.attnum = k.attnum WHERE n <= indnkeyatts ORDER BY n)`;
  const [found] = await query(`SELECT indisvalid FROM pg_index
    WHERE indexrelid = to_regclass(${writer.text(name)}) AND indrelid = ${writer.oid(table)}
    AND indisunique = ${index.unique === true} AND (indpred IS NOT NULL) = ${index.where !== undefined}
    AND ${columns} = ARRAY[${index.columns.map((column) => writer.text(column)).join(', ')}]::text[]`);
  if (found?.[0]) return { ...step, statements: [] };
  return { ...step, statements: [...(found ? [`DROP INDEX CONCURRENTLY ${name}`] : []), ...step.statements] };
}

/** An invalid index is of no use to queries, but it slows writes, and a unique one refuses them. */
export async function dropIfInvalid(
  query: Query,
  writer: PostgresWriter,
  { table, index }: DeferredAction & { kind: 'buildIndex' },
) {
  const name = writer.sibling(table, index.name);
  const invalid = `SELECT 1 FROM pg_index WHERE indexrelid = to_regclass(${writer.text(name)}) AND indrelid = ${writer.oid(table)} AND NOT indisvalid`;
  if ((await query(invalid)).length > 0) await query(`DROP INDEX CONCURRENTLY ${name}`);
}
