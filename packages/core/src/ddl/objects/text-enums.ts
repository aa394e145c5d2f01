import type { Guard } from '../../dialect/schema-tools.js';
import { UnsupportedError } from '../../errors.js';
import type { SchemaObject } from '../../schema/object.js';
import { findColumn, type Schema, tableLabel } from '../../schema/schema.js';
import type { Table } from '../../schema/table.js';
import type { ChangeOf, StepDraft } from '../planning/ddl-planner.js';
import type { DdlWriter } from '../writing/ddl-writer.js';

export interface EnumColumn {
  /** Its table before and after the change. */
  readonly before: Table;
  readonly after: Table;
  readonly column: string;
}

export interface EnumContext {
  /** The schema and the enum before the change. */
  readonly schema: Schema;
  readonly before: SchemaObject;
  readonly columns: readonly EnumColumn[];
}

export function removedMembers({ members, renamed = {} }: ChangeOf<'alterEnum'>, before: SchemaObject): string[] {
  // A name that another member takes over is not the same member.
  const taken = new Set(Object.values(renamed));
  return before.members!.filter(
    (each) => !Object.hasOwn(renamed, each) && (taken.has(each) || !members.includes(each)),
  );
}

/** What is wrong with a column that is to become an enum of `members`. */
export function strayProblem(members: readonly string[]): string {
  return `holds values that are not among ${members.join(', ')}. Change them first, or add them as members`;
}

/** Changes the rows of columns that hold an enum as text, or a list of it as JSON. */
export function alterTextEnum(
  writer: DdlWriter,
  change: ChangeOf<'alterEnum'>,
  context: EnumContext,
  guards: Guard[],
): StepDraft[] {
  const renames = Object.entries(change.renamed ?? {}).filter(([from, to]) => from !== to);
  const isChain = renames.some(([, to]) => renames.some(([from]) => from === to));
  const updates = (renames.length > 0 ? context.columns : []).flatMap(({ before, column }): StepDraft[] => {
    const { type, generated } = findColumn(before, column)!;
    if (generated) return [];
    const name = writer.name(column);
    const cases = renames.map(([from, to]) => `WHEN ${writer.text(from)} THEN ${writer.text(to)}`);
    const value = type.kind === 'array' ? renamedInJson(writer, name, renames) : `CASE ${name} ${cases.join(' ')} END`;
    const condition = holdsMembers(
      writer,
      before,
      column,
      context.before,
      renames.map(([from]) => from),
    );
    const statements = [`UPDATE ${writer.table(before)} SET ${name} = ${value} WHERE ${condition}`];
    return [{ statements, ...(!isChain && { doneIf: 'repeatable' }) }];
  });
  return guards.length > 0 ? [{ statements: [], guards }, ...updates] : updates;
}

/** A condition for the rows whose text or JSON column holds one of `members`. */
export function holdsMembers(
  writer: DdlWriter,
  table: Table,
  column: string,
  native: SchemaObject,
  members: readonly string[],
): string {
  const name = writer.name(column);
  if (findColumn(table, column)!.type.kind !== 'array') {
    return `${name} IN (${members.map((member) => writer.text(member)).join(', ')})`;
  }
  const odd = native.members!.find((member) => /"|^,\s*$/.test(member));
  if (odd !== undefined) {
    throw new UnsupportedError(
      `the member ${odd} cannot be told apart in the lists of ${tableLabel(table)}.${column}. Add a new column, and fill it in a data step`,
    );
  }
  const tests = members.map((member) => {
    const json = writer.text(JSON.stringify(member));
    return `REPLACE(${name}, ${json}, '') <> REPLACE(${name}, ${json}, ${json})`;
  });
  return tests.join(' OR ');
}

/** Each member takes a name that none can have first, so that two can swap. */
function renamedInJson(writer: DdlWriter, column: string, renames: readonly [string, string][]): string {
  const steps = [
    ...renames.map(([from], at) => [JSON.stringify(from), `""${at}""`]),
    ...renames.map(([, to], at) => [`""${at}""`, JSON.stringify(to)]),
  ];
  return steps.reduce((sql, [from, to]) => `REPLACE(${sql}, ${writer.text(from!)}, ${writer.text(to!)})`, column);
}
