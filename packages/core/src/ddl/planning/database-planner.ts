import type { Guard, PlanOptions, Step } from '../../dialect/schema-tools.js';
import { UnsupportedError } from '../../errors.js';
import type { DatabaseChange, SchemaChange, TableOptionsChange } from '../../schema/change.js';
import { forDialect } from '../../schema/column-type.js';
import { applyDatabaseChanges } from '../../schema/database-draft.js';
import { type DatabaseSchema, nameOfObject, objectKey, objectLabel, type SchemaObject } from '../../schema/object.js';
import { sameData } from '../../schema/same-data.js';
import { findColumn, type Schema, tableLabel } from '../../schema/schema.js';
import { nameOfTable, type Table } from '../../schema/table.js';
import { type Mention, mentionsIn } from '../objects/mentions.js';
import { isRoutine } from '../objects/object-graph.js';
import type { ObjectStanding } from '../objects/object-scheduler.js';
import { TableUses } from '../objects/table-uses.js';
import { alterTextEnum, type EnumContext, holdsMembers, removedMembers, strayProblem } from '../objects/text-enums.js';
import { verifyNothingNeedsSkipped, verifyUses } from '../objects/verify-objects.js';
import { ViewSpeller } from '../objects/view-speller.js';
import { selectsAll, significant, tokenize } from '../parsing/tokens.js';
import { changesForEngine } from '../writing/changes-for-engine.js';
import type { DdlWriter } from '../writing/ddl-writer.js';
import { ignoredFeatures } from '../writing/table-features.js';
import { type ChangeContext, type ChangeOf, DdlPlanner, type StepDraft } from './ddl-planner.js';
import { explained, StepList } from './step-list.js';

/** Kinds that hold no data of their own, and that engines tie to the columns that they use. */
const TIED_KINDS = new Set([
  'view',
  'materialized view',
  'trigger',
  'policy',
  'rule',
  'constraint',
  'index',
  'statistics',
]);

/** Kinds that `DROP <kind> <name>` drops. */
const USUAL_KINDS = new Set([
  ...['view', 'materialized view', 'function', 'procedure', 'aggregate', 'trigger', 'policy', 'rule', 'event'],
  ...['sequence', 'domain', 'type', 'collation', 'extension', 'schema', 'table', 'foreign table', 'statistics'],
]);
const DROPPED_AS: Readonly<Record<string, string>> = { enum: 'type', partition: 'table', 'virtual table': 'table' };

/** A planner for the whole database. Core orders the schema objects; a dialect overrides what it spells otherwise. */
export abstract class DatabasePlanner<Writer extends DdlWriter = DdlWriter> extends DdlPlanner<Writer> {
  readonly #mentions = new WeakMap<SchemaObject, readonly Mention[]>();
  readonly #views = new ViewSpeller(this.writer);
  readonly #uses = new TableUses(this.writer);

  override plan(schema: Schema, changes: readonly SchemaChange[], options?: PlanOptions): Step[] {
    return this.planDatabase({ tables: schema, objects: new Map() }, changes, options);
  }

  planDatabase(start: DatabaseSchema, given: readonly DatabaseChange[], options: PlanOptions = {}): Step[] {
    const schema = this.#views.schema(start);
    const changes = given.map((change) => this.#views.change(change));
    const { dialect, syntax } = this.writer;
    const skips = (object: SchemaObject) => this.skips(object);
    const own = changesForEngine(schema, changes, this.writer, skips);
    const goal = applyDatabaseChanges(schema, changes);
    if (goal.objects.size > 0) {
      verifyUses(schema, goal);
      const after = { tables: applyDatabaseChanges(own.schema, own.changes).tables, objects: goal.objects };
      const before = { tables: own.schema.tables, objects: schema.objects };
      verifyNothingNeedsSkipped(before, after, {
        dialect,
        syntax,
        skips,
        mentionsOf: (each) => this.#mentionsOf(each),
      });
    }
    if (own.changes.length === 0) return [];
    return this.planRun(own.schema, own.changes, options).map((step) => ({
      ...step,
      change: own.origins.at(step.change ?? -1),
    }));
  }

  skips(object: SchemaObject): boolean {
    return object.definition === undefined && !this.makes(object);
  }

  spelled(object: SchemaObject): SchemaObject {
    return this.#views.object(object);
  }

  /** A SELECT that gives a row where the object exists, if the engine has one for its kind. */
  existenceQuery(object: SchemaObject): string | undefined {
    return this.objectExists(this.spelled(object));
  }

  ignoredIn(table: Table): string[] {
    return ignoredFeatures(table, this.writer);
  }

  /** Plans a run from which all that this engine goes without has been taken out. */
  protected planRun(schema: DatabaseSchema, changes: readonly DatabaseChange[], options: PlanOptions): Step[] {
    const steps = new StepList(options);
    const replace = (before: SchemaObject, after: SchemaObject) =>
      explained({ op: 'replaceObject', object: after }, () => this.replaceObject(before, after));
    // A sequence may have to exist before the column that owns it, so it gets its owner last.
    const ownings = new Map<string, [SchemaObject, number, string[]]>();
    const create = (object: SchemaObject, origin: number) => {
      const drafts = this.createObject(object);
      const owning =
        object.kind === 'sequence' ? drafts.flatMap(({ statements }) => statements.filter(givesOwner)) : [];
      if (owning.length === 0) return drafts;
      ownings.set(objectKey(object), [object, origin, owning]);
      return drafts.map((draft) => ({ ...draft, statements: draft.statements.filter((each) => !givesOwner(each)) }));
    };
    this.schedule(schema, changes, steps, {
      uses: this.#uses,
      mentionsOf: (object) => this.#mentionsOf(object),
      isSame: (a, b) => a === b || sameData(this.#essenceOf(a), this.#essenceOf(b)),
      canReplace: (before, after) => replace(before, after) !== undefined,
      isInTheWay: (object, change, standing) => this.isInTheWay(object, change, standing),
      optionObstacles: (change, tables) => this.optionObstacles(change, tables),
      rebuildsEnum: (change, before) => this.rebuildsEnum(change, before),
      isInTheWayOfEnum: (object, change, standing) => this.isInTheWayOfEnum(object, change, standing),
      setOptions: (change, origin, context) =>
        steps.addForTable(change, origin, (online) => this.setTableOptions(change, { ...context, online })),
      alterEnum: (change, origin, context) =>
        steps.add(change, origin, () =>
          change.admits
            ? [{ statements: [], guards: this.#strayGuards(change, context) }]
            : this.alterEnum(change, context),
        ),
      move: (before, after, origin) => {
        if (before) ownings.delete(objectKey(before));
        if (!after)
          steps.add({ op: 'dropObject', object: nameOfObject(before!) }, origin, () => this.dropObject(before!));
        else if (!before) steps.add({ op: 'createObject', object: after }, origin, () => create(after, origin));
        else steps.add({ op: 'replaceObject', object: after }, origin, () => replace(before, after)!);
      },
    });
    for (const [object, origin, statements] of ownings.values())
      steps.add({ op: 'createObject', object }, origin, () => [{ statements }]);
    return steps.steps;
  }

  /** Whether the object exists on this engine. */
  protected makes(object: SchemaObject): boolean {
    return object.members !== undefined || forDialect(object.create, this.writer.dialect) !== undefined;
  }

  /** The statements of an object's text for this engine. */
  protected statementsOf(object: SchemaObject): string[] {
    return this.splitStatements(forDialect(object.create, this.writer.dialect) ?? '');
  }

  /** A SELECT that gives a row where the object exists. It tells how far a crash came, where DDL commits by itself. */
  protected objectExists(_object: SchemaObject): string | undefined {
    return undefined;
  }

  protected createObject(object: SchemaObject): StepDraft[] {
    const query = this.objectExists(object);
    return this.statementsOf(object).map((statement, at) => ({
      statements: [statement],
      ...(at === 0 && query !== undefined && { doneIf: { query } }),
    }));
  }

  protected dropObject(object: SchemaObject): StepDraft[] {
    const { dialect } = this.writer;
    if (forDialect(object.create, dialect)?.trim() === '' || (object.members && !object.create)) return [];
    const given = forDialect(object.drop, dialect);
    if (given === undefined) return [{ statements: [this.dropStatement(object)], doneIf: 'repeatable' }];
    const statements = this.splitStatements(given);
    const exists = statements.length === 1 ? this.objectExists(object) : undefined;
    const doneIf = exists && {
      doneIf: { query: `SELECT 1 FROM (SELECT 1 AS one) AS one WHERE NOT EXISTS (${exists})` },
    };
    return statements.map((statement) => ({ statements: [statement], ...doneIf }));
  }

  /** For an object that has no `drop`. It must do nothing where the object has gone with another. */
  protected dropStatement(object: SchemaObject): string {
    const { writer } = this;
    const { kind, name, signature, on } = object;
    if (kind === 'constraint' && on !== undefined) {
      return `ALTER TABLE ${writer.table(on)} DROP CONSTRAINT IF EXISTS ${writer.name(name)}`;
    }
    const word = USUAL_KINDS.has(kind) ? kind : Object.hasOwn(DROPPED_AS, kind) ? DROPPED_AS[kind]! : undefined;
    if (word === undefined) {
      throw new UnsupportedError(
        `there is no usual way to drop a ${kind}. Give it \`drop\`, which does not change a checksum`,
      );
    }
    const start = `DROP ${word.toUpperCase()} IF EXISTS`;
    if (on !== undefined && word !== 'table') return `${start} ${writer.name(name)} ON ${writer.table(on)}`;
    const full = kind === 'extension' ? writer.name(name) : writer.table(nameOfTable(object));
    return `${start} ${full}${signature === undefined ? '' : `(${signature})`}`;
  }

  /** The steps that change it in place. With `undefined`, it is dropped and made again, with what depends on it. */
  protected replaceObject(_before: SchemaObject, _after: SchemaObject): StepDraft[] | undefined {
    return undefined;
  }

  /** For an object that depends on the table of a change. One that is in the way is made again at the end of the run. */
  protected isInTheWay(
    object: SchemaObject,
    change: SchemaChange | TableOptionsChange,
    { table, usesColumn, isChanging }: ObjectStanding,
  ): boolean {
    if (!TIED_KINDS.has(object.kind)) return isChanging && (change.op === 'dropTable' || change.op === 'dropColumn');
    const changesNames = change.op === 'addColumn' || change.op === 'renameColumn';
    if (changesNames && object.kind.endsWith('view') && this.#selectsAll(object)) return true;
    if (change.op === 'renameTable' || change.op === 'renameColumn') return isChanging;
    if (change.op !== 'alterColumn') return change.op === 'dropTable' || (change.op === 'dropColumn' && usesColumn);
    const before = findColumn(table, change.column.name)!;
    return usesColumn && this.writer.fullType(before) !== this.writer.fullType(change.column);
  }

  /** With true, all that uses the enum or its columns is dropped first and made again, but for defaults. */
  protected rebuildsEnum(_change: ChangeOf<'alterEnum'>, _before: SchemaObject): boolean {
    return false;
  }

  /** As `isInTheWay`, where an enum is rebuilt, for each of its columns. */
  protected isInTheWayOfEnum(object: SchemaObject, _change: ChangeOf<'alterEnum'>, standing: ObjectStanding): boolean {
    return standing.usesColumn && TIED_KINDS.has(object.kind);
  }

  /** For columns that hold the enum as text, or a list of it as JSON. */
  protected alterEnum(change: ChangeOf<'alterEnum'>, context: EnumContext): StepDraft[] {
    return alterTextEnum(this.writer, change, context, this.memberGuards(change, context));
  }

  protected removedMembers(change: ChangeOf<'alterEnum'>, before: SchemaObject): string[] {
    return removedMembers(change, before);
  }

  /** A condition for the rows whose column holds one of `members`. */
  protected holdsMembers(table: Table, column: string, native: SchemaObject, members: readonly string[]): string {
    return holdsMembers(this.writer, table, column, native, members);
  }

  /** Fail where a row holds a member that is removed. */
  protected memberGuards(change: ChangeOf<'alterEnum'>, { before: native, columns }: EnumContext): Guard[] {
    const removed = removedMembers(change, native);
    if (removed.length === 0) return [];
    const problem = `holds ${removed.join(' or ')}, which the ${objectLabel(native)} is to lose`;
    const remedy = 'Change those rows first, or rename the member with `renamedMembers`';
    return columns.map(({ before, column }) =>
      this.rowGuard(
        before,
        this.holdsMembers(before, column, native, removed),
        `${tableLabel(before)}.${column} ${problem}. ${remedy}`,
      ),
    );
  }

  /** As `obstacles`. */
  protected optionObstacles(_change: TableOptionsChange, _schema: Schema): SchemaChange[] {
    return [];
  }

  protected setTableOptions(_change: TableOptionsChange, _context: ChangeContext): StepDraft[] {
    throw new UnsupportedError(
      `the ${this.writer.dialect} dialect cannot change them. Use a new table, and copy the rows`,
    );
  }

  #strayGuards({ members }: ChangeOf<'alterEnum'>, { before: native, columns }: EnumContext): Guard[] {
    return columns.map(({ before, column }) =>
      this.rowGuard(
        before,
        `NOT (${this.holdsMembers(before, column, native, members)})`,
        `${tableLabel(before)}.${column} ${strayProblem(members)}`,
      ),
    );
  }

  /** The server puts the columns of the time in place of a star, so such a view is made again when they change. */
  #selectsAll(object: SchemaObject): boolean {
    const { dialect, syntax } = this.writer;
    return selectsAll(significant(tokenize(forDialect(object.create, dialect) ?? '', syntax)));
  }

  #essenceOf({ create, members, version }: SchemaObject): unknown {
    return [forDialect(create, this.writer.dialect), members, version];
  }

  #mentionsOf(object: SchemaObject): readonly Mention[] {
    const { dialect, syntax } = this.writer;
    const found =
      this.#mentions.get(object) ?? mentionsIn(forDialect(object.create, dialect) ?? '', syntax, isRoutine(object));
    this.#mentions.set(object, found);
    return found;
  }
}

function givesOwner(statement: string): boolean {
  return /^\s*ALTER\s+SEQUENCE\s.*\sOWNED\s+BY\s/is.test(statement);
}
