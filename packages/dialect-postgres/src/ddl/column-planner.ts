import {
  type ChangeContext,
  type ChangeOf,
  type Column,
  findColumn,
  type Guard,
  type Literal,
  type StepDraft,
  type Table,
  UnsupportedError,
} from '@rerio/core/dialect';
import { convertColumn } from './converter.js';
import { Counter } from './counters.js';
import type { DeferredAction } from './deferred-action.js';
import { ObjectPlanner } from './objects/object-planner.js';
import { counterOf, defaultName } from './writer.js';

export const REWRITES = 'PostgreSQL rewrites the table, and blocks reads and writes meanwhile';
const SCANS = 'PostgreSQL checks every row, and blocks writes meanwhile';
const NOT_NULL_CHECK = 'rerio_not_null';

/** The part of the planner that adds, changes and drops columns. */
export abstract class ColumnPlanner extends ObjectPlanner {
  protected addColumn(change: ChangeOf<'addColumn'>, { after }: ChangeContext): StepDraft[] {
    const { column, fill = null } = change;
    // A constant default fills the rows without touching them.
    const first = fill === null || column.identity ? column : { ...column, default: { value: fill } };
    const actions = [`ADD COLUMN ${this.writer.column(after, first)}`, ...this.#setDefault(first, column)];
    const isNumbered = counterOf(column) !== undefined;
    const rewrites = (column.generated && !column.virtual) || isNumbered || (first.default && 'sql' in first.default);
    const sequence = new Counter(this.writer, after, column).around();
    return [
      {
        statements: [
          ...sequence.before,
          ...actions.map((action) => this.writer.alter(after, action)),
          ...sequence.after,
          ...this.comment(after, undefined, column),
        ],
        guards: isNumbered ? [] : this.valueGuards(after, change),
        ...(rewrites && { blocksWrites: REWRITES }),
      },
    ];
  }

  protected dropColumn({ name }: ChangeOf<'dropColumn'>, { before }: ChangeContext): StepDraft[] {
    const { writer } = this;
    // DROP COLUMN would take indexes and constraints with it, also those that have other columns.
    const guard: Guard = {
      query: `SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0) FROM pg_depend d
JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
WHERE d.refclassid = 'pg_class'::regclass AND a.attrelid = ${writer.oid(before)} AND a.attname = ${writer.text(name)}
AND (d.classid = 'pg_rewrite'::regclass OR d.classid = 'pg_class'::regclass AND d.objid IN (SELECT indexrelid FROM pg_index)
  OR d.classid = 'pg_constraint'::regclass AND d.objid IN (SELECT oid FROM pg_constraint WHERE contype <> 'n' AND (contype <> 'c' OR cardinality(conkey) > 1)))`,
      message: 'It is used by what the migrations do not know. Drop or change that first',
      namesObjects: true,
    };
    return [{ statements: [writer.alter(before, `DROP COLUMN ${writer.name(name)}`)], guards: [guard] }];
  }

  protected renameColumn({ name, to }: ChangeOf<'renameColumn'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    return [
      this.rename(before, after, writer.alter(before, `RENAME COLUMN ${writer.name(name)} TO ${writer.name(to)}`)),
    ];
  }

  protected alterColumn({ column, fill = null }: ChangeOf<'alterColumn'>, context: ChangeContext): StepDraft[] {
    const { writer } = this;
    const table = context.before;
    const old = findColumn(table, column.name)!;
    const name = writer.name(column.name);
    const alter = (action: string) => writer.alter(table, `ALTER COLUMN ${name} ${action}`);
    const retypes = writer.fullType(old) !== writer.fullType(column);
    const steps: StepDraft[] = [];
    if (old.virtual && !column.generated) {
      throw new UnsupportedError(
        'a virtual column has no values to keep. Make it a stored one first, in a migration of its own',
      );
    }
    if (old.generated && !column.generated) steps.push({ statements: [alter('DROP EXPRESSION')] });
    const [from, to] = [new Counter(writer, table, old), new Counter(writer, table, column)];
    const [counted, counts] = [counterOf(old) !== undefined, counterOf(column) !== undefined];
    const keepsCounter = counted && counts && from.isSerial === to.isSerial;
    if (counted && !keepsCounter) steps.push(from.remove(counts));
    // The old default may not convert to the new type.
    const between = retypes ? { ...old, default: undefined } : old;
    steps.push({ statements: this.#setDefault(old, between).map((action) => writer.alter(table, action)) });
    steps.push(this.#retype(table, old, column, retypes));
    steps.push({ statements: this.#setDefault(between, column).map((action) => writer.alter(table, action)) });
    if (!old.nullable && column.nullable) steps.push({ statements: [alter('DROP NOT NULL')] });
    if (old.nullable && !column.nullable) steps.push(...this.#require(table, column, fill, context.online));
    if (counts) steps.push({ statements: keepsCounter ? from.become(column) : to.add(counted) });
    steps.push({ statements: this.#changeSettings(old, column, retypes).map(alter) });
    steps.push({ statements: this.comment(table, old, column) });
    const readsRows = ({ statements, guards = [] }: StepDraft) =>
      guards.length > 0 || statements.some((statement) => /^(UPDATE|SELECT) /.test(statement));
    return steps
      .filter(({ statements, guards = [] }) => statements.length + guards.length > 0)
      .map((step) => (readsRows(step) ? this.seeingAllRows([table], step) : step));
  }

  /** A new type brings its own storage and compression. */
  #changeSettings(old: Column, column: Column, retypes: boolean): string[] {
    const [from, to] = [this.writer.settingsOf(old), this.writer.settingsOf(column)];
    if (from.others !== to.others) {
      throw new UnsupportedError(
        "of a column's clauses, PostgreSQL can change only STORAGE, COMPRESSION and COLLATE. Declare a constraint in the model's options",
      );
    }
    return (['storage', 'compression'] as const)
      .filter((name) => (retypes ? to[name] !== undefined : from[name] !== to[name]))
      .map((name) => `SET ${to[name] ?? `${name.toUpperCase()} DEFAULT`}`);
  }

  /** The key and the sequence follow, so that the old names are free and the table is as if it were made afresh. */
  protected rename(before: Table, after: Table, statement: string): StepDraft {
    const rename = (kind: string, from: string, to: string) =>
      from === to
        ? []
        : [`ALTER ${kind} IF EXISTS ${this.writer.sibling(after, from)} RENAME TO ${this.writer.name(to)}`];
    const key = (table: Table) => table.primaryKeyName ?? defaultName(table.name, undefined, 'pkey');
    const sequence = (table: Table, at: number) => defaultName(table.name, table.columns[at]!.name, 'seq');
    const statements = [
      statement,
      ...(after.primaryKey.length > 0 ? rename('INDEX', key(before), key(after)) : []),
      ...after.columns.flatMap((column, at) =>
        counterOf(column) && !column.identity?.sequence
          ? rename('SEQUENCE', sequence(before, at), sequence(after, at))
          : [],
      ),
    ];
    return { statements, live: { kind: 'followRename', before, after } satisfies DeferredAction };
  }

  #retype(table: Table, old: Column, column: Column, retypes: boolean): StepDraft {
    const { writer } = this;
    const name = writer.name(column.name);
    const conversion = convertColumn(writer, old, column);
    const guards = this.fitGuards(table, column, conversion);
    if (!retypes) return { statements: [], guards };
    const using = conversion.value === name ? '' : ` USING ${conversion.value}`;
    const isLonger =
      !using && guards.length === 0 && writer.collation(old) === writer.collation(column) && conversion.keepsBytes;
    return {
      // Without the lock, a value that would be rounded could arrive between the guard and the change.
      setup: guards.length > 0 ? [`LOCK TABLE ${writer.table(table)} IN ACCESS EXCLUSIVE MODE`] : [],
      guards,
      statements: [writer.alter(table, `ALTER COLUMN ${name} TYPE ${writer.fullType(column)}${using}`)],
      ...(!isLonger && { blocksWrites: REWRITES }),
      live: {
        kind: 'retype',
        table,
        column: column.name,
        ...(!old.identity && { sqlType: writer.sqlType(column) }),
      } satisfies DeferredAction,
    };
  }

  #require(table: Table, column: Column, fill: Literal, online: boolean): StepDraft[] {
    const { writer } = this;
    const name = writer.name(column.name);
    const update = () =>
      `UPDATE ${writer.table(table)} SET ${name} = ${writer.literal(fill, column.type)} WHERE ${name} IS NULL`;
    // A table with deferred checks waiting cannot be altered.
    const filling: StepDraft =
      fill === null
        ? { statements: [], guards: [this.nullGuard(table, column.name)] }
        : { statements: ['SET CONSTRAINTS ALL IMMEDIATE', update()] };
    const require = writer.alter(table, `ALTER COLUMN ${name} SET NOT NULL`);
    if (!online) return [filling, { statements: [require], blocksWrites: SCANS }];
    // With a valid check that says the same, SET NOT NULL reads no rows.
    return [
      filling,
      ...this.addConstraint(table, NOT_NULL_CHECK, `CONSTRAINT ${NOT_NULL_CHECK} CHECK (${name} IS NOT NULL)`, true),
      { statements: [require, writer.alter(table, `DROP CONSTRAINT ${NOT_NULL_CHECK}`)] },
    ];
  }

  #setDefault(from: Column, to: Column): string[] {
    const value = this.writer.defaultOf(to);
    if (value === this.writer.defaultOf(from)) return [];
    return [
      `ALTER COLUMN ${this.writer.name(to.name)} ${value === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${value}`}`,
    ];
  }

  protected comment(table: Table, old: Column | undefined, column: Column): string[] {
    return old?.comment === column.comment ? [] : [this.writer.comment(table, column.name, column.comment)];
  }

  protected addConstraint(
    table: Table,
    name: string,
    definition: string,
    online: boolean,
    notValid = false,
  ): StepDraft[] {
    const { writer } = this;
    if (notValid) return [{ statements: [writer.alter(table, `ADD ${definition} NOT VALID`)] }];
    if (!online) return [{ statements: [writer.alter(table, `ADD ${definition}`)], blocksWrites: SCANS }];
    return [
      { statements: [writer.alter(table, `ADD ${definition} NOT VALID`)] },
      { statements: [writer.alter(table, `VALIDATE CONSTRAINT ${writer.name(name)}`)], outsideTransaction: true },
    ];
  }
}
