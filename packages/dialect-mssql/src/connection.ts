import {
  type Connection,
  type IsolationLevel,
  type Result,
  type Row,
  type Statement,
  UnsupportedError,
} from '@rerio/core/dialect';
import { Exchange } from './exchange.js';
import { LEVELS, withHintsFor } from './isolation.js';
import type { OpenConnection } from './open-connection.js';

export class MssqlConnection implements Connection {
  readonly #link: OpenConnection;
  #running: Exchange | undefined;
  /** An isolation level outlives its transaction, so it has to be set back. */
  #ownLevel: string | undefined;

  constructor(link: OpenConnection) {
    this.#link = link;
  }

  get usable(): boolean {
    return !this.#link.tedious.closed;
  }

  get #usualLevel(): string {
    return LEVELS[this.#link.tedious.config.options.connectionIsolationLevel]!;
  }

  #fitted(statement: Statement): Statement {
    if (statement.operation === 'raw') return statement;
    const text = withHintsFor(this.#ownLevel ?? this.#usualLevel, statement.text);
    return text === statement.text ? statement : { ...statement, text };
  }

  async execute(statement: Statement, values: unknown[]): Promise<Result> {
    const exchange = new Exchange(this.#link, this.#fitted(statement), values);
    this.#running = exchange;
    await exchange.over;
    this.#running = undefined;
    if (exchange.failure) throw exchange.failure;
    const { rows, names, count } = exchange;
    const givesRows = statement.operation === 'raw' ? names !== undefined : statement.columns.length > 0;
    return givesRows ? { rows, names, count: rows.length } : { rows: [], count };
  }

  /** The server sends the whole result, as fast as it is read; pausing the request holds it back. */
  async *stream(statement: Statement, values: unknown[], batchSize: number): AsyncIterable<Row[]> {
    let wake = () => {};
    const exchange = new Exchange(this.#link, this.#fitted(statement), values, () => {
      if (exchange.rows.length < batchSize && !exchange.failure) return;
      exchange.request.pause();
      wake();
    });
    this.#running = exchange;
    void exchange.over.then(() => wake());
    try {
      for (;;) {
        if (!exchange.isOver && exchange.rows.length < batchSize) {
          await new Promise<void>((resolve) => {
            wake = resolve;
            exchange.request.resume();
          });
        }
        if (exchange.failure) throw exchange.failure;
        if (exchange.rows.length > 0) yield exchange.rows.splice(0, batchSize);
        else if (exchange.isOver) return;
      }
    } finally {
      // Cancelling ends the result, and leaves the connection and its transaction as they were.
      await this.cancel();
      await exchange.over;
      this.#running = undefined;
    }
  }

  async #command(...statements: string[]): Promise<void> {
    const text = statements.join('; ');
    await this.execute({ text, operation: 'raw', parameters: [], columns: [], reusable: false }, []);
  }

  async begin({ isolation, readOnly }: { isolation?: IsolationLevel; readOnly?: boolean }): Promise<void> {
    if (readOnly) {
      throw new UnsupportedError(
        'SQL Server has no read-only transactions. Leave out readOnly, or connect as a user who may only read.',
      );
    }
    if (isolation === undefined) return this.#command('BEGIN TRANSACTION');
    this.#ownLevel = isolation.toUpperCase();
    try {
      await this.#command(`SET TRANSACTION ISOLATION LEVEL ${this.#ownLevel}`, 'BEGIN TRANSACTION');
    } catch (error) {
      this.destroy();
      throw error;
    }
  }

  async commit(): Promise<boolean> {
    const { tedious } = this.#link;
    const wasOpen = tedious.inTransaction;
    // A BEGIN TRANSACTION in raw SQL only raises a counter, which one COMMIT lowers without committing.
    if (wasOpen || !this.usable) await this.#end('COMMIT TRANSACTION');
    if (wasOpen && !tedious.inTransaction) return true;
    await this.rollback();
    return false;
  }

  rollback(): Promise<void> {
    return this.#end('IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION');
  }

  async #end(statement: string): Promise<void> {
    await this.#command(statement, ...(this.#ownLevel ? [`SET TRANSACTION ISOLATION LEVEL ${this.#usualLevel}`] : []));
    this.#ownLevel = undefined;
  }

  /** A savepoint cannot be released. Where its name is used again, a rollback goes to the later one. */
  async savepoint(action: 'create' | 'release' | 'rollback', name: string): Promise<void> {
    if (action !== 'release') await this.#command(`${action === 'create' ? 'SAVE' : 'ROLLBACK'} TRANSACTION [${name}]`);
  }

  /** Never `failed`: the server rolls a doomed transaction back at the end of the batch that doomed it. */
  transactionState(): 'open' | 'ended' {
    return this.usable && this.#link.tedious.inTransaction ? 'open' : 'ended';
  }

  async cancel(): Promise<void> {
    if (this.#running && !this.#running.isOver) this.#running.request.cancel();
  }

  setIdle(idle: boolean): void {
    if (idle) this.#link.tedious.socket?.unref();
    else this.#link.tedious.socket?.ref();
  }

  /** The protocol has no goodbye. */
  async close(): Promise<void> {
    this.destroy();
  }

  destroy(): void {
    this.#link.tedious.close();
  }
}
