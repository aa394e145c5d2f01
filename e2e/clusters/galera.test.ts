import { ConnectionError, Database, field, Model, sql } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { mysqlClient, mysqlEngine, withDatabase } from '../harness/index.js';
import { Account, models, openBank } from './bank/bank.js';
import { Books } from './bank/books.js';
import { available } from './servers/available.js';
import { GaleraCluster } from './servers/galera-cluster.js';

/** Makes a node apply all that the cluster has committed before it answers. */
const CAUGHT_UP = 'SET SESSION wsrep_sync_wait = 1; ';

class Ticket extends Model.define('Ticket', { label: field.string() }) {}

/** Starts 50 tellers, spread over the nodes. Gives the function that stops them. */
function startTellers(books: Books, dbs: Database[]) {
  const stops = dbs.map((db, node) => books.startTellers(db, node === 0 ? 16 : 17));
  const stop = async () => void (await Promise.all(stops.map((stopOne) => stopOne())));
  onTestFinished(stop);
  return stop;
}

describe.runIf(available('mysql', GaleraCluster))('a Galera cluster of three nodes', () => {
  const cluster = new GaleraCluster();
  beforeAll(async () => void (await cluster.start()));
  afterAll(() => cluster.destroy());

  /** A new database, with a `Database` and a client on each node. */
  async function connect(listed: object[]) {
    const { name } = await mysqlEngine(cluster.nodes[0]!.url).createDatabase();
    const urls = cluster.nodes.map((node) => withDatabase(node.url, name));
    const dbs = urls.map((url) => new Database({ dialect: mysql(url, { pool: { max: 5 } }), models: listed }));
    onTestFinished(async () => void (await Promise.all(dbs.map((db) => db.close()))));
    const catchUp = () => Promise.all(cluster.nodes.map((node) => mysqlClient(node.url).sql(`${CAUGHT_UP}SELECT 1`)));
    return { dbs, urls, clients: urls.map((url) => mysqlClient(url)), catchUp };
  }

  async function expectOwnKeys(dbs: Database[], client: ReturnType<typeof mysqlClient>, round: string) {
    const inserts = dbs.flatMap((db, node) =>
      [3, 50, 2000].map((size) => {
        const rows = Array.from({ length: size }, (_, row) => ({ label: `${round} ${node} ${size} ${row}` }));
        return db.run(() => Ticket.bulkCreate(rows));
      }),
    );
    const tickets = (await Promise.all(inserts)).flat().sort((a, b) => a.id - b.id);
    const stored = await client.sql(
      `${CAUGHT_UP}SELECT id, label FROM ticket WHERE label LIKE '${round} %' ORDER BY id`,
    );
    expect(tickets.map(({ id, label }) => [String(id), label])).toEqual(stored);
  }

  test('gives each instance of a bulk insert the key of its own row, as the step between keys changes', async () => {
    const { dbs, clients, catchUp } = await connect([Ticket]);
    await dbs[0]!.createTables();
    await catchUp();
    expect(await clients[0]!.value('SELECT @@auto_increment_increment')).toBe('3');
    await expectOwnKeys(dbs, clients[0]!, 'three');

    await cluster.nodes[2]!.stop();
    await expectOwnKeys(dbs.slice(0, 2), clients[0]!, 'two');
    expect(await clients[0]!.value('SELECT @@auto_increment_increment')).toBe('2');
    await cluster.nodes[2]!.start();
  });

  test('the bank keeps its total with writers on every node, while one node is stopped', async ({ annotate }) => {
    const { dbs, clients, catchUp } = await connect(models);
    await openBank(dbs[0]);
    await catchUp();

    const books = new Books();
    const stop = startTellers(books, dbs);
    await books.progress(300);
    await cluster.nodes[2]!.stop();
    await books.progress(300);
    await cluster.nodes[2]!.start();
    await books.progress(300);
    await stop();

    for (const client of clients) await books.audit(client, CAUGHT_UP);
    expect(books.errorNames).toContain('ConnectionError');
    const [conflicts] = await clients[0]!.sql("SHOW STATUS LIKE 'wsrep_local_bf_aborts'");
    expect(Number(conflicts![1])).toBeGreaterThan(0);
    await annotate(books.summary);
  });

  test('and while one node is cut off, whose reads then go elsewhere', async ({ annotate }) => {
    const { dbs, urls, clients, catchUp } = await connect(models);
    await openBank(dbs[0]);
    await catchUp();
    await using spread = new Database({ dialect: mysql(urls[0]!), replicas: [mysql(urls[2]!)] });
    const servedBy = async () => (await Account.where({ id: 0 }).using(spread).values({ port: sql`@@port` }))[0].port;
    expect(Number(await servedBy())).toBe(cluster.nodes[2]!.port);

    const books = new Books();
    const stop = startTellers(books, dbs);
    await books.progress(200);
    await cluster.isolate(cluster.nodes[2]!, true);
    await books.progress(200);
    await expect(Account.query().using(dbs[2]!).count()).rejects.toThrow(ConnectionError);
    expect(Number(await servedBy())).toBe(cluster.nodes[0]!.port);
    await cluster.isolate(cluster.nodes[2]!, false);
    await books.progress(200);
    await stop();

    for (const client of clients) await books.audit(client, CAUGHT_UP);
    await annotate(books.summary);
  });
});
