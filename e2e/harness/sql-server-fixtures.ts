import type { Engine } from './engines/engine.js';

const USUAL_KINDS = ['sqlite', 'postgres', 'mysql'];

/** For each set of tables, the kinds of engine on which this test file has opened it. */
const opened = new Map<string, Set<string>>();

/**
 * No SQL Server is at hand, so its planner stands in for it. Tables that a file opens on all the usual engines come
 * from a loop over every engine, and have to suit SQL Server too.
 */
export async function planForSqlServer(engine: Pick<Engine, 'kind'>, models: readonly object[]): Promise<void> {
  const { describeModels } = await import('@rerio/core/tooling');
  const tables = describeModels(models).flatMap(({ managed, table }) => (managed ? [table] : []));
  const key = JSON.stringify(tables);
  const kinds = opened.get(key) ?? new Set();
  if (kinds.has(engine.kind)) return;
  opened.set(key, kinds.add(engine.kind));
  if (!USUAL_KINDS.every((kind) => kinds.has(kind))) return;

  const { mssql } = await import('@rerio/dialect-mssql');
  const planner = await mssql(undefined).schema.planner();
  try {
    planner.plan(
      new Map(),
      tables.map((table) => ({ op: 'createTable', table })),
    );
  } catch (cause) {
    throw new Error(
      `This fixture cannot be opened on SQL Server. ${(cause as Error).message}\n` +
        "Change it, or skip its tests where engine.kind is 'mssql' and open it with { sqlServer: false }.",
      { cause },
    );
  }
}
