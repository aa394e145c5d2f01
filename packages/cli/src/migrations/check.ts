import type { Database } from '@rerio/core';
import { describeChange, describeModels, type Schema, tableKey, tableLabel } from '@rerio/core/tooling';
import type { ProjectOptions } from '../config/config.js';
import { resolveConfig } from '../config/resolve-config.js';
import { readMigrations } from './history/read-migrations.js';
import { verifyHistory } from './history/verify-history.js';
import { findChanges } from './make.js';
import { replay } from './migration.js';
import { type MigrationSession, withMigrationSession } from './run/migration-session.js';
import { MigrationState } from './run/migration-state.js';

export interface CheckOptions extends ProjectOptions {
  /** Compares only the models with the history, and opens no connection. */
  readonly offline?: boolean;
}

/** One difference that `check` found. */
export interface Finding {
  /** For `models` the operation that is lacking; for `ledger` and `schema` a code such as `PENDING` or `DIFFERENT`. */
  readonly code: string;
  /** The table, or the migration's id. */
  readonly subject: string;
  readonly message: string;
}

export interface CheckResult {
  /** Nothing differs. */
  readonly ok: boolean;
  /** Changes in the models that no migration makes. */
  readonly models: readonly Finding[];
  /** Migrations that are pending, half-run, edited or missing. Absent with `offline`. */
  readonly ledger?: readonly Finding[];
  /** How the live tables differ from the applied migrations. Absent with `offline`, and during a half-run migration. */
  readonly schema?: readonly Finding[];
  /** Each `renamedFrom` that renames nothing, and may have been meant to. Absent where there is none. */
  readonly warnings?: readonly string[];
}

/** Compares the models with the history, the history with the ledger, and the applied history with the live schema. */
export async function check(options: CheckOptions = {}): Promise<CheckResult> {
  const config = await resolveConfig(options, { offline: 'true or false' });
  const files = await readMigrations(config.migrations);
  const { changes, ...notes } = await findChanges(config, files, verifyHistory(files));
  const models = changes.map((change) => {
    return { code: change.op, subject: tableLabel(change.table), message: describeChange(change) };
  });
  if (options.offline) return { ok: models.length === 0, models, ...notes };

  return withMigrationSession(config.database, undefined, async (migrationSession) => {
    const { problems, pending, applied, halfRun } = new MigrationState(files, migrationSession);
    const ledger = [
      ...problems.map(({ code, id, message }) => ({ code, subject: id, message })),
      ...pending.map(({ id }) =>
        id === halfRun?.migration.id
          ? { code: 'HALF_RUN', subject: id, message: `${id} is half-run.` }
          : { code: 'PENDING', subject: id, message: `${id} has not been applied.` },
      ),
    ];
    const schema = halfRun ? undefined : await compareLive(migrationSession, config.database, replay(applied));
    return { ok: models.length + ledger.length + (schema?.length ?? 0) === 0, models, ledger, schema, ...notes };
  });
}

/** What the history does not know, and what a model has since taken out of its hands, is no difference. */
export async function compareLive(
  { session }: MigrationSession,
  database: Database,
  schema: Schema,
): Promise<Finding[]> {
  const models = describeModels(database.models);
  const isLeftAlone = (key: string) => {
    const users = models.filter(({ table }) => tableKey(table) === key);
    return users.length > 0 && users.every(({ managed }) => !managed);
  };
  const differences = await session.compare([...schema.values()].filter((table) => !isLeftAlone(tableKey(table))));
  return differences
    .filter(({ problem }) => problem !== 'unknown')
    .map(({ problem, table, message }) => ({ code: problem.toUpperCase(), subject: tableLabel(table), message }));
}
