import type { Connection, Row } from '../../dialect/driver.js';
import type { Subject } from '../../dialect/subject.js';
import type { RerioError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { ExecutionOptions } from '../runtime.js';
import type { Finish } from '../telemetry/observer.js';
import { BatchBuffer } from './batch-buffer.js';
import { underDeadline } from './cancellation.js';
import type { ConnectionProvider, Cursor } from './connection-provider.js';
import { Deadline } from './deadline.js';

const BATCH_SIZE = 500;

/**
 * The batches of one query, read as they are asked for. It keeps a connection meanwhile. When someone else needs that
 * connection, it reads the remaining rows ahead and lets go, since few drivers can run a statement beside a cursor.
 */
export class RowStream implements Cursor {
  lastRead = 0;
  private source: { readonly connection: Connection; readonly batches: AsyncIterator<Row[]> } | undefined;
  private buffer: BatchBuffer | undefined;
  private error: RerioError | undefined;
  private deadline: Deadline | undefined;
  private finish: Finish | undefined;
  private rowCount = 0;
  /** Reads and the release of the connection happen one after another. */
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly provider: ConnectionProvider,
    private readonly subject: Subject,
  ) {}

  /** Gives the first batch. Where it rejects, the stream is closed. */
  async open(
    statement: Statement,
    values: unknown[],
    execution: ExecutionOptions | undefined,
  ): Promise<Row[] | undefined> {
    const { endpoint } = this.provider;
    if (endpoint.observer.active) this.finish = endpoint.observer.start(endpoint, statement, values, this.subject);
    this.deadline = Deadline.of(execution, this.subject);
    try {
      if (this.deadline?.check()) throw this.deadline.reason;
      const connection = await this.provider.acquire(this.deadline);
      this.source = { connection, batches: batchesOf(connection, statement, values) };
      const first = this.next();
      this.provider.track(this, true);
      return await first;
    } catch (error) {
      this.error ??= error as RerioError;
      await this.close();
      throw error;
    }
  }

  /** The next batch, or nothing at the end. */
  next(): Promise<Row[] | undefined> {
    this.lastRead = Number.POSITIVE_INFINITY;
    return this.inTurn(async () => {
      if (this.deadline?.check()) await this.stop(this.deadline.reason);
      const batch = this.error ? undefined : await (this.buffer ? this.buffer.shift() : this.fetch());
      if (this.error) throw this.error;
      this.lastRead = performance.now();
      return batch;
    });
  }

  readAhead(): void {
    if (this.buffer) return;
    void this.inTurn(async () => {
      if (this.source === undefined) return;
      this.buffer = new BatchBuffer();
      for (let batch = await this.fetch(); batch; batch = await this.fetch()) await this.buffer.push(batch);
    });
  }

  close(): Promise<void> {
    return this.inTurn(async () => {
      await this.stop(undefined);
      await this.buffer?.close();
    });
  }

  /** Never rejects: a failure is kept for the reader. */
  private async fetch(): Promise<Row[] | undefined> {
    if (this.source === undefined) return undefined;
    const { connection, batches } = this.source;
    const { deadline } = this;
    connection.setIdle(false);
    try {
      if (deadline?.check()) throw deadline.reason;
      const step = await (deadline ? underDeadline(connection, deadline, batches.next()) : batches.next());
      if (deadline?.check()) throw deadline.reason;
      if (!step.done) {
        this.rowCount += step.value.length;
        // The reader may never come back.
        connection.setIdle(true);
        if (deadline) deadline.onStop = (reason) => void this.inTurn(async () => this.source && this.stop(reason));
        return step.value;
      }
      await this.stop(undefined);
    } catch (cause) {
      await this.stop(this.provider.explain(cause, this.subject, deadline));
    }
    return undefined;
  }

  private async stop(error: RerioError | undefined): Promise<void> {
    this.error ??= error;
    const { source, finish } = this;
    this.source = this.finish = undefined;
    if (source) {
      const { connection, batches } = source;
      connection.setIdle(false);
      if (connection.usable) await batches.return!().catch(() => connection.destroy());
      if (error) await this.provider.assess(connection, error);
      this.provider.track(this, false);
      this.provider.release(connection);
    }
    this.deadline?.dispose();
    finish?.(this.rowCount, this.error);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const outcome = this.latest.then(work);
    this.latest = outcome.catch(() => {});
    return outcome;
  }
}

/** A generator, so that a driver which throws at once does so from the first read. */
async function* batchesOf(connection: Connection, statement: Statement, values: unknown[]): AsyncGenerator<Row[]> {
  yield* connection.stream(statement, values, BATCH_SIZE);
}
