import type { Dependency, ObjectName, SchemaObject } from '../schema/object.js';
import type { Check, Column, ColumnDefault, ForeignKeyConstraint, Index, Table, TableName } from '../schema/table.js';

/**
 * A column as a database has it. Taken as a `Column`, it compares as equal to itself: `type` is the nearest kind
 * (`custom` for a type that Rerio does not know), and `sqlType` is set where the dialect would declare that kind
 * otherwise. `collation` is set only where it is not what the table gives by itself.
 */
export interface LiveColumn extends Column {
  /** The type as the server prints it. SQLite's may be empty. */
  readonly declaredType: string;
  /** The default as it was written, where the engine keeps that text. */
  readonly declaredDefault?: string;
  /** What its type, a domain, gives it where it has no default of its own. */
  readonly typeDefault?: ColumnDefault;
  /** The members of a native enum, or of the enum that an array holds. */
  readonly enumValues?: readonly string[];
  /** The column holds no negative numbers. `type` is wide enough for the rest, an unsigned 64-bit integer aside. */
  readonly unsigned?: boolean;
}

/** Where the engine keeps no name, introspection makes one up and says so. Changes find it by its definition. */
export interface MaybeUnnamed {
  readonly unnamed?: boolean;
}

/** An unmanaged object: something in the database that a model cannot express. Migrations leave it alone. */
export interface Inexpressible {
  /** Such as `index`, `trigger`, `foreign key`, `partitioning` or `column option`. */
  readonly kind: string;
  readonly name: string;
  readonly reason: string;
}

/** A table or view as a database has it. Its SQL is the server's own, with the table's columns picked out. */
export interface LiveTable extends Table {
  /** A `view` is anything that can be read but that migrations cannot manage: also a virtual or foreign table. */
  readonly kind: 'table' | 'view';
  readonly columns: readonly LiveColumn[];
  /** Indexes and unique constraints on plain columns. The others are among `inexpressible`. */
  readonly indexes: readonly (Index & MaybeUnnamed)[];
  readonly foreignKeys: readonly (ForeignKeyConstraint & MaybeUnnamed)[];
  readonly checks: readonly (Check & MaybeUnnamed)[];
  readonly inexpressible: readonly Inexpressible[];
  /** With `whole`: the objects that its columns, defaults, checks and indexes need, and the tables that it inherits. */
  readonly uses?: readonly Dependency[];
}

export interface Catalog {
  /** By schema and name, without partitions and the engine's own tables. Those of the current schema have no `schema`. */
  readonly tables: readonly LiveTable[];
  /** With `whole`: all else, in the engine's own text. What an extension owns is left out. */
  readonly objects?: readonly SchemaObject[];
  /** With `whole`: what belongs to no table, and what no history can hold, such as privileges. */
  readonly inexpressible?: readonly Inexpressible[];
}

/** One way in which a database differs from the tables that it should have. */
export interface Difference {
  readonly table: TableName;
  readonly subject: 'table' | 'column' | 'primary key' | 'index' | 'foreign key' | 'check';
  /** The column's, index's or constraint's name. */
  readonly name?: string;
  /**
   * `extra` is a column that only the database has. `unknown` is an index or constraint that only the database has,
   * which is no fault: migrations leave it alone.
   */
  readonly problem: 'missing' | 'different' | 'extra' | 'unknown';
  /** A whole sentence, such as `Column book.title has the type text, and should have varchar(200).` */
  readonly message: string;
}

/** One way in which a database differs from the schema objects that it should have. */
export interface ObjectDifference {
  readonly object: ObjectName;
  readonly problem: 'missing' | 'different';
  /** A whole sentence, such as `The trigger audit on book is missing.` */
  readonly message: string;
}
