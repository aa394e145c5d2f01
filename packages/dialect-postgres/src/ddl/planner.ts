import {
  type ChangeContext,
  type ChangeOf,
  deferral,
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
  type TableOptionsChange,
  tableKey,
  tableLabel,
  words,
  writeScript,
} from '@rerio/core/dialect';
import { alterTableClauses } from './clauses.js';
import { ColumnPlanner, REWRITES } from './column-planner.js';
import { Counter } from './counters.js';
import type { DeferredAction } from './deferred-action.js';
import { defaultName, isConstraint } from './writer.js';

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
    if (column.generated && (retypes || old.virtual !== column.virtual || !sameData(old.generated, column.generated))) {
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
    const sequences = table.columns.map((column) => new Counter(writer, table, column).around());
    // Within CREATE TABLE, the server would mark them as valid.
    const valid = <T extends { readonly notValid?: true }>(all: readonly T[]) =>
      all.filter(({ notValid }) => !notValid);
    const unchecked = [
      ...table.checks.flatMap((check) => (check.notValid ? [writer.check(check)] : [])),
      ...table.foreignKeys.flatMap((each) => (each.notValid ? [writer.foreignKey(each)] : [])),
    ];
    const statements = [
      ...sequences.flatMap(({ before }) => before),
      writer.createTable({ ...table, checks: valid(table.checks), foreignKeys: valid(table.foreignKeys) }),
      ...sequences.flatMap(({ after }) => after),
      ...table.indexes.flatMap((index) => this.#buildIndex(table, index)),
      ...unchecked.map((definition) => writer.alter(table, `ADD ${definition} NOT VALID`)),
      ...rowSecurity(undefined, table.rowSecurity).map((action) => writer.alter(table, action)),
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

  protected override setTableOptions(_: TableOptionsChange, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const columns = after.columns.map(({ name }) => name);
    const actions = [
      ...alterTableClauses(writer.clausesOf(before), writer.clausesOf(after), columns, writer.syntax),
      ...rowSecurity(before.rowSecurity, after.rowSecurity),
    ];
    if (actions.length === 0) return [];
    const rewrites = actions.some((action) => /^SET [A-Z]/.test(action));
    return [
      { statements: actions.map((action) => writer.alter(after, action)), ...(rewrites && { blocksWrites: REWRITES }) },
    ];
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
    if (!online || this.#isPartitioned(after))
      return [...drops, { statements: [writer.alter(after, `ADD ${writer.primaryKey(after)}`)], blocksWrites: BUILDS }];
    const index = { name: defaultName(after.name, undefined, 'next_pkey'), columns: after.primaryKey, unique: true };
    const promote = `ADD CONSTRAINT ${writer.name(keyName(after))} PRIMARY KEY USING INDEX ${writer.name(index.name)}`;
    return [this.#buildConcurrently(after, index), ...drops, { statements: [writer.alter(after, promote)] }];
  }

  protected addIndex({ index }: ChangeOf<'addIndex'>, { after, online }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const statements = this.#buildIndex(after, index);
    if (!online || this.#isPartitioned(after)) return [{ statements, blocksWrites: BUILDS }];
    const name = writer.name(index.name);
    const promote = words(`ADD CONSTRAINT ${name} UNIQUE USING INDEX ${name}`, deferral(index.deferrable));
    const rest = [...(isConstraint(index) ? [writer.alter(after, promote)] : []), ...statements.slice(1)];
    return [this.#buildConcurrently(after, index), ...(rest.length > 0 ? [{ statements: rest }] : [])];
  }

  protected dropIndex({ name }: { readonly name: string }, { before, online }: ChangeContext): StepDraft[] {
    const live: DeferredAction = { kind: 'dropIndex', table: before, name };
    const index = this.writer.sibling(before, name);
    if (isConstraint(before.indexes.find((each) => each.name === name)!))
      return [{ statements: [this.writer.alter(before, `DROP CONSTRAINT ${this.writer.name(name)}`)] }];
    if (!online || this.#isPartitioned(before)) return [{ statements: [`DROP INDEX ${index}`], live }];
    return [{ statements: [`DROP INDEX CONCURRENTLY IF EXISTS ${index}`], live, outsideTransaction: true }];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [`ALTER INDEX ${this.writer.sibling(before, name)} RENAME TO ${this.writer.name(to)}`] }];
  }

  protected addForeignKey({ foreignKey }: ChangeOf<'addForeignKey'>, { after, online }: ChangeContext): StepDraft[] {
    // Before version 18, that of a partitioned table cannot be NOT VALID, even for a moment.
    const inTwoSteps = online && !this.#isPartitioned(after);
    return this.addConstraint(
      after,
      foreignKey.name,
      this.writer.foreignKey(foreignKey),
      inTwoSteps,
      foreignKey.notValid,
    );
  }

  protected addCheck({ check }: ChangeOf<'addCheck'>, { after, online }: ChangeContext): StepDraft[] {
    return this.addConstraint(after, check.name, this.writer.check(check), online, check.notValid);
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
    return [this.createSchema(name)];
  }

  /** The server builds no index of such a table concurrently. */
  #isPartitioned(table: Table): boolean {
    return this.writer.clausesOf(table).partitionBy !== undefined;
  }

  /** The index or its constraint, and then its comment. */
  #buildIndex(table: Table, index: Index): string[] {
    const { writer } = this;
    const [create, subject] = isConstraint(index)
      ? [
          writer.alter(table, `ADD ${writer.uniqueConstraint(index)}`),
          `CONSTRAINT ${writer.name(index.name)} ON ${writer.table(table)}`,
        ]
      : [writer.createIndex(table, index), `INDEX ${writer.sibling(table, index.name)}`];
    return index.comment === undefined ? [create] : [create, `COMMENT ON ${subject} IS ${writer.text(index.comment)}`];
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

function rowSecurity(from: Table['rowSecurity'], to: Table['rowSecurity']): string[] {
  return [
    !from !== !to && (to ? 'ENABLE' : 'DISABLE'),
    (from === 'force') !== (to === 'force') && (to === 'force' ? 'FORCE' : 'NO FORCE'),
  ].flatMap((action) => (action ? [`${action} ROW LEVEL SECURITY`] : []));
}
