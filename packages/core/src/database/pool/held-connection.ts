import type { Connection, MaybePromise } from '../../dialect/driver.js';
import { type RerioError, TransactionError } from '../../errors.js';
import { ConnectionProvider, type Cursor } from '../execution/connection-provider.js';
import type { Deadline } from '../execution/deadline.js';
import { WaitQueue } from './wait-queue.js';

/** One connection, borrowed from another provider, and lent on to one caller at a time. */
export abstract class HeldConnection extends ConnectionProvider {
  /** The savepoint or transaction that has the connection now. */
  inner: HeldConnection | undefined;
  /** No callback is waiting for it to end, so between statements it must let the process exit. */
  protected lasting = false;
  private busy = false;
  private cursor: Cursor | undefined;
  private queue: WaitQueue | undefined;
  private lastUsed = 0;

  constructor(
    readonly lender: ConnectionProvider,
    readonly connection: Connection,
    endpoint = lender.endpoint,
  ) {
    super(endpoint);
  }

  /** Why no more statements may be sent, if so. */
  protected abstract refusal(): RerioError | undefined;

  acquire(deadline?: Deadline): MaybePromise<Connection> {
    const refusal = this.refusal();
    if (refusal !== undefined) throw refusal;
    const turn = this.turn(deadline);
    return 'then' in turn ? turn.then(() => this.admit()) : turn;
  }

  release(connection: Connection): void {
    this.inner = undefined;
    if (this.lender instanceof HeldConnection) this.lastUsed = performance.now();
    if (this.queue?.serve(connection)) return;
    this.busy = false;
    if (this.lasting) connection.setIdle(true);
  }

  track(cursor: Cursor, holding: boolean): void {
    this.cursor = holding ? cursor : undefined;
    if (this.queue?.length) this.cursor?.readAhead();
  }

  /** Waits for all who came earlier. */
  protected turn(deadline?: Deadline): MaybePromise<Connection> {
    if (!this.busy) {
      this.busy = true;
      if (this.lasting) this.connection.setIdle(false);
      return this.connection;
    }
    this.queue ??= new WaitQueue(this.endpoint.driver.pool.acquireTimeoutMs, () => this.overdue());
    const turn = this.queue.join(deadline);
    this.cursor?.readAhead();
    return turn;
  }

  /** Things may have gone wrong while the caller waited. */
  private admit(): Connection {
    const refusal = this.refusal();
    if (refusal === undefined) return this.connection;
    this.release(this.connection);
    throw refusal;
  }

  /** Waiting is fine while work goes on. A nested transaction that does nothing may be waiting for the waiter. */
  private overdue(): RerioError | undefined {
    const { acquireTimeoutMs } = this.endpoint.driver.pool;
    let holder = this.inner;
    while (holder?.inner) holder = holder.inner;
    if (holder === undefined || holder.busy || performance.now() - holder.lastUsed < acquireTimeoutMs) return undefined;
    return new TransactionError(
      `Waited ${acquireTimeoutMs} ms for a nested transaction that holds the connection and sends nothing. ` +
        'A nested transaction must not await a query that was started outside it.',
    );
  }

  /** Takes over from the lender. */
  protected attach(): void {
    if (!(this.lender instanceof HeldConnection)) return;
    this.lender.inner = this;
    this.lastUsed = performance.now();
  }
}
