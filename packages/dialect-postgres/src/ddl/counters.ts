import { type Column, type Identity, sameData, type Table, words } from '@rerio/core/dialect';
import type { DeferredAction } from './deferred-action.js';
import { counterOf, defaultName, type PostgresWriter } from './writer.js';

/** A sequence's options, with each that is left out spelled as a new one has it, for ALTER SEQUENCE. */
export function allSequenceOptions(options: string, type: string): string {
  const has = (word: string) => new RegExp(`\\b${word}\\b`, 'i').test(options);
  const number = (word: string) => new RegExp(`\\b${word}\\s+([-+]?\\d+)`, 'i').exec(options)?.[1];
  const descends = number('INCREMENT(?:\\s+BY)?')?.startsWith('-');
  return words(
    !has('AS') && `AS ${type}`,
    !has('START') && `START WITH ${descends ? (number('MAXVALUE') ?? -1) : (number('MINVALUE') ?? 1)}`,
    !has('INCREMENT') && 'INCREMENT BY 1',
    !has('MINVALUE') && 'NO MINVALUE',
    !has('MAXVALUE') && 'NO MAXVALUE',
    !has('CACHE') && 'CACHE 1',
    !has('CYCLE') && 'NO CYCLE',
    options.trim(),
  );
}

/** Where the place of a sequence is kept while another takes over, until the transaction ends. */
const PLACE = "'rerio.sequence_place'";

/** The statements for the sequence that numbers one column. */
export class Counter {
  readonly #identity: Identity | undefined;

  constructor(
    private readonly writer: PostgresWriter,
    private readonly table: Table,
    private readonly column: Column,
  ) {
    this.#identity = counterOf(column);
  }

  get isSerial(): boolean {
    return this.#identity?.kind === 'serial';
  }

  /** Around the column's definition, where the type `serial` cannot say it all. */
  around(): { before: string[]; after: string[] } {
    const isApart = this.isSerial && this.writer.serialType(this.column) === undefined;
    return isApart ? { before: [this.#create()], after: [this.#own()] } : { before: [], after: [] };
  }

  /** For a column that has rows. It goes on after the highest value, and after the sequence that it takes over from. */
  add(takesOver: boolean): string[] {
    const { writer, table, column } = this;
    const name = writer.name(column.name);
    const start = this.isSerial
      ? [this.#create(), this.#alter(`SET DEFAULT ${writer.nextValue(table, column)}`), this.#own()]
      : [this.#alter(`ADD ${writer.identity(table, this.#identity!)}`)];
    const from = `FROM ${writer.table(table)}`;
    if (!takesOver && !column.identity)
      return [...start, `SELECT setval(${this.#live()}, max(${name})) ${from} HAVING max(${name}) > 0`];
    const place = takesOver ? `nullif(current_setting(${PLACE}), '')::bigint` : 'NULL';
    const next = `SELECT setval(seqrelid, place) FROM pg_sequence, LATERAL (SELECT CASE WHEN seqincrement > 0
  THEN greatest(max(${name}), ${place}) ELSE least(min(${name}), ${place}) END ${from}) AS own (place)
  WHERE seqrelid = ${this.#live()}::regclass AND sign(place::numeric - seqstart) <> -sign(seqincrement)`;
    return [...start, next];
  }

  remove(handsOver: boolean): { statements: string[]; live?: DeferredAction } {
    const { table, column } = this;
    const last = `coalesce(pg_sequence_last_value(${this.#live()}::regclass)::text, '')`;
    const remember = handsOver ? [`SELECT set_config(${PLACE}, ${last}, true)`] : [];
    if (this.isSerial)
      return { statements: [...remember, this.#alter('DROP DEFAULT'), `DROP SEQUENCE ${this.#sql()}`] };
    return {
      statements: [...remember, this.#alter('DROP IDENTITY')],
      live: { kind: 'dropIdentity', table, column: column.name, ...(handsOver && { handsOver }) },
    };
  }

  /** Between two serials, or two identities. The column has its new type by now. */
  become(next: Column): string[] {
    const { writer } = this;
    const target = new Counter(writer, this.table, next);
    const [from, to] = [this.#identity!, target.#identity!];
    const type = writer.sqlType(next);
    // An identity's sequence follows its column's type by itself.
    const isRetyped = this.isSerial && writer.sqlType(this.column) !== type;
    const hasChanged = isRetyped || !sameData(from.options, to.options);
    return [
      from.kind !== to.kind && this.#alter(`SET GENERATED ${to.kind === 'always' ? 'ALWAYS' : 'BY DEFAULT'}`),
      this.#name() !== target.#name() && `ALTER SEQUENCE ${this.#sql()} RENAME TO ${writer.name(target.#name())}`,
      hasChanged && `ALTER SEQUENCE ${target.#sql()} ${allSequenceOptions(to.options ?? '', type)}`,
    ].filter((statement) => statement !== false);
  }

  #name(): string {
    return this.#identity?.sequence ?? defaultName(this.table.name, this.column.name, 'seq');
  }

  #sql(): string {
    return this.writer.sibling(this.table, this.#name());
  }

  #live(): string {
    const { writer } = this;
    return `pg_get_serial_sequence(${writer.text(writer.table(this.table))}, ${writer.text(this.column.name)})`;
  }

  #alter(action: string): string {
    return this.writer.alter(this.table, `ALTER COLUMN ${this.writer.name(this.column.name)} ${action}`);
  }

  #create(): string {
    const { options = '' } = this.#identity!;
    const type = !/\bAS\b/i.test(options) && `AS ${this.writer.sqlType(this.column)}`;
    return words(`CREATE SEQUENCE ${this.#sql()}`, type, options);
  }

  #own(): string {
    const { writer, table } = this;
    return `ALTER SEQUENCE ${this.#sql()} OWNED BY ${writer.table(table)}.${writer.name(this.column.name)}`;
  }
}
