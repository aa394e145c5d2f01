import {
  type ChangeContext,
  type ChangeOf,
  dependentsOf,
  findColumn,
  foreignKeysTo,
  type Index,
  type Schema,
  type SchemaChange,
  type SchemaWideNames,
  type ScriptSection,
  type StepDraft,
  sameData,
  type Table,
  tableKey,
  tableLabel,
  writeScript,
} from '@rerio/core/dialect';
import { ColumnPlanner } from './column-planner.js';
import type { DeferredAction } from './deferred-action.js';
import { defaultName } from './writer.js';

const BUILDS = 'PostgreSQL blocks writes to the table while it builds the index';
const TRAVELLING = 'rerio_moving';

export class PostgresPlanner extends ColumnPlanner {
  protected override schemaWideNames(): SchemaWideNames {
    return {
      subject: 'On PostgreSQL, the tables, indexes and primary keys',
      caseSensitive: true,
      objectsOf: (table) => [
        { name: table.name, label: `the table ${tableLabel(table)}` },
        ...table.indexes.map(({ name }) => ({ name, label: `an index of ${tableLabel(table)}` })),
        // The server steers a name of its own choosing clear of the others.
        ...(table.primaryKeyName
          ? [{ name: table.primaryKeyName, label: `the primary key of ${tableLabel(table)}` }]
          : []),
      ],
    };
  }

  script(sections: readonly ScriptSection[]): string {
    const { writer } = this;
    return writeScript(sections, {
      preamble: ['\\set ON_ERROR_STOP on', "SET client_encoding = 'UTF8';", "SET TimeZone = 'UTC';"],
      transaction: () => ({ begin: ['BEGIN;'], commit: ['COMMIT;'] }),
      guard: ({ query, message }) => [
        `${writer.block(`IF EXISTS (${query}) THEN RAISE EXCEPTION USING MESSAGE = ${writer.text(message)}; END IF`)};`,
      ],
    });
  }

  protected obstacles(change: SchemaChange, schema: Schema): SchemaChange[] {
    const table = schema.get(tableKey(change.table))!;
    const keysTo = (columns: readonly string[]) =>
      foreignKeysTo(schema, table, (target) => sameData(target.toSorted(), columns.toSorted()));
    switch (change.op) {
      case 'setPrimaryKey':
        return sameData(change.columns, table.primaryKey) ? [] : keysTo(table.primaryKey);
      case 'dropIndex': {
        const { unique, where, columns } = table.indexes.find(({ name }) => name === change.name)!;
        return unique && !where ? keysTo(columns) : [];
      }
      case 'alterColumn':
        return this.#columnObstacles(change, table, schema);
      case 'createTable':
      case 'dropTable':
      case 'renameTable':
      case 'setTableComment':
      case 'addColumn':
      case 'dropColumn':
      case 'renameColumn':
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

  #columnObstacles(change: ChangeOf<'alterColumn'>, table: Table, schema: Schema): SchemaChange[] {
    const { column } = change;
    const old = findColumn(table, column.name)!;
    const retypes = this.writer.fullType(old) !== this.writer.fullType(column);
    // Before version 17, an expression cannot be changed in place.
    if (column.generated && (retypes || !sameData(old.generated, column.generated))) {
      return [{ op: 'dropColumn', table: change.table, name: column.name }];
    }
    const { foreignKeys, conditions, checks, generated, primaryKey } = dependentsOf(
      schema,
      table,
      column.name,
      this.writer,
    );
    // The server would keep conditions, but with casts to the old type in them.
    return [
      ...(retypes ? [...foreignKeys, ...conditions, ...checks, ...generated] : []),
      ...(column.nullable ? primaryKey : []),
    ];
  }

  protected createTable({ table }: ChangeOf<'createTable'>, { schema }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const statements = [
      writer.createTable(table),
      ...table.indexes.map((index) => writer.createIndex(table, index)),
      ...(table.comment === undefined ? [] : [writer.comment(table, undefined, table.comment)]),
      ...table.columns.flatMap((column) => this.comment(table, undefined, column)),
    ];
    return [...this.#createSchema(table, schema), { statements }];
  }

  protected dropTable(_: unknown, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [`DROP TABLE ${this.writer.table(before)}`] }];
  }

  protected renameTable(_: unknown, { schema, before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const rename = (table: Table, name: string) =>
      table.name === name
        ? []
        : [this.rename(table, { ...table, name }, writer.alter(table, `RENAME TO ${writer.name(name)}`))];
    if (before.schema === after.schema) return rename(before, after.name);
    // Either name may be taken in the other schema, also by a table that the history does not know.
    const name = before.name === after.name ? before.name : TRAVELLING;
    const move = writer.alter({ ...before, name }, 'SET SCHEMA ');
    const toCurrent = writer.block(`EXECUTE ${writer.text(move)} || quote_ident(current_schema())`);
    return [
      ...this.#createSchema(after, schema),
      ...rename(before, name),
      { statements: [after.schema === undefined ? toCurrent : move + writer.name(after.schema)] },
      ...rename({ ...after, name }, after.name),
    ];
  }

  protected setTableComment(_: unknown, { after }: ChangeContext): StepDraft[] {
    return [{ statements: [this.writer.comment(after, undefined, after.comment)] }];
  }

  protected setPrimaryKey(_: unknown, { before, after, online }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const keyName = (table: Table) => table.primaryKeyName ?? defaultName(table.name, undefined, 'pkey');
    if (sameData(before.primaryKey, after.primaryKey)) {
      return keyName(before) === keyName(after) ? [] : this.#renameConstraint(before, keyName(before), keyName(after));
    }
    const drop: StepDraft = {
      statements: [writer.alter(before, `DROP CONSTRAINT ${writer.name(keyName(before))}`)],
      live: { kind: 'dropPrimaryKey', table: before } satisfies DeferredAction,
    };
    const drops = before.primaryKey.length > 0 ? [drop] : [];
    if (after.primaryKey.length === 0) return drops;
    if (!online)
      return [...drops, { statements: [writer.alter(after, `ADD ${writer.primaryKey(after)}`)], blocksWrites: BUILDS }];
    const index = { name: defaultName(after.name, undefined, 'next_pkey'), columns: after.primaryKey, unique: true };
    const promote = `ADD CONSTRAINT ${writer.name(keyName(after))} PRIMARY KEY USING INDEX ${writer.name(index.name)}`;
    return [this.#buildConcurrently(after, index), ...drops, { statements: [writer.alter(after, promote)] }];
  }

  protected addIndex({ index }: ChangeOf<'addIndex'>, { after, online }: ChangeContext): StepDraft[] {
    if (online) return [this.#buildConcurrently(after, index)];
    return [{ statements: [this.writer.createIndex(after, index)], blocksWrites: BUILDS }];
  }

  protected dropIndex({ name }: { readonly name: string }, { before, online }: ChangeContext): StepDraft[] {
    const live: DeferredAction = { kind: 'dropIndex', table: before, name };
    const index = this.writer.sibling(before, name);
    if (!online) return [{ statements: [`DROP INDEX ${index}`], live }];
    return [{ statements: [`DROP INDEX CONCURRENTLY IF EXISTS ${index}`], live, outsideTransaction: true }];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [`ALTER INDEX ${this.writer.sibling(before, name)} RENAME TO ${this.writer.name(to)}`] }];
  }

  protected addForeignKey({ foreignKey }: ChangeOf<'addForeignKey'>, { after, online }: ChangeContext): StepDraft[] {
    return this.addConstraint(after, foreignKey.name, this.writer.foreignKey(foreignKey), online);
  }

  protected addCheck({ check }: ChangeOf<'addCheck'>, { after, online }: ChangeContext): StepDraft[] {
    return this.addConstraint(after, check.name, this.writer.check(check), online);
  }

  protected dropForeignKey({ name }: { readonly name: string }, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [this.writer.alter(before, `DROP CONSTRAINT ${this.writer.name(name)}`)] }];
  }

  protected dropCheck(change: ChangeOf<'dropCheck'>, context: ChangeContext): StepDraft[] {
    return this.dropForeignKey(change, context);
  }

  protected renameForeignKey({ name, to }: ChangeOf<'renameForeignKey'>, { before }: ChangeContext): StepDraft[] {
    return this.#renameConstraint(before, name, to);
  }

  protected renameCheck({ name, to }: ChangeOf<'renameCheck'>, { before }: ChangeContext): StepDraft[] {
    return this.#renameConstraint(before, name, to);
  }

  #createSchema({ schema: name }: Table, schema: Schema): StepDraft[] {
    if (name === undefined || [...schema.values()].some((table) => table.schema === name)) return [];
    const statements = [`CREATE SCHEMA IF NOT EXISTS ${this.writer.name(name)}`];
    const doneIf = { query: `SELECT 1 FROM pg_namespace WHERE nspname = ${this.writer.text(name)}` };
    return [
      {
        description: `create schema ${name}`,
        statements,
        doneIf,
        live: { kind: 'createSchema' } satisfies DeferredAction,
      },
    ];
  }

  #buildConcurrently(table: Table, index: Index): StepDraft {
    const statements = [this.writer.createIndex(table, index, 'CONCURRENTLY')];
    return {
      statements,
      outsideTransaction: true,
      live: { kind: 'buildIndex', table, index } satisfies DeferredAction,
    };
  }

  #renameConstraint(table: Table, from: string, to: string): StepDraft[] {
    const { writer } = this;
    return [{ statements: [writer.alter(table, `RENAME CONSTRAINT ${writer.name(from)} TO ${writer.name(to)}`)] }];
  }
}
