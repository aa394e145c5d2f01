import type { ColumnClauses, ForeignKeyConstraint, Table } from '@rerio/core/dialect';
import type { Follower } from './recoding.js';

/** MODIFY replaces a column's whole definition, so what it keeps has to be written out again. */
export interface Redefinition {
  readonly name: string;
  readonly newName: string;
  readonly before: ColumnClauses;
  readonly after: ColumnClauses;
}

/** What a step leaves for the session to fit to the database. The step's own statement assumes a table of Rerio's. */
export type DeferredAction =
  /** Skipped where the database is there. */
  | { readonly kind: 'createSchema' }
  /** `actions` are the rest of the ALTER TABLE. */
  | {
      readonly kind: 'redefine';
      readonly table: Table;
      readonly columns: readonly Redefinition[];
      readonly actions: readonly string[];
    }
  /** Columns with ON UPDATE CURRENT_TIMESTAMP must keep their values. */
  | { readonly kind: 'update'; readonly table: Table; readonly set: string; readonly where: string }
  /** The columns of its foreign keys take the collations that their parents have. */
  | { readonly kind: 'createTable' | 'addForeignKey'; readonly table: Table; readonly followers: readonly Follower[] }
  /** Its name may have followed a rename of the table, and it may have made an index for itself. */
  | { readonly kind: 'dropForeignKey'; readonly table: Table; readonly foreignKey: ForeignKeyConstraint }
  /** In MariaDB it may be a part of its column. */
  | { readonly kind: 'dropCheck'; readonly table: Table; readonly name: string }
  /** The server would break the views and triggers that use the table or the column, without a word. */
  | { readonly kind: 'protectUsers'; readonly table: Table; readonly column?: string; readonly drops: boolean }
  | {
      readonly kind: 'followRename';
      readonly before: Table;
      readonly after: Table;
      readonly column?: readonly [from: string, to: string];
    };
