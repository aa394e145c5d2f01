import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mssql } from '@rerio/dialect-mssql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { output } from '../../../e2e/harness/process.js';
import { freePort } from '../../../e2e/harness/servers/free-port.js';
import { connectToStub, failureOf, statement } from './support/connect.js';
import { startStub } from './support/tds-stub.js';
import { done, error } from './support/tds-tokens.js';

const refusal = (dialect) => failureOf(dialect, dialect.driver.connect());

describe('settings', () => {
  test('logs in once, with the parts of the URL', async () => {
    const stub = await startStub();
    const url = `${stub.url.replace('s3cret', encodeURIComponent('p#?@/ ä'))}&appName=orders`;
    await (await mssql(url).driver.connect()).close();
    expect(stub.logins).toEqual([{ user: 'app', password: 'p#?@/ ä', database: 'shop', appName: 'orders' }]);
    expect(stub.requests).toEqual([]);
  });

  test('passes driverOptions on, but for those that values and savepoints depend on', async () => {
    const options = { appName: 'own', datefirst: 3, abortTransactionOnError: true, enableAnsiWarnings: false };
    const { stub } = await connectToStub(undefined, { driverOptions: { options } });
    expect(stub.logins[0].appName).toBe('own');
    expect(stub.setup.split('\n')).toEqual(
      expect.arrayContaining(['set datefirst 3', 'set xact_abort off', 'set ansi_warnings on']),
    );
  });

  test('sets no time limit of its own on a statement', async () => {
    let config;
    await connectToStub(undefined, { driverOptions: { beforeConnect: (wire) => (config = wire.config.options) } });
    expect(config).toMatchObject({ requestTimeout: 0, connectTimeout: 10_000, useUTC: true });
  });

  test.each([
    ['Server=db;User Id=app;Password=s3cret', /must have the form mssql:/],
    ['mssql://app:s3cret@db/shop?encrypt=maybe', /encrypt in the database URL must be one of/],
    ['mssql://app:s3cret@db/shop?encrpyt=true', /"encrpyt"/],
    ['mssql://app:s3cret@db/shop?encrypt=true&ssl=false', /both on and off/],
    ['mssql://app:s3cret@db/shop?encrypt=strict&trustServerCertificate=true', /always checks/],
  ])('refuses %s without showing the password', (url, message) => {
    expect(() => mssql(url)).toThrow(message);
    expect(() => mssql(url)).not.toThrow(/s3cret/);
  });

  test('needs a URL only to connect', async () => {
    await expect(mssql(undefined).driver.connect()).rejects.toThrow(/was given no URL/);
  });
});

describe('failing to connect', () => {
  test('a refused connection', async () => {
    expect(await refusal(mssql(`mssql://app:s3cret@127.0.0.1:${await freePort()}/shop`))).toEqual({
      kind: 'connection',
      message: expect.stringMatching(/^The connection was refused/),
    });
  });

  test('a server that does not answer', async () => {
    const { url } = await startStub({ login: 'never' });
    expect(await refusal(mssql(url, { connectTimeoutMs: 100 }))).toEqual({
      kind: 'connection',
      message: expect.stringContaining('connectTimeoutMs'),
    });
  });

  test('a wrong password', async () => {
    const { url } = await startStub({ login: [error(18456, "Login failed for user 'app'.", 14), done()] });
    expect(await refusal(mssql(url))).toEqual({
      kind: 'connection',
      message: expect.stringMatching(/^Login failed for user 'app'\. Check the user/),
    });
  });

  test('a database that does not exist', async () => {
    const missing = error(4060, 'Cannot open database "shop" requested by the login. The login failed.', 11);
    const stub = await startStub({ login: [missing, error(18456, "Login failed for user 'app'.", 14), done()] });
    expect((await refusal(mssql(stub.url))).message).toMatch(/the password and the database/);
    expect(stub.logins).toHaveLength(1);
  });
});

describe('TLS', () => {
  const folder = mkdtempSync(join(tmpdir(), 'rerio-tls-'));
  const [keyPath, certPath] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const [tls, forLocalhost] = [{}, {}];
  const named = { servername: 'db.test' };

  beforeAll(async () => {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=db.test';
    const issue = async (names) => {
      const files = ['-keyout', keyPath, '-out', certPath];
      await output('openssl', [...request.split(' '), '-addext', `subjectAltName=${names}`, ...files]);
      return { key: readFileSync(keyPath), cert: readFileSync(certPath) };
    };
    Object.assign(forLocalhost, await issue('DNS:localhost'));
    Object.assign(tls, await issue('DNS:db.test,IP:127.0.0.1'));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each(['', '?encrypt=true', '?trustServerCertificate=true'])(
    'sends no password to a server without TLS, given "%s"',
    async (query) => {
      const stub = await startStub();
      expect((await refusal(mssql(stub.address + query))).message).toMatch(/does not offer TLS/);
      expect(stub.logins).toEqual([]);
    },
  );

  test('checks the certificate by default', async () => {
    const stub = await startStub({ tls });
    expect((await refusal(mssql(stub.address, { ssl: named }))).message).toMatch(/trustServerCertificate=true/);
    expect(stub.logins).toEqual([]);
  });

  test("checks the server's name", async () => {
    const stub = await startStub({ tls });
    const dialect = mssql(stub.address, { ssl: { ca: tls.cert, servername: 'other.test' } });
    expect((await refusal(dialect)).message).toMatch(/^TLS failed/);
  });

  test.each([
    ['an authority in the option', () => ['', { ...named, ca: tls.cert }]],
    ['an authority in the URL', () => [`?sslrootcert=${encodeURIComponent(certPath)}`, named]],
    ['a trusted certificate', () => ['?trustServerCertificate=true', named]],
  ])('connects with %s', async (_, settings) => {
    const [query, ssl] = settings();
    const stub = await startStub({ tls });
    const connection = await mssql(stub.address + query, { ssl }).driver.connect();
    await connection.execute(statement('SELECT 1'), []);
    await connection.close();
    expect(stub.requests).toEqual([{ kind: 'batch', text: 'SELECT 1' }]);
  });

  test.each([
    ['the authority', () => ['', { ca: tls.cert }]],
    ['trust', () => ['?trustServerCertificate=true', undefined]],
  ])("connects to an IP address by %s, and does not send it as the server's name", async (_, settings) => {
    const [query, ssl] = settings();
    const names = [];
    const SNICallback = (name, proceed) => proceed(null, void names.push(name));
    const stub = await startStub({ tls: { ...tls, SNICallback } });
    await (await mssql(stub.address + query, { ssl }).driver.connect()).close();
    expect(names).toEqual([]);
    await (await mssql(stub.address + query, { ssl: { ...ssl, ...named } }).driver.connect()).close();
    expect(names).toEqual(['db.test']);
  });

  test.each([
    ['from an unknown authority', () => [tls, undefined], /self-signed.*trustServerCertificate=true/],
    ['for another host', () => [forLocalhost, { ca: forLocalhost.cert }], /^TLS failed.*127\.0\.0\.1/],
  ])('sends no password to an IP address with a certificate %s', async (_, settings, message) => {
    const [credentials, ssl] = settings();
    const stub = await startStub({ tls: credentials });
    expect((await refusal(mssql(stub.address, { ssl }))).message).toMatch(message);
    expect(stub.logins).toEqual([]);
  });

  test('says so where the server insists on TLS', async () => {
    expect((await refusal(mssql((await startStub({ tls })).url))).message).toMatch(/Remove encrypt=false/);
  });
});
