import { MigrationError, UnsupportedError } from '../../errors.js';
import type { DatabaseChange, ObjectChange, SchemaChange, TableOptionsChange } from '../../schema/change.js';
import { effectOf } from '../../schema/change-effect.js';
import { isOfEnum } from '../../schema/database-draft.js';
import { describeChange } from '../../schema/describe-change.js';
import {
  type DatabaseSchema,
  enumKey,
  holdsData,
  objectKey,
  objectLabel,
  type SchemaObject,
} from '../../schema/object.js';
import { findColumn, type Schema, tableKey, tableLabel } from '../../schema/schema.js';
import type { Table } from '../../schema/table.js';
import { type LiveObject, LiveObjects } from './live-objects.js';
import type { Mention } from './mentions.js';
import { isFoundation, isRoutine, ObjectGraph, type TableNeed } from './object-graph.js';
import { describeUse, type TableUse, type TableUses } from './table-uses.js';

/** How an object stands to a change of a table that it depends on. */
export interface ObjectStanding {
  /** The table before the change. */
  readonly table: Table;
  /** It uses the column that changes, or may. */
  readonly usesColumn: boolean;
  /** The same run replaces or drops it. */
  readonly isChanging: boolean;
}

export interface ObjectRules {
  readonly uses: TableUses;
  mentionsOf(object: SchemaObject): readonly Mention[];
  /** Whether two versions are one to this engine. */
  isSame(a: SchemaObject, b: SchemaObject): boolean;
  canReplace(before: SchemaObject, after: SchemaObject): boolean;
  isInTheWay(object: SchemaObject, change: SchemaChange | TableOptionsChange, standing: ObjectStanding): boolean;
  /** Takes the moves: an object that goes, one that comes, or both where it is replaced in place. */
  move(before: SchemaObject | undefined, after: SchemaObject | undefined, origin: number): void;
}

/** What the objects need from the scheduler of tables. */
export interface TableSide {
  readonly real: Schema;
  readonly intended: DatabaseSchema;
  readonly goal: DatabaseSchema;
  /** Takes a part of a table away until the end of the run. */
  evict(table: Table, use: TableUse, origin: number): void;
}

/**
 * Decides when objects are created and dropped within a run. An object is held back while a table that it needs is
 * still to change, and is dropped while it is in the way. One that tables still use is dropped last.
 */
export class ObjectScheduler {
  readonly #live = new LiveObjects();
  readonly #before: ObjectGraph;
  /** The last version of each object that the run knows. */
  readonly #coming: ObjectGraph;
  /** For each table, the position of its last change. */
  readonly #lastChanges = new Map<string, number>();
  /** For each object that is away or out of date: the change that caused it. */
  readonly #causes = new Map<string, number>();
  /** For each routine whose results are stored: the routines that it calls, and that the run replaces. */
  readonly #replacedCallees = new Map<string, string[]>();
  #hasFoundations = false;
  /** Tables have all their parts again, so none may be taken away. */
  #isClosing = false;

  constructor(
    start: DatabaseSchema,
    changes: readonly DatabaseChange[],
    private readonly tables: TableSide,
    private readonly rules: ObjectRules,
  ) {
    const versions = new Map(start.objects);
    for (const [origin, change] of changes.entries()) {
      if (change.op === 'createObject' || change.op === 'replaceObject') {
        versions.set(objectKey(change.object), change.object);
        this.#causes.set(objectKey(change.object), origin);
      } else if (change.op === 'alterEnum') {
        // An object on such a table may name a member that the enum is still to get.
        for (const [key, { columns }] of tables.goal.tables)
          if (columns.some((column) => isOfEnum(column, change))) this.#lastChanges.set(key, origin);
      } else if ('table' in change) {
        this.#lastChanges.set(tableKey(change.table), origin);
        if (change.op === 'renameTable') this.#lastChanges.set(tableKey(change.to), origin);
      }
    }
    for (const [key, object] of tables.goal.objects) versions.set(key, object);
    this.#before = new ObjectGraph(start.objects, start.tables.values(), rules.mentionsOf);
    this.#coming = new ObjectGraph(versions, tables.goal.tables.values(), rules.mentionsOf);
    for (const [key, object] of start.objects) this.#live.add({ object, needs: this.#before.needsOf(key) });
  }

  /** The change is already part of the intended schema. */
  make(change: Exclude<ObjectChange, { op: 'alterEnum' }>, origin: number): void {
    const key = objectKey(change.object);
    if (change.op !== 'dropObject') {
      this.#causes.set(key, origin);
      if (isRoutine(change.object) && this.#live.get(key) && !this.#isCurrent(key)) this.#discardResults(key, origin);
      if (change.object.members || this.#isReady(key, origin)) this.#provide(key, origin);
      return;
    }
    const live = this.#live.get(key);
    if (!live) return;
    if (isFoundation(live.object) || this.#isUsedByTables(live)) live.droppedBy = origin;
    else this.#drop(live, origin);
  }

  /** Gives the enum as it was. With `rebuilds`, what uses it is dropped. */
  alterEnum(
    change: Extract<ObjectChange, { op: 'alterEnum' }>,
    origin: number,
    rebuilds: (before: SchemaObject) => boolean,
  ) {
    const live = this.#live.get(enumKey(change))!;
    const before = live.object;
    const isRebuilt = rebuilds(before);
    if (isRebuilt) this.#dropUsers(live, origin);
    live.object = { ...before, members: change.members };
    return { before, isRebuilt };
  }

  /** Whether what these parts of a table use exists, or can be created now. */
  canProvide(uses: readonly TableUse[]): boolean {
    const seen = new Set(this.#keysUsedBy(uses));
    for (const key of seen) {
      if (this.#isCurrent(key)) continue;
      const { objects, tables } = this.#coming.needsOf(key);
      if (!this.tables.intended.objects.has(key) || !tables.every((need) => this.#isThere(need))) return false;
      for (const needed of objects.keys()) seen.add(needed);
    }
    return true;
  }

  /** Creates what a change to a table needs, and drops what is in its way. */
  prepare(change: SchemaChange | TableOptionsChange, uses: readonly TableUse[], origin: number): void {
    this.#layFoundations();
    for (const key of this.#keysUsedBy(uses)) this.#provide(key, origin, change);
    const table = this.tables.real.get(tableKey(change.table));
    if (!table) return;
    const column = change.op.endsWith('Column') ? effectOf(change as SchemaChange).member : undefined;
    this.clearWay(table, column, origin, (object, standing) => this.rules.isInTheWay(object, change, standing));
    for (const live of change.op === 'dropTable' ? this.#live.usersOf(tableKey(table)) : []) {
      if (live.object.on !== undefined && tableKey(live.object.on) === tableKey(table)) this.#drop(live, origin);
    }
  }

  clearWay(
    table: Table,
    column: string | undefined,
    origin: number,
    isInTheWay: (object: SchemaObject, standing: ObjectStanding) => boolean,
  ): void {
    for (const live of this.#live.usersOf(tableKey(table))) {
      const needs = live.needs.tables.filter((need) => need.binds && tableKey(need.table) === tableKey(table));
      if (needs.length === 0 || !this.#live.has(live)) continue;
      const usesColumn = column !== undefined && needs.some(({ columns }) => columns?.includes(column) ?? true);
      const last = this.tables.goal.objects.get(objectKey(live.object));
      const isChanging = live.droppedBy !== undefined || !last || !this.rules.isSame(live.object, last);
      const mayGo = live.droppedBy !== undefined || !keepsData(live.object);
      if (mayGo && isInTheWay(live.object, { table, usesColumn, isChanging })) this.#drop(live, origin);
    }
  }

  follow(change: SchemaChange): void {
    this.#live.follow(change);
  }

  /** Drops the old versions that cannot be replaced in place, while parts of tables can still make way. */
  retire(last: number): void {
    for (const [key, object] of this.tables.intended.objects) {
      const live = this.#live.get(key);
      if (!live || this.#isCurrent(key) || this.#canReplace(live, object)) continue;
      this.#drop(live, this.#causes.get(key) ?? last);
    }
    this.#isClosing = true;
  }

  /** Makes the objects what they are meant to be. */
  complete(last: number): void {
    const dropped = this.#live.all().filter(({ droppedBy }) => droppedBy !== undefined);
    const drop = (counts: (object: SchemaObject) => boolean) => {
      for (const live of dropped) if (counts(live.object)) this.#drop(live, live.droppedBy!);
    };
    drop((object) => !isFoundation(object));
    // One extension may need another without saying so, and then it came later.
    dropped.reverse();
    drop(({ kind }) => kind === 'extension');
    drop(({ kind }) => kind === 'schema');
    for (const key of this.tables.intended.objects.keys()) this.#provide(key, last);
  }

  #layFoundations(): void {
    if (this.#hasFoundations) return;
    this.#hasFoundations = true;
    for (const [key, object] of this.tables.goal.objects) {
      if (isFoundation(object) && !this.#live.get(key)) this.#provide(key, 0);
    }
  }

  #keysUsedBy(uses: readonly TableUse[]): string[] {
    const keys = uses.flatMap(({ mentions }) => mentions.flatMap((each) => this.#coming.find(each).map(objectKey)));
    return keys.flatMap((key) => [...(this.#replacedCallees.get(key) ?? []), key]);
  }

  /** An index or a generated column holds what a routine's old text gave, and the engine would go on trusting that. */
  #discardResults(replaced: string, origin: number): void {
    const all = this.#live.all();
    const callers = new Set([this.#live.get(replaced)!]);
    for (const { object } of callers) {
      const key = objectKey(object);
      this.#replacedCallees.set(key, [...(this.#replacedCallees.get(key) ?? []), replaced]);
      for (const user of all.filter(({ needs }) => needs.objects.has(key))) {
        if (isRoutine(user.object)) callers.add(user);
        else if (user.object.kind === 'index') this.#drop(user, origin);
      }
      for (const [table, use] of this.#tableUsers(object)) {
        if (use.part === 'index' || use.part === 'generated') this.tables.evict(table, use, origin);
      }
    }
  }

  /** It is there as the run wants it so far. One that the run has no more use for counts too. */
  #isCurrent(key: string): boolean {
    const live = this.#live.get(key);
    const wanted = this.tables.intended.objects.get(key);
    if (!wanted) return live !== undefined || !this.tables.goal.objects.has(key);
    return live !== undefined && live.droppedBy === undefined && this.rules.isSame(live.object, wanted);
  }

  #isThere({ table, columns = [] }: TableNeed): boolean {
    const real = this.tables.real.get(tableKey(table));
    return real !== undefined && columns.every((name) => findColumn(real, name));
  }

  /** It is in its last version, and all that it needs has its last shape. */
  #isReady(key: string, origin: number): boolean {
    const last = this.tables.goal.objects.get(key);
    if (!last || !this.rules.isSame(last, this.tables.intended.objects.get(key)!)) return false;
    const { objects, tables } = this.#coming.needsOf(key);
    const isSettled = ({ table }: TableNeed) => {
      const [real, goal] = [this.tables.real.get(tableKey(table)), this.tables.goal.tables.get(tableKey(table))!];
      return real && (this.#lastChanges.get(tableKey(table)) ?? -1) < origin && sizeOf(real) === sizeOf(goal);
    };
    return tables.every(isSettled) && [...objects.keys()].every((needed) => this.#isCurrent(needed));
  }

  /** @param user The change that cannot wait for it. */
  #provide(key: string, origin: number, user?: DatabaseChange): void {
    if (this.#isCurrent(key)) return;
    const object = this.tables.intended.objects.get(key) ?? this.#coming.objects.get(key)!;
    if (!isFoundation(object)) this.#layFoundations();
    const needs = this.#coming.needsOf(key);
    // A sequence is given to its owner at the end of the run.
    const lacking =
      user && object.kind !== 'sequence' && needs.tables.find((need) => need.isDeclared && !this.#isThere(need));
    if (lacking) {
      throw new MigrationError(
        `Cannot ${describeChange(user)}: it needs the ${objectLabel(object)}, which uses what ${tableLabel(lacking.table)} ` +
          'does not have yet. Create the object in a migration between the two.',
      );
    }
    const cause = this.#causes.get(key) ?? origin;
    const old = this.#live.get(key);
    // The old version goes first, since what the new one needs may have depended on it.
    if (old && !this.#canReplace(old, object)) this.#drop(old, cause);
    for (const needed of needs.objects.keys()) this.#provide(needed, origin, user);
    if (this.#isCurrent(key)) return;
    this.rules.move(this.#live.get(key)?.object, object, cause);
    this.#live.add({ object, needs });
  }

  #canReplace(live: LiveObject, object: SchemaObject): boolean {
    return live.droppedBy === undefined && this.rules.canReplace(live.object, object);
  }

  #drop(live: LiveObject, origin: number): void {
    if (!this.#live.has(live)) return;
    // It counts as gone at once, so that the parts of tables that make way do not drop it again.
    this.#live.delete(live);
    this.#dropUsers(live, origin);
    for (const [table, use] of this.#tableUsers(live.object)) {
      if (use.part === 'type' || use.part === 'options') {
        throw new UnsupportedError(
          `Cannot drop the ${objectLabel(live.object)}, as this change needs: ${describeUse(tableLabel(table), use)} uses it. ` +
            'Declare the new version under another name, and change the column to that.',
        );
      }
      if (!this.#isClosing) this.tables.evict(table, use, origin);
    }
    const key = objectKey(live.object);
    this.#causes.set(key, Math.max(origin, this.#causes.get(key) ?? 0));
    this.rules.move(live.object, undefined, live.droppedBy ?? origin);
  }

  #dropUsers({ object }: LiveObject, origin: number): void {
    for (const user of this.#live.usersOf(objectKey(object))) {
      if (
        user.droppedBy !== undefined ||
        !keepsData(user.object) ||
        !this.tables.goal.objects.has(objectKey(user.object))
      ) {
        this.#drop(user, origin);
      }
    }
  }

  #isUsedByTables(first: LiveObject): boolean {
    const all = new Set([first]);
    for (const { object } of all) {
      if (this.#tableUsers(object).length > 0) return true;
      for (const user of this.#live.usersOf(objectKey(object))) all.add(user);
    }
    return false;
  }

  #tableUsers(object: SchemaObject): [Table, TableUse][] {
    if (object.on !== undefined && !holdsData(object)) return [];
    const key = objectKey(object);
    const graph = this.#before.objects.has(key) ? this.#before : this.#coming;
    const isIt = (mention: Mention) => graph.find(mention).some((found) => objectKey(found) === key);
    const users: [Table, TableUse][] = [];
    for (const table of this.tables.real.values()) {
      if (!this.rules.uses.mentions(table, object.name)) continue;
      for (const use of this.rules.uses.of(table)) if (use.mentions.some(isIt)) users.push([table, use]);
    }
    return users;
  }
}

/** Only a change that names it may drop it. A materialised view is filled again. */
function keepsData(object: SchemaObject): boolean {
  return holdsData(object) && object.kind !== 'materialized view';
}

function sizeOf({ columns, primaryKey, indexes }: Table): number {
  return columns.length + primaryKey.length + indexes.length;
}
