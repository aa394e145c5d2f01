import type { Connection } from '../../dialect/driver.js';

/** A connection that cannot tell is ended, which settles the question. */
export async function stateOnServer(connection: Connection): Promise<'open' | 'failed' | 'ended'> {
  try {
    if (connection.usable) return await connection.transactionState();
  } catch {
    connection.destroy();
  }
  return 'ended';
}

export async function rollBackOrEnd(connection: Connection): Promise<void> {
  try {
    await connection.rollback();
  } catch {
    connection.destroy();
  }
}
