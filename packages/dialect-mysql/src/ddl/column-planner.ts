import {
  type ChangeContext,
  type ChangeOf,
  type Column,
  DdlPlanner,
  findColumn,
  type Literal,
  type Step,
  type StepDraft,
  sameData,
  type Table,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { convertColumn, roundingProbe } from './converter.js';
import type { DeferredAction, Redefinition } from './deferred-action.js';
import type { MysqlWriter } from './writer.js';

export const COPIES = 'MySQL copies the table, and blocks writes to it meanwhile';

/** The part of the planner that adds, changes and drops columns. */
export abstract class ColumnPlanner extends DdlPlanner<MysqlWriter> {
  protected addColumn(change: ChangeOf<'addColumn'>, { after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const { column, fill = null } = change;
    const name = writer.name(column.name);
    writer.verifyRowSize(after);
    const add = (first: Column): StepDraft => ({
      ...this.alter(after, `ADD COLUMN ${writer.column(after, first)}`, {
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
    const drop = this.alter(before, `DROP COLUMN ${writer.name(name)}`, unless(writer.columnExists(before, name)));
    // A generated column may be away only for a while, and then the views on it work again.
    const live: DeferredAction = {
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
      ? this.alter(before, `RENAME COLUMN ${writer.name(name)} TO ${writer.name(to)}`, doneIf)
      : { ...this.redefine(before, [{ name, newName: to, before: clauses, after: clauses }]), doneIf };
    const live: DeferredAction = (rename.live as DeferredAction | undefined) ?? {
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

  protected alter(table: Table, action: string, doneIf: Step['doneIf']): StepDraft {
    return { statements: [this.writer.alter(table, action)], doneIf };
  }

  #modify(table: Table, from: Column, to: Column): StepDraft[] {
    const [before, after] = [this.writer.clauses(table, from), this.writer.clauses(table, to)];
    if (sameData(before, after)) return [];
    const copies = ['TYPE', 'COLLATE', 'GENERATED', 'AUTO_INCREMENT'].some((kind) => before[kind] !== after[kind]);
    return [
      {
        ...this.redefine(table, [this.redefinition(to.name, before, after)]),
        ...(copies && { blocksWrites: COPIES }),
      },
    ];
  }

  protected redefinition(name: string, before: Redefinition['before'], after: Redefinition['after']): Redefinition {
    return { name, newName: name, before, after };
  }

  protected redefine(table: Table, columns: Redefinition[], actions: string[] = []): StepDraft {
    const own = columns.map((column) => redefineAction(this.writer, column, words(...Object.values(column.after))));
    const live: DeferredAction = { kind: 'redefine', table, columns, actions };
    return { statements: [this.writer.alter(table, ...own, ...actions)], doneIf: 'repeatable', live };
  }

  #fill(table: Table, column: Column, fill: Literal): StepDraft {
    const name = this.writer.name(column.name);
    return this.#update(table, `${name} = ${this.writer.literal(fill, column.type)}`, `${name} IS NULL`);
  }

  #update(table: Table, set: string, where: string): StepDraft {
    const statements = [`UPDATE ${this.writer.table(table)} SET ${set} WHERE ${where}`];
    return { statements, doneIf: 'repeatable', live: { kind: 'update', table, set, where } satisfies DeferredAction };
  }
}

export function redefineAction(writer: MysqlWriter, { name, newName }: Redefinition, definition: string): string {
  const start = name === newName ? 'MODIFY COLUMN' : `CHANGE COLUMN ${writer.name(name)}`;
  return `${start} ${writer.name(newName)} ${definition}`;
}

export function followRename(live: DeferredAction): StepDraft {
  return { description: 'point any views at the new name', statements: [], live };
}

export function unless(query: string): Step['doneIf'] {
  return { query: `SELECT 1 FROM DUAL WHERE NOT EXISTS (${query})` };
}
