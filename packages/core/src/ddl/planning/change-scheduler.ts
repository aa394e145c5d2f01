import { applyInPlace } from '../../schema/apply-change.js';
import {
  type DatabaseChange,
  isObjectChange,
  isSchemaChange,
  type SchemaChange,
  type TableOptionsChange,
} from '../../schema/change.js';
import { effectOf } from '../../schema/change-effect.js';
import { applyDatabaseChanges, DatabaseDraft, EMPTY_DATABASE, tablesAfterEnum } from '../../schema/database-draft.js';
import { columnsInIndex, keysOf } from '../../schema/index-columns.js';
import type { DatabaseSchema, SchemaObject } from '../../schema/object.js';
import { findColumn, type Schema, tableKey } from '../../schema/schema.js';
import { columnsInSql } from '../../schema/schema-sql.js';
import { type Column, type ForeignKeyConstraint, nameOfTable, type Table } from '../../schema/table.js';
import { type ObjectRules, ObjectScheduler, type ObjectStanding, type TableSide } from '../objects/object-scheduler.js';
import type { TableUse } from '../objects/table-uses.js';
import type { EnumContext } from '../objects/text-enums.js';
import type { EnumChange } from '../writing/changes-for-engine.js';
import type { DdlWriter } from '../writing/ddl-writer.js';
import type { ChangeContext, ChangeOf } from './ddl-planner.js';
import { dependentsOf } from './dependents.js';
import { NameConflicts } from './name-conflicts.js';

type Context = Omit<ChangeContext, 'online'>;
type TableChange = SchemaChange | TableOptionsChange;

export interface SchedulingRules {
  readonly writer: DdlWriter;
  /** A foreign key needs its target to exist, with a key of the same types. */
  readonly strictForeignKeys: boolean;
  /** Without it, all changes are `SchemaChange`s. */
  readonly whole?: DatabaseRules;
  /** The drops that must come before a change. */
  obstacles(change: SchemaChange, schema: Schema): SchemaChange[];
  /** Takes each change that the engine can make as it stands, with the position of the change that it serves. */
  move(change: SchemaChange, origin: number, context: Context): void;
}

export interface DatabaseRules extends ObjectRules {
  optionObstacles(change: TableOptionsChange, schema: Schema): SchemaChange[];
  setOptions(change: TableOptionsChange, origin: number, context: Context): void;
  rebuildsEnum(change: ChangeOf<'alterEnum'>, before: SchemaObject): boolean;
  isInTheWayOfEnum(object: SchemaObject, change: EnumChange, standing: ObjectStanding): boolean;
  alterEnum(change: EnumChange, origin: number, context: EnumContext): void;
}

/**
 * Turns a run of changes into moves that an engine accepts one by one. What stands in the way of a change (a foreign
 * key, an index, a check, a generated column) is dropped, and what cannot exist yet is held back. So the real schema
 * is always a part of the intended one, and the last moves add what it lacks.
 */
export function scheduleChanges(
  schema: DatabaseSchema,
  changes: readonly DatabaseChange[],
  rules: SchedulingRules,
): void {
  const scheduler = new ChangeScheduler(schema, changes, rules);
  for (const [origin, change] of changes.entries()) scheduler.make(change, origin);
  scheduler.complete(changes.length - 1);
}

class ChangeScheduler implements TableSide {
  readonly real: Map<string, Table>;
  readonly intended: DatabaseDraft;
  readonly goal: DatabaseSchema;
  /** One move ahead of `real` while that move is drafted. Two schemas that change in place save a copy for each move. */
  readonly #next: DatabaseDraft;
  /** For each member that is missing, by its name: the change that caused it. */
  readonly #causes = new Map<string, number>();
  readonly #comingTables: ReadonlySet<string>;
  readonly #conflicts: NameConflicts;
  readonly #objects: ObjectScheduler | undefined;

  constructor(
    start: DatabaseSchema,
    changes: readonly DatabaseChange[],
    private readonly rules: SchedulingRules,
  ) {
    const coming = changes.filter(isSchemaChange).flatMap((each) => effectOf(each).newTable ?? []);
    this.#comingTables = new Set(coming.map(tableKey));
    this.real = new Map(start.tables);
    this.#next = new DatabaseDraft({ ...EMPTY_DATABASE, tables: start.tables });
    this.intended = new DatabaseDraft(start);
    this.goal = applyDatabaseChanges(start, changes);
    this.#conflicts = new NameConflicts(start.tables, this.goal.tables);
    const hasObjects = start.objects.size > 0 || changes.some(isObjectChange);
    this.#objects = rules.whole && hasObjects ? new ObjectScheduler(start, changes, this, rules.whole) : undefined;
  }

  make(change: DatabaseChange, origin: number): void {
    if (isSchemaChange(change)) this.#changeTable(change, origin);
    else if (change.op === 'alterEnum') this.#alterEnum(change, origin);
    else if (change.op === 'setTableOptions') {
      for (const obstacle of this.rules.whole!.optionObstacles(change, this.real))
        this.#attempt(obstacle, origin, true);
      this.#move(change, origin);
    }
    this.intended.apply(change);
    if (isObjectChange(change) && change.op !== 'alterEnum') this.#objects!.make(change, origin);
  }

  complete(last: number): void {
    const add = (change: SchemaChange, name = '') => this.#move(change, this.#causes.get(name) ?? last);
    this.#objects?.retire(last);
    // A default, a check or an index may call a function that needs a column of any table.
    if (this.#objects) for (const table of this.intended.tables.values()) this.#restoreColumns(table, last);
    for (const [key, table] of this.intended.tables) {
      this.#restoreColumns(table, last);
      const real = this.real.get(key)!;
      const name = nameOfTable(table);
      for (const column of this.#objects ? table.columns : []) {
        if (column.default && !findColumn(real, column.name)!.default)
          add({ op: 'alterColumn', table: name, column }, column.name);
      }
      if (real.primaryKey.join('\0') !== table.primaryKey.join('\0')) {
        add({ op: 'setPrimaryKey', table: name, columns: table.primaryKey, name: table.primaryKeyName });
      }
      for (const index of lacking(table.indexes, real.indexes)) add({ op: 'addIndex', table: name, index }, index.name);
      for (const check of lacking(table.checks, real.checks)) add({ op: 'addCheck', table: name, check }, check.name);
    }
    // A foreign key may refer to a key that an object gives, and adding it may find an object in its way.
    this.#objects?.complete(last);
    for (const [key, table] of this.intended.tables) {
      for (const foreignKey of lacking(table.foreignKeys, this.real.get(key)!.foreignKeys)) {
        add({ op: 'addForeignKey', table: nameOfTable(table), foreignKey }, foreignKey.name);
      }
    }
    this.#objects?.complete(last);
  }

  evict(owner: Table, { part, name }: TableUse, origin: number): void {
    const table = nameOfTable(owner);
    const column = findColumn(this.real.get(tableKey(table))!, name);
    const drops = {
      generated: 'dropColumn',
      index: 'dropIndex',
      check: 'dropCheck',
      'foreign key': 'dropForeignKey',
    } as const;
    if (part === 'default' && column)
      this.#attempt({ op: 'alterColumn', table, column: withoutDefault(column) }, origin);
    else if (part in drops) this.#attempt({ op: drops[part as keyof typeof drops], table, name }, origin, true);
  }

  #changeTable(change: SchemaChange, origin: number): void {
    for (const drop of this.#conflicts.avoiding(change, this.real)) this.#attempt(drop, origin);
    if (change.op === 'createTable') {
      const { table } = change;
      const { columns, indexes, checks, foreignKeys } = table;
      for (const { name } of [...foreignKeys, ...(this.#objects ? [...columns, ...indexes, ...checks] : [])]) {
        this.#causes.set(name, origin);
      }
      const name = nameOfTable(table);
      // Its own indexes may come after CREATE TABLE, so only its key can be referred to from within.
      const tableOf = (key: string) => (key === tableKey(table) ? { ...table, indexes: [] } : this.real.get(key));
      const possible: Table = {
        ...table,
        columns: columns.map((column) => this.#withPossibleDefault(column)),
        indexes: indexes.filter((index) => this.#hasObjects({ op: 'addIndex', table: name, index })),
        checks: checks.filter((check) => this.#hasObjects({ op: 'addCheck', table: name, check })),
        foreignKeys: foreignKeys.filter(
          (foreignKey) =>
            this.#canRefer(tableOf, table, foreignKey) &&
            this.#hasObjects({ op: 'addForeignKey', table: name, foreignKey }),
        ),
      };
      this.#move({ op: 'createTable', table: possible }, origin);
      return;
    }
    if (change.op !== 'alterColumn') {
      this.#attempt(change, origin);
      return;
    }
    // A generated column that becomes a plain one keeps its values, so it cannot stay away until the end.
    const { generated, name } = change.column;
    const intended = this.intended.tables.get(tableKey(change.table))!;
    if (!generated || !findColumn(intended, name)!.generated) this.#restoreColumns(intended, origin, name);
    const column = this.#withPossibleDefault(change.column);
    this.#attempt(column === change.column ? change : { ...change, column }, origin);
  }

  #alterEnum(change: EnumChange, origin: number): void {
    const { writer, whole } = this.rules;
    const objects = this.#objects!;
    const { before, isRebuilt } = objects.alterEnum(change, origin, (native) => whole!.rebuildsEnum(change, native));
    const { columns: all = [] } = change;
    for (const { table, column } of all) {
      const intended = this.intended.tables.get(tableKey(table))!;
      if (!findColumn(intended, column)!.generated) this.#restoreColumns(intended, origin, column);
    }
    const present = () => all.filter(({ table, column }) => findColumn(this.real.get(tableKey(table))!, column));
    for (const { table, column } of isRebuilt ? present() : []) {
      const real = this.real.get(tableKey(table))!;
      objects.clearWay(real, column, origin, (object, standing) => whole!.isInTheWayOfEnum(object, change, standing));
      const { foreignKeys, conditions, checks, generated } = dependentsOf(this.real, real, column, writer);
      const own: SchemaChange[] = findColumn(real, column)?.generated
        ? [{ op: 'dropColumn', table, name: column }]
        : [];
      for (const obstacle of [...foreignKeys, ...conditions, ...checks, ...generated, ...own])
        this.#attempt(obstacle, origin, true);
    }
    for (const { table, column } of change.renamed ? present() : []) {
      // Text is renamed by an UPDATE. Triggers must not see it, as they see none where the engine has enums.
      const real = this.real.get(tableKey(table))!;
      const isOwnTrigger = ({ kind, on }: SchemaObject) => kind === 'trigger' && tableKey(on ?? '') === tableKey(real);
      if (findColumn(real, column)!.enum) continue;
      objects.clearWay(real, column, origin, isOwnTrigger);
      // The two ends of a foreign key are updated one after the other.
      for (const drop of dependentsOf(this.real, real, column, writer).foreignKeys) this.#attempt(drop, origin, true);
    }
    const after = new Map(tablesAfterEnum(this.real, change));
    const columns = present().map(({ table, column }) => {
      const real = this.real.get(tableKey(table))!;
      return { before: real, after: after.get(tableKey(table)) ?? real, column };
    });
    whole!.alterEnum(change, origin, { schema: this.real, before, columns });
    for (const [key, table] of after) for (const tables of [this.real, this.#next.tables]) tables.set(key, table);
  }

  #withPossibleDefault(column: Column): Column {
    if (!this.#objects) return column;
    const uses = this.rules.whole!.uses.ofColumn(column).filter(({ part }) => part === 'default');
    return this.#objects.canProvide(uses) ? column : withoutDefault(column);
  }

  /** Whether the objects that a change needs exist, or can be created now. */
  #hasObjects(change: SchemaChange): boolean {
    return this.#objects?.canProvide(this.rules.whole!.uses.ofChange(change)) ?? true;
  }

  #restoreColumns(table: Table, origin: number, only?: string): void {
    const missing = lacking(table.columns, this.real.get(tableKey(table))!.columns);
    if (only !== undefined && !missing.some(({ name }) => name === only)) return;
    for (const column of missing) {
      this.#move({ op: 'addColumn', table: nameOfTable(table), column }, this.#causes.get(column.name) ?? origin);
    }
  }

  /** @param makesWay It is the drop of an obstacle, which comes back later. */
  #attempt(change: SchemaChange, origin: number, makesWay = false): void {
    this.#causes.set(effectOf(change).member ?? '', origin);
    if (!this.#isPossible(change)) return;
    for (const obstacle of this.#obstacles(change, makesWay)) this.#attempt(obstacle, origin, true);
    if (this.#isPossible(change)) this.#move(change, origin);
  }

  #obstacles(change: SchemaChange, makesWay: boolean): SchemaChange[] {
    const own = this.rules.obstacles(change, this.real);
    if (change.op !== 'dropColumn') return own;
    const table = this.real.get(tableKey(change.table))!;
    if (!makesWay && !findColumn(table, change.name)!.generated) return own;
    return [...Object.values(dependentsOf(this.real, table, change.name, this.rules.writer)).flat(), ...own];
  }

  #move(change: TableChange, origin: number): void {
    const { whole } = this.rules;
    this.#objects?.prepare(change, whole!.uses.ofChange(change), origin);
    this.#next.apply(change);
    const key = tableKey(change.table);
    const { tables } = this.#next;
    const before = this.real.get(key) ?? tables.get(key)!;
    const after = tables.get(change.op === 'renameTable' ? tableKey(change.to) : key) ?? before;
    if (change.op === 'setTableOptions') {
      whole!.setOptions(change, origin, { schema: this.real, before, after });
      this.real.set(key, after);
      return;
    }
    this.rules.move(change, origin, { schema: this.real, before, after });
    applyInPlace(this.real, change);
    this.#objects?.follow(change);
  }

  /** False where the change needs something that is away for now. */
  #isPossible(change: SchemaChange): boolean {
    const table = this.real.get(tableKey(change.table))!;
    const hasColumns = (names: readonly string[]) => names.every((name) => findColumn(table, name));
    const { member } = effectOf(change);
    const has = (members: readonly { name: string }[]) => members.some(({ name }) => name === member);
    switch (change.op) {
      case 'addColumn':
        // One with a value for the rows cannot wait, since that value is not kept.
        return (
          hasColumns(columnsInSql(change.column.generated)) && (change.fill !== undefined || this.#hasObjects(change))
        );
      case 'dropColumn':
      case 'renameColumn':
      case 'alterColumn':
        return has(table.columns);
      case 'setPrimaryKey':
        return hasColumns(change.columns) && change.columns.length + table.primaryKey.length > 0;
      case 'addIndex':
        return hasColumns(columnsInIndex(change.index)) && this.#hasObjects(change);
      case 'addCheck':
        return hasColumns(columnsInSql(change.check.sql)) && this.#hasObjects(change);
      case 'addForeignKey':
        return (
          hasColumns(change.foreignKey.columns) &&
          this.#canRefer((key) => this.real.get(key), table, change.foreignKey) &&
          this.#hasObjects(change)
        );
      case 'dropIndex':
      case 'renameIndex':
        return has(table.indexes);
      case 'dropForeignKey':
      case 'renameForeignKey':
        return has(table.foreignKeys);
      case 'dropCheck':
      case 'renameCheck':
        return has(table.checks);
      case 'createTable':
      case 'dropTable':
      case 'renameTable':
      case 'setTableComment':
        return true;
    }
  }

  #canRefer(
    tableOf: (key: string) => Table | undefined,
    table: Table,
    { columns, references }: ForeignKeyConstraint,
  ): boolean {
    const { writer, strictForeignKeys } = this.rules;
    if (!strictForeignKeys) return true;
    const target = tableOf(tableKey(references.table));
    if (!target) return !this.#comingTables.has(tableKey(references.table));
    const uniqueIndexes = target.indexes.filter(
      (index) => index.unique && !index.where && keysOf(index).length === index.columns.length,
    );
    const keys = [target.primaryKey, ...uniqueIndexes.map((index) => index.columns)];
    const typeOf = (owner: Table, name: string) => writer.fullType(findColumn(owner, name)!);
    return (
      keys.some((key) => key.join('\0') === references.columns.join('\0')) &&
      columns.every((name, position) => typeOf(table, name) === typeOf(target, references.columns[position]!))
    );
  }
}

function withoutDefault({ default: _, ...column }: Column): Column {
  return column;
}

function lacking<T extends { readonly name: string }>(wanted: readonly T[], present: readonly T[]): T[] {
  if (wanted.length === present.length) return [];
  return wanted.filter((member) => !present.some(({ name }) => name === member.name));
}
