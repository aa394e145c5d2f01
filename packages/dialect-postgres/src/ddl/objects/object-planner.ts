import {
  type ChangeOf,
  type DatabaseChange,
  DatabasePlanner,
  type DatabaseSchema,
  type EnumContext,
  findColumn,
  isWord,
  type ObjectStanding,
  type PlanOptions,
  type SchemaChange,
  type SchemaObject,
  type Step,
  type StepDraft,
  type Table,
  type TableOptionsChange,
  words,
} from '@rerio/core/dialect';
import type { DeferredAction } from '../deferred-action.js';
import type { PostgresWriter } from '../writer.js';
import { detach, dropStatement, isRoutine } from './drop-statement.js';
import { addMembers, createEnum, needsNewType, renameMembers, replaceType, verifyEnumName } from './enum-steps.js';
import { objectExists } from './object-exists.js';
import { replaceInPlace } from './replace-in-place.js';
import { settleSteps } from './settle-steps.js';
import { headOf, placeOfPartition } from './statement-head.js';

/** The part of the planner that creates, changes and drops schema objects. */
export abstract class ObjectPlanner extends DatabasePlanner<PostgresWriter> {
  protected override planRun(schema: DatabaseSchema, changes: readonly DatabaseChange[], options: PlanOptions): Step[] {
    return settleSteps(super.planRun(schema, changes, options), schema, changes);
  }

  protected override makes(object: SchemaObject): boolean {
    return (
      super.makes(object) || (object.create === undefined && (object.kind === 'extension' || object.kind === 'schema'))
    );
  }

  override objectExists(object: SchemaObject): string | undefined {
    return objectExists(this.writer, object);
  }

  override statementsOf(object: SchemaObject): string[] {
    const { writer } = this;
    const { kind, name, schema, version } = object;
    if (object.members) return [createEnum(writer, object)];
    if (object.create !== undefined || (kind !== 'schema' && kind !== 'extension')) return super.statementsOf(object);
    if (kind === 'schema') return [`CREATE SCHEMA IF NOT EXISTS ${writer.name(name)}`];
    // An administrator may have had to create it.
    return [
      words(
        `CREATE EXTENSION IF NOT EXISTS ${writer.name(name)}`,
        schema !== undefined && `SCHEMA ${writer.name(schema)}`,
        version !== undefined && `VERSION ${writer.text(version)}`,
        'CASCADE',
      ),
    ];
  }

  protected override createObject(object: SchemaObject): StepDraft[] {
    const statements = this.statementsOf(object);
    if (statements.length === 0) return [];
    if (object.members) verifyEnumName(object);
    const step: StepDraft = {
      statements: withUncheckedBodies(object, statements),
      ...(hasPrivileges(object) && { live: { kind: 'restore', object } satisfies DeferredAction }),
    };
    return object.schema === undefined ? [step] : [this.createSchema(object.schema, true), step];
  }

  protected override dropObject(object: SchemaObject): StepDraft[] {
    const statements = object.members
      ? [this.dropStatement(object)]
      : super.dropObject(object).flatMap((step) => step.statements);
    if (statements.length === 0) return [];
    if (object.kind === 'extension' && object.drop === undefined)
      return [
        { statements, live: { kind: 'dropExtension', name: this.writer.name(object.name) } satisfies DeferredAction },
      ];
    const text = this.statementsOf(object);
    const place = object.kind === 'partition' && object.drop === undefined ? placeOfPartition(text) : undefined;
    if (place) {
      const live: DeferredAction = { kind: 'dropPartition', parent: place.parent };
      return [{ statements: [detach(this.writer, object), ...statements], live }];
    }
    const live: DeferredAction = { kind: 'setAside', object, statements: text, isAtomic: false };
    return [{ statements, ...(hasPrivileges(object) && { live }) }];
  }

  protected override dropStatement(object: SchemaObject): string {
    return dropStatement(this.writer, object, this.statementsOf(object)) ?? super.dropStatement(object);
  }

  protected override replaceObject(before: SchemaObject, after: SchemaObject): StepDraft[] | undefined {
    const { writer } = this;
    if (after.kind === 'extension') {
      if (after.version === undefined || after.version === before.version) return [];
      return [{ statements: [`ALTER EXTENSION ${writer.name(after.name)} UPDATE TO ${writer.text(after.version)}`] }];
    }
    const statements = replaceInPlace(writer, after, this.statementsOf(before), this.statementsOf(after));
    return statements && (statements.length > 0 ? [{ statements: withUncheckedBodies(after, statements) }] : []);
  }

  protected override isInTheWay(
    object: SchemaObject,
    change: SchemaChange | TableOptionsChange,
    standing: ObjectStanding,
  ): boolean {
    const { kind } = object;
    const text = () => this.statementsOf(object).join(';');
    const isOnParts = kind === 'setting' || kind === 'comment';
    const refers = () => kind === 'constraint' && /\bREFERENCES\b/i.test(text());
    if (change.op === 'setPrimaryKey') {
      // A view may group by the key alone, and select the other columns.
      return isOnParts || refers() || (kind.endsWith('view') && /\bGROUP\s+BY\b/i.test(text()));
    }
    if (/^(drop|rename)(Index|Check|ForeignKey)$/.test(change.op) && 'name' in change) {
      const isKey =
        change.op === 'dropIndex' && standing.table.indexes.some(({ name, unique }) => unique && name === change.name);
      return (isOnParts && text().includes(change.name)) || (isKey && refers());
    }
    const isTied = isOnParts || kind === 'constraint trigger' || (isRoutine(object) && this.#hasParsedBody(object));
    return super.isInTheWay(isTied ? { ...object, kind: 'rule' } : object, change, standing);
  }

  protected override rebuildsEnum(change: ChangeOf<'alterEnum'>, before: SchemaObject): boolean {
    return needsNewType(change, before, this.removedMembers(change, before));
  }

  protected override alterEnum(change: ChangeOf<'alterEnum'>, context: EnumContext): StepDraft[] {
    const { writer } = this;
    const { before, columns } = context;
    const renames = renameMembers(writer, change, before);
    if (!this.rebuildsEnum(change, before)) return [...renames, ...addMembers(writer, change, before)];
    const guards = this.memberGuards(change, context);
    const tables = columns.map((each) => each.before);
    return [
      ...(guards.length > 0 ? [this.seeingAllRows(tables, { statements: [], guards })] : []),
      ...renames,
      replaceType(writer, change, context, this.removedMembers(change, before)),
    ];
  }

  /** As text, since a member that the same transaction added cannot be named yet. */
  protected override holdsMembers(table: Table, column: string, _: SchemaObject, members: readonly string[]): string {
    const [name, list] = [this.writer.name(column), members.map((member) => this.writer.text(member)).join(', ')];
    return findColumn(table, column)!.type.kind === 'array'
      ? `${name}::text[] && ARRAY[${list}]`
      : `${name}::text IN (${list})`;
  }

  /** Where row security binds the owner too, a guard or a fill would pass over the rows that policies hide. */
  protected seeingAllRows(tables: readonly Table[], step: StepDraft): StepDraft {
    const forced = [...new Set(tables)].filter(({ rowSecurity }) => rowSecurity === 'force');
    if (forced.length === 0 || step.outsideTransaction) return step;
    const alter = (action: string) => forced.map((table) => this.writer.alter(table, `${action} ROW LEVEL SECURITY`));
    return {
      ...step,
      setup: [...(step.setup ?? []), ...alter('NO FORCE')],
      statements: [...step.statements, ...alter('FORCE')],
    };
  }

  protected createSchema(name: string, isForObject = false): StepDraft {
    return {
      description: `create schema ${name}`,
      statements: [`CREATE SCHEMA IF NOT EXISTS ${this.writer.name(name)}`],
      doneIf: { query: `SELECT 1 FROM pg_namespace WHERE nspname = ${this.writer.text(name)}` },
      live: { kind: 'createSchema', name, isForObject } satisfies DeferredAction,
    };
  }

  /** The server ties a body that is not a string to what it names. */
  #hasParsedBody(object: SchemaObject): boolean {
    return this.statementsOf(object).some((each) =>
      headOf(each)?.rest.some((token) => isWord(token, 'ATOMIC', 'RETURN')),
    );
  }
}

function hasPrivileges(object: SchemaObject): boolean {
  return isRoutine(object) || object.kind === 'view' || object.kind === 'materialized view';
}

/** A body may name a table that comes later, even one that needs the routine. */
function withUncheckedBodies(object: SchemaObject, statements: string[]): string[] {
  if (!isRoutine(object)) return statements;
  return ['SET LOCAL check_function_bodies = off', ...statements, 'SET LOCAL check_function_bodies TO DEFAULT'];
}
