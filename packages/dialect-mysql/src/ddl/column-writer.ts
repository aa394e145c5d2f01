import {
  type Column,
  type ColumnClauses,
  type ColumnType,
  type DdlParts,
  DdlWriter,
  forDialect,
  keysOf,
  type Literal,
  parseTableDefinition,
  type Table,
  UnsupportedError,
  words,
} from '@rerio/core/dialect';
import { AdoptedCompiler } from '../adopted-compiler.js';
import { ValueList } from '../value-list.js';
import { charsetOf, type Encoding, isEncoded } from './collations.js';
import type { Features } from './features.js';
import { SYNTAX } from './syntax.js';
import { engineOf, parseTableClauses } from './table-clauses.js';

export interface MysqlParts extends DdlParts {
  readonly charset?: string;
  readonly collation?: string;
}

const ESCAPES: Readonly<Record<string, string>> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\r': '\\r', '\x1a': '\\Z' };

/** The part of the writer that declares columns. */
export abstract class ColumnWriter extends DdlWriter {
  readonly syntax = SYNTAX;
  readonly charset: string;
  readonly tableCollation: string | undefined;

  constructor(
    parts: MysqlParts,
    readonly features: Features,
  ) {
    super(parts);
    this.charset = parts.charset ?? parts.collation?.split('_')[0] ?? 'utf8mb4';
    this.tableCollation = parts.collation ?? (this.charset === 'utf8mb4' ? 'utf8mb4_unicode_ci' : undefined);
  }

  /** Text in plain quotes, the only form that COMMENT takes. Sessions and scripts turn backslash escapes on. */
  quoted(text: string): string {
    return `'${[...text].map((character) => ESCAPES[character] ?? character).join('')}'`;
  }

  protected override viewCompiler(): AdoptedCompiler {
    const { types } = this.parts;
    const literal: typeof types.literal = (value, type) => {
      if (value instanceof ValueList) return value.toSqlString();
      const text = types.literal(value, type);
      const hex = /^_utf8mb4 X'(\w*)'$/.exec(text)?.[1];
      return hex === undefined ? text : this.literal(Buffer.from(hex, 'hex').toString(), { kind: 'text' });
    };
    return new AdoptedCompiler({ ...types, literal }, this.features);
  }

  /** MariaDB stores text that was given in hex with no escapes, and then reads another value, or none. */
  override literal(value: Literal, type?: ColumnType): string {
    const literal = super.literal(value, type);
    const hex = /^_utf8mb4 X'(\w*)'$/.exec(literal)?.[1];
    return hex === undefined ? literal : this.quoted(Buffer.from(hex, 'hex').toString());
  }

  /** The members of a real `enum` column. An array of them is JSON. */
  membersOf(column: Column): readonly string[] | undefined {
    return column.type.kind === 'array' ? undefined : column.enum?.members;
  }

  override sqlType(column: Column): string {
    const members = this.membersOf(column);
    if (!members) return super.sqlType(column);
    const padded = members.find((member) => member.endsWith(' '));
    if (padded === undefined) return `enum(${members.map((member) => this.quoted(member)).join()})`;
    throw new UnsupportedError(
      `MySQL would drop the spaces at the end of the member '${padded}' of ${column.name}. Rename it, or remove native`,
    );
  }

  override fullType(column: Column): string {
    return words(this.sqlType(column), this.#collate(column));
  }

  #collate(column: Column): string | undefined {
    const collation = this.collation(column);
    const charset = isEncoded(this.sqlType(column)) ? forDialect(column.charset, this.dialect) : undefined;
    return (
      words(charset && `CHARACTER SET ${this.name(charset)}`, collation && `COLLATE ${this.name(collation)}`) ||
      undefined
    );
  }

  /** What a table or a column states of its text. */
  statedEncoding(owner: Table | Column): Encoding | undefined {
    const collation = forDialect(owner.collation, this.dialect);
    const charset = forDialect(owner.charset, this.dialect) ?? (collation && (charsetOf(collation) ?? this.charset));
    return charset === undefined ? undefined : { charset, collation };
  }

  /** That of a table's text, or of one of its columns. */
  encoding(table: Table, column?: Column): Encoding {
    const own = column && this.statedEncoding(column);
    if (own) return own;
    const { charset, collation } = this.statedEncoding(table) ?? { charset: this.charset };
    return { charset, collation: collation ?? (charset === this.charset ? this.tableCollation : undefined) };
  }

  /** Text, blobs and JSON are kept outside the row. */
  isLarge(column: Column): boolean {
    return /^\w*(text|blob|json)\b/i.test(this.sqlType(column));
  }

  override defaultOf(column: Column): string | undefined {
    const value = super.defaultOf(column);
    // MySQL 8 allows a large column only an expression as its default.
    return value !== undefined && this.isLarge(column) && !value.startsWith('(') ? `(${value})` : value;
  }

  clauses(table: Table, column: Column): ColumnClauses {
    const type = this.sqlType(column);
    const own = this.ownColumnClauses(column);
    const value = this.#writtenDefault(column, own.spelling);
    // Older servers make a timestamp NOT NULL unless told otherwise.
    const nullable = /^timestamp/i.test(type) ? 'NULL' : undefined;
    // MariaDB has no NOT NULL for a generated column.
    const required = column.generated ? own.required && !this.features.mariadb : !column.nullable;
    return {
      TYPE: type,
      COLLATE: this.#collate(column),
      GENERATED:
        column.generated &&
        `GENERATED ALWAYS AS (${this.expression(column.generated)}) ${column.virtual ? 'VIRTUAL' : 'STORED'}`,
      NULL: required ? 'NOT NULL' : column.generated ? undefined : nullable,
      DEFAULT: value && `DEFAULT ${this.#supportedDefault(column, value)}`,
      ON: column.onUpdate || own.onUpdate ? `ON UPDATE ${this.#currentTimestamp(column)}` : undefined,
      AUTO_INCREMENT: counts(table, column) ? 'AUTO_INCREMENT' : undefined,
      COMMENT: column.comment && `COMMENT ${this.quoted(column.comment)}`,
      OTHER: own.others || undefined,
    };
  }

  /** Among a column's own clauses, DEFAULT only chooses a spelling, and NOT NULL is for a generated column. */
  ownColumnClauses(column: Column): { spelling?: string; required?: boolean; onUpdate?: boolean; others?: string } {
    const given = this.ownClauses(column);
    if (!given) return {};
    const { clauses } = parseTableDefinition(`(c int ${given})`, this.syntax).columns[0]!;
    const textOf = (wanted: string) => clauses.find(({ kind }) => kind === wanted)?.text;
    const others = clauses.filter(({ kind }) => !['DEFAULT', 'NULL', 'ON'].includes(kind)).map(({ text }) => text);
    return {
      spelling: textOf('DEFAULT')?.slice('DEFAULT'.length).trim(),
      required: /^not/i.test(textOf('NULL') ?? ''),
      onUpdate: textOf('ON') !== undefined,
      others: others.join(' ').slice('int'.length).trim(),
    };
  }

  #writtenDefault(column: Column, spelling = ''): string | undefined {
    const value = this.defaultOf(column);
    if (value === undefined) return undefined;
    const type = this.sqlType(column);
    const isStamp = (sql: string) => /^(datetime|timestamp)/i.test(type) && /^(current_timestamp|now)/i.test(sql);
    if ('now' in column.default! && isNow(spelling)) {
      if (spelling.startsWith('(')) return spelling;
      return isStamp(spelling) ? this.#currentTimestamp(column) : `(${spelling})`;
    }
    if (!value.startsWith('(')) return 'value' in column.default! && spelling.startsWith('(') ? `(${value})` : value;
    const bare = value.slice(1, -1);
    // A field of another kind, as for a column with zero dates, has no now().
    if (column.type.kind !== 'dateTime' && isNow(bare) && isStamp(bare)) return this.#currentTimestamp(column);
    // In brackets, such a constant would be an expression.
    const isConstant =
      /^(b'[01]*'|x'[\da-f]*'|0x[\da-f]+)$/i.test(bare) ||
      (/^(date|time|year|\w*int|decimal)/i.test(type) && /^('[-\d:. ]*'|-?\d+)$/.test(bare));
    return isConstant && !this.isLarge(column) ? bare : value;
  }

  #supportedDefault(column: Column, value: string): string {
    if (this.features.expressionDefaults || !value.startsWith('(')) return value;
    const bare = value.slice(1, -1);
    if (!this.isLarge(column) && /^(-?[\d.]+|[bx]?'([^']|'')*'|(current_timestamp|now)(\(\d?\))?)$/i.test(bare))
      return bare;
    throw new UnsupportedError(
      `${this.features.server} cannot give ${column.name} that default: it allows no expressions, and no default for ` +
        'text, binary or JSON. Use default in place of serverDefault',
    );
  }

  column(table: Table, column: Column): string {
    return words(this.name(column.name), ...Object.values(this.clauses(table, column)));
  }

  /** It must have the column's own number of decimals. */
  #currentTimestamp(column: Column): string {
    const type = this.sqlType(column);
    if (/^(datetime|timestamp)/i.test(type)) return `CURRENT_TIMESTAMP${/\(\d\)/.exec(type)?.[0] ?? ''}`;
    throw new UnsupportedError(
      `MySQL sets only a datetime or a timestamp at each update, and ${column.name} is ${type}. Use onUpdate in place of serverOnUpdate`,
    );
  }

  /** CURRENT_TIMESTAMP is in the zone of whichever program inserts the row. ON UPDATE has nothing else. */
  protected now(column: Column): string {
    const type = this.sqlType(column);
    const digits = /\(\d\)/.exec(type)?.[0] ?? '';
    if (column.type.kind === 'date') return '(UTC_DATE())';
    if (column.type.kind === 'time') return `(UTC_TIME${digits || '()'})`;
    const isZoned = /^timestamp/i.test(type);
    return isZoned || column.onUpdate || !this.features.expressionDefaults
      ? `CURRENT_TIMESTAMP${digits}`
      : `(UTC_TIMESTAMP${digits || '()'})`;
  }
}

export function isNow(sql: string): boolean {
  return /^\(?(current_timestamp|now|utc_timestamp|utc_date|utc_time|curdate|curtime)(\(\d?\))?\)?$/i.test(sql);
}

/** InnoDB counts only in a column that leads a key. Where that is not the primary one, the column states an `identity`. */
export function counts(table: Table, { name, autoIncrement, identity }: Column): boolean {
  if (!identity) return autoIncrement === true && table.primaryKey[0] === name;
  const keys = [
    table.primaryKey,
    ...table.indexes.map((index) => keysOf(index).map((key) => 'column' in key && key.column)),
  ];
  const anywhere = ['myisam', 'aria'].includes(engineOf(parseTableClauses(forDialect(table.clauses, 'mysql'))));
  return keys.some((key) => (anywhere ? key.includes(name) : key[0] === name));
}
