import {
  applyChanges,
  type ChangeContext,
  type ChangeOf,
  type PlanOptions,
  type Schema,
  type SchemaChange,
  type SchemaWideNames,
  type ScriptSection,
  type Step,
  type StepDraft,
  sameData,
  type Table,
  tableLabel,
} from '@rerio/core/dialect';
import { COPIES, ColumnPlanner, followRename, unless } from './column-planner.js';
import { counts } from './column-writer.js';
import { verifyCombinations } from './combinations.js';
import type { DeferredAction } from './deferred-action.js';
import { guardEarly } from './early-guards.js';
import { guardKeys } from './key-guards.js';
import { isIndexed, mysqlObstacles } from './obstacles.js';
import { mysqlScript } from './script.js';

/** Each statement commits by itself, so each step has one, and says how to tell after a crash whether it ran. */
export class MysqlPlanner extends ColumnPlanner {
  protected override schemaWideNames(): SchemaWideNames {
    const { foreignKeyNamesPerTable, server } = this.writer.features;
    return {
      subject: `On ${server}, the foreign keys`,
      objectsOf: (table) =>
        foreignKeyNamesPerTable
          ? []
          : table.foreignKeys.map(({ name }) => ({ name, label: `a foreign key of ${tableLabel(table)}` })),
    };
  }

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
    const live: DeferredAction = { kind: 'protectUsers', table: before, drops: true };
    return [{ statements, doneIf: unless(this.writer.tableExists(before)), live }];
  }

  protected renameTable(_: unknown, { schema, before, after }: ChangeContext): StepDraft[] {
    const rename: StepDraft = {
      statements: [`RENAME TABLE ${this.writer.table(before)} TO ${this.writer.table(after)}`],
      doneIf: { query: this.writer.tableExists(after) },
      live: { kind: 'protectUsers', table: before, drops: false } satisfies DeferredAction,
    };
    return [...this.#createSchema(after, schema), rename, followRename({ kind: 'followRename', before, after })];
  }

  protected setTableComment(_: unknown, { after }: ChangeContext): StepDraft[] {
    return [this.alter(after, `COMMENT = ${this.writer.quoted(after.comment ?? '')}`, 'repeatable')];
  }

  protected setPrimaryKey(_: unknown, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    if (sameData(before.primaryKey, after.primaryKey)) return [];
    const recounted = after.columns
      .filter((column) => counts(before, column) !== counts(after, column))
      .map((column) => this.redefinition(column.name, writer.clauses(before, column), writer.clauses(after, column)));
    const actions = [
      ...(before.primaryKey.length > 0 ? ['DROP PRIMARY KEY'] : []),
      ...(after.primaryKey.length > 0 ? [`ADD ${writer.primaryKey(after)}`] : []),
    ];
    const key = `${writer.catalog('statistics', after, 'GROUP_CONCAT(column_name ORDER BY seq_in_index)')} AND index_name = 'PRIMARY'`;
    const doneIf = {
      query: `SELECT 1 FROM DUAL WHERE COALESCE((${key}), '') = ${writer.text(after.primaryKey.join())}`,
    };
    return [{ ...this.redefine(before, recounted, actions), doneIf, blocksWrites: COPIES }];
  }

  protected addIndex({ index }: ChangeOf<'addIndex'>, { after }: ChangeContext): StepDraft[] {
    return [
      this.alter(after, `ADD ${this.writer.index(after, index)}`, {
        query: this.writer.indexExists(after, index.name),
      }),
    ];
  }

  protected dropIndex({ name }: ChangeOf<'dropIndex'>, { before }: ChangeContext): StepDraft[] {
    return [this.alter(before, `DROP INDEX ${this.writer.name(name)}`, unless(this.writer.indexExists(before, name)))];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const index = after.indexes.find((each) => each.name === to)!;
    const action = writer.features.renameIndex
      ? `RENAME INDEX ${writer.name(name)} TO ${writer.name(to)}`
      : `DROP INDEX ${writer.name(name)}, ADD ${writer.index(after, index)}`;
    return [this.alter(before, action, { query: writer.indexExists(before, to) })];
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
        live: { kind: 'dropForeignKey', table: before, foreignKey } satisfies DeferredAction,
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
    const live: DeferredAction = { kind: 'dropCheck', table: before, name };
    return [{ statements: [this.writer.dropCheck(before, name)], doneIf: 'repeatable', live }];
  }

  protected renameCheck(change: ChangeOf<'renameCheck'>, context: ChangeContext): StepDraft[] {
    const check = context.after.checks.find(({ name }) => name === change.to)!;
    return [...this.addCheck({ check }, context), ...this.dropCheck(change, context)];
  }

  #addConstraint(table: Table, name: string, definition: string): StepDraft {
    return {
      ...this.alter(table, `ADD ${definition}`, { query: this.writer.constraintExists(table, name) }),
      blocksWrites: COPIES,
    };
  }

  #createSchema({ schema: name }: Table, schema: Schema): StepDraft[] {
    if (name === undefined || [...schema.values()].some((table) => table.schema === name)) return [];
    const statements = [`CREATE DATABASE IF NOT EXISTS ${this.writer.name(name)}`];
    const doneIf = { query: `SELECT 1 FROM information_schema.schemata WHERE schema_name = ${this.writer.text(name)}` };
    return [
      {
        description: `create database ${name}`,
        statements,
        doneIf,
        live: { kind: 'createSchema' } satisfies DeferredAction,
      },
    ];
  }
}
