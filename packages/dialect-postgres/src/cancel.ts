import { Socket } from 'node:net';
import type { Client } from 'pg';

/** The driver's connection, which can send a request without starting a session. */
interface BareConnection extends NodeJS.EventEmitter {
  readonly stream: Socket;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
}

/** The host's name may by now stand for another server. TLS still checks that name. */
function keepAddress(socket: Socket, { remoteAddress }: Socket): void {
  // A stream from driverOptions, such as a tunnel, finds its own way.
  if (remoteAddress === undefined || socket.connect !== Socket.prototype.connect) return;
  const connect = socket.connect.bind(socket);
  socket.connect = ((port: number) => connect(port, remoteAddress)) as Socket['connect'];
}

/**
 * Sends a CancelRequest for the statement of `running`, over the link of `spare`, a client that has not connected.
 * It needs no free connection slot, and poolers pass it on. The server closes the link once it has acted.
 * Any other server that a load balancer leads it to ignores it, for its secret key, and core asks again.
 */
export function sendCancel(running: Client, spare: Client, timeoutMs: number): Promise<void> {
  const { processID, secretKey } = running as unknown as { processID: number; secretKey: number };
  const link = spare.connection as unknown as BareConnection;
  const isDirect = (spare as { sslNegotiation?: string }).sslNegotiation === 'direct';
  return new Promise((resolve, reject) => {
    let isSent = false;
    const timer = setTimeout(() => link.stream.destroy(new Error('The request to cancel timed out.')), timeoutMs);
    const send = () => {
      link.cancel(processID, secretKey);
      isSent = true;
    };
    link.on('connect', () => (!spare.ssl ? send() : isDirect || link.requestSsl())).on('sslconnect', send);
    link.on('error', (error: NodeJS.ErrnoException) => {
      if (!(isSent && error.code === 'ECONNRESET')) reject(error);
      link.stream.destroy();
    });
    link.on('end', () => {
      clearTimeout(timer);
      if (isSent) resolve();
      else reject(new Error('Connection terminated before the request to cancel was sent.'));
    });
    keepAddress(link.stream, (running.connection as unknown as BareConnection).stream);
    if (spare.host.startsWith('/')) link.connect(`${spare.host}/.s.PGSQL.${spare.port}`);
    else link.connect(spare.port, spare.host);
  });
}
