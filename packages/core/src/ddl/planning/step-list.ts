import type { PlanOptions, Step } from '../../dialect/schema-tools.js';
import { UnsupportedError } from '../../errors.js';
import type { DatabaseChange, SchemaChange, TableOptionsChange } from '../../schema/change.js';
import { describeChange } from '../../schema/describe-change.js';
import { tableKey } from '../../schema/schema.js';
import type { StepDraft } from './ddl-planner.js';

/** The steps of a run, as they are drafted. */
export class StepList {
  readonly steps: Step[] = [];
  /** Nothing writes to a table that the same run created. */
  readonly #created = new Set<string>();

  constructor(private readonly options: PlanOptions) {}

  add(change: DatabaseChange, origin: number, draft: () => StepDraft[]): void {
    for (const each of explained(change, draft)) {
      this.steps.push({ description: describeChange(change), ...each, change: origin });
    }
  }

  addForTable(
    change: SchemaChange | TableOptionsChange,
    origin: number,
    draft: (online: boolean) => StepDraft[],
  ): void {
    const key = tableKey(change.table);
    if (change.op === 'createTable') this.#created.add(key);
    const isNew = this.#created.has(key);
    if (change.op === 'dropTable' || change.op === 'renameTable') this.#created.delete(key);
    this.add(change, origin, () =>
      draft(this.options.online === true && !isNew).map(({ blocksWrites, ...rest }) => ({
        ...rest,
        ...(blocksWrites !== undefined && !isNew && { blocksWrites }),
      })),
    );
  }
}

/** Writers and planners throw just the reason; this puts the change in front of it. */
export function explained<T>(change: DatabaseChange, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof UnsupportedError)) throw error;
    const reason = error.message.replace(/\.$/, '');
    throw new UnsupportedError(`Cannot ${describeChange(change)}: ${reason}.`, { cause: error });
  }
}
