import type { SchemaPlanner, ScriptSection, Step } from '@rerio/core/tooling';
import type { Ledger } from '../run/ledger.js';
import type { MigrationPlan, PlannedStep } from './plan.js';

/** A plan as part of a script. With a ledger, it also records its own success there. */
export function scriptSection(plan: MigrationPlan, ledger: Ledger | undefined, stepsDone?: number): ScriptSection {
  const { migration, direction } = plan;
  const steps = plan.steps.slice(stepsDone).map(stopAtDataStep);
  if (ledger) {
    const statement = ledger.completion(plan, stepsDone !== undefined);
    steps.push({
      description: `record it as ${direction === 'up' ? 'applied' : 'rolled back'}`,
      statements: [statement],
    });
  }
  return { title: direction === 'up' ? migration.id : `${migration.id} (roll back)`, steps };
}

/** What follows a data step may drop the very column that it copies, so a script must not pass over it. */
function stopAtDataStep(step: PlannedStep): Step {
  if (!step.data) return step;
  const message = `A script cannot ${step.description}. Apply this migration with rerio migrate`;
  return { description: step.description, statements: [], guards: [{ query: 'SELECT 1 AS stop', message }] };
}

export function ledgerSection(ledger: Ledger, planner: SchemaPlanner): ScriptSection {
  return { title: 'The ledger of applied migrations', steps: ledger.creation(planner) };
}
