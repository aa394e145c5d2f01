import type { Guard, PlanOptions, SchemaPlanner, ScriptSection, Step } from '../../dialect/schema-tools.js';
import { UnsupportedError } from '../../errors.js';
import type { DatabaseChange, SchemaChange } from '../../schema/change.js';
import { applyDatabaseChanges } from '../../schema/database-draft.js';
import { describeChange } from '../../schema/describe-change.js';
import { extendedPart } from '../../schema/extended.js';
import type { DatabaseSchema } from '../../schema/object.js';
import { type Schema, tableLabel } from '../../schema/schema.js';
import type { Column, Table } from '../../schema/table.js';
import { strayProblem } from '../objects/text-enums.js';
import { splitStatements } from '../parsing/split-statements.js';
import type { DdlWriter } from '../writing/ddl-writer.js';
import { type DatabaseRules, scheduleChanges } from './change-scheduler.js';
import { followRenames } from './follow-renames.js';
import { checkSchemaWideNames, type SchemaWideNames } from './schema-wide-names.js';
import { explained, StepList } from './step-list.js';
import { type Conversion, describeType } from './value-converter.js';

export type ChangeOf<Op extends DatabaseChange['op']> = Having<DatabaseChange, Op>;
type Having<Change, Op> = Change extends { readonly op: infer Own } ? (Op extends Own ? Change : never) : never;

/** A step whose description, unless it has its own, is that of its change. */
export type StepDraft = Omit<Step, 'description' | 'change'> & { readonly description?: string };

export interface ChangeContext {
  /** The schema before the change. */
  readonly schema: Schema;
  /** The table before and after the change. For a table that is created or dropped, both are that table. */
  readonly before: Table;
  readonly after: Table;
  /** Never set for a table that the same run created. */
  readonly online: boolean;
}

/** The part of planning that all engines share. A dialect says what is in the way of a change, and writes its steps. */
export abstract class DdlPlanner<Writer extends DdlWriter = DdlWriter> implements SchemaPlanner {
  /** A foreign key needs its target to exist, with a key of the same types. */
  protected readonly strictForeignKeys: boolean = true;

  constructor(readonly writer: Writer) {}

  /**
   * Dependent objects: the drops that must come before a change; see `dependentsOf`. What they drop is put back at the
   * end of the run.
   */
  protected abstract obstacles(change: SchemaChange, schema: Schema): SchemaChange[];

  protected abstract createTable(change: ChangeOf<'createTable'>, context: ChangeContext): StepDraft[];
  protected abstract dropTable(change: ChangeOf<'dropTable'>, context: ChangeContext): StepDraft[];
  protected abstract renameTable(change: ChangeOf<'renameTable'>, context: ChangeContext): StepDraft[];
  protected abstract setTableComment(change: ChangeOf<'setTableComment'>, context: ChangeContext): StepDraft[];
  protected abstract addColumn(change: ChangeOf<'addColumn'>, context: ChangeContext): StepDraft[];
  protected abstract dropColumn(change: ChangeOf<'dropColumn'>, context: ChangeContext): StepDraft[];
  protected abstract renameColumn(change: ChangeOf<'renameColumn'>, context: ChangeContext): StepDraft[];
  protected abstract alterColumn(change: ChangeOf<'alterColumn'>, context: ChangeContext): StepDraft[];
  protected abstract setPrimaryKey(change: ChangeOf<'setPrimaryKey'>, context: ChangeContext): StepDraft[];
  protected abstract addIndex(change: ChangeOf<'addIndex'>, context: ChangeContext): StepDraft[];
  protected abstract dropIndex(change: ChangeOf<'dropIndex'>, context: ChangeContext): StepDraft[];
  protected abstract renameIndex(change: ChangeOf<'renameIndex'>, context: ChangeContext): StepDraft[];
  protected abstract addForeignKey(change: ChangeOf<'addForeignKey'>, context: ChangeContext): StepDraft[];
  protected abstract dropForeignKey(change: ChangeOf<'dropForeignKey'>, context: ChangeContext): StepDraft[];
  protected abstract renameForeignKey(change: ChangeOf<'renameForeignKey'>, context: ChangeContext): StepDraft[];
  protected abstract addCheck(change: ChangeOf<'addCheck'>, context: ChangeContext): StepDraft[];
  protected abstract dropCheck(change: ChangeOf<'dropCheck'>, context: ChangeContext): StepDraft[];
  protected abstract renameCheck(change: ChangeOf<'renameCheck'>, context: ChangeContext): StepDraft[];

  /** With this, a clash of names fails at planning. */
  protected schemaWideNames?(): SchemaWideNames;

  /** See `writeScript`. */
  abstract script(sections: readonly ScriptSection[]): string;

  plan(schema: Schema, changes: readonly SchemaChange[], options: PlanOptions = {}): Step[] {
    for (const change of changes) {
      const part = extendedPart(change);
      if (part)
        throw new UnsupportedError(
          `Cannot ${describeChange(change)}: the ${this.writer.dialect} dialect does not know ${part}.`,
        );
    }
    return this.schedule({ tables: schema, objects: new Map() }, changes, new StepList(options));
  }

  /** Orders a run, and drafts its steps. */
  protected schedule(
    schema: DatabaseSchema,
    changes: readonly DatabaseChange[],
    list: StepList,
    whole?: DatabaseRules,
  ): Step[] {
    if (this.schemaWideNames) {
      checkSchemaWideNames(schema.tables, applyDatabaseChanges(schema, changes).tables, this.schemaWideNames());
    }
    // The schema changes in place, and only a `DatabasePlanner` knows that.
    const lasting = (tables: Schema) => (whole ? tables : new Map(tables));
    scheduleChanges(schema, followRenames(schema, changes, this.writer), {
      writer: this.writer,
      strictForeignKeys: this.strictForeignKeys,
      whole,
      obstacles: (change, current) => explained(change, () => this.obstacles(change, lasting(current))),
      move: (change, origin, context) => {
        const write = this[change.op] as (change: SchemaChange, context: ChangeContext) => StepDraft[];
        list.addForTable(change, origin, (online) =>
          write.call(this, change, { ...context, schema: lasting(context.schema), online }),
        );
      },
    });
    return list.steps;
  }

  splitStatements(sql: string): string[] {
    return splitStatements(sql, this.writer.syntax);
  }

  columnDefinition(table: Table, column: Column): string {
    return this.writer.column(table, column);
  }

  /** Fails where a value would not come through a conversion whole. */
  protected fitGuards(table: Table, to: Column, { misfit, impossible }: Conversion): Guard[] {
    if (misfit === undefined) return [];
    const type = this.writer.override(to) ?? describeType(to.type);
    const problem = impossible
      ? `holds values, and none of its kind can become ${type}. Add a new column, and fill it in a data step`
      : to.enum
        ? strayProblem(to.enum.members)
        : `holds values that do not fit ${type}. Change them first, or choose a type that holds them`;
    const condition = `${this.writer.name(to.name)} IS NOT NULL AND (${misfit})`;
    return [this.rowGuard(table, condition, `${tableLabel(table)}.${to.name} ${problem}`)];
  }

  /** Fails where a column that becomes required holds NULL. */
  protected nullGuard(table: Table, column: string): Guard {
    const problem = 'holds NULL in some rows. Fill them first, or give the field a default';
    return this.rowGuard(table, `${this.writer.name(column)} IS NULL`, `${tableLabel(table)}.${column} ${problem}`);
  }

  /** Fails where a new required column has no value for the rows that exist. */
  protected valueGuards(table: Table, { column, fill }: ChangeOf<'addColumn'>): Guard[] {
    const hasValue =
      column.autoIncrement || column.generated || this.writer.defaultOf(column) || (fill ?? null) !== null;
    if (column.nullable || hasValue) return [];
    const problem = 'is required, and the table has rows. Give the field a default, or make it nullable';
    return [this.rowGuard(table, '1 = 1', `${tableLabel(table)}.${column.name} ${problem}`)];
  }

  protected rowGuard(table: Table, condition: string, message: string): Guard {
    return { query: `SELECT 1 FROM ${this.writer.table(table)} WHERE ${condition} LIMIT 1`, message };
  }
}
