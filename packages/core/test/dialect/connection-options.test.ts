import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { ConnectionError } from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { describe, expect, test, vi } from 'vitest';
import { resolveSettings as mysqlSettings } from '../../../dialect-mysql/src/options.js';
import { resolveSettings as postgresSettings } from '../../../dialect-postgres/src/options.js';

// Nothing here connects.

function refusal(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(ConnectionError);
    expect(inspect(error)).not.toMatch(/s3cr|3t!/);
    return error.message;
  }
  return expect.unreachable();
}

describe.each([
  { name: 'postgres', dialect: postgres, config: (url, options) => postgresSettings(url, options).clientConfig() },
  { name: 'mysql', dialect: mysql, config: (url, options) => mysqlSettings(url, options).connectionConfig() },
])('$name', ({ name, dialect, config }) => {
  const url = `${name}://app:s3cr@127.0.0.1:7/shop`;

  test.each([
    ['p%23a%3Fs%2Fs%40', 'p#a?s/s@'],
    ['p@ss:word', 'p@ss:word'],
    ['100%', '100%'],
    ['a+b c&d', 'a+b c&d'],
    ['pässwörd', 'pässwörd'],
  ])('reads the password %s', (written, password) => {
    const expected = { user: 'app', password, host: '::1', port: 7, database: 'my shop' };
    expect(config(` ${name}://app:${written}@[::1]:7/my%20shop\n`)).toMatchObject(expected);
  });

  test.each(['s3cr#3t!', 's3cr?3t!', 's3cr/3t!', '123/s3cr', 'x@s3cr/a?b=3t!', 's3cr%41%zz'])(
    'explains the ambiguous password %s without printing it',
    (password) => expect(refusal(() => dialect(`${name}://app:${password}@127.0.0.1/shop`))).toMatch(/ambiguous.*%23/),
  );

  test.each([
    ['app:s3cr@127.0.0.1/shop', /must have the form/],
    [`"${url}"`, /Remove the quotes/],
    ['https://app:s3cr@127.0.0.1', /must have the form/],
    [`${name}://app:s3cr/shop`, /needs one host/],
    [`${name}://app:s3cr@127.0.0.1:70000`, /port from 1 to 65535/],
    [`${name}://app:s3cr@one,two/shop`, /needs one host/],
    [`${url}?sslmod=require`, /"sslmod"/],
    [`${url}?password=s3cr&3t!`, /a parameter/],
    [`${url}?sslmode=requir`, /must be one of/],
    [`${url}?sslmode=require&sslmode=disable`, /twice/],
    [`${url}?ssl=true&sslmode=disable`, /both on and off/],
  ])('refuses %s', (bad, message) => expect(refusal(() => dialect(bad))).toMatch(message));

  test.each([
    [{ poolSize: 3 }, /no option "poolSize"/],
    [{ pool: { max: 0 } }, /pool.max must be/],
    [{ pool: { min: 1 } }, /no option "min"/],
    [{ connectTimeoutMs: Number.NaN }, /connectTimeoutMs must be/],
    [{ ssl: 'false' }, /ssl must be/],
    [{ prepare: 'false' }, /prepare must be/],
  ])('refuses the options %j', (options, message) => expect(refusal(() => dialect(url, options))).toMatch(message));

  test('takes options over the URL, and options alone', () => {
    expect(config(url, { password: 'other', port: 8 })).toMatchObject({ user: 'app', password: 'other', port: 8 });
    expect(dialect({ url, pool: { max: 3 } }).driver).toMatchObject({ pool: { max: 3 }, target: { port: 7 } });
    expect(dialect(`${url}?connection_limit=4&pool_timeout=2`).driver.pool).toEqual({ max: 4, acquireTimeoutMs: 2000 });
  });

  test('reads a socket path', () => {
    for (const form of [`${name}://app@%2Frun%2Fdb/shop`, `${name}://app@/shop?host=/run/db`]) {
      expect(config(form)).toMatchObject({ [name === 'mysql' ? 'socketPath' : 'host']: '/run/db', database: 'shop' });
    }
  });

  test('keeps the password out of sight', () => {
    expect(inspect(dialect(url), { depth: 20, showHidden: true })).not.toContain('s3cr');
  });

  test('needs a URL only on connecting, and never falls back on a default server', async () => {
    for (const unset of [undefined, '', { url: undefined }]) {
      await expect(dialect(unset).driver.connect()).rejects.toThrow(/was given no URL/);
    }
  });

  test('never gives up TLS silently', () => {
    expect(refusal(() => dialect(`${url}?sslmode=require`, { ssl: false }))).toMatch(/asks for TLS/);
    for (const { ssl } of [
      config(`${url}?sslmode=require`),
      config(`${url}?ssl=true`, { driverOptions: { ssl: undefined } }),
      config(`${url}?sslmode=disable`, { ssl: true }),
      config(`${url}?sslmode=no-verify`, { ssl: { ca: 'authority' } }),
    ]) {
      expect(ssl).toBeTruthy();
      expect(ssl.rejectUnauthorized).not.toBe(false);
    }
    const missing = `${url}?${name === 'mysql' ? 'ssl-ca' : 'sslrootcert'}=/missing/ca.pem`;
    expect(refusal(() => config(missing))).toMatch(/missing\/ca.pem.*ENOENT/);
  });
});

test("postgres takes libpq's meanings of sslmode only when asked", () => {
  const ssl = (query) => postgresSettings(`postgres://127.0.0.1/shop?${query}`, undefined).clientConfig().ssl;
  expect(ssl('sslmode=prefer')).toEqual({});
  expect(ssl('sslmode=require&uselibpqcompat=true')).toEqual({ rejectUnauthorized: false });
  vi.stubEnv('PGSSLMODE', 'verify_full');
  expect(refusal(() => ssl(''))).toMatch(/PGSSLMODE must be one of/);
  vi.unstubAllEnvs();
});

test('mysql reads TLS as mysql2 and the mysql client spell it', () => {
  const ssl = (query) => mysqlSettings(`mysql://127.0.0.1/shop?${query}`, undefined).connectionConfig().ssl;
  expect(ssl('ssl={"minVersion":"TLSv1.3"}')).toEqual({ minVersion: 'TLSv1.3' });
  expect(ssl('ssl=Amazon RDS')).toBe('Amazon RDS');
  expect(ssl('ssl-mode=VERIFY_IDENTITY')).toEqual({ verifyIdentity: true });
  expect(ssl('ssl-mode=REQUIRED')).toEqual({ rejectUnauthorized: false });
});

describe('sqlite', () => {
  test.each([
    ['a b#?.db', resolve('a b#?.db')],
    ['sqlite:data/app.db', resolve('data/app.db')],
    ['sqlite://app.db', resolve('app.db')],
    ['sqlite:///data/app.db', resolve('/data/app.db')],
    ['file:./a%20b.db?mode=ro', resolve('a b.db')],
    [pathToFileURL('/data/é#.db'), resolve('/data/é#.db')],
    [':memory:', ':memory:'],
    ['sqlite::memory:', ':memory:'],
    ['file::memory:', ':memory:'],
  ])('reads %s', (target, path) => expect(sqlite(target).driver.target.database).toBe(path));

  test.each([
    [['postgres://app:s3cr@127.0.0.1/shop'], /another URL/],
    [['file:app.db?cache=shared'], /only parameter/],
    [[{ path: 'app.db' }], /first argument/],
    [['app.db', { driver: 'better-sqlite' }], /must be one of/],
    [['app.db', { pragmas: { 'a; b': 1 } }], /pragmas/],
  ])('refuses %j', (args, message) => expect(refusal(() => sqlite(...args))).toMatch(message));
});
