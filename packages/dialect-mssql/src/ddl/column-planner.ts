import {
  type ChangeContext,
  type ChangeOf,
  type Column,
  type Conversion,
  DatabasePlanner,
  dependentsOf,
  findColumn,
  type Guard,
  isNumber,
  isTextType,
  nameOfTable,
  type Schema,
  type SchemaChange,
  type StepDraft,
  sameData,
  type Table,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { EXACTLY } from '../syntax.js';
import { comparableType } from '../types.js';
import { CatalogEdits } from './catalog-edits.js';
import { MssqlConverter, unicode } from './converter.js';
import type { MssqlWriter } from './writer.js';

/** Holds the converted values until the old column is gone. */
const STAND_IN = 'rerio_converted';
const VARIABLE_LENGTH = /^(nvarchar|varbinary)\((\d+)\)$/;

/** The part of the planner that adds, changes and drops columns. */
export abstract class ColumnPlanner extends DatabasePlanner<MssqlWriter> {
  protected readonly edits = new CatalogEdits(this.writer);
  readonly #converter = new MssqlConverter();

  /** The table stays locked until the commit, so that the answer stays true. */
  protected override rowGuard(table: Table, condition: string, message: string): Guard {
    const source = `${this.writer.table(table)} WITH (TABLOCKX, HOLDLOCK)`;
    return { query: `SELECT TOP (1) 1 FROM ${source} WHERE ${condition}`, message };
  }

  protected columnObstacles(change: ChangeOf<'alterColumn' | 'renameColumn'>, table: Table, schema: Schema) {
    const from = findColumn(table, change.op === 'renameColumn' ? change.name : change.column.name)!;
    const { foreignKeys, primaryKey, indexes, conditions, checks, generated } = dependentsOf(
      schema,
      table,
      from.name,
      this.writer,
    );
    const all = [...foreignKeys, ...primaryKey, ...indexes, ...conditions, ...checks, ...generated];
    // A computed column can be neither renamed nor altered, so it is made anew.
    const anew: SchemaChange[] = [...all, { op: 'dropColumn', table: nameOfTable(table), name: from.name }];
    if (change.op === 'renameColumn') {
      if (from.generated) return anew;
      // The server keeps these as text, which it does not rewrite.
      return [...this.#filters(table, from), ...conditions, ...checks, ...generated];
    }
    const to = change.column;
    if (!this.#redefines(from, to) && sameData([from.generated, from.virtual], [to.generated, to.virtual])) return [];
    if (to.generated) return anew;
    return this.#onlyLengthens(from, to)
      ? [...foreignKeys, ...primaryKey, ...this.#filters(table, from), ...conditions, ...generated]
      : all;
  }

  /** The indexes that leave out the column's NULLs. */
  #filters(table: Table, column: Column): SchemaChange[] {
    const indexes = table.indexes.filter(
      ({ unique, columns }) => unique && column.nullable && columns.includes(column.name),
    );
    return indexes.map(({ name }) => ({ op: 'dropIndex', table: nameOfTable(table), name }));
  }

  #redefines(from: Column, to: Column): boolean {
    const isAltered = this.writer.fullType(from) !== this.writer.fullType(to) || !from.nullable !== !to.nullable;
    return isAltered || this.#needsStandIn(from, to);
  }

  /** Indexes and checks may stay through this. */
  #onlyLengthens(from: Column, to: Column): boolean {
    const [before, after] = [from, to].map((column) => VARIABLE_LENGTH.exec(this.writer.fullType(column)));
    const isLonger = !!before && !!after && before[1] === after[1] && Number(before[2]) < Number(after[2]);
    return isLonger && !from.nullable === !to.nullable && !this.#needsStandIn(from, to);
  }

  /** ALTER COLUMN takes no expression, so it serves only where the server's own conversion is the right one. */
  #needsStandIn(from: Column, to: Column): boolean {
    if (from.generated || to.generated) return !to.generated;
    // The server alters `text` and its kin only into a few other unbounded types.
    const [before, after] = [this.writer.sqlType(from), this.writer.sqlType(to)];
    if (comparableType(before) && before !== after) return true;
    const name = this.writer.name(from.name);
    return (
      !(isNumber(from.type) && isNumber(to.type)) && this.#converter.convert(from.type, to.type, name).value !== name
    );
  }

  protected addColumn(change: ChangeOf<'addColumn'>, { before, after }: ChangeContext): StepDraft[] {
    const { writer, edits } = this;
    const { column, fill = null } = change;
    const isGiven = column.generated !== undefined || column.autoIncrement === true;
    const ownDefault = writer.defaultOf(column);
    const filler = isGiven || ownDefault || fill === null ? undefined : writer.literal(fill, column.type);
    const definition = words(
      writer.column(after, column),
      filler && writer.defaultConstraint(after, column, filler),
      // A nullable column would else be NULL in the rows that exist.
      column.nullable && !isGiven && (ownDefault ?? filler) && 'WITH VALUES',
    );
    const statements = [
      writer.alterTable(after, `ADD ${definition}`),
      ...(filler ? [writer.dropConstraint(after, writer.defaultName(after, column.name))] : []),
      ...edits.addComment(after, column.name, column.comment),
    ];
    const blocksWrites = isGiven ? 'SQL Server writes the new column into every row' : undefined;
    return [{ guards: this.valueGuards(before, change), statements, blocksWrites }];
  }

  /** A default is a constraint, which keeps its column from being dropped. One may have been added by hand. */
  protected dropColumn({ name }: ChangeOf<'dropColumn'>, { before }: ChangeContext): StepDraft[] {
    return [{ statements: this.#drop(before, name) }];
  }

  #drop(table: Table, name: string): string[] {
    return [
      this.edits.dropDefault(table, name),
      this.writer.alterTable(table, `DROP COLUMN ${this.writer.name(name)}`),
    ];
  }

  protected renameColumn({ name, to }: ChangeOf<'renameColumn'>, { before }: ChangeContext): StepDraft[] {
    const { writer, edits } = this;
    const statements = [edits.renameMember(before, 'COLUMN', name, to)];
    if (findColumn(before, name)!.default) {
      statements.push(edits.renameDerived(before, writer.defaultName(before, name), writer.defaultName(before, to)));
    }
    return [{ statements }];
  }

  protected alterColumn({ column: to, fill = null }: ChangeOf<'alterColumn'>, { before }: ChangeContext): StepDraft[] {
    const { writer, edits } = this;
    const from = findColumn(before, to.name)!;
    if (!from.autoIncrement !== !to.autoIncrement) {
      throw new UnsupportedError(
        'SQL Server cannot start or stop the incrementing of a column. Create a new table, and copy the rows',
      );
    }
    const name = writer.name(to.name);
    const comparable = writer.sqlType(from) !== writer.sqlType(to) && comparableType(writer.sqlType(from));
    const old = comparable ? `CAST(${name} AS ${comparable})` : name;
    const conversion = to.generated ? { value: name } : this.#convert(from, to, old);
    const becomesRequired = from.nullable === true && !to.nullable;
    const filler = becomesRequired ? (fill === null ? writer.defaultOf(to) : writer.literal(fill, to.type)) : undefined;
    const isRedefined = this.#redefines(from, to);
    const isReplaced = this.#needsStandIn(from, to);
    const hasNewDefault = isRedefined || writer.defaultOf(from) !== writer.defaultOf(to);
    const alter = (nullable: boolean | undefined) =>
      writer.alterTable(before, `ALTER COLUMN ${name} ${writer.fullType(to)} ${nullable ? 'NULL' : 'NOT NULL'}`);

    const statements: string[] = [];
    if (isReplaced) statements.push(...this.#replace(before, to, conversion.value));
    else if (hasNewDefault) statements.push(edits.dropDefault(before, to.name));
    if (filler) {
      if (!isReplaced && writer.fullType(from) !== writer.fullType(to)) statements.push(alter(true));
      statements.push(`UPDATE ${writer.table(before)} SET ${name} = ${filler} WHERE ${name} IS NULL`);
    }
    if (isReplaced ? !to.nullable : isRedefined) statements.push(alter(to.nullable));
    const constraint = hasNewDefault && writer.defaultConstraint(before, to);
    if (constraint) statements.push(writer.alterTable(before, `ADD ${constraint} FOR ${name}`));
    if (isReplaced) statements.push(...edits.addComment(before, to.name, to.comment));
    else if (from.comment !== to.comment) statements.push(...edits.setComment(before, to.name, to.comment));

    const guards = this.fitGuards(before, to, conversion);
    if (becomesRequired && !filler) guards.push(this.nullGuard(before, to.name));
    const readsRows = guards.length > 0 || (isRedefined && !this.#onlyLengthens(from, to));
    const blocksWrites = readsRows ? 'SQL Server locks the table while it goes through every row' : undefined;
    return statements.length + guards.length === 0 ? [] : [{ guards, statements, blocksWrites }];
  }

  #replace(table: Table, to: Column, value: string): string[] {
    const { writer } = this;
    const standIn = writer.name(STAND_IN);
    return [
      writer.alterTable(table, `ADD ${standIn} ${writer.fullType(to)} NULL`),
      `UPDATE ${writer.table(table)} SET ${standIn} = ${value}`,
      ...this.#drop(table, to.name),
      this.edits.renameMember(table, 'COLUMN', STAND_IN, to.name),
    ];
  }

  /** A type of the user's own may hold less than its field's kind says, or the old column more. */
  #convert(from: Column, to: Column, name: string): Conversion {
    const { writer } = this;
    const conversion = this.#converter.convert(from.type, to.type, name);
    const isOwnType = writer.override(from) !== undefined || writer.override(to) !== undefined;
    if (!isOwnType || conversion.impossible || writer.fullType(from) === writer.fullType(to)) return conversion;
    const value = this.#needsStandIn(from, to) ? conversion.value : name;
    const stored = `TRY_CAST(${value} AS ${writer.sqlType(to)})`;
    // A `datetime` of 3 ms is 3.333 ms, so it is compared in its own type.
    const back = value === name && writer.sqlType(from) === 'datetime' ? `TRY_CAST(${stored} AS datetime)` : stored;
    const isText = isTextType(to.type) || to.type.kind === 'json';
    const differs = isText ? `${unicode(back)} ${EXACTLY} <> ${unicode(value)}` : `${back} <> ${value}`;
    return { ...conversion, misfit: [conversion.misfit, `${stored} IS NULL`, differs].filter(Boolean).join(' OR ') };
  }
}
