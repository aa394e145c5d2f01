import type { Difference, LiveColumn, LiveTable, MaybeUnnamed } from '../../dialect/catalog.js';
import { sameData } from '../../schema/same-data.js';
import { findColumn, tableLabel } from '../../schema/schema.js';
import type { Column, ForeignKeyConstraint, Index, SchemaSql, Table } from '../../schema/table.js';
import { type DdlWriter, words } from '../writing/ddl-writer.js';
import { sameTokens } from './live-sql.js';

/** What an engine knows about sameness. It is asked only about things that are spelled differently. */
export interface Judge {
  /** A table without what the engine does not keep, and with one spelling where it has two. It sees both sides. */
  comparable<T extends Table>(table: T): T;
  /** The type and the collation. */
  sameType(table: LiveTable, expected: Column, found: LiveColumn): Promise<boolean>;
  sameDefault(table: LiveTable, expected: Column, found: LiveColumn): Promise<boolean>;
  /** @param column The generated column that the expressions are for; absent for conditions. */
  sameExpression(table: LiveTable, expected: string, found: string, column?: LiveColumn): Promise<boolean>;
  sameAutoIncrement?(expected: Column, found: LiveColumn): boolean;
}

/** A difference in a table that the caller names. */
export type Finding = Omit<Difference, 'table'>;

/** Compares one table with what the database has under its name. */
export class TableComparer {
  readonly #findings: Finding[] = [];
  readonly #expected: Table;
  readonly #live: LiveTable;
  readonly #label: string;

  constructor(
    expected: Table,
    live: LiveTable,
    private readonly writer: DdlWriter,
    private readonly judge: Judge,
  ) {
    this.#expected = judge.comparable(expected);
    this.#live = judge.comparable(live);
    this.#label = tableLabel(expected);
  }

  async compare(): Promise<Finding[]> {
    const [expected, live] = [this.#expected, this.#live];
    if (live.kind !== 'table') this.#report('table', undefined, 'different', 'is not a plain table in the database');
    if ((expected.comment ?? '') !== (live.comment ?? '')) {
      this.#differs('table', undefined, 'the comment', quoted(live.comment), quoted(expected.comment));
    }
    for (const column of expected.columns) {
      const found = live.columns.find(({ name }) => name === column.name);
      if (found) await this.#compareColumn(column, found);
      else this.#report('column', column.name, 'missing', 'is missing');
    }
    for (const { name } of live.columns) {
      if (!findColumn(expected, name)) this.#report('column', name, 'extra', 'is only in the database');
    }
    if (!sameData(expected.primaryKey, live.primaryKey)) {
      this.#differs('primary key', undefined, 'the columns', list(live.primaryKey), list(expected.primaryKey));
    }
    await this.#compareMembers('index', expected.indexes, live.indexes, describeIndex, (index) => index.where);
    await this.#compareMembers(
      'foreign key',
      expected.foreignKeys,
      live.foreignKeys,
      describeForeignKey,
      () => undefined,
    );
    await this.#compareMembers(
      'check',
      expected.checks,
      live.checks,
      () => '',
      (check) => check.sql,
    );
    return this.#findings;
  }

  async #compareColumn(expected: Column, found: LiveColumn): Promise<void> {
    const { writer, judge } = this;
    const differs = (what: string, has: string | undefined, needs: string | undefined) =>
      this.#differs('column', expected.name, what, has ?? 'none', needs ?? 'none');
    const [type, liveType] = [writer.fullType(expected), writer.fullType(found)];
    if (type !== liveType && !(await judge.sameType(this.#live, expected, found))) differs('the type', liveType, type);
    if (!expected.nullable !== !found.nullable) {
      const problem = found.nullable ? 'allows NULL, and should not' : 'does not allow NULL, and should';
      this.#report('column', expected.name, 'different', problem);
    }
    // A model can ask for a counter only on its key, so one elsewhere is none of its business.
    const isOutsideKey = found.autoIncrement && !sameData(this.#live.primaryKey, [found.name]);
    if (
      !expected.autoIncrement !== !found.autoIncrement &&
      !isOutsideKey &&
      !judge.sameAutoIncrement?.(expected, found)
    ) {
      const problem = found.autoIncrement ? 'increments, and should not' : 'does not increment, and should';
      this.#report('column', expected.name, 'different', problem);
    }
    const [value, liveValue] = [expected, found].map((column) => unlessNull(writer.defaultOf(column)));
    if (value !== liveValue && !(value && (await judge.sameDefault(this.#live, expected, found)))) {
      differs('the default', liveValue, value);
    }
    if (!(await this.#sameSql(expected.generated, found.generated, found))) {
      differs('the expression', this.#print(found.generated), this.#print(expected.generated));
    }
    if ((expected.comment ?? '') !== (found.comment ?? '')) {
      differs('the comment', quoted(found.comment), quoted(expected.comment));
    }
  }

  /** Members are paired by name. One that has no name of its own pairs with any that is defined the same. */
  async #compareMembers<T extends { readonly name: string }>(
    subject: Difference['subject'],
    expected: readonly T[],
    live: readonly (T & MaybeUnnamed)[],
    describe: (member: T) => string,
    sqlOf: (member: T) => SchemaSql | undefined,
  ): Promise<void> {
    const unpaired = new Set(live);
    const pair = async (member: T) => {
      const candidates = [...unpaired].filter(({ name, unnamed }) => unnamed || name === member.name);
      for (const candidate of candidates) {
        if (describe(candidate) !== describe(member)) continue;
        if (await this.#sameSql(sqlOf(member), sqlOf(candidate))) return unpaired.delete(candidate);
      }
      return false;
    };
    const unmatched: T[] = [];
    for (const member of expected) if (!(await pair(member))) unmatched.push(member);
    const whole = (member: T) => [describe(member), this.#print(sqlOf(member))].filter(Boolean).join(' where ');
    for (const member of unmatched) {
      const found = [...unpaired].find(({ name }) => name === member.name);
      const unusual = this.#live.inexpressible.find(({ name, kind }) => name === member.name && kind === subject);
      if (found && unpaired.delete(found))
        this.#differs(subject, member.name, 'the definition', whole(found), whole(member));
      else if (unusual) this.#report(subject, member.name, 'different', `differs: ${unusual.reason}`);
      else this.#report(subject, member.name, 'missing', 'is missing');
    }
    for (const { name } of unpaired) this.#report(subject, name, 'unknown', 'is only in the database');
  }

  async #sameSql(expected: SchemaSql | undefined, found: SchemaSql | undefined, column?: LiveColumn): Promise<boolean> {
    if (!expected || !found) return !expected && !found;
    const [a, b] = [this.writer.expression(expected), this.writer.expression(found)];
    return sameTokens(a, b, this.writer.syntax) || this.judge.sameExpression(this.#live, a, b, column);
  }

  #print(sql: SchemaSql | undefined): string | undefined {
    return sql && this.writer.expression(sql);
  }

  #differs(subject: Difference['subject'], name: string | undefined, what: string, has: string, needs: string): void {
    this.#report(subject, name, 'different', `has ${what} ${has}, and should have ${needs}`);
  }

  #report(
    subject: Difference['subject'],
    name: string | undefined,
    problem: Difference['problem'],
    rest: string,
  ): void {
    const own = { table: this.#label, column: `${this.#label}.${name}` }[subject as string];
    const sentence = `${words(subject, own ?? words(name, 'of', this.#label), rest)}.`;
    const message = sentence[0]!.toUpperCase() + sentence.slice(1);
    this.#findings.push({ subject, ...(name !== undefined && { name }), problem, message });
  }
}

/** A default of NULL is the same as none. */
function unlessNull(sql: string | undefined): string | undefined {
  return sql !== undefined && /^[(\s]*null[\s)]*$/i.test(sql) ? undefined : sql;
}

function quoted(text: string | undefined): string {
  return text ? JSON.stringify(text) : 'none';
}

function list(names: readonly string[]): string {
  return `(${names.join(', ')})`;
}

function describeIndex({ unique, columns, descending }: Index): string {
  return words(unique && 'unique', list(columns.map((name) => words(name, descending?.includes(name) && 'desc'))));
}

function describeForeignKey({ columns, references, onDelete, onUpdate }: ForeignKeyConstraint): string {
  const target = `${tableLabel(references.table)} ${list(references.columns)}`;
  return `${list(columns)} to ${target} on delete ${onDelete} on update ${onUpdate}`;
}
