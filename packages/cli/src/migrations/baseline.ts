import { MigrationError } from '@rerio/core';
import type { LoadedConfig } from '../config/config.js';
import { compareLive, type Finding } from './check.js';
import { findMigration } from './history/history.js';
import { readMigrations } from './history/read-migrations.js';
import { verifyHistory } from './history/verify-history.js';
import { replay } from './migration.js';
import { ensureLedger, withMigrationSession } from './run/migration-session.js';
import { MigrationState } from './run/migration-state.js';
import { type RunOptions, runSettings } from './run/options.js';

export interface BaselineRecord {
  /** The ids of the migrations that were recorded, or with `dryRun` would be. */
  readonly recorded: readonly string[];
  /** Where there are any, nothing was recorded. */
  readonly differences: readonly Finding[];
}

/** Records pending migrations as applied without running them, if the live schema is what they would have made. */
export async function recordAsApplied(
  { database, migrations }: LoadedConfig,
  options: RunOptions & { readonly to?: string; readonly dryRun?: boolean } = {},
): Promise<BaselineRecord> {
  const files = await readMigrations(migrations);
  if (files.length === 0) throw new MigrationError('There are no migrations to record. Run `rerio make` first.');
  verifyHistory(files);
  const to = options.to === undefined ? undefined : findMigration(files, options.to).id;

  return withMigrationSession(database, options.dryRun ? undefined : runSettings(options), async (migrationSession) => {
    const migrationState = new MigrationState(files, migrationSession, to);
    migrationState.verify();
    if (migrationState.halfRun) {
      throw new MigrationError(
        `${migrationState.halfRun.migration.label} is half-run. Finish it with \`rerio migrate\` first.`,
      );
    }
    const { history, pending, applied } = migrationState;
    const wanted = to === undefined ? history.ordered : history.upTo(to);
    const due = pending.filter((migration) => wanted.includes(migration));
    const { schema: differences } = await compareLive(migrationSession, database, replay([...applied, ...due]));
    if (differences.length > 0) return { recorded: [], differences };

    if (due.length > 0 && !options.dryRun) {
      await ensureLedger(migrationSession);
      await migrationSession.session.transaction([], async () => {
        for (const migration of due) await migrationSession.session.query(migrationSession.ledger.insert(migration));
      });
    }
    return { recorded: due.map(({ id }) => id), differences };
  });
}
