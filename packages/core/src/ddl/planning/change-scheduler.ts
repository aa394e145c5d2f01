import { applyChange, applyChanges } from '../../schema/apply-change.js';
import type { SchemaChange } from '../../schema/change.js';
import { effectOf } from '../../schema/change-effect.js';
import { columnsInIndex } from '../../schema/index-columns.js';
import { findColumn, type Schema, tableKey } from '../../schema/schema.js';
import { columnsInSql } from '../../schema/schema-sql.js';
import { type ForeignKeyConstraint, nameOfTable, type Table } from '../../schema/table.js';
import type { DdlWriter } from '../writing/ddl-writer.js';
import { dependentsOf } from './dependents.js';
import { avoidingNameConflicts } from './name-conflicts.js';

/** A change that an engine can make as it stands. */
export interface Move {
  readonly change: SchemaChange;
  /** The position of the change that it serves. */
  readonly origin: number;
  readonly before: Schema;
  readonly after: Schema;
}

export interface SchedulingRules {
  readonly writer: DdlWriter;
  /** A foreign key needs its target to exist, with a key of the same types. */
  readonly strictForeignKeys: boolean;
  /** The drops that must come before a change. */
  obstacles(change: SchemaChange, schema: Schema): SchemaChange[];
}

/**
 * Turns a run of changes into moves that an engine accepts one by one. What stands in the way of a change (a foreign
 * key, an index, a check, a generated column) is dropped, and what cannot exist yet is held back. So the real schema
 * is always a part of the intended one, and the last moves add what it lacks.
 */
export function scheduleChanges(schema: Schema, changes: readonly SchemaChange[], rules: SchedulingRules): Move[] {
  const scheduler = new ChangeScheduler(schema, changes, rules);
  let intended = schema;
  for (const [origin, change] of changes.entries()) {
    const next = applyChange(intended, change);
    scheduler.make(change, origin, intended);
    intended = next;
  }
  scheduler.complete(intended, changes.length - 1);
  return scheduler.moves;
}

class ChangeScheduler {
  readonly moves: Move[] = [];
  /** For each member that is missing, by its name: the change that caused it. */
  readonly #causes = new Map<string, number>();
  readonly #comingTables: ReadonlySet<string>;
  readonly #goal: Schema;

  constructor(
    private real: Schema,
    changes: readonly SchemaChange[],
    private readonly rules: SchedulingRules,
  ) {
    const coming = changes.flatMap((each) => effectOf(each).newTable ?? []);
    this.#comingTables = new Set(coming.map(tableKey));
    this.#goal = applyChanges(real, changes);
  }

  make(change: SchemaChange, origin: number, intended: Schema): void {
    for (const drop of avoidingNameConflicts(change, this.real, this.#goal)) this.#attempt(drop, origin);
    if (change.op === 'createTable') {
      // Its own indexes may come after CREATE TABLE, so only its key can be referred to from within.
      const schema = new Map(this.real).set(tableKey(change.table), { ...change.table, indexes: [] });
      const foreignKeys = change.table.foreignKeys.filter((each) => this.#canRefer(schema, change.table, each));
      for (const { name } of change.table.foreignKeys) this.#causes.set(name, origin);
      this.#move({ op: 'createTable', table: { ...change.table, foreignKeys } }, origin);
      return;
    }
    if (change.op === 'alterColumn' && !change.column.generated) {
      // A generated column that becomes a plain one keeps its values, so it cannot stay away until the end.
      this.#restoreColumns(intended.get(tableKey(change.table))!, origin, change.column.name);
    }
    this.#attempt(change, origin);
  }

  complete(intended: Schema, last: number): void {
    const add = (change: SchemaChange, name = '') => this.#move(change, this.#causes.get(name) ?? last);
    for (const [key, table] of intended) {
      this.#restoreColumns(table, last);
      const real = this.real.get(key)!;
      const name = nameOfTable(table);
      if (real.primaryKey.join('\0') !== table.primaryKey.join('\0')) {
        add({ op: 'setPrimaryKey', table: name, columns: table.primaryKey, name: table.primaryKeyName });
      }
      for (const index of lacking(table.indexes, real.indexes)) add({ op: 'addIndex', table: name, index }, index.name);
      for (const check of lacking(table.checks, real.checks)) add({ op: 'addCheck', table: name, check }, check.name);
    }
    for (const [key, table] of intended) {
      for (const foreignKey of lacking(table.foreignKeys, this.real.get(key)!.foreignKeys)) {
        add({ op: 'addForeignKey', table: nameOfTable(table), foreignKey }, foreignKey.name);
      }
    }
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

  #move(change: SchemaChange, origin: number): void {
    const before = this.real;
    this.real = applyChange(before, change);
    this.moves.push({ change, origin, before, after: this.real });
  }

  /** False where the change needs something that is away for now. */
  #isPossible(change: SchemaChange): boolean {
    const table = this.real.get(tableKey(change.table))!;
    const hasColumns = (names: readonly string[]) => names.every((name) => findColumn(table, name));
    const { member } = effectOf(change);
    const has = (members: readonly { name: string }[]) => members.some(({ name }) => name === member);
    switch (change.op) {
      case 'addColumn':
        return hasColumns(columnsInSql(change.column.generated));
      case 'dropColumn':
      case 'renameColumn':
      case 'alterColumn':
        return has(table.columns);
      case 'setPrimaryKey':
        return hasColumns(change.columns) && change.columns.length + table.primaryKey.length > 0;
      case 'addIndex':
        return hasColumns(columnsInIndex(change.index));
      case 'addCheck':
        return hasColumns(columnsInSql(change.check.sql));
      case 'addForeignKey':
        return hasColumns(change.foreignKey.columns) && this.#canRefer(this.real, table, change.foreignKey);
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

  #canRefer(schema: Schema, table: Table, { columns, references }: ForeignKeyConstraint): boolean {
    const { writer, strictForeignKeys } = this.rules;
    if (!strictForeignKeys) return true;
    const target = schema.get(tableKey(references.table));
    if (!target) return !this.#comingTables.has(tableKey(references.table));
    const uniqueIndexes = target.indexes.filter((index) => index.unique && !index.where);
    const keys = [target.primaryKey, ...uniqueIndexes.map((index) => index.columns)];
    const typeOf = (owner: Table, name: string) => writer.fullType(findColumn(owner, name)!);
    return (
      keys.some((key) => key.join('\0') === references.columns.join('\0')) &&
      columns.every((name, position) => typeOf(table, name) === typeOf(target, references.columns[position]!))
    );
  }
}

function lacking<T extends { readonly name: string }>(wanted: readonly T[], present: readonly T[]): T[] {
  if (wanted.length === present.length) return [];
  return wanted.filter((member) => !present.some(({ name }) => name === member.name));
}
