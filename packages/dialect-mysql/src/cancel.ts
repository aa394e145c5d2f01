import type { Result } from '@rerio/core/dialect';

interface Session {
  command(text: string): Promise<Result>;
  close(): Promise<void>;
}

/**
 * Tells running servers apart, clones too: a UUID ends with the machine's address and a number that the server draws
 * at its start. MariaDB has no `server_uuid`.
 */
export const SERVER_IDENTITY = "CONCAT_WS(' ', @@hostname, @@port, SUBSTRING(UUID(), 20))";

/** Core asks again for as long as the statement runs. */
const MAX_ATTEMPTS = 8;

/**
 * Stops the statement of a thread, from another connection. A load balancer may lead that one to another server, where
 * the same id is someone else's.
 */
export async function killQuery(
  server: string,
  threadId: number,
  open: (start: (other: Session) => Promise<void>) => Promise<Session>,
): Promise<void> {
  // Strays stay open meanwhile, or a balancer that picks the least busy server would pick the same one each time.
  const opened: Session[] = [];
  let isSent = false;
  const send = async (other: Session) => {
    isSent = String((await other.command(`SELECT ${SERVER_IDENTITY}`)).rows[0]![0]) === server;
    if (isSent) await other.command(`KILL QUERY ${threadId}`);
  };
  try {
    while (!isSent && opened.length < MAX_ATTEMPTS) opened.push(await open(send));
  } finally {
    await Promise.all(opened.map((other) => other.close()));
  }
}

/** A read that is stopped inside one of these functions may end with no error, and with a result that means nothing. */
const SWALLOWS_KILL = /^[\s(]*(?:select|with|do)\b.*\b(?:sleep|benchmark)\s*\(/is;

/** For a statement that succeeded after it was cancelled. */
export function refuseCutShort(text: string): void {
  if (!SWALLOWS_KILL.test(text)) return;
  const interruption = { code: 'ER_QUERY_INTERRUPTED', errno: 1317, sqlState: '70100' };
  throw Object.assign(new Error('Query execution was interrupted'), interruption);
}
