import type { SchemaChange, TableOptionsChange } from '../../schema/change.js';
import { forDialect, type PerDialect } from '../../schema/column-type.js';
import { keysOf } from '../../schema/index-columns.js';
import { splitTableName } from '../../schema/schema.js';
import type { Check, Column, ForeignKeyConstraint, Index, SchemaSql, Table } from '../../schema/table.js';
import type { Syntax } from '../parsing/tokens.js';
import { type Mention, mentionsIn } from './mentions.js';

/** The names that one part of a table has in its SQL. */
export interface TableUse {
  readonly part: 'type' | 'default' | 'generated' | 'index' | 'check' | 'foreign key' | 'options';
  /** The name of its column, index or constraint. */
  readonly name: string;
  readonly mentions: readonly Mention[];
}

/** Finds where tables may use schema objects. */
export class TableUses {
  readonly #known = new WeakMap<Table, { uses: TableUse[]; names: Set<string> }>();

  /** @param sharedOnly Passes over text that is given for this dialect by name. */
  constructor(
    private readonly engine: { readonly dialect: string; readonly syntax: Syntax },
    private readonly sharedOnly = false,
  ) {}

  of(table: Table): readonly TableUse[] {
    return this.#read(table).uses;
  }

  mentions(table: Table, name: string): boolean {
    return this.#read(table).names.has(name.toLowerCase());
  }

  /** Of what a change adds or alters. */
  ofChange(change: SchemaChange | TableOptionsChange): readonly TableUse[] {
    if (change.op === 'createTable') return this.of(change.table);
    if ('column' in change) return this.ofColumn(change.column);
    if ('index' in change) return this.#ofIndex(change.index);
    if ('check' in change) return this.#ofCheck(change.check);
    return 'foreignKey' in change ? this.#ofForeignKey(change.foreignKey) : [];
  }

  ofColumn({ name, sqlType, collation, enum: native, default: given, generated, clauses }: Column): TableUse[] {
    const type = [
      ...this.#inText(this.#own(sqlType)).map((each): Mention => ({ ...each, role: 'type' })),
      ...this.#inText(this.#own(clauses)),
      ...named(this.#own(collation), 'type'),
      ...named(native?.name, 'type', native?.schema),
    ];
    return [
      ...use('type', name, type),
      ...use('default', name, given && 'sql' in given ? this.#inSql(given.sql) : []),
      ...use('generated', name, this.#inSql(generated)),
    ];
  }

  #ofIndex(index: Index): TableUse[] {
    const inKeys = keysOf(index).flatMap((key) => [
      ...this.#inSql('sql' in key ? key.sql : undefined),
      ...this.#inText(key.ops).map((each): Mention => ({ ...each, role: 'type' })),
      ...named(key.collation, 'type'),
    ]);
    return use('index', index.name, [...inKeys, ...this.#inSql(index.where)]);
  }

  #ofCheck({ name, sql }: Check): TableUse[] {
    return use('check', name, this.#inSql(sql));
  }

  #ofForeignKey({ name, references }: ForeignKeyConstraint): TableUse[] {
    const target = splitTableName(references.table);
    return use('foreign key', name, named(target.name, 'relation', target.schema));
  }

  #read(table: Table) {
    let known = this.#known.get(table);
    if (known) return known;
    const uses = [
      ...use('options', table.name, [
        ...this.#inText(this.#own(table.clauses)),
        ...named(this.#own(table.collation), 'type'),
      ]),
      ...table.columns.flatMap((column) => this.ofColumn(column)),
      ...table.indexes.flatMap((index) => this.#ofIndex(index)),
      ...table.checks.flatMap((check) => this.#ofCheck(check)),
      ...table.foreignKeys.flatMap((foreignKey) => this.#ofForeignKey(foreignKey)),
    ];
    known = { uses, names: new Set(uses.flatMap(({ mentions }) => mentions.map(({ name }) => name))) };
    this.#known.set(table, known);
    return known;
  }

  #own(setting: PerDialect<string> | undefined): string | undefined {
    const isOwn = typeof setting === 'object' && Object.hasOwn(setting, this.engine.dialect);
    return isOwn && this.sharedOnly ? undefined : forDialect(setting, this.engine.dialect);
  }

  #inText(text: string | undefined): Mention[] {
    return text ? mentionsIn(text, this.engine.syntax) : [];
  }

  #inSql(sql: SchemaSql | undefined): Mention[] {
    return sql ? this.#inText(this.#spell(sql)) : [];
  }

  /** Columns and constants name no object, so any value stands in for them. */
  #spell(sql: SchemaSql): string {
    const { dialect, syntax } = this.engine;
    const quote = syntax.nameQuotes.replace('[', '')[0] ?? '';
    const pieces = sql.map((part) => {
      if (typeof part === 'string') return part;
      if ('id' in part) return quote + part.id.replaceAll(quote, quote + quote) + quote;
      if ('value' in part && typeof part.value === 'string' && /^[\w."]+$/.test(part.value)) return `'${part.value}'`;
      if (!('dialects' in part)) return ' 0 ';
      const isOwn = Object.hasOwn(part.dialects, dialect);
      return isOwn && this.sharedOnly ? ' 0 ' : this.#spell(part.dialects[isOwn ? dialect : 'default'] ?? []);
    });
    return pieces.join('');
  }
}

function use(part: TableUse['part'], name: string, mentions: readonly Mention[]): TableUse[] {
  return mentions.length > 0 ? [{ part, name, mentions }] : [];
}

function named(name: string | undefined, role: Mention['role'], schema?: string): Mention[] {
  return name === undefined
    ? []
    : [{ name: name.toLowerCase(), qualifier: schema?.toLowerCase(), role, inBody: false }];
}

/** Such as `the default of book.code`. */
export function describeUse(table: string, { part, name }: TableUse): string {
  if (part === 'options') return `the table ${table}`;
  if (part === 'type' || part === 'generated') return `the column ${table}.${name}`;
  return part === 'default' ? `the default of ${table}.${name}` : `the ${part} ${name} of ${table}`;
}
