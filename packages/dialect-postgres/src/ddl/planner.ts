import {
  type ChangeContext,
  type ChangeOf,
  type Column,
  DdlPlanner,
  dependentsOf,
  findColumn,
  foreignKeysTo,
  type Guard,
  type Index,
  type Literal,
  type Schema,
  type SchemaChange,
  type ScriptSection,
  type StepDraft,
  sameData,
  type Table,
  tableKey,
  writeScript,
} from '@rerio/core/dialect';
import { convertColumn } from './converter.js';
import type { Live } from './live.js';
import { defaultName, type PostgresWriter } from './writer.js';

const REWRITES = 'PostgreSQL rewrites the table, and blocks reads and writes meanwhile';
const SCANS = 'PostgreSQL checks every row, and blocks writes meanwhile';
const BUILDS = 'PostgreSQL blocks writes to the table while it builds the index';
const NOT_NULL_CHECK = 'rerio_not_null';
const TRAVELLING = 'rerio_moving';

export class PostgresPlanner extends DdlPlanner<PostgresWriter> {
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
      ...table.columns.flatMap((column) => this.#comment(table, undefined, column)),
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
        : [this.#rename(table, { ...table, name }, writer.alter(table, `RENAME TO ${writer.name(name)}`))];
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

  protected addColumn(change: ChangeOf<'addColumn'>, { after }: ChangeContext): StepDraft[] {
    const { column, fill = null } = change;
    // A constant default fills the rows without touching them.
    const first = fill === null ? column : { ...column, default: { value: fill } };
    const actions = [`ADD COLUMN ${this.writer.column(after, first)}`, ...this.#setDefault(first, column)];
    const rewrites = column.generated || column.autoIncrement || (first.default && 'sql' in first.default);
    return [
      {
        statements: [
          ...actions.map((action) => this.writer.alter(after, action)),
          ...this.#comment(after, undefined, column),
        ],
        guards: this.valueGuards(after, change),
        ...(rewrites && { blocksWrites: REWRITES }),
      },
    ];
  }

  protected dropColumn({ name }: ChangeOf<'dropColumn'>, { before }: ChangeContext): StepDraft[] {
    const { writer } = this;
    // DROP COLUMN would take indexes and constraints with it, also those that have other columns.
    const guard: Guard = {
      query: `SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0) FROM pg_depend d
JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
WHERE d.refclassid = 'pg_class'::regclass AND a.attrelid = ${writer.oid(before)} AND a.attname = ${writer.text(name)}
AND (d.classid = 'pg_rewrite'::regclass OR d.classid = 'pg_class'::regclass AND d.objid IN (SELECT indexrelid FROM pg_index)
  OR d.classid = 'pg_constraint'::regclass AND d.objid IN (SELECT oid FROM pg_constraint WHERE contype <> 'n' AND (contype <> 'c' OR cardinality(conkey) > 1)))`,
      message: 'It is used by what the migrations do not know. Drop or change that first',
      namesObjects: true,
    };
    return [{ statements: [writer.alter(before, `DROP COLUMN ${writer.name(name)}`)], guards: [guard] }];
  }

  protected renameColumn({ name, to }: ChangeOf<'renameColumn'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    return [
      this.#rename(before, after, writer.alter(before, `RENAME COLUMN ${writer.name(name)} TO ${writer.name(to)}`)),
    ];
  }

  protected alterColumn({ column, fill = null }: ChangeOf<'alterColumn'>, context: ChangeContext): StepDraft[] {
    const { writer } = this;
    const table = context.before;
    const old = findColumn(table, column.name)!;
    const name = writer.name(column.name);
    const alter = (action: string) => writer.alter(table, `ALTER COLUMN ${name} ${action}`);
    const retypes = writer.fullType(old) !== writer.fullType(column);
    const steps: StepDraft[] = [];
    if (old.generated && !column.generated) steps.push({ statements: [alter('DROP EXPRESSION')] });
    if (old.autoIncrement && !column.autoIncrement) {
      steps.push({
        statements: [alter('DROP IDENTITY')],
        live: { kind: 'dropIdentity', table, column: old.name } satisfies Live,
      });
    }
    // The old default may not convert to the new type.
    const between = retypes ? { ...old, default: undefined } : old;
    steps.push({ statements: this.#setDefault(old, between).map((action) => writer.alter(table, action)) });
    steps.push(this.#retype(table, old, column, retypes));
    steps.push({ statements: this.#setDefault(between, column).map((action) => writer.alter(table, action)) });
    if (!old.nullable && column.nullable) steps.push({ statements: [alter('DROP NOT NULL')] });
    if (old.nullable && !column.nullable) steps.push(...this.#require(table, column, fill, context.online));
    if (!old.autoIncrement && column.autoIncrement) {
      const sequence = `pg_get_serial_sequence(${writer.text(writer.table(table))}, ${writer.text(column.name)})`;
      const catchUp = `SELECT setval(${sequence}, max(${name})) FROM ${writer.table(table)} HAVING max(${name}) > 0`;
      steps.push({ statements: [alter('ADD GENERATED BY DEFAULT AS IDENTITY'), catchUp] });
    }
    steps.push({ statements: this.#comment(table, old, column) });
    return steps.filter(({ statements, guards = [] }) => statements.length + guards.length > 0);
  }

  protected setPrimaryKey(_: unknown, { before, after, online }: ChangeContext): StepDraft[] {
    const { writer } = this;
    const keyName = (table: Table) => table.primaryKeyName ?? defaultName(table.name, undefined, 'pkey');
    if (sameData(before.primaryKey, after.primaryKey)) {
      return keyName(before) === keyName(after) ? [] : this.#renameConstraint(before, keyName(before), keyName(after));
    }
    const drop: StepDraft = {
      statements: [writer.alter(before, `DROP CONSTRAINT ${writer.name(keyName(before))}`)],
      live: { kind: 'dropPrimaryKey', table: before } satisfies Live,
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
    const live: Live = { kind: 'dropIndex', table: before, name };
    const index = this.writer.sibling(before, name);
    if (!online) return [{ statements: [`DROP INDEX ${index}`], live }];
    return [{ statements: [`DROP INDEX CONCURRENTLY IF EXISTS ${index}`], live, outsideTransaction: true }];
  }

  protected renameIndex({ name, to }: ChangeOf<'renameIndex'>, { before }: ChangeContext): StepDraft[] {
    return [{ statements: [`ALTER INDEX ${this.writer.sibling(before, name)} RENAME TO ${this.writer.name(to)}`] }];
  }

  protected addForeignKey({ foreignKey }: ChangeOf<'addForeignKey'>, { after, online }: ChangeContext): StepDraft[] {
    return this.#addConstraint(after, foreignKey.name, this.writer.foreignKey(foreignKey), online);
  }

  protected addCheck({ check }: ChangeOf<'addCheck'>, { after, online }: ChangeContext): StepDraft[] {
    return this.#addConstraint(after, check.name, this.writer.check(check), online);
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
      { description: `create schema ${name}`, statements, doneIf, live: { kind: 'createSchema' } satisfies Live },
    ];
  }

  /** The key and the sequence follow, so that the old names are free and the table is as if it were made afresh. */
  #rename(before: Table, after: Table, statement: string): StepDraft {
    const rename = (kind: string, from: string, to: string) =>
      from === to
        ? []
        : [`ALTER ${kind} IF EXISTS ${this.writer.sibling(after, from)} RENAME TO ${this.writer.name(to)}`];
    const key = (table: Table) => table.primaryKeyName ?? defaultName(table.name, undefined, 'pkey');
    const sequence = (table: Table, at: number) => defaultName(table.name, table.columns[at]!.name, 'seq');
    const statements = [
      statement,
      ...(after.primaryKey.length > 0 ? rename('INDEX', key(before), key(after)) : []),
      ...after.columns.flatMap((column, at) =>
        column.autoIncrement ? rename('SEQUENCE', sequence(before, at), sequence(after, at)) : [],
      ),
    ];
    return { statements, live: { kind: 'followRename', before, after } satisfies Live };
  }

  #retype(table: Table, old: Column, column: Column, retypes: boolean): StepDraft {
    const { writer } = this;
    const name = writer.name(column.name);
    const conversion = convertColumn(writer, old, column);
    const guards = this.fitGuards(table, column, conversion);
    if (!retypes) return { statements: [], guards };
    const using = conversion.value === name ? '' : ` USING ${conversion.value}`;
    const isLonger =
      !using && guards.length === 0 && writer.collation(old) === writer.collation(column) && conversion.keepsBytes;
    return {
      // Without the lock, a value that would be rounded could arrive between the guard and the change.
      setup: guards.length > 0 ? [`LOCK TABLE ${writer.table(table)} IN ACCESS EXCLUSIVE MODE`] : [],
      guards,
      statements: [writer.alter(table, `ALTER COLUMN ${name} TYPE ${writer.fullType(column)}${using}`)],
      ...(!isLonger && { blocksWrites: REWRITES }),
      live: { kind: 'retype', table, column: column.name, sqlType: writer.sqlType(column) } satisfies Live,
    };
  }

  #require(table: Table, column: Column, fill: Literal, online: boolean): StepDraft[] {
    const { writer } = this;
    const name = writer.name(column.name);
    const update = () =>
      `UPDATE ${writer.table(table)} SET ${name} = ${writer.literal(fill, column.type)} WHERE ${name} IS NULL`;
    // A table with deferred checks waiting cannot be altered.
    const filling: StepDraft =
      fill === null
        ? { statements: [], guards: [this.nullGuard(table, column.name)] }
        : { statements: ['SET CONSTRAINTS ALL IMMEDIATE', update()] };
    const require = writer.alter(table, `ALTER COLUMN ${name} SET NOT NULL`);
    if (!online) return [filling, { statements: [require], blocksWrites: SCANS }];
    // With a valid check that says the same, SET NOT NULL reads no rows.
    return [
      filling,
      ...this.#addConstraint(table, NOT_NULL_CHECK, `CONSTRAINT ${NOT_NULL_CHECK} CHECK (${name} IS NOT NULL)`, true),
      { statements: [require, writer.alter(table, `DROP CONSTRAINT ${NOT_NULL_CHECK}`)] },
    ];
  }

  #setDefault(from: Column, to: Column): string[] {
    const value = this.writer.defaultOf(to);
    if (value === this.writer.defaultOf(from)) return [];
    return [
      `ALTER COLUMN ${this.writer.name(to.name)} ${value === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${value}`}`,
    ];
  }

  #comment(table: Table, old: Column | undefined, column: Column): string[] {
    return old?.comment === column.comment ? [] : [this.writer.comment(table, column.name, column.comment)];
  }

  #buildConcurrently(table: Table, index: Index): StepDraft {
    const statements = [this.writer.createIndex(table, index, 'CONCURRENTLY')];
    return { statements, outsideTransaction: true, live: { kind: 'buildIndex', table, index } satisfies Live };
  }

  #addConstraint(table: Table, name: string, definition: string, online: boolean): StepDraft[] {
    const { writer } = this;
    if (!online) return [{ statements: [writer.alter(table, `ADD ${definition}`)], blocksWrites: SCANS }];
    return [
      { statements: [writer.alter(table, `ADD ${definition} NOT VALID`)] },
      { statements: [writer.alter(table, `VALIDATE CONSTRAINT ${writer.name(name)}`)], outsideTransaction: true },
    ];
  }

  #renameConstraint(table: Table, from: string, to: string): StepDraft[] {
    const { writer } = this;
    return [{ statements: [writer.alter(table, `RENAME CONSTRAINT ${writer.name(from)} TO ${writer.name(to)}`)] }];
  }
}
