import type { BeginOptions, Connection, MaybePromise, Result, Row, StatementRun } from '../../dialect/driver.js';
import { translate } from '../../dialect/failures.js';
import { ConnectionError, TimeoutError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { ConnectionProvider } from '../execution/connection-provider.js';

/**
 * A pool's connection, as a transaction holds it whose BEGIN waits to go with its first statement. Until the server
 * has answered that, nothing depends on the connection, so one that proves dead is exchanged for another.
 */
export class DeferredBegin implements Connection {
  #options: BeginOptions = {};
  #state: 'waiting' | 'begun' | 'failed' = 'waiting';
  /** A savepoint from before the BEGIN. To go back to it is to roll everything back, so the server is never told. */
  #firstSavepoint: string | undefined;
  #isStopped = false;

  constructor(
    public held: Connection,
    private readonly pool: ConnectionProvider,
  ) {}

  get usable(): boolean {
    return this.#state === 'waiting' || this.held.usable;
  }

  get pipelines(): boolean {
    return this.#state === 'begun' && this.held.pipelines === true;
  }

  begin(options: BeginOptions): void {
    this.#options = options;
  }

  execute(statement: Statement, values: unknown[]): MaybePromise<Result> {
    return this.#state === 'begun' ? this.held.execute(statement, values) : this.#executeFirst({ statement, values });
  }

  executeAll(requests: readonly StatementRun[]) {
    return this.held.executeAll?.(requests);
  }

  async *stream(statement: Statement, values: unknown[], batchSize: number): AsyncIterable<Row[]> {
    if (this.#state !== 'begun') await this.#start();
    yield* this.held.stream(statement, values, batchSize);
  }

  /** Creates a savepoint with no SQL. False where it is too late for that. */
  assumeSavepoint(name: string): boolean {
    if (this.#state !== 'waiting' || this.#firstSavepoint !== undefined) return false;
    this.#firstSavepoint = name;
    return true;
  }

  async savepoint(action: 'create' | 'release' | 'rollback', name: string): Promise<void> {
    if (name !== this.#firstSavepoint) {
      if (this.#state !== 'begun') await this.#start();
      await this.held.savepoint(action, name);
    } else if (action === 'release') this.#firstSavepoint = undefined;
    else {
      await this.rollback();
      this.#state = 'waiting';
    }
  }

  commit(): MaybePromise<boolean> {
    return this.#state === 'begun' ? this.held.commit() : this.#state === 'waiting';
  }

  rollback(): MaybePromise<void> {
    return this.#state === 'waiting' ? undefined : this.held.rollback();
  }

  transactionState(): MaybePromise<'open' | 'failed' | 'ended'> {
    if (this.#state === 'begun') return this.held.transactionState();
    return this.#state === 'waiting' ? 'open' : 'failed';
  }

  cancel(): Promise<void> {
    this.#isStopped = true;
    return this.held.cancel();
  }

  setIdle(idle: boolean): void {
    this.held.setIdle(idle);
  }

  close(): Promise<void> {
    return this.held.close();
  }

  destroy(): void {
    this.#isStopped = true;
    this.held.destroy();
  }

  async #executeFirst(request: StatementRun): Promise<Result> {
    // Raw SQL may commit, and then must not be sent twice.
    const result = await this.#start(request.statement.operation === 'raw' ? undefined : request);
    return result ?? this.held.execute(request.statement, request.values);
  }

  /** Gives the result of `first`, where that could go with the BEGIN. */
  async #start(first?: StatementRun): Promise<Result | undefined> {
    const { driver } = this.pool.endpoint;
    this.#isStopped = false;
    for (let failures = 0; ; failures++) {
      if (!this.held.usable) await this.#exchange();
      const { held } = this;
      let isAnswered = false;
      const noteAnswer = () => {
        isAnswered = true;
      };
      const answer = first && held.pipelines ? held.beginWith?.(this.#options, first, noteAnswer) : undefined;
      try {
        const result = await (answer ?? held.begin(this.#options));
        this.#state = 'begun';
        return result ?? undefined;
      } catch (cause) {
        // Where both were sent, the connection knows how far they got.
        this.#state = answer ? 'begun' : 'failed';
        const isStale = !isAnswered && !this.#isStopped && translate(driver, cause) instanceof ConnectionError;
        // After a restart of the server, every pooled connection may be dead.
        if (!isStale || failures >= driver.pool.max) throw cause;
        held.destroy();
        if (answer && (await this.#mayHaveKept(first!.statement))) throw cause;
      }
    }
  }

  /** Asks another connection about a statement that was sent on one that broke. */
  async #mayHaveKept(statement: Statement): Promise<boolean> {
    if (statement.operation === 'select' || this.held.mayHaveKept === undefined) return false;
    for (let failures = 0; failures <= this.pool.endpoint.driver.pool.max; failures++) {
      await this.#exchange();
      this.#state = 'failed';
      const isKept = await this.held.mayHaveKept!(statement).catch(() => undefined);
      if (isKept === false) this.#state = 'waiting';
      if (isKept !== undefined || this.held.usable) return isKept ?? true;
    }
    return true;
  }

  async #exchange(): Promise<void> {
    this.#state = 'failed';
    this.pool.release(this.held);
    const fresh = await this.pool.acquire();
    if (this.#isStopped) {
      this.pool.release(fresh);
      throw new TimeoutError('The statement was stopped while its transaction waited for a connection.');
    }
    this.held = fresh;
    this.#state = 'waiting';
  }
}
