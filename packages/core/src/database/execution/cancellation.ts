import type { Connection, MaybePromise } from '../../dialect/driver.js';
import { type Deadline, startTimer } from './deadline.js';

/** How long a server gets to act on a cancel request before its connection is cut. */
const GRACE_MS = 3000;
/** A request that overtakes its statement finds nothing to cancel, so it is repeated. */
const REPEAT_MS = 250;

/**
 * Waits for a call on a connection, and stops it on the server when the limit is reached. It then still waits for
 * the answer, since only that tells whether a write took place, and for the cancel request, which could otherwise
 * hit the connection's next statement.
 */
export async function underDeadline<T>(connection: Connection, deadline: Deadline, call: MaybePromise<T>): Promise<T> {
  const answer = Promise.resolve(call);
  const settled = answer.then(done, done);
  const stopped = new Promise<boolean>((resolve) => {
    deadline.onStop = () => resolve(false);
    if (deadline.reason) resolve(false);
  });
  const inTime = await Promise.race([settled, stopped]);
  deadline.onStop = undefined;
  if (inTime || (await within(GRACE_MS, cancel(connection, settled)))) return answer;
  connection.destroy();
  throw deadline.reason;
}

async function cancel(connection: Connection, settled: Promise<boolean>): Promise<boolean> {
  do await connection.cancel().catch(done);
  while (!(await within(REPEAT_MS, settled)) && connection.usable);
  return settled;
}

/** False where the time runs out first. */
export function within(timeoutMs: number, event: Promise<boolean>): Promise<boolean> {
  let timer: NodeJS.Timeout;
  const late = new Promise<boolean>((resolve) => {
    timer = startTimer(() => resolve(false), timeoutMs);
  });
  return Promise.race([event, late]).finally(() => clearTimeout(timer));
}

function done(): boolean {
  return true;
}
