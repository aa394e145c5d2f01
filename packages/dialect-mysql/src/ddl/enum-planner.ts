import {
  type ChangeOf,
  type Column,
  type EnumColumn,
  type EnumContext,
  findColumn,
  type SchemaObject,
  type StepDraft,
  type Table,
} from '@rerio/core/dialect';
import { ColumnPlanner, exactText } from './column-planner.js';
import type { EarlyGuard } from './early-guards.js';

type Renames = readonly (readonly [from: string, to: string])[];

/**
 * The part of the planner that changes the members of enums. The server carries a value over by its text, so a renamed
 * member is added, given to the rows and only then removed.
 */
export abstract class EnumPlanner extends ColumnPlanner {
  /** Members that are only added at the end keep every row's number. */
  protected override rebuildsEnum({ members, renamed = {} }: ChangeOf<'alterEnum'>, before: SchemaObject): boolean {
    return Object.keys(renamed).length > 0 || before.members!.some((member, at) => members[at] !== member);
  }

  protected override alterEnum(change: ChangeOf<'alterEnum'>, context: EnumContext): StepDraft[] {
    // They are about several tables, and so cannot run under the lock of one.
    const guards = this.memberGuards(change, context).map((guard): EarlyGuard => ({ ...guard, early: true }));
    const [first = { statements: [] }, ...rest] = context.columns.flatMap((each) =>
      this.#alter(change, context.before, each),
    );
    return first.statements.length + guards.length === 0 ? rest : [{ ...first, guards }, ...rest];
  }

  protected override holdsMembers(
    table: Table,
    column: string,
    native: SchemaObject,
    members: readonly string[],
  ): string {
    if (!this.writer.membersOf(findColumn(table, column)!)) return super.holdsMembers(table, column, native, members);
    return `${exactText(this.writer.name(column))} IN (${members.map((member) => this.writer.text(member)).join(', ')})`;
  }

  #alter(
    change: ChangeOf<'alterEnum'>,
    native: SchemaObject,
    { before: table, after, column: name }: EnumColumn,
  ): StepDraft[] {
    const [old, next] = [findColumn(table, name)!, findColumn(after, name)!];
    const renames = Object.entries(change.renamed ?? {}).filter(([from, to]) => from !== to);
    const copies = this.rebuildsEnum(change, native);
    const last = (from: Column) =>
      this.modify(table, from, next).map(({ blocksWrites, ...step }) => ({ ...step, ...(copies && { blocksWrites }) }));
    if (renames.length === 0 || old.generated) return last(old);
    const having = (column: Column, members: readonly string[]) => ({ ...column, enum: { ...column.enum!, members } });
    const rename = (pairs: Renames) => this.#rename(table, old, native, pairs);
    // Two members cannot be equal under the column's collation, and an update that swaps two cannot be repeated.
    const letters = (member: string) => member.toLowerCase();
    const all = [...native.members!, ...renames.map(([, to]) => to)];
    if (all.every((member) => /^[ -~]*$/.test(member)) && new Set(all.map(letters)).size === all.length) {
      return [...this.modify(table, old, having(old, all)), rename(renames), ...last(having(old, all))];
    }
    const interim = renames.map((_, at) => `rerio member ${at}`);
    const [leaving, arriving] = [
      having(old, [...native.members!, ...interim]),
      having(next, [...change.members, ...interim]),
    ];
    return [
      ...this.modify(table, old, leaving),
      rename(renames.map(([from], at) => [from, interim[at]!])),
      ...this.modify(table, leaving, arriving),
      rename(renames.map(([, to], at) => [interim[at]!, to])),
      ...last(arriving),
    ];
  }

  #rename(table: Table, column: Column, native: SchemaObject, renames: Renames): StepDraft {
    const { writer } = this;
    const name = writer.name(column.name);
    const json = (member: string) => writer.text(JSON.stringify(member));
    const cases = renames.map(([from, to]) => `WHEN ${writer.text(from)} THEN ${writer.text(to)}`);
    const value = writer.membersOf(column)
      ? `CASE ${exactText(name)} ${cases.join(' ')} END`
      : renames.reduce((sql, [from, to]) => `REPLACE(${sql}, ${json(from)}, ${json(to)})`, name);
    const held = renames.map(([from]) => from);
    return this.update(table, `${name} = ${value}`, this.holdsMembers(table, column.name, native, held));
  }
}
