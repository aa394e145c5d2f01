import {
  type DatabaseChange,
  type DatabaseSchema,
  objectKey,
  referencesTo,
  type Step,
  tokenize,
} from '@rerio/core/dialect';
import type { DeferredAction } from '../deferred-action.js';
import { SYNTAX } from '../writer.js';
import { nameAfter } from './statement-head.js';

const actionOf = (step: Step | undefined) => step?.live as DeferredAction | undefined;

/** Decides what depends on the rest of a run: each step was drafted by itself. */
export function settleSteps(
  steps: readonly Step[],
  schema: DatabaseSchema,
  changes: readonly DatabaseChange[],
): Step[] {
  const objects = [
    ...schema.objects.values(),
    ...changes.flatMap((each) => (each.op === 'createObject' ? [each.object] : [])),
  ];
  const declared = new Set(objects.filter(({ kind }) => kind === 'schema').map(({ name }) => name));
  const present = new Set([...schema.tables.values(), ...schema.objects.values()].map((each) => each.schema));
  const comebacks = findComebacks(steps);
  const last = Math.max(...comebacks.values());

  return steps.flatMap((step, at): Step[] => {
    const action = actionOf(step);
    const { live: _, ...plain } = step;
    if (action?.kind === 'createSchema') {
      if (declared.has(action.name) || (action.isForObject && present.has(action.name))) return [];
      present.add(action.name);
    }
    if (action?.kind === 'addMembers') {
      const isUsed = steps
        .slice(at + 1)
        .some((later) => actionOf(later)?.kind !== 'addMembers' && holds(later, action.members));
      return [{ ...plain, ...(isUsed && { outsideTransaction: true }) }];
    }
    if (action?.kind === 'dropExtension') {
      const names = extensionsFrom(steps, at);
      if (actionOf(steps[at - 1])?.kind === 'dropExtension') return [];
      const all = {
        description: `drop ${names.length} extensions`,
        statements: [`DROP EXTENSION IF EXISTS ${names.join(', ')}`],
      };
      return [{ ...plain, ...(names.length > 1 && all) }];
    }
    if (action?.kind === 'dropPartition') return goesWithParent(action.parent, schema, changes) ? [] : [plain];
    if (action?.kind === 'restore') return [at === last ? step : plain];
    if (action?.kind !== 'setAside') return [step];
    if (!comebacks.has(at)) return [plain];
    const isAtomic = !steps.slice(at, last).some(({ outsideTransaction }) => outsideTransaction);
    return [{ ...step, live: { ...action, isAtomic } satisfies DeferredAction }];
  });
}

/** Those that neighbouring steps drop. They go in one statement, since only the server knows which needs which. */
function extensionsFrom(steps: readonly Step[], at: number): string[] {
  const action = actionOf(steps[at]);
  return action?.kind === 'dropExtension' ? [action.name, ...extensionsFrom(steps, at + 1)] : [];
}

/** For each step that drops an object which the run creates again, the position of the step that does so. */
function findComebacks(steps: readonly Step[]): Map<number, number> {
  const away = new Map<string, number>();
  const comebacks = new Map<number, number>();
  for (const [at, action] of steps.map(actionOf).entries()) {
    if (action?.kind === 'setAside') away.set(objectKey(action.object), at);
    const dropped = action?.kind === 'restore' ? away.get(objectKey(action.object)) : undefined;
    if (dropped !== undefined) comebacks.set(dropped, at);
  }
  return comebacks;
}

/** Whether a constant of the step may be one of the members, or a list with one. */
function holds({ statements }: Step, members: readonly string[]): boolean {
  // A materialised view is filled at once, by whatever its functions do.
  if (statements.some((each) => /^CREATE\s+MATERIALIZED\b|::text(\[\])?::/i.test(each))) return true;
  const constants = statements.flatMap((each) => tokenize(each, SYNTAX)).filter(({ kind }) => kind === 'string');
  return constants.some(({ value }) =>
    members.some((member) => value.includes(member) || (value[0] === '{' && /["\\]/.test(member))),
  );
}

/** A partition whose rows others refer to cannot be detached, but it can go with its parent. */
function goesWithParent(parent: string, schema: DatabaseSchema, changes: readonly DatabaseChange[]): boolean {
  const name = nameAfter(`OF ${parent}`, 'OF')?.name;
  return changes.some(
    (change) =>
      change.op === 'dropTable' &&
      (typeof change.table === 'string' ? change.table : change.table.name) === name &&
      [...schema.tables.values()].filter((table) => table.name === name).length === 1 &&
      referencesTo(schema.tables, change.table).length > 0,
  );
}
