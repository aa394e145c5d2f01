import type { DatabaseRuntime } from '../../../database/database-runtime.js';
import { textStatement } from '../../../database/execution/raw-statements.js';
import { compose, failureOf, withFailure } from '../../../dialect/failures.js';
import { UniqueViolationError } from '../../../errors.js';
import type { Snapshot } from '../../../model/instance/state.js';
import type { Write } from '../write.js';

/** The pool may have no connection to spare, and the error must not wait for one. */
const ASKING = { timeoutMs: 500 };

/** A duplicate of a key that the database chose is the counter's fault, and no other value or upsert would help. */
export async function blameCounter(
  { data, runtime }: Write,
  error: unknown,
  rows: readonly Snapshot[],
): Promise<unknown> {
  const { compiler, backend } = runtime as DatabaseRuntime;
  const { name, structure, tableNode } = data.meta;
  const auto = structure.stored.find((field) => field.auto);
  if (!auto || !compiler.adviseOnCounter || !(error instanceof UniqueViolationError)) return error;
  const { cause, fields, constraint } = error;
  if (fields.join() !== auto.name || rows.some((row) => row[auto.index] !== undefined)) return error;

  // The failure may have spoiled the caller's transaction, so the question is asked outside it.
  const ask = async (sql: string) => {
    try {
      return (await backend.direct.execute(textStatement(sql), [], undefined, ASKING)).rows[0]?.[0];
    } catch {
      return undefined;
    }
  };
  const advice = await compiler.adviseOnCounter(
    { kind: 'advanceCounter', table: tableNode, column: auto.node.name },
    ask,
  );
  const failure = failureOf(error)!;
  const message = `${compose(`${name}.${auto.name}`, failure.message)} ${advice}`;
  return withFailure(new UniqueViolationError(message, { cause, fields, constraint }), failure);
}
