import {
  applyDatabaseChanges,
  type ChangeContext,
  type ChangeOf,
  type DatabaseChange,
  type DatabaseSchema,
  foreignKeysTo,
  isSchemaChange,
  type PlanOptions,
  type Schema,
  type SchemaChange,
  type SchemaObject,
  type SchemaWideNames,
  type ScriptSection,
  type Step,
  type StepDraft,
  sameData,
  type Table,
  tableKey,
} from '@rerio/core/dialect';
import { checkCascades, checkTarget } from './cascades.js';
import { ColumnPlanner } from './column-planner.js';
import { earlyIdentityDrop } from './identity.js';
import { objectsOf } from './object-names.js';
import { isListed, ownName } from './objects.js';
import { splitBatches, sqlcmdScript } from './script.js';
import { controlsTransaction } from './transaction-control.js';

const BUILDS_INDEX = 'SQL Server holds up writes to the table while it builds the index';
const CHECKS_ROWS = 'SQL Server locks the table while it checks every row';

export class MssqlPlanner extends ColumnPlanner {
  /** The run that is being planned. */
  #changes: readonly SchemaChange[] = [];

  protected override planRun(schema: DatabaseSchema, changes: readonly DatabaseChange[], options: PlanOptions): Step[] {
    this.#changes = changes.filter(isSchemaChange);
    const steps = super.planRun(schema, changes, options);
    checkCascades(applyDatabaseChanges(schema, changes).tables);
    return steps;
  }

  protected override schemaWideNames(): SchemaWideNames {
    return {
      subject: 'On SQL Server, the tables and constraints',
      objectsOf: (table) => objectsOf(table, this.writer),
    };
  }

  script(sections: readonly ScriptSection[]): string {
    return sqlcmdScript(sections, this.writer);
  }

  override splitStatements(sql: string): string[] {
    return splitBatches(sql);
  }

  controlsTransaction(batch: string): boolean {
    return controlsTransaction(batch);
  }

  protected obstacles(change: SchemaChange, schema: Schema): SchemaChange[] {
    const table = schema.get(tableKey(change.table))!;
    const usersOf = (key: readonly string[]) => foreignKeysTo(schema, table, (columns) => sameData(columns, key));
    switch (change.op) {
      case 'addColumn':
        if (!change.column.autoIncrement) return [];
        return earlyIdentityDrop(table, this.#changes.slice(this.#changes.indexOf(change) + 1));
      case 'alterColumn':
      case 'renameColumn':
        return this.columnObstacles(change, table, schema);
      case 'setPrimaryKey':
        return usersOf(table.primaryKey);
      case 'dropIndex': {
        const index = table.indexes.find(({ name }) => name === change.name)!;
        return index.unique ? usersOf(index.columns) : [];
      }
      case 'createTable':
      case 'dropTable':
      case 'renameTable':
      case 'setTableComment':
      case 'dropColumn':
      case 'addIndex':
      case 'renameIndex':
      case 'addForeignKey':
      case 'dropForeignKey':
      case 'renameForeignKey':
      case 'addCheck':
      case 'dropCheck':
      case 'renameCheck':
        return [];
    }
  }

  protected override objectExists(object: SchemaObject): string | undefined {
    if (!isListed(object)) return undefined;
    return `SELECT 1 FROM sys.objects WHERE object_id = ${this.writer.objectId(ownName(object))}`;
  }

  protected override dropStatement({ signature: _, ...object }: SchemaObject): string {
    if (!isListed(object)) return super.dropStatement(object);
    return `DROP ${object.kind.toUpperCase()} IF EXISTS ${this.writer.table(ownName(object))}`;
  }

  #createSchema(table: Table): string[] {
    return table.schema === undefined ? [] : [this.edits.createSchema(table.schema)];
  }

  protected createTable({ table }: ChangeOf<'createTable'>, { schema }: ChangeContext): StepDraft[] {
    const { writer, edits } = this;
    for (const foreignKey of table.foreignKeys) checkTarget(schema, { table, foreignKey });
    const statements = [
      ...this.#createSchema(table),
      writer.createTable(table),
      ...table.indexes.map((index) => writer.createIndex(table, index)),
      ...edits.addComment(table, undefined, table.comment),
      ...table.columns.flatMap(({ name, comment }) => edits.addComment(table, name, comment)),
    ];
    return [{ statements }];
  }

  protected dropTable({ table }: ChangeOf<'dropTable'>): StepDraft[] {
    return [{ statements: [`DROP TABLE ${this.writer.table(table)}`] }];
  }

  protected renameTable(_change: ChangeOf<'renameTable'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer, edits } = this;
    const renamed = { ...before, name: after.name };
    const statements: string[] = [];
    if (before.name !== after.name) {
      statements.push(edits.renameTable(before, after.name));
      if (before.primaryKey.length > 0) {
        statements.push(edits.renameDerived(renamed, writer.keyName(before), writer.keyName(after)));
      }
      for (const { name } of before.columns.filter((column) => column.default)) {
        statements.push(
          edits.renameDerived(renamed, writer.defaultName(before, name), writer.defaultName(after, name)),
        );
      }
    }
    if (before.schema !== after.schema) {
      statements.push(...this.#createSchema(after), edits.moveTable(renamed, after.schema));
    }
    return [{ statements }];
  }

  protected setTableComment({ comment }: ChangeOf<'setTableComment'>, { after }: ChangeContext): StepDraft[] {
    return [{ statements: this.edits.setComment(after, undefined, comment) }];
  }

  protected setPrimaryKey(_change: ChangeOf<'setPrimaryKey'>, { before, after }: ChangeContext): StepDraft[] {
    const statements = [
      ...(before.primaryKey.length > 0 ? [this.edits.dropPrimaryKey(before)] : []),
      ...(after.primaryKey.length > 0 ? [this.writer.alterTable(after, `ADD ${this.writer.primaryKey(after)}`)] : []),
    ];
    return [{ statements, blocksWrites: 'SQL Server rewrites the table in the order of its key' }];
  }

  /** ONLINE needs the Enterprise edition, and would keep its locks until the migration commits. */
  protected addIndex({ index }: ChangeOf<'addIndex'>, { after }: ChangeContext): StepDraft[] {
    return [{ statements: [this.writer.createIndex(after, index)], blocksWrites: BUILDS_INDEX }];
  }

  protected dropIndex({ name }: ChangeOf<'dropIndex'>, { before }: ChangeContext): StepDraft[] {
    const { unique } = before.indexes.find((index) => index.name === name)!;
    return [{ statements: [this.edits.dropIndex(before, name, unique)] }];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [this.edits.renameMember(before, 'INDEX', name, to)] }];
  }

  protected addForeignKey({ foreignKey }: ChangeOf<'addForeignKey'>, { schema, after }: ChangeContext): StepDraft[] {
    checkTarget(schema, { table: after, foreignKey });
    return this.#addConstraint(after, this.writer.foreignKey(foreignKey));
  }

  protected addCheck({ check }: ChangeOf<'addCheck'>, { after }: ChangeContext): StepDraft[] {
    return this.#addConstraint(after, this.writer.check(check));
  }

  #addConstraint(table: Table, definition: string): StepDraft[] {
    return [{ statements: [this.writer.alterTable(table, `WITH CHECK ADD ${definition}`)], blocksWrites: CHECKS_ROWS }];
  }

  protected dropForeignKey({ name }: { name: string }, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [this.writer.dropConstraint(before, name)] }];
  }

  protected dropCheck(change: ChangeOf<'dropCheck'>, context: ChangeContext): StepDraft[] {
    return this.dropForeignKey(change, context);
  }

  protected renameForeignKey({ name, to }: { name: string; to: string }, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [this.edits.renameConstraint(before, name, to)] }];
  }

  protected renameCheck(change: ChangeOf<'renameCheck'>, context: ChangeContext): StepDraft[] {
    return this.renameForeignKey(change, context);
  }
}
