import type { Connection, MaybePromise } from '../../dialect/driver.js';
import { isConflict, translate, unknownOutcome, warnOf } from '../../dialect/failures.js';
import type { Subject } from '../../dialect/subject.js';
import { ConnectionError, type RerioError, TransactionError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { ConnectionProvider } from '../execution/connection-provider.js';
import { startTimer } from '../execution/deadline.js';
import type { TransactionOptions } from '../options.js';
import { stateOnServer } from '../pool/connection-state.js';
import { HeldConnection } from '../pool/held-connection.js';
import type { ExecutionOptions } from '../runtime.js';
import { DeferredBegin } from './deferred-begin.js';
import { endedByStatement, outlived, spoiled } from './transaction-errors.js';

/** The options of a write's own batch, whose reads nobody sees if it fails. */
export const BATCH: TransactionOptions = {};

/** A transaction, or a savepoint within one. */
export class Transaction extends HeldConnection {
  readonly depth: number;
  /** The transaction or savepoint around this savepoint. */
  readonly outer: Transaction | undefined;
  committed = false;
  /** The failure after which it can only be rolled back. */
  failure: RerioError | undefined;
  readonly commitCallbacks: (() => unknown)[] = [];
  private readonly undos: (() => void)[] = [];
  private undone = false;
  /** Set from the start of the commit or the rollback. Never rejects. */
  private ending: Promise<unknown> | undefined;
  /** Even the statements that are waiting are refused. */
  private shut = false;

  constructor(
    lender: ConnectionProvider,
    connection: Connection,
    readonly options: TransactionOptions,
  ) {
    super(lender, connection);
    this.depth = lender.depth + 1;
    this.outer = lender instanceof Transaction ? lender : undefined;
    this.attach();
  }

  /** The transaction that decides whether this one's work is kept. */
  get enclosing(): Transaction | undefined {
    return this.outer?.lasting ? undefined : this.outer;
  }

  /** Its callback has ended, or it was rolled back from outside. */
  get over(): boolean {
    return this.ending !== undefined;
  }

  /** From now on it lasts as long as its `Database`, and those directly inside it count as outermost. */
  becomeSandbox(): void {
    this.lasting = true;
    this.connection.setIdle(true);
  }

  /** Where it rejects, `rollback()` is still due. */
  async begin(): Promise<void> {
    const { isolation, readOnly } = this.options;
    const connection = this.turn() as Connection;
    const name = this.savepointName;
    try {
      if (!this.outer) await this.inTime(connection.begin({ isolation, readOnly }));
      else if (!(this.options === BATCH && connection instanceof DeferredBegin && connection.assumeSavepoint(name)))
        await this.inTime(connection.savepoint('create', name));
    } catch (cause) {
      const error = translate(this.endpoint.driver, cause);
      this.doomAll(error);
      await this.lender.assess(connection, error);
      throw error;
    } finally {
      this.release(connection);
    }
  }

  /** Rejects where the work was rolled back instead, or its outcome is not known. */
  commit(): Promise<void> {
    if (this.ending) return Promise.reject(outlived());
    const outcome = this.tryCommit();
    this.ending = outcome.catch(() => {});
    return outcome;
  }

  /** Never rejects: a connection that cannot roll back is ended, which has the same effect. */
  rollback(): Promise<unknown> {
    this.shut = true;
    this.ending ??= this.takeBack().then(() => this.abandon());
    return this.ending;
  }

  /** A write that ran beside a failure may report its success only after the rollback. */
  onRollback(undo: () => void): void {
    if (this.undone) undo();
    else this.undos.push(undo);
  }

  override execute(statement: Statement, values: unknown[], subject?: Subject, execution?: ExecutionOptions) {
    if (this.ending === undefined) return super.execute(statement, values, subject, execution);
    return this.afterEnd().then((provider) => provider.execute(statement, values, subject, execution));
  }

  override target(): MaybePromise<ConnectionProvider> {
    return this.ending === undefined ? this : this.afterEnd().then((provider) => provider.target());
  }

  async assess(connection: Connection, error: RerioError, statement?: Statement): Promise<void> {
    const state = await stateOnServer(connection);
    if (state === 'failed') this.failure ??= error;
    if (state !== 'ended') return;
    // Where DDL commits, it does so before it can fail.
    const mayHaveCommitted = statement?.operation === 'raw' && connection.usable && !isConflict(error);
    this.doomAll(mayHaveCommitted ? endedByStatement(error) : error);
  }

  /** If it ended the transaction, what followed would be committed one statement at a time. */
  protected async afterRaw(connection: Connection): Promise<void> {
    if ((await stateOnServer(connection)) === 'ended' && connection.usable) this.doomAll(endedByStatement());
  }

  protected refusal(committing = false): RerioError | undefined {
    for (let level: Transaction | undefined = this; level !== undefined; level = level.outer) {
      if (level.shut) return outlived();
      if (level.failure !== undefined) return spoiled(level.failure, committing);
    }
    if (this.connection.usable) return undefined;
    return new ConnectionError('The connection was lost, and its transaction was rolled back. Run it again.');
  }

  /** Work that comes after a commit goes on outside. After a rollback it is refused, or half of it would be stored. */
  private async afterEnd(): Promise<ConnectionProvider> {
    await this.ending;
    if (this.committed) return this.lender;
    throw outlived();
  }

  private async tryCommit(): Promise<void> {
    let holding = false;
    try {
      await this.turn();
      holding = true;
      const refusal = this.refusal(true);
      if (refusal !== undefined) throw refusal;
      await (this.outer ? this.releaseSavepoint() : this.commitOnServer());
    } catch (error) {
      this.shut = true;
      if (!holding) await this.takeBack();
      await this.abandon();
      throw error;
    }
    this.committed = true;
    for (const undo of this.undos.splice(0)) this.enclosing?.undos.push(undo);
    if (this.enclosing)
      for (const callback of this.commitCallbacks.splice(0)) this.enclosing.commitCallbacks.push(callback);
    this.handBack();
  }

  /** Gets the connection without waiting for the callback of a savepoint that nobody awaited. */
  private async takeBack(): Promise<void> {
    for (let holding = false; !holding; ) {
      if (this.inner instanceof Transaction) await this.inner.rollback();
      holding = await Promise.resolve(this.turn()).then(
        () => true,
        () => false,
      );
    }
  }

  private handBack(): void {
    this.shut = true;
    this.lasting = false;
    const { connection, outer } = this;
    this.lender.release(connection instanceof DeferredBegin && !outer ? connection.held : connection);
    // Whoever still waits is refused in turn.
    this.release(this.connection);
  }

  private async commitOnServer(): Promise<void> {
    let committed: boolean;
    try {
      committed = await this.inTime(this.connection.commit());
    } catch (cause) {
      const error = translate(this.endpoint.driver, cause);
      const unanswered = error instanceof ConnectionError || !this.connection.usable;
      throw unanswered ? unknownOutcome(TransactionError, 'the transaction', error) : error;
    }
    if (!committed) throw new TransactionError('The server rolled the transaction back instead of committing it.');
  }

  private async releaseSavepoint(): Promise<void> {
    try {
      await this.inTime(this.connection.savepoint('release', this.savepointName));
    } catch (cause) {
      throw translate(this.endpoint.driver, cause);
    }
  }

  private async abandon(): Promise<void> {
    // Instances go first: once the locks are free, a write that waited for them may finish before the server answers.
    this.undone = true;
    for (const undo of this.undos.splice(0).reverse()) {
      try {
        undo();
      } catch (cause) {
        warnOf('Restoring an instance after a rollback', cause);
      }
    }
    await this.undoOnServer();
    this.handBack();
  }

  private async undoOnServer(): Promise<void> {
    const { connection, outer } = this;
    if (!connection.usable || outer?.failure) return;
    try {
      if (outer === undefined) return await this.inTime(connection.rollback());
      await this.inTime(connection.savepoint('rollback', this.savepointName));
      await this.inTime(connection.savepoint('release', this.savepointName));
    } catch (cause) {
      if (outer) this.doomAll(translate(this.endpoint.driver, cause));
      else connection.destroy();
    }
  }

  /** BEGIN, COMMIT and their kin cannot be cancelled, so a server that does not answer them in time is cut off. */
  private inTime<T>(answer: MaybePromise<T>): MaybePromise<T> {
    const { timeoutMs, driver } = this.endpoint;
    if (timeoutMs === undefined || driver.target.host === undefined) return answer;
    const timer = startTimer(() => this.connection.destroy(), timeoutMs);
    return Promise.resolve(answer).finally(() => clearTimeout(timer));
  }

  private doomAll(error: RerioError): void {
    for (let level: Transaction | undefined = this; level !== undefined; level = level.outer) level.failure ??= error;
  }

  /** Savepoints of one depth never overlap, so a few names serve for all. */
  private get savepointName(): string {
    return `rerio_${this.depth - 1}`;
  }
}
