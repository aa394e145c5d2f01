import {
  applyChanges,
  type ChangeContext,
  type ChangeOf,
  type Column,
  DdlPlanner,
  findColumn,
  type Literal,
  type PlanOptions,
  type Schema,
  type SchemaChange,
  type ScriptSection,
  type Step,
  type StepDraft,
  sameData,
  type Table,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { verifyCombinations } from './combinations.js';
import { convertColumn, roundingProbe } from './converter.js';
import { guardEarly } from './early-guards.js';
import { guardKeys } from './key-guards.js';
import type { Live, Redefinition } from './live.js';
import { isIndexed, mysqlObstacles } from './obstacles.js';
import { mysqlScript } from './script.js';
import { counts, type MysqlWriter } from './writer.js';

const COPIES = 'MySQL copies the table, and blocks writes to it meanwhile';

/** Each statement commits by itself, so each step has one, and says how to tell after a crash whether it ran. */
export class MysqlPlanner extends DdlPlanner<MysqlWriter> {
  script(sections: readonly ScriptSection[]): string {
    return mysqlScript(this.writer, sections);
  }

  override plan(schema: Schema, changes: readonly SchemaChange[], options?: PlanOptions): Step[] {
    const steps = super.plan(schema, changes, options);
    const after = applyChanges(schema, changes);
    for (const [key, table] of after) {
      if (table !== schema.get(key)) verifyCombinations(this.writer, table, after);
    }
    return guardKeys(this.writer, schema, changes, guardEarly(this.writer, schema, changes, steps));
  }

  protected obstacles(change: SchemaChange, schema: Schema): SchemaChange[] {
    return mysqlObstacles(this.writer, change, schema);
  }

  protected createTable({ table }: ChangeOf<'createTable'>, { schema }: ChangeContext): StepDraft[] {
    const create = { statements: [this.writer.createTable(table)], doneIf: { query: this.writer.tableExists(table) } };
    return [...this.#createSchema(table, schema), create];
  }

  protected dropTable(_: unknown, { before }: ChangeContext): StepDraft[] {
    const statements = [`DROP TABLE ${this.writer.table(before)}`];
    const live: Live = { kind: 'protectUsers', table: before, drops: true };
    return [{ statements, doneIf: unless(this.writer.tableExists(before)), live }];
  }

  protected renameTable(_: unknown, { schema, before, after }: ChangeContext): StepDraft[] {
    const rename: StepDraft = {
      statements: [`RENAME TABLE ${this.writer.table(before)} TO ${this.writer.table(after)}`],
      doneIf: { query: this.writer.tableExists(after) },
      live: { kind: 'protectUsers', table: before, drops: false } satisfies Live,
    };
    return [...this.#createSchema(after, schema), rename, followRename({ kind: 'followRename', before, after })];
  }

  protected setTableComment(_: unknown, { after }: ChangeContext): StepDraft[] {
    return [this.#alter(after, `COMMENT = ${this.writer.quoted(after.comment ?? '')}`, 'repeatable')];
  }

  protected addColumn(change: ChangeOf<'addColumn'>, { after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const { column, fill = null } = change;
    const name = writer.name(column.name);
    writer.verifyRowSize(after);
    const add = (first: Column): StepDraft => ({
      ...this.#alter(after, `ADD COLUMN ${writer.column(after, first)}`, {
        query: writer.columnExists(after, column.name),
      }),
      // MySQL would fill a required column with zeros or empty text.
      guards: this.valueGuards(after, change),
      ...(column.generated && { blocksWrites: COPIES }),
    });
    if (column.autoIncrement) {
      const numbering = this.#update(after, `${name} = (@rerio_row := @rerio_row + 1)`, 'TRUE');
      return [add(column), { ...numbering, setup: ['SET @rerio_row = 0'], blocksWrites: COPIES }];
    }
    if (fill === null) return [add(column)];
    if (writer.features.expressionDefaults || !writer.isLarge(column)) {
      const filled = { ...column, default: { value: fill } };
      return [add(filled), ...this.#modify(after, filled, column)];
    }
    const open = { ...column, nullable: true };
    return [add(open), this.#fill(after, column, fill), ...this.#modify(after, open, column)];
  }

  protected dropColumn({ name }: ChangeOf<'dropColumn'>, { before, after }: ChangeContext): StepDraft[] {
    if (after.columns.every((column) => column.generated)) {
      throw new UnsupportedError('MySQL cannot drop the last column of a table. Add the new columns first');
    }
    const { writer } = this;
    const guard = {
      // MySQL would take the column out of them, which makes a unique index stricter.
      query: `${writer.catalog('statistics', before, "DISTINCT CONCAT('index ', index_name)")} AND column_name = ${writer.text(name)}`,
      message: 'It is used by what the migrations do not know. Drop or change that first',
      namesObjects: true,
    };
    const drop = this.#alter(before, `DROP COLUMN ${writer.name(name)}`, unless(writer.columnExists(before, name)));
    // A generated column may be away only for a while, and then the views on it work again.
    const live: Live = {
      kind: 'protectUsers',
      table: before,
      column: name,
      drops: !findColumn(before, name)!.generated,
    };
    return [{ ...drop, guards: [guard], live }];
  }

  protected renameColumn({ name, to }: ChangeOf<'renameColumn'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const doneIf = { query: writer.columnExists(after, to) };
    const clauses = writer.clauses(before, findColumn(before, name)!);
    const rename = writer.features.renameColumn
      ? this.#alter(before, `RENAME COLUMN ${writer.name(name)} TO ${writer.name(to)}`, doneIf)
      : { ...this.#redefine(before, [{ name, newName: to, before: clauses, after: clauses }]), doneIf };
    const live: Live = (rename.live as Live | undefined) ?? {
      kind: 'protectUsers',
      table: before,
      column: name,
      drops: false,
    };
    return [{ ...rename, live }, followRename({ kind: 'followRename', before, after, column: [name, to] })];
  }

  protected alterColumn(
    { column, fill = null }: ChangeOf<'alterColumn'>,
    { before, after }: ChangeContext,
  ): StepDraft[] {
    const { writer } = this;
    const old = findColumn(before, column.name)!;
    writer.verifyRowSize(after);
    const conversion = convertColumn(writer, old, column);
    const tightens = old.nullable && !column.nullable && !column.generated;
    const guards = [
      ...this.fitGuards(before, column, conversion),
      ...(tightens && fill === null ? [this.nullGuard(before, column.name)] : []),
    ];
    // The fill is a value of the new type, so it goes in between.
    const fills = tightens && fill !== null;
    const between: Column = {
      ...column,
      ...(fills && { nullable: true }),
      ...(conversion.via && { type: conversion.via, sqlType: undefined }),
    };
    const rewrite = (value: string | undefined) => {
      const name = writer.name(column.name);
      const differs = `CAST(${name} AS CHAR) COLLATE utf8mb4_bin <> CAST(${value} AS CHAR)`;
      return value === undefined ? [] : [this.#update(before, `${name} = ${value}`, differs)];
    };
    const probe = roundingProbe(writer, before, old, column);
    const modify = this.#modify(before, old, between).map((step) => ({
      ...step,
      ...probe,
      guards: [...guards, ...(probe?.guards ?? [])],
    }));
    return [
      ...rewrite(conversion.prepare).map((step) => ({ ...step, guards })),
      ...(modify.length > 0 || guards.length === 0 ? modify : [{ statements: [], guards }]),
      ...rewrite(conversion.finish),
      ...(fills ? [this.#fill(before, column, fill)] : []),
      ...this.#modify(before, between, column),
    ];
  }

  protected setPrimaryKey(_: unknown, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    if (sameData(before.primaryKey, after.primaryKey)) return [];
    const recounted = after.columns
      .filter((column) => counts(before, column) !== counts(after, column))
      .map((column) => this.#redefinition(column.name, writer.clauses(before, column), writer.clauses(after, column)));
    const actions = [
      ...(before.primaryKey.length > 0 ? ['DROP PRIMARY KEY'] : []),
      ...(after.primaryKey.length > 0 ? [`ADD ${writer.primaryKey(after)}`] : []),
    ];
    const key = `${writer.catalog('statistics', after, 'GROUP_CONCAT(column_name ORDER BY seq_in_index)')} AND index_name = 'PRIMARY'`;
    const doneIf = {
      query: `SELECT 1 FROM DUAL WHERE COALESCE((${key}), '') = ${writer.text(after.primaryKey.join())}`,
    };
    return [{ ...this.#redefine(before, recounted, actions), doneIf, blocksWrites: COPIES }];
  }

  protected addIndex({ index }: ChangeOf<'addIndex'>, { after }: ChangeContext): StepDraft[] {
    return [
      this.#alter(after, `ADD ${this.writer.index(after, index)}`, {
        query: this.writer.indexExists(after, index.name),
      }),
    ];
  }

  protected dropIndex({ name }: ChangeOf<'dropIndex'>, { before }: ChangeContext): StepDraft[] {
    return [this.#alter(before, `DROP INDEX ${this.writer.name(name)}`, unless(this.writer.indexExists(before, name)))];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const index = after.indexes.find((each) => each.name === to)!;
    const action = writer.features.renameIndex
      ? `RENAME INDEX ${writer.name(name)} TO ${writer.name(to)}`
      : `DROP INDEX ${writer.name(name)}, ADD ${writer.index(after, index)}`;
    return [this.#alter(before, action, { query: writer.indexExists(before, to) })];
  }

  protected addForeignKey(
    { foreignKey }: Pick<ChangeOf<'addForeignKey'>, 'foreignKey'>,
    { after }: ChangeContext,
  ): StepDraft[] {
    return [this.#addConstraint(after, foreignKey.name, this.writer.foreignKey(foreignKey))];
  }

  protected dropForeignKey({ name }: { readonly name: string }, { before }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const foreignKey = before.foreignKeys.find((each) => each.name === name)!;
    const ownIndex = isIndexed(before, foreignKey.columns) ? [] : [`DROP INDEX ${writer.name(name)}`];
    return [
      {
        statements: [writer.alter(before, `DROP FOREIGN KEY ${writer.name(name)}`, ...ownIndex)],
        // The session looks for it first.
        doneIf: 'repeatable',
        live: { kind: 'dropForeignKey', table: before, foreignKey } satisfies Live,
      },
    ];
  }

  /** MySQL cannot rename a constraint. */
  protected renameForeignKey(change: ChangeOf<'renameForeignKey'>, context: ChangeContext): StepDraft[] {
    const foreignKey = context.after.foreignKeys.find(({ name }) => name === change.to)!;
    return [...this.dropForeignKey(change, context), ...this.addForeignKey({ foreignKey }, context)];
  }

  protected addCheck({ check }: Pick<ChangeOf<'addCheck'>, 'check'>, { after }: ChangeContext): StepDraft[] {
    return [this.#addConstraint(after, check.name, this.writer.check(check))];
  }

  protected dropCheck({ name }: { readonly name: string }, { before }: ChangeContext): StepDraft[] {
    const live: Live = { kind: 'dropCheck', table: before, name };
    return [{ statements: [this.writer.dropCheck(before, name)], doneIf: 'repeatable', live }];
  }

  protected renameCheck(change: ChangeOf<'renameCheck'>, context: ChangeContext): StepDraft[] {
    const check = context.after.checks.find(({ name }) => name === change.to)!;
    return [...this.addCheck({ check }, context), ...this.dropCheck(change, context)];
  }

  #alter(table: Table, action: string, doneIf: Step['doneIf']): StepDraft {
    return { statements: [this.writer.alter(table, action)], doneIf };
  }

  #addConstraint(table: Table, name: string, definition: string): StepDraft {
    return {
      ...this.#alter(table, `ADD ${definition}`, { query: this.writer.constraintExists(table, name) }),
      blocksWrites: COPIES,
    };
  }

  #createSchema({ schema: name }: Table, schema: Schema): StepDraft[] {
    if (name === undefined || [...schema.values()].some((table) => table.schema === name)) return [];
    const statements = [`CREATE DATABASE IF NOT EXISTS ${this.writer.name(name)}`];
    const doneIf = { query: `SELECT 1 FROM information_schema.schemata WHERE schema_name = ${this.writer.text(name)}` };
    return [
      { description: `create database ${name}`, statements, doneIf, live: { kind: 'createSchema' } satisfies Live },
    ];
  }

  #modify(table: Table, from: Column, to: Column): StepDraft[] {
    const [before, after] = [this.writer.clauses(table, from), this.writer.clauses(table, to)];
    if (sameData(before, after)) return [];
    const copies = ['TYPE', 'COLLATE', 'GENERATED', 'AUTO_INCREMENT'].some((kind) => before[kind] !== after[kind]);
    return [
      {
        ...this.#redefine(table, [this.#redefinition(to.name, before, after)]),
        ...(copies && { blocksWrites: COPIES }),
      },
    ];
  }

  #redefinition(name: string, before: Redefinition['before'], after: Redefinition['after']): Redefinition {
    return { name, newName: name, before, after };
  }

  #redefine(table: Table, columns: Redefinition[], actions: string[] = []): StepDraft {
    const own = columns.map((column) => redefineAction(this.writer, column, words(...Object.values(column.after))));
    const live: Live = { kind: 'redefine', table, columns, actions };
    return { statements: [this.writer.alter(table, ...own, ...actions)], doneIf: 'repeatable', live };
  }

  #fill(table: Table, column: Column, fill: Literal): StepDraft {
    const name = this.writer.name(column.name);
    return this.#update(table, `${name} = ${this.writer.literal(fill, column.type)}`, `${name} IS NULL`);
  }

  #update(table: Table, set: string, where: string): StepDraft {
    const statements = [`UPDATE ${this.writer.table(table)} SET ${set} WHERE ${where}`];
    return { statements, doneIf: 'repeatable', live: { kind: 'update', table, set, where } satisfies Live };
  }
}

export function redefineAction(writer: MysqlWriter, { name, newName }: Redefinition, definition: string): string {
  const start = name === newName ? 'MODIFY COLUMN' : `CHANGE COLUMN ${writer.name(name)}`;
  return `${start} ${writer.name(newName)} ${definition}`;
}

function followRename(live: Live): StepDraft {
  return { description: 'point any views at the new name', statements: [], live };
}

function unless(query: string): Step['doneIf'] {
  return { query: `SELECT 1 FROM DUAL WHERE NOT EXISTS (${query})` };
}
