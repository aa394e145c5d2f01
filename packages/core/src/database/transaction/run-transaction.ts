import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, MaybePromise } from '../../dialect/driver.js';
import { isConflict, warnOf } from '../../dialect/failures.js';
import { ConnectionError, TransactionError } from '../../errors.js';
import type { ConnectionProvider, Destination } from '../execution/connection-provider.js';
import { Deadline } from '../execution/deadline.js';
import { ISOLATION_LEVELS, type TransactionOptions } from '../options.js';
import { Pool } from '../pool/pool.js';
import type { ExecutionOptions } from '../runtime.js';
import { DeferredBegin } from './deferred-begin.js';
import { Transaction } from './transaction.js';
import { endedByStatement } from './transaction-errors.js';

const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 1000;

/** Starts a transaction, or a savepoint where `destination` is in one. `execution` limit the wait for a connection. */
export async function begin(
  destination: Destination,
  options: TransactionOptions,
  execution?: ExecutionOptions,
): Promise<Transaction> {
  for (let failures = 0; ; failures++) {
    let lender = destination.target();
    if ('then' in lender) lender = await lender;
    if (lender instanceof Transaction) checkIsolation(options, lender);
    const connection = await acquire(lender, Deadline.of(execution));
    const defers = connection.pipelines && connection.beginWith && lender instanceof Pool;
    const transaction = new Transaction(lender, defers ? new DeferredBegin(connection, lender) : connection, options);
    try {
      await transaction.begin();
      return transaction;
    } catch (error) {
      await transaction.rollback();
      // Nothing has happened yet, and after a restart of the server every pooled connection may be dead.
      const stale = error instanceof ConnectionError && lender.depth === 0;
      if (!stale || failures >= lender.endpoint.driver.pool.max) throw error;
    }
  }
}

function acquire(lender: ConnectionProvider, deadline: Deadline | undefined): MaybePromise<Connection> {
  if (deadline === undefined) return lender.acquire();
  const limited = async () => (deadline.check() ? Promise.reject(deadline.reason) : lender.acquire(deadline));
  return limited().finally(() => deadline.dispose());
}

/** A savepoint has its transaction's level. Under a test's rollback, nobody else sees the work, so any level will do. */
function checkIsolation({ isolation }: TransactionOptions, outer: Transaction): void {
  if (isolation === undefined) return;
  let given: TransactionOptions['isolation'];
  for (let level: Transaction | undefined = outer; level !== undefined; level = level.outer) {
    if (level.options.rollback) return;
    given = level.options.isolation;
  }
  if (ISOLATION_LEVELS.indexOf(isolation) <= ISOLATION_LEVELS.indexOf(given ?? 'read committed')) return;
  throw new TransactionError(
    `A nested transaction cannot raise the isolation level. Ask for '${isolation}' in the outermost one.`,
  );
}

/** Runs `work` in a transaction, again after a conflict where `retries` allows, and then its commit callbacks. */
export async function runTransaction<T>(
  destination: Destination,
  work: (transaction: Transaction) => T | PromiseLike<T>,
  options: TransactionOptions,
  execution?: ExecutionOptions,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    let transaction: Transaction | undefined;
    try {
      transaction = await begin(destination, options, execution);
      const value = await work(transaction);
      await (options.rollback ? transaction.rollback() : transaction.commit());
      if (transaction.failure?.outcomeUnknown) throw transaction.failure;
      if (transaction.committed && transaction.commitCallbacks.length > 0) await runCallbacks(transaction);
      return value;
    } catch (error) {
      await transaction?.rollback();
      // Whatever else went wrong, the caller must not take the work for undone.
      const failure = transaction?.failure;
      if (failure?.outcomeUnknown) throw error === failure ? failure : endedByStatement(error);
      // A conflict spoils the whole transaction, so a savepoint leaves the retry to the outermost one.
      const retry = attempt < (options.retries ?? 0) && !transaction?.outer;
      if (!retry || !(isConflict(error) || isConflict(failure))) throw error;
    }
    // Random, so that the parties to a conflict do not meet again.
    await sleep(Math.random() * Math.min(FIRST_PAUSE_MS * 2 ** attempt, LONGEST_PAUSE_MS));
  }
}

async function runCallbacks(transaction: Transaction): Promise<void> {
  for (const callback of transaction.commitCallbacks.splice(0)) await runCommitCallback(callback);
}

/** The work is stored by now, so a callback's failure must not look like the transaction's. */
export async function runCommitCallback(callback: () => unknown): Promise<void> {
  try {
    await callback();
  } catch (cause) {
    warnOf('An afterCommit callback', cause);
  }
}
