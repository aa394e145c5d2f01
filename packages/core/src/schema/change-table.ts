import { MigrationError } from '../errors.js';
import type { DatabaseChange, SchemaChange } from './change.js';
import { mapTableUses } from './column-uses.js';
import { describeChange } from './describe-change.js';
import { columnsInIndex, keysOf } from './index-columns.js';
import { columnsInSql, renameColumnInSql } from './schema-sql.js';
import type { Table } from './table.js';

/** A change that concerns one table, and leaves its name as it is. */
export type TableChange = Exclude<SchemaChange, { op: 'createTable' | 'dropTable' | 'renameTable' }>;

export function refuse(change: DatabaseChange, reason: string): never {
  throw new MigrationError(`Cannot ${describeChange(change)}: ${reason}.`);
}

/** The table after a change. Other tables' foreign keys are the caller's concern. */
export function changeTable(table: Table, change: TableChange): Table {
  const columns = new Members(change, table.columns, 'a column');
  const indexes = new Members(change, table.indexes, 'an index');
  const foreignKeys = new Members(change, table.foreignKeys, 'a foreign key');
  const checks = new Members(change, table.checks, 'a check');
  switch (change.op) {
    case 'setTableComment': {
      const { comment: _, ...rest } = table;
      return change.comment === null ? rest : { ...rest, comment: change.comment };
    }
    case 'addColumn':
      return { ...table, columns: columns.add(change.column) };
    case 'dropColumn': {
      const user = userOfColumn(table, change.name);
      if (user) refuse(change, `${user} uses it, and must be dropped or changed first`);
      return { ...table, columns: columns.drop(change.name) };
    }
    case 'renameColumn':
      return followRename({ ...table, columns: columns.rename(change.name, change.to) }, change.name, change.to);
    case 'alterColumn':
      return { ...table, columns: columns.replace(change.column.name, change.column) };
    case 'setPrimaryKey': {
      columns.require(change.columns);
      const { primaryKeyName: _, ...rest } = table;
      return { ...rest, primaryKey: change.columns, ...(change.name !== undefined && { primaryKeyName: change.name }) };
    }
    case 'addIndex':
      if (keysOf(change.index).length === 0) refuse(change, 'it has no columns');
      columns.require(columnsInIndex(change.index));
      return { ...table, indexes: indexes.add(change.index) };
    case 'dropIndex':
      return { ...table, indexes: indexes.drop(change.name) };
    case 'renameIndex':
      return { ...table, indexes: indexes.rename(change.name, change.to) };
    case 'addForeignKey': {
      const { columns: own, references } = change.foreignKey;
      if (own.length === 0 || own.length !== references.columns.length) {
        refuse(change, 'it needs as many columns as it refers to, and at least one');
      }
      columns.require(own);
      return { ...table, foreignKeys: foreignKeys.add(change.foreignKey) };
    }
    case 'dropForeignKey':
      return { ...table, foreignKeys: foreignKeys.drop(change.name) };
    case 'renameForeignKey':
      return { ...table, foreignKeys: foreignKeys.rename(change.name, change.to) };
    case 'addCheck':
      columns.require(columnsInSql(change.check.sql));
      return { ...table, checks: checks.add(change.check) };
    case 'dropCheck':
      return { ...table, checks: checks.drop(change.name) };
    case 'renameCheck':
      return { ...table, checks: checks.rename(change.name, change.to) };
  }
}

/** Edits of a table's named members, which refuse a missing name and a repeated one. */
class Members<T extends { readonly name: string }> {
  constructor(
    private readonly change: SchemaChange,
    private readonly all: readonly T[],
    private readonly noun: string,
  ) {}

  require(names: readonly string[]): void {
    for (const name of names) this.#find(name);
  }

  add(member: T): T[] {
    this.#requireFree(member.name);
    return [...this.all, member];
  }

  drop(name: string): T[] {
    return this.all.toSpliced(this.#find(name), 1);
  }

  replace(name: string, member: T): T[] {
    return this.all.with(this.#find(name), member);
  }

  rename(name: string, to: string): T[] {
    const member = this.all[this.#find(name)]!;
    this.#requireFree(to);
    return this.replace(name, { ...member, name: to });
  }

  #find(name: string): number {
    const position = this.all.findIndex((member) => member.name === name);
    return position >= 0 ? position : refuse(this.change, `the table does not have ${this.noun} named ${name}`);
  }

  #requireFree(name: string): void {
    if (this.all.some((member) => member.name === name)) {
      refuse(this.change, `the table already has ${this.noun} named ${name}`);
    }
  }
}

function userOfColumn(table: Table, name: string): string | undefined {
  if (table.primaryKey.includes(name)) return 'the primary key';
  const index = table.indexes.find((each) => columnsInIndex(each).includes(name));
  if (index) return `the index ${index.name}`;
  const foreignKey = table.foreignKeys.find((each) => each.columns.includes(name));
  if (foreignKey) return `the foreign key ${foreignKey.name}`;
  const check = table.checks.find((each) => columnsInSql(each.sql).includes(name));
  if (check) return `the check ${check.name}`;
  const column = table.columns.find((each) => each.name !== name && columnsInSql(each.generated).includes(name));
  return column && `the generated column ${column.name}`;
}

function followRename(table: Table, from: string, to: string): Table {
  return mapTableUses(table, {
    names: (names) => names.map((name) => (name === from ? to : name)),
    sql: (sql) => renameColumnInSql(sql, from, to),
  });
}
