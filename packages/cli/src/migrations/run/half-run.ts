import { MigrationError } from '@rerio/core';
import type { DatabaseSchema } from '@rerio/core/tooling';
import { digest } from '../format/checksum.js';
import type { LoadedMigration } from '../migration.js';
import { type MigrationPlan, planDown, planUp } from '../plan/plan.js';
import type { Progress } from './ledger.js';
import type { MigrationSession } from './migration-session.js';

/** A plan, with how many of its steps have run where the ledger has a row for it already. */
export interface ResumablePlan {
  readonly plan: MigrationPlan;
  readonly done?: number;
}

export function progressOf(plan: MigrationPlan, done: number, doubtful: boolean): Progress {
  const steps = plan.steps.slice(0, doubtful ? done + 1 : done);
  const identity = steps.map(({ statements, description, data }) => (data ? description : statements));
  return { direction: plan.direction, start: plan.start, done, doubtful, digest: digest(identity) };
}

/** The plan that a half-run migration was following. */
export function interruptedPlan(
  migrationSession: MigrationSession,
  migration: LoadedMigration,
  schema: DatabaseSchema,
  progress: Progress,
): MigrationPlan {
  const plan = (progress.direction === 'up' ? planUp : planDown)(
    migrationSession.engine,
    migration,
    schema,
    progress.start,
  );
  if (progressOf(plan, progress.done, progress.doubtful).digest === progress.digest) return plan;
  throw new MigrationError(
    `${migration.label} is half-run, and the steps that have run are no longer its first steps.\n` +
      `Restore the file, and use the version of Rerio that started it. ${settleByHand(migration)}`,
  );
}

/** What takes a half-run migration on in `direction`: the rest of its plan, or a new plan from where that stopped. */
export async function continueHalfRun(
  migrationSession: MigrationSession,
  { migration, progress }: { migration: LoadedMigration; progress: Progress },
  schema: DatabaseSchema,
  direction: MigrationPlan['direction'],
): Promise<ResumablePlan> {
  const plan = interruptedPlan(migrationSession, migration, schema, progress);
  const done = await stepsDone(migrationSession, plan, progress);
  if (direction === plan.direction) return { plan, done };

  const inForce = operationsInForce(plan, done);
  if (inForce === undefined) {
    const command = plan.direction === 'up' ? 'migrate' : 'rollback';
    throw new MigrationError(
      `${migration.label} stopped in the middle of an operation, so it cannot turn back from there.\n` +
        `Remove the cause and finish with \`rerio ${command}\` first. ${settleByHand(migration)}`,
    );
  }
  return {
    plan: (direction === 'up' ? planUp : planDown)(migrationSession.engine, migration, schema, inForce),
    done: 0,
  };
}

/** After so many steps. In the middle of an operation there is no such number, and no turning back. */
export function operationsInForce({ steps, start, direction }: MigrationPlan, done: number): number | undefined {
  const finished = steps.slice(0, done).map(({ operation }) => operation);
  const inForce = direction === 'up' ? Math.max(start, ...finished.map((at) => at + 1)) : Math.min(start, ...finished);
  const straddles = steps.slice(done).some(({ operation }) => (direction === 'up') === operation < inForce);
  return straddles ? undefined : inForce;
}

async function stepsDone(
  { session }: MigrationSession,
  plan: MigrationPlan,
  { done, doubtful }: Progress,
): Promise<number> {
  if (!doubtful) return done;
  const step = plan.steps[done]!;
  const verdict = step.handWritten ? 'unknown' : await session.inspect(step);
  if (verdict !== 'unknown') return verdict === 'done' ? done + 1 : done;
  const { id, label } = plan.migration;
  throw new MigrationError(
    [
      `${label} was cut off in step ${done + 1} of ${plan.steps.length} (${step.description}).`,
      'Rerio cannot tell whether that step took effect. Look at the database, then run one of these and try again:',
      `- rerio resolve ${id} --step-done`,
      `- rerio resolve ${id} --step-pending`,
    ].join('\n'),
  );
}

function settleByHand({ id }: LoadedMigration): string {
  return `Or finish or undo it by hand, and run \`rerio resolve ${id}\` with --applied or --rolled-back.`;
}
