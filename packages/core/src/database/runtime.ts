import type { MaybePromise, Result, Row, StatementRun } from '../dialect/driver.js';
import type { Subject } from '../dialect/subject.js';
import type { SqlCompiler } from '../sql/compiler/sql-compiler.js';
import type { Statement } from '../sql/statement.js';
import type { DatabaseHandle } from './database-handle.js';
import type { TransactionOptions } from './options.js';

/** The limits that a caller set on its statements. */
export interface ExecutionOptions {
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** A SELECT, and what it is about. */
export interface Read extends StatementRun {
  readonly subject?: Subject;
}

/** Somewhere to send statements. It throws or rejects only with a `RerioError`. */
export interface Session {
  /** Answers at once, with no promise, where the driver does and a connection is free. */
  execute(
    statement: Statement,
    values: unknown[],
    subject?: Subject,
    execution?: ExecutionOptions,
  ): MaybePromise<Result>;
  /** Use `readTogether`, which also serves a session without this. */
  executeAll?(reads: readonly Read[], execution?: ExecutionOptions): Promise<Result[]>;
}

/** The side of a `Database` that models and query sets use. */
export interface Runtime {
  readonly database: DatabaseHandle;
  /** Final once `ready()` has settled. */
  readonly compiler: SqlCompiler;
  /** A promise only while the compiler still depends on a server that has not been seen. */
  ready(): Promise<void> | undefined;
  /** The caller's transaction on this database, or else the primary. */
  readonly primary: Session;
  /** The caller's transaction on this database, or else a replica, or else the primary. */
  readonly reader: Session;
  /**
   * Streams rows from where `primary` or `reader` would read. Statements sent between two batches (includes, and the
   * loop's own body) must work, with a pool of one and in a transaction too.
   */
  stream(
    from: 'primary' | 'reader',
    statement: Statement,
    values: unknown[],
    subject: Subject,
    execution?: ExecutionOptions,
  ): AsyncIterable<Row[]>;
  inTransaction(): boolean;
  /** The caller's innermost transaction or savepoint. */
  readonly transaction: TransactionLevel | undefined;
  /**
   * A transaction, or a savepoint within the caller's, that everything inside `work` joins, hooks included.
   * `execution` limit the wait for its connection.
   */
  atomic<T>(work: () => Promise<T>, execution?: ExecutionOptions, options?: TransactionOptions): Promise<T>;
  /** Like `atomic`, but only statements sent to `session` join, which spares the cost of async context. */
  batch<T>(work: (session: Session) => Promise<T>, execution?: ExecutionOptions): Promise<T>;
  /** Runs `undo` if the caller's transaction or savepoint is rolled back, the latest first. Else does nothing. */
  onRollback(undo: () => void): void;
}

/** A transaction or a savepoint, as far as instances know it. */
export interface TransactionLevel {
  readonly committed: boolean;
  /** The one that decides whether its work is kept. */
  readonly enclosing: TransactionLevel | undefined;
}
