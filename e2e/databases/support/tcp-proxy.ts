import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

type Fault = 'lose the request' | 'lose the answer';

/** Stands on loopback between Rerio and a test's server, and breaks the link on demand. */
export class TcpProxy {
  /** While true, nothing passes and nothing is closed, as behind a firewall that drops packets. */
  silent = false;
  /** The requests that it has dropped while silent. */
  dropped = 0;
  /** The connections that it has accepted so far. */
  accepted = 0;
  /** The round trips so far: how often a client has begun to send after an answer. */
  trips = 0;
  /** Changes requests on their way. The length must stay the same. */
  rewrite: ((request: string) => string) | undefined;
  readonly #links = new Set<Socket>();
  readonly #server = createServer({ noDelay: true }, (client) => this.#link(client));
  readonly #upstream: URL;
  #allowance = Number.POSITIVE_INFINITY;
  #trap: { springs: (request: string) => boolean; fault: Fault } | undefined;

  static async start(url: string): Promise<TcpProxy> {
    const proxy = new TcpProxy(url);
    await once(proxy.#server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  private constructor(url: string) {
    this.#upstream = new URL(url);
  }

  get url(): string {
    const { port } = this.#server.address() as AddressInfo;
    return Object.assign(new URL(this.#upstream), { host: `127.0.0.1:${port}` }).href;
  }

  /** The connections that are open now. */
  get open(): number {
    return this.#links.size;
  }

  /** Cuts the next connection that sends something like `pattern`. */
  cutAt(pattern: RegExp, fault: Fault): void {
    this.#trap = { springs: (request) => pattern.test(request), fault };
  }

  /** Cuts the connection in place of the answer to the nth request from now. */
  loseAnswerTo(nth: number): void {
    let seen = 0;
    this.#trap = { springs: () => ++seen === nth, fault: 'lose the answer' };
  }

  /** Calls off the cut that is waiting. False where there is none. */
  disarm(): boolean {
    const armed = this.#trap !== undefined;
    this.#trap = undefined;
    return armed;
  }

  /** Cuts the connection on which the server's answers pass this many more bytes. */
  cutAfter(bytes: number): void {
    this.#allowance = bytes;
  }

  cutAll(): void {
    for (const client of this.#links) client.destroy();
  }

  async close(): Promise<void> {
    this.cutAll();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #link(client: Socket): void {
    const server = connect({ host: this.#upstream.hostname, port: Number(this.#upstream.port), noDelay: true });
    let cutAtAnswer = false;
    let isAnswered = true;
    this.accepted++;
    this.#links.add(client);
    client.on('data', (bytes) => {
      if (isAnswered) this.trips++;
      isAnswered = false;
      const fault = this.#trap?.springs(bytes.toString('latin1')) ? this.#trap.fault : undefined;
      if (fault) this.#trap = undefined;
      cutAtAnswer ||= fault === 'lose the answer';
      if (fault === 'lose the request') client.destroy();
      else if (this.silent) this.dropped++;
      else server.write(this.rewrite ? Buffer.from(this.rewrite(bytes.toString('latin1')), 'latin1') : bytes);
    });
    server.on('data', (bytes) => {
      isAnswered = true;
      this.#allowance -= bytes.length;
      if (this.#allowance < 0) {
        client.end(bytes.subarray(0, this.#allowance));
        this.#allowance = Number.POSITIVE_INFINITY;
        server.destroy();
      } else if (cutAtAnswer) client.destroy();
      else if (!this.silent) client.write(bytes);
    });
    client
      .on('error', () => {})
      .on('close', () => {
        this.#links.delete(client);
        server.destroy();
      });
    server.on('error', () => {}).on('close', () => client.end());
  }
}
