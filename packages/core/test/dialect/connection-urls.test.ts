import { inspect } from 'node:util';
import { ConnectionError } from '@rerio/core';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { resolveSettings as mssqlSettings } from '../../../dialect-mssql/src/options.js';
import { resolveSettings as mysqlSettings } from '../../../dialect-mysql/src/options.js';
import { resolveSettings as postgresSettings } from '../../../dialect-postgres/src/options.js';

const NO_LIMIT = 2 ** 31 - 1;

function refusal(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(ConnectionError);
    expect(inspect(error)).not.toMatch(/s3cr/);
    return error.message;
  }
  return expect.unreachable();
}

describe.each([
  ['postgres', postgresSettings],
  ['mysql', mysqlSettings],
  ['sqlserver', mssqlSettings],
])('%s', (scheme, resolveSettings) => {
  const read = (rest) => resolveSettings(`${scheme}://${rest}`, undefined);

  test.each([
    'db:1433;database=shop;user=sa;password=P@ssw0rd',
    'db:1433;password=P@ssw0rd;user=sa;databaseName=shop;',
    'db,1433; User ID=sa; PWD = P@ssw0rd ; Initial Catalog=shop',
    'db:1433/shop;username=sa;password={P@ssw0rd}',
    ';serverName=db;portNumber=1433;database=shop;user=sa;password=P@ssw0rd',
    'sa:P@ssw0rd@db:1433;database=shop',
    'sa:P@ssw0rd@db:1433/shop;connection_limit=3',
    'db:1433/shop?user=sa&password=P@ssw0rd',
  ])('reads %s', (rest) => {
    expect(read(rest)).toMatchObject({ host: 'db', port: 1433, user: 'sa', password: 'P@ssw0rd', database: 'shop' });
  });

  test.each(['a;b', 'a;b=c', '12;3', 'a&b=c'])('reads the password %s before an @', (password) => {
    expect(read(`sa:${password}@db/shop`)).toMatchObject({ host: 'db', user: 'sa', password });
  });

  test('reads any password in braces or escaped, and never takes a part of a bare one for the host', () => {
    const pieces = fc.constantFrom(...'@:/?#;={}%&, 1a', '%41', 'user=');
    const property = fc.property(fc.string({ unit: pieces, minLength: 1 }), (password) => {
      const expected = { host: 'db', port: 7, user: 'sa', password };
      expect(read(`db:7;user=sa;password={${password.replaceAll('}', '}}')}}`)).toMatchObject(expected);
      expect(read(`sa:${encodeURIComponent(password)}@db:7`)).toMatchObject(expected);
      for (const joint of ';&?') {
        let host = 'db';
        try {
          ({ host } = read(`db:7${joint}password=${password}`));
        } catch (error) {
          expect(error).toBeInstanceOf(ConnectionError);
        }
        expect(host).toBe('db');
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test.each([
    ['db:1433;pasword=P@s3cr', /ambiguous/],
    ['sa:12;s3cr=x@db/shop', /ambiguous/],
    ['sa:s3cr@db;password=P@s3cr', /ambiguous/],
    ['tcp:db,1433;user=sa;password=P@s3cr', /ambiguous/],
    ['db:1433&user=sa&password=P@s3cr', /ambiguous/],
    ['db:1433 user=sa password=P@s3cr', /ambiguous/],
    ['sa:s3cr@db/shop&ssl=true', /ambiguous/],
    ['db/shop?user=sa;password=s3cr', /joined by &/],
    ['db/shop?user=sa?password=s3cr', /joined by &/],
    ['db;user=sa;password=a;s3cr', /in braces/],
    ['db;user=sa;password={s3cr', /in braces/],
    ['db;user=sa;password=a;s3cr=b', /a parameter/],
    ['db;integratedSecurity=true', /"integratedSecurity"/],
    ['db;password=s3cr;pwd=other', /twice/],
  ])('refuses %s', (rest, message) => expect(refusal(() => read(rest))).toMatch(message));

  test.each([
    ['5', 5000],
    ['0.5', 500],
    ['250ms', 250],
    ['2min', 120_000],
    ['0', NO_LIMIT],
  ])('reads the time-out %s', (text, ms) => {
    const expected = { connectTimeoutMs: ms, pool: { acquireTimeoutMs: ms } };
    expect(read(`db?connect_timeout=${text}&pool_timeout=${text}`)).toMatchObject(expected);
    expect(read(`db;loginTimeout=${text};poolTimeout=${text}`)).toMatchObject(expected);
  });

  test.each(['', '-1', '5m', '5 seconds', '1e3', '30d'])('refuses the time-out "%s"', (text) => {
    expect(refusal(() => read(`db?pool_timeout=${text}`))).toMatch(/pool_timeout must be a number of seconds/);
  });
});

test('mysql counts connectTimeout in milliseconds', () => {
  const read = (text) => mysqlSettings(`mysql://db?connectTimeout=${text}`, undefined).connectTimeoutMs;
  expect(['300', '3s', '0'].map(read)).toEqual([300, 3000, NO_LIMIT]);
});

test('sqlserver reads its own properties in any letter case', () => {
  const url = 'sqlserver://db;ApplicationName=shop;instancename=one;Encrypt=True;TrustServerCertificate=True';
  expect(mssqlSettings(url, undefined).connectionConfig().options).toMatchObject({
    appName: 'shop',
    instanceName: 'one',
    encrypt: true,
    trustServerCertificate: true,
  });
});

test.each([
  ['statement_timeout=30sec', /statement_timeout must be a number of milliseconds/],
  ['lock_timeout=soon', /lock_timeout must be/],
  ['sslnegotiation=fast', /must be one of/],
])('postgres refuses %s', (query, message) => {
  expect(refusal(() => postgres(`postgres://db?${query}`))).toMatch(message);
});

test.each([
  ['sqlite:app.db;mode=ro', /come after a \?/],
  ['file:app.db&mode=ro', /come after a \?/],
  ['file:app.db?mode=rw&mode=ro', /only parameter/],
  ['jdbc:sqlite:app.db', /another URL/],
])('sqlite refuses %s', (target, message) => expect(refusal(() => sqlite(target))).toMatch(message));
