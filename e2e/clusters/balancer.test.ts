import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Database, sql, TimeoutError } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MysqlServer, PostgresServer } from '../harness/index.js';
import { available } from './servers/available.js';

const PICKERS = {
  'in turn': (links) => links.length % 2,
  'to the least busy server': (links) => {
    const [first, second] = [0, 1].map((index) => links.filter((link) => link.index === index && link.isOpen).length);
    return first <= second ? 0 : 1;
  },
  'to the other server after the first': (links) => Math.min(links.length, 1),
};

/** Inside a test: a load balancer on loopback, which notes what each connection sent. */
async function startBalancer(servers, pick) {
  const links = [];
  const balancer = createServer((client) => {
    const link = { index: pick(links), isOpen: true, sent: '' };
    links.push(link);
    const server = connect(servers[link.index].port, '127.0.0.1');
    client.on('data', (bytes) => {
      link.sent += bytes.toString('latin1');
    });
    client.pipe(server).pipe(client);
    for (const socket of [client, server]) {
      socket
        .on('error', () => {})
        .on('close', () => {
          link.isOpen = false;
          client.end();
          server.end();
        });
    }
  });
  await once(balancer.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void balancer.close());
  return { links, port: balancer.address().port };
}

describe.each([
  { kind: 'mysql', Server: MysqlServer, dialect: mysql, sleep: (seconds) => sql`select sleep(${seconds})` },
  { kind: 'postgres', Server: PostgresServer, dialect: postgres, sleep: (seconds) => sql`select pg_sleep(${seconds})` },
])('two $kind servers behind a load balancer', ({ kind, Server, dialect, sleep }) => {
  if (!available(kind)) return test.skip('needs a server');
  const servers = [new Server({ password: 'shared' }), new Server({ password: 'shared' })];
  beforeAll(async () => void (await Promise.all(servers.map((server) => server.start()))));
  afterAll(() => Promise.all(servers.map((server) => server.destroy())));

  async function timeOut(picker) {
    const { links, port } = await startBalancer(servers, PICKERS[picker]);
    const driverOptions = kind === 'mysql' ? { allowPublicKeyRetrieval: true } : {};
    await using db = new Database({ dialect: dialect(servers[0].url, { port, driverOptions }) });
    await db.query(sleep(0));
    await expect(db.query(sleep(20), { timeoutMs: 100 })).rejects.toThrow(TimeoutError);
    const killed = links.filter(({ sent }) => sent.includes('KILL')).map(({ index }) => index);
    const isKept = await db.query(sql`select 'afterwards'`).then(() => links[0].sent.includes('afterwards'));
    return { killed: [...new Set(killed)], isKept };
  }

  // PostgreSQL's request is one connection with a secret key, so it can only wait for the balancer to lead it right.
  test.each(kind === 'mysql' ? ['in turn', 'to the least busy server'] : ['in turn'])(
    'a time-out stops the statement on its own server, where connections go %s',
    async (picker) => expect(await timeOut(picker)).toEqual({ killed: kind === 'mysql' ? [0] : [], isKept: true }),
  );

  test('a time-out that cannot reach its server cuts the connection, and stops nothing elsewhere', async () => {
    expect(await timeOut('to the other server after the first')).toEqual({ killed: [], isKept: false });
  });
});
