import type { Connection } from '../../dialect/driver.js';
import { ConnectionError, type RerioError } from '../../errors.js';
import type { ConnectionProvider } from '../execution/connection-provider.js';
import { Transaction } from '../transaction/transaction.js';
import { HeldConnection } from './held-connection.js';

/** A connection that is kept out of its pool, with no transaction of its own. */
export class PinnedConnection extends HeldConnection {
  readonly depth = 0;
  private ended = false;

  constructor(lender: ConnectionProvider, connection: Connection) {
    // Migrations take as long as they take.
    super(lender, connection, { ...lender.endpoint, timeoutMs: undefined });
    this.attach();
  }

  /** Its holder may run transactions by hand, so the connection is left as it is. */
  assess(): void {}
  protected afterRaw(): void {}

  /** Waits for the statement that is running, and refuses all others. */
  async end(): Promise<void> {
    this.ended = true;
    if (this.inner instanceof Transaction) await this.inner.rollback();
    try {
      this.release(await this.turn());
    } catch {
      this.connection.destroy();
    }
  }

  protected refusal(): RerioError | undefined {
    if (this.ended) return new ConnectionError('This connection has gone back to its pool. Await every query on it.');
    if (!this.connection.usable) return new ConnectionError('The connection to the database was lost.');
    return undefined;
  }
}
