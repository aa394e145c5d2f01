import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { ConnectionError, Database, sql } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { enginesOf, freePort, freshDatabase, withDatabase } from '../harness/index.js';

async function refusal(dialect) {
  const db = new Database({ dialect, models: [] });
  const error = await db.query(sql`SELECT 1`).catch((thrown) => thrown);
  await db.close();
  expect(error).toBeInstanceOf(ConnectionError);
  expect(error.message).not.toContain('s3cret');
  return error.message;
}

async function listen(onConnection) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {}).resume()));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return (server.address() as { port: number }).port;
}

describe.each(enginesOf('postgres', 'mysql'))('$name', (engine) => {
  const dialect = { postgres, mysql }[engine.kind];
  const at = (port, options = {}) => dialect(`${engine.kind}://app:s3cret@127.0.0.1:${port}/shop`, options);

  test('a server that is down', async () => {
    const port = await freePort();
    expect(await refusal(at(port))).toMatch(new RegExp(`127.0.0.1:${port}.*refused.*is running`));
  });

  test('a server that never answers', async () => {
    expect(await refusal(at(await listen(() => {}), { connectTimeoutMs: 100 }))).toMatch(/in time.*connectTimeoutMs/);
  });

  test('a server that hangs up', async () => {
    expect(await refusal(at(await listen((socket) => socket.end())))).toMatch(/lost/);
  });

  test('a server of another kind', async () => {
    const port = await listen((socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    expect(await refusal(at(port))).toContain(`127.0.0.1:${port}`);
  });

  test('a wrong password, and a database that does not exist', async () => {
    const { url, name } = await freshDatabase(engine);
    // Without the server's key, MySQL 8 cannot be sent a password that it has not cached.
    const open = engine.kind === 'mysql' ? `${url}?allowPublicKeyRetrieval=true` : url;
    expect(await refusal(dialect(open, { password: 's3cret' }))).toMatch(/Check the user and the password/);
    expect(await refusal(dialect(withDatabase(url, `${name}_none`)))).toMatch(/_none.*Create it/);
  });
});

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  const open = (path, options = {}) => sqlite(path, { driver: engine.driver as never, ...options });

  test('a path that leads to no database', async () => {
    const { name: path } = await freshDatabase(engine);
    expect(await refusal(open(undefined))).toMatch(/no path/);
    expect(await refusal(open(dirname(path)))).toMatch(/is a folder/);
    expect(await refusal(open(join(dirname(path), 'missing', 'app.db')))).toMatch(/missing does not exist/);
    expect(await refusal(open(path, { readOnly: true }))).toMatch(/does not exist/);
    expect(existsSync(path)).toBe(false);
    writeFileSync(path, 'id,name\n'.repeat(100));
    expect(await refusal(open(path))).toMatch(/not an SQLite database/);
  });

  test('a read-only database is left as it is', async () => {
    const store = await freshDatabase(engine);
    await store.script('CREATE TABLE note (id integer)');
    await using db = new Database({ dialect: store.dialect({ readOnly: true }), models: [] });
    expect(await db.query(sql`SELECT * FROM note`)).toEqual([]);
    await expect(db.execute(sql`INSERT INTO note VALUES (1)`)).rejects.toThrow(/read-only/);
    expect(await store.value('PRAGMA journal_mode')).toBe('delete');
  });
});
