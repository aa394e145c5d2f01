import { ConnectionError } from '../../errors.js';
import type { Driver } from '../driver.js';
import type { TlsOptions } from './tls.js';

export interface PoolOptions {
  /** The most connections that are open at once. 10 by default. */
  readonly max?: number;
  /** How long a query waits for a free connection. 30,000 by default. */
  readonly acquireTimeoutMs?: number;
}

/** The options of every dialect that talks to a server. Each part of the address overrides the URL's. */
export interface ServerOptions {
  readonly url?: string;
  /** A name, an address, or the path of a Unix socket. */
  readonly host?: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  readonly pool?: PoolOptions;
  /** How long opening one connection may take. 10,000 by default. */
  readonly connectTimeoutMs?: number;
  /** `true` encrypts and verifies the server. An object goes to the driver, as in `{ ca }`. */
  readonly ssl?: boolean | TlsOptions;
  /** `false` keeps no prepared statements on connections, as PgBouncer's transaction mode needs. */
  readonly prepare?: boolean;
  /** Passed to the driver as they are. */
  readonly driverOptions?: Readonly<Record<string, unknown>>;
}

/** Timers cannot wait for longer. */
export const MAX_OPTION = 2 ** 31 - 1;

/** Refuses a misspelt option, which would otherwise leave a default in force without a word. */
export function checkOptionNames(subject: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ConnectionError(`The options of ${subject} must be an object.`);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new ConnectionError(`${subject} has no option "${unknown}". Its options are ${known.join(', ')}.`);
  }
}

/** A whole number within bounds, from an option or from a URL's text. */
export function wholeOption(name: string, value: unknown, min: number, max = MAX_OPTION): number {
  const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max) return number;
  throw new ConnectionError(`${name} must be a whole number from ${min} to ${max}.`);
}

export function resolvePool(pool: PoolOptions = {}, defaultMax = 10): Driver['pool'] {
  checkOptionNames('pool', pool, ['max', 'acquireTimeoutMs']);
  return {
    max: wholeOption('pool.max', pool.max ?? defaultMax, 1),
    acquireTimeoutMs: wholeOption('pool.acquireTimeoutMs', pool.acquireTimeoutMs ?? 30_000, 1),
  };
}
