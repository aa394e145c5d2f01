import { MigrationError } from '@rerio/core';
import {
  type DatabaseDescription,
  type ObjectChange,
  objectLabel,
  type SchemaObject,
  sameData,
} from '@rerio/core/tooling';

type AlterEnum = Extract<ObjectChange, { op: 'alterEnum' }>;

/**
 * Members are added and renamed before the tables change, and removed afterwards. So a default can move from a member
 * that goes to one that comes, and so can rows, in a data step between the two.
 */
export function diffEnums(objects: ReadonlyMap<string, SchemaObject>, { schema, renamedMembers }: DatabaseDescription) {
  const early: AlterEnum[] = [];
  const late: AlterEnum[] = [];
  for (const [key, wanted] of schema.objects) {
    const [before, after] = [objects.get(key)?.members, wanted.members];
    if (!before || !after) continue;
    const renames = effectiveRenames(wanted, before, renamedMembers.get(key) ?? {});
    const kept = before.map((member) => renames.get(member) ?? member);
    const interim = kept.every((member) => after.includes(member)) ? after : withAdded(kept, after);
    const start = {
      op: 'alterEnum',
      ...(wanted.schema !== undefined && { schema: wanted.schema }),
      name: wanted.name,
    } as const;
    if (renames.size > 0) early.push({ ...start, members: interim, renamed: Object.fromEntries(renames) });
    else if (!sameData(before, interim)) early.push({ ...start, members: interim });
    if (interim !== after) late.push({ ...start, members: after });
  }
  return { early, late };
}

/** A rename that the history has made already may stay in the models. */
function effectiveRenames(wanted: SchemaObject, before: readonly string[], stated: Readonly<Record<string, string>>) {
  const renames = new Map(Object.entries(stated).filter(([from]) => before.includes(from)));
  for (const [from, to] of renames) {
    if (!before.includes(to)) continue;
    throw new MigrationError(
      `The ${objectLabel(wanted)} has both ${from} and ${to}, so one cannot be renamed to the other. ` +
        `Take that out of \`renamedMembers\`, and change the rows that hold ${from} in a data step.`,
    );
  }
  return renames;
}

/** Each new member goes after the one that it follows in the end. */
function withAdded(kept: readonly string[], after: readonly string[]): string[] {
  const members = [...kept];
  for (const [at, member] of after.entries()) {
    if (!members.includes(member)) members.splice(members.indexOf(after[at - 1]!) + 1, 0, member);
  }
  return members;
}
