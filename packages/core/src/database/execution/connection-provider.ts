import type { Connection, Driver, MaybePromise, Result } from '../../dialect/driver.js';
import { translate, unknownOutcome } from '../../dialect/failures.js';
import type { Subject } from '../../dialect/subject.js';
import { ConnectionError, type RerioError, TimeoutError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { ExecutionOptions, Read, Session } from '../runtime.js';
import type { Observer } from '../telemetry/observer.js';
import { underDeadline } from './cancellation.js';
import { Deadline } from './deadline.js';
import { ReadsTogether } from './together.js';

/** One server of a database. */
export interface Endpoint {
  readonly driver: Driver;
  readonly observer: Observer;
  readonly replica: boolean;
  /** The time-out of statements that have none of their own. */
  readonly timeoutMs: number | undefined;
}

/** Where a statement, a stream or a transaction is sent. */
export interface Destination extends Session {
  target(): MaybePromise<ConnectionProvider>;
}

/** A stream, which keeps its connection between batches. */
export interface Cursor {
  /** When its reader last got rows, by `performance.now()`. Infinite while the reader waits for some. */
  readonly lastRead: number;
  /** Reads the remaining rows ahead, and gives the connection back. */
  readAhead(): void;
}

/**
 * Lends connections to one caller at a time, and runs statements on them. A pool is a provider, and so is a
 * transaction, which lends its one connection to its statements, streams and savepoints in turn.
 */
export abstract class ConnectionProvider implements Destination {
  /** How many transactions and savepoints are open on the connections that it lends. */
  abstract readonly depth: number;

  constructor(readonly endpoint: Endpoint) {}

  /** Throws or rejects where none can be had. Each connection goes back through `release`. */
  abstract acquire(deadline?: Deadline): MaybePromise<Connection>;
  abstract release(connection: Connection): void;
  /** Notes that a stream holds one of the connections, or no longer does. */
  abstract track(cursor: Cursor, holding: boolean): void;
  /** Learns what a failure did to a connection, before it is released. Never rejects. */
  abstract assess(connection: Connection, error: RerioError, statement?: Statement): MaybePromise<void>;
  /** SQL that Rerio did not write may have begun or ended a transaction. */
  protected abstract afterRaw(connection: Connection): MaybePromise<void>;

  execute(
    statement: Statement,
    values: unknown[],
    subject?: Subject,
    execution?: ExecutionOptions,
  ): MaybePromise<Result> {
    if (!this.endpoint.observer.active) return this.dispatch(statement, values, subject, execution);
    return this.observed(statement, values, subject, execution);
  }

  executeAll(reads: readonly Read[], execution?: ExecutionOptions): Promise<Result[]> {
    const start = (provider: ConnectionProvider) => new ReadsTogether(provider, reads, execution).run();
    const provider = this.target();
    return 'then' in provider ? provider.then(start) : start(provider);
  }

  /** The provider to borrow from, for work that is sent to this one. */
  target(): MaybePromise<ConnectionProvider> {
    return this;
  }

  private send(connection: Connection, statement: Statement, values: unknown[]): MaybePromise<Result> {
    if (statement.operation === 'raw') return this.sendRaw(connection, statement, values);
    return connection.execute(statement, values);
  }

  private async sendRaw(connection: Connection, statement: Statement, values: unknown[]): Promise<Result> {
    const result = await connection.execute(statement, values);
    await this.afterRaw(connection);
    return result;
  }

  private dispatch(
    statement: Statement,
    values: unknown[],
    subject: Subject | undefined,
    execution: ExecutionOptions | undefined,
  ): MaybePromise<Result> {
    const deadline = Deadline.of(execution, subject, this.endpoint.timeoutMs);
    if (deadline !== undefined) return this.runUnderDeadline(statement, values, subject, deadline);
    const connection = this.acquire();
    if ('then' in connection) return this.runLater(connection, statement, values, subject);
    return this.run(connection, statement, values, subject);
  }

  /** The hot path: no promise for a synchronous driver, and one for any other. */
  private run(connection: Connection, statement: Statement, values: unknown[], subject?: Subject) {
    let answer: MaybePromise<Result>;
    try {
      answer = this.send(connection, statement, values);
    } catch (cause) {
      return this.fail(connection, statement, translate(this.endpoint.driver, cause, subject));
    }
    if ('then' in answer) return this.settle(answer, connection, statement, subject);
    this.release(connection);
    return answer;
  }

  private settle(answer: Promise<Result>, connection: Connection, statement: Statement, subject?: Subject) {
    return answer.then(
      (result) => {
        this.release(connection);
        return result;
      },
      (cause) => this.fail(connection, statement, translate(this.endpoint.driver, cause, subject)),
    );
  }

  private async runLater(connection: Promise<Connection>, statement: Statement, values: unknown[], subject?: Subject) {
    return this.run(await connection, statement, values, subject);
  }

  private async runUnderDeadline(
    statement: Statement,
    values: unknown[],
    subject: Subject | undefined,
    deadline: Deadline,
  ) {
    try {
      if (deadline.check()) throw deadline.reason;
      const connection = await this.acquire(deadline);
      if (deadline.reason) {
        this.release(connection);
        throw deadline.reason;
      }
      let result: Result;
      try {
        result = await underDeadline(connection, deadline, this.send(connection, statement, values));
      } catch (cause) {
        return await this.fail(connection, statement, this.explain(cause, subject, deadline));
      }
      this.release(connection);
      // A write that finished all the same was stored, and must be reported so.
      if (statement.operation === 'select' && deadline.check()) throw deadline.reason;
      return result;
    } finally {
      deadline.dispose();
    }
  }

  /** The error for a call that failed, perhaps because it was stopped. */
  explain(cause: unknown, subject: Subject | undefined, deadline: Deadline | undefined): RerioError {
    const error = translate(this.endpoint.driver, cause, subject);
    if (deadline?.reason === undefined || !(error instanceof TimeoutError)) return error;
    return new TimeoutError(deadline.reason.message, { cause: deadline.reason.cause ?? error.cause });
  }

  private async fail(connection: Connection, statement: Statement, error: RerioError): Promise<never> {
    const unanswered = !connection.usable && (error instanceof ConnectionError || error instanceof TimeoutError);
    await this.assess(connection, error, statement);
    this.release(connection);
    if (!unanswered || this.depth > 0 || statement.operation === 'select') throw error;
    throw unknownOutcome(error instanceof TimeoutError ? TimeoutError : ConnectionError, 'the statement', error);
  }

  private async observed(statement: Statement, values: unknown[], subject?: Subject, execution?: ExecutionOptions) {
    const finish = this.endpoint.observer.start(this.endpoint, statement, values, subject);
    let result: Result;
    try {
      result = await this.dispatch(statement, values, subject, execution);
    } catch (error) {
      finish(0, error as RerioError);
      throw error;
    }
    finish(result.rows.length || result.count);
    return result;
  }
}
