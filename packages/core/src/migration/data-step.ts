import type { Database } from '../api/database.js';
import type { QuerySet } from '../api/query-set.js';
import type { sql } from '../sql/expressions/template.js';

/** A function that changes rows, between the other operations of a migration and inside its transaction. */
export interface DataStep {
  readonly op: 'data';
  /** Shown while it runs. The checksum covers it, and not the functions. */
  readonly name: string;
  up(context: DataStepContext): unknown;
  /** The reverse. Without it, the migration cannot be rolled back. */
  down?(context: DataStepContext): unknown;
}

/** What a data step works with, in place of the application's models. */
export interface DataStepContext {
  /** The rows of a table as it stands at this point, such as `table('book')`. Fields have their columns' names. */
  table(name: string): QuerySet;
  /** For `db.query(sql`…`)` and `db.execute(sql`…`)`. */
  readonly db: Database;
  readonly sql: typeof sql;
  /** The dialect's name, such as `'postgres'`. */
  readonly dialect: string;
}
