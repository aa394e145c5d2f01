import type { Result } from '../../dialect/driver.js';
import type { Subject } from '../../dialect/subject.js';
import type { Statement } from '../../sql/statement.js';
import type { ConnectionProvider, Destination } from '../execution/connection-provider.js';
import type { ExecutionOptions } from '../runtime.js';
import { begin, runTransaction } from '../transaction/run-transaction.js';
import type { Transaction } from '../transaction/transaction.js';

/** Keeps all the work of a `Database` with `rollback: true` in one transaction that is never committed. */
export class Sandbox implements Destination {
  private root: Promise<Transaction> | undefined;

  constructor(private readonly lender: ConnectionProvider) {}

  get started(): boolean {
    return this.root !== undefined;
  }

  target(): Promise<Transaction> {
    this.root ??= this.start();
    return this.root;
  }

  /** Each statement has a savepoint, so that a failed one spoils no more than it would outside a transaction. */
  execute(statement: Statement, values: unknown[], subject?: Subject, execution?: ExecutionOptions): Promise<Result> {
    return runTransaction(this, (savepoint) => savepoint.execute(statement, values, subject, execution), {}, execution);
  }

  async rollback(): Promise<void> {
    const root = await this.root?.catch(() => undefined);
    await root?.rollback();
  }

  private async start(): Promise<Transaction> {
    try {
      const root = await begin(this.lender, { rollback: true });
      root.becomeSandbox();
      return root;
    } catch (error) {
      this.root = undefined;
      throw error;
    }
  }
}
