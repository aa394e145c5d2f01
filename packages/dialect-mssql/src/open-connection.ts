import type { EventEmitter } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { checkServerIdentity, type TLSSocket } from 'node:tls';
import { ConnectionError } from '@rerio/core/dialect';
import type Mssql from 'mssql';
import type { DriverConfig } from './options.js';

// All that relies on the inner workings of `mssql` is here. Core has its own pool, and the package's cannot serve as
// a single connection: it logs in twice, tests the connection before each use, and its timer keeps the process alive.

/** The connection of `tedious` that `mssql` opens. */
export interface TediousConnection extends EventEmitter {
  readonly closed: boolean;
  /** The server reports each start and end of a transaction, also one that it rolled back by itself. */
  readonly inTransaction: boolean;
  readonly socket?: Socket;
  readonly config: { readonly options: { readonly encrypt: unknown; readonly connectionIsolationLevel: number } };
  /** Made anew for each server that is tried, just before `sendPreLogin`. */
  readonly messageIo: {
    readonly securePair: { readonly cleartext: TLSSocket };
    startTls(credentials: object, hostname: string, trustsAny: boolean): Promise<void>;
  };
  close(): void;
  sendPreLogin(): void;
  sendLogin7Packet(): void;
}

/** One open connection, and requests of `mssql` on it. */
export interface OpenConnection {
  readonly driver: typeof Mssql;
  readonly tedious: TediousConnection;
  /** It gives its rows as events, and as arrays. */
  newRequest(): Mssql.Request;
}

type Pool = Mssql.ConnectionPool & { _poolCreate(): Promise<TediousConnection> };

export async function openLink(driver: typeof Mssql, config: DriverConfig): Promise<OpenConnection> {
  const beforeConnect = (tedious: TediousConnection) => {
    refusePlainLogin(tedious);
    allowTlsToAddress(tedious);
    (config.beforeConnect as ((tedious: TediousConnection) => void) | undefined)?.(tedious);
  };
  const pool = new driver.ConnectionPool({ ...config, beforeConnect } as unknown as Mssql.config) as Pool;
  // The running request gets the same error, and an idle connection is found closed.
  pool.on('error', () => {});
  const tedious = await pool._poolCreate();
  // What a request needs of its pool or its transaction.
  const lender = {
    connected: true,
    config: { stream: true, arrayRowMode: true },
    acquire: (_request: unknown, lend: (error: null, tedious: TediousConnection, config: object) => void) =>
      lend(null, tedious, {}),
    release: () => {},
  };
  return { driver, tedious, newRequest: () => new driver.Request(lender as unknown as Mssql.ConnectionPool) };
}

/**
 * `tedious` gives TLS the host as the server's name, which an IP address must not be. Without a name Node would check
 * the certificate against `localhost`, so the check is made here, before the login is sent.
 */
function allowTlsToAddress(tedious: TediousConnection): void {
  const greet = tedious.sendPreLogin.bind(tedious);
  tedious.sendPreLogin = () => {
    const { messageIo } = tedious;
    const startTls = messageIo.startTls.bind(messageIo);
    messageIo.startTls = async (credentials, hostname, trustsAny) => {
      if (!isIP(hostname)) return startTls(credentials, hostname, trustsAny);
      await startTls(credentials, '', true);
      if (!trustsAny) verifyCertificate(messageIo.securePair.cleartext, hostname);
    };
    greet();
  };
}

function verifyCertificate(socket: TLSSocket, address: string): void {
  const code = String(socket.authorizationError);
  // Node looks at the names only after the chain has passed.
  if (!socket.authorized && code !== 'ERR_TLS_CERT_ALTNAME_INVALID') {
    throw Object.assign(new Error(`the certificate was refused (${code})`), { code });
  }
  const mismatch = checkServerIdentity(address, socket.getPeerCertificate());
  if (mismatch) throw mismatch;
}

/** Where the server answers that it has no TLS, `tedious` would send the password in the clear. */
function refusePlainLogin(tedious: TediousConnection): void {
  if (tedious.config.options.encrypt !== true) return;
  const logIn = tedious.sendLogin7Packet.bind(tedious);
  let isSecure = false;
  tedious.on('secure', () => {
    isSecure = true;
  });
  tedious.sendLogin7Packet = () => {
    if (!isSecure) {
      throw new ConnectionError('The server does not offer TLS. Turn it on there, or add encrypt=false to the URL.');
    }
    // After a redirection, the next server has to prove it anew.
    isSecure = false;
    logIn();
  };
}
