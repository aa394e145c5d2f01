import { once } from 'node:events';
import { createServer } from 'node:net';
import { Database, sql } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { describe, expect, onTestFinished, test } from 'vitest';

function open(dialect) {
  const db = new Database({ dialect, models: [] });
  onTestFinished(() => db.close());
  return db;
}

// The test servers have no caching_sha2_password, so this plays the first packets of one that has.
describe('MySQL 8', () => {
  const packet = (sequence, text) =>
    Buffer.from(`${String.fromCharCode(text.length, 0, 0, sequence)}${text}`, 'latin1');
  const GREETING = `\n8.4.0\0\x01\0\0\0saltsalt\0\xff\xf7\xff\x02\0\x0f\0\x15${'\0'.repeat(10)}saltsaltsalt\0caching_sha2_password\0`;
  const FULL_AUTHENTICATION = '\x01\x04';

  /** Gives a URL, and the client's packets after its first. */
  async function askForFullAuthentication() {
    const answers = [];
    const server = createServer((socket) => {
      socket.on('error', () => {}).write(packet(0, GREETING));
      socket.once('data', () => {
        socket.write(packet(2, FULL_AUTHENTICATION));
        socket.once('data', (data) => {
          answers.push([...data.subarray(4)]);
          socket.destroy();
        });
      });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { url: `mysql://app:secret@127.0.0.1:${server.address().port}/app`, answers };
  }

  test('says how to sign in without TLS, and sends no password', async () => {
    const { url, answers } = await askForFullAuthentication();
    await expect(open(mysql(url)).query(sql`select 1`)).rejects.toMatchObject({
      name: 'ConnectionError',
      message: expect.stringContaining('allowPublicKeyRetrieval=true'),
    });
    expect(answers).toEqual([]);
  });

  test("asks for the server's key where the URL allows that", async () => {
    const { url, answers } = await askForFullAuthentication();
    await expect(open(mysql(`${url}?allowPublicKeyRetrieval=true`)).query(sql`select 1`)).rejects.toThrow(
      'The connection was lost',
    );
    expect(answers[0]).toEqual([2]);
  });

  test.for([
    [1062, "Duplicate entry 'a' for key 'tag.tag_name_key'", { kind: 'unique', constraint: 'tag_name_key' }],
    [3819, "Check constraint 'positive' is violated.", { kind: 'check', constraint: 'positive' }],
    [3822, "Duplicate check constraint name 'positive'.", { message: "Duplicate check constraint name 'positive'" }],
    [1038, 'Out of sort memory', { message: expect.stringContaining('sort_buffer_size') }],
  ])('reads the error %i', ([errno, message, failure]) => {
    const error = Object.assign(new Error(message), { errno, sqlState: 'HY000' });
    expect(mysql(undefined).driver.classify(error)).toMatchObject(failure);
  });
});
