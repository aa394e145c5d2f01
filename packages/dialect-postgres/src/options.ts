import {
  ConnectionError,
  durationOption,
  resolveServerSettings,
  resolveTls,
  type ServerOptions,
  type ServerSettings,
  type TlsOptions,
  type UrlTls,
  urlChoice,
  urlTls,
} from '@rerio/core/dialect';

/** What is not given comes from the `PG*` environment variables, as in `pg`. */
export interface PostgresOptions extends ServerOptions {}

/** URL parameters that are options of `pg` under the same name. */
const PASSED_ON = ['application_name', 'fallback_application_name', 'options'];
const TIMEOUTS = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'];
const TLS = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'sslpassword', 'uselibpqcompat', 'channel_binding'];
const KIND = {
  name: 'postgres',
  schemes: ['postgres', 'postgresql'],
  parameters: [...TLS, ...PASSED_ON, ...TIMEOUTS, 'sslnegotiation', 'dbname', 'schema', 'pgbouncer'],
};

export interface PostgresSettings extends ServerSettings {
  /** The configuration of one `pg.Client`. */
  clientConfig(): Record<string, unknown>;
}

export function resolveSettings(
  target: string | URL | PostgresOptions | undefined,
  more: PostgresOptions | undefined,
): PostgresSettings {
  const settings = resolveServerSettings(KIND, target, more);
  const { options, parameters } = settings;
  const { driverOptions = {} } = options;
  if ('connectionString' in driverOptions) {
    throw new ConnectionError('Give the URL to postgres() itself, not as driverOptions.connectionString.');
  }
  const tls = resolveTls(tlsOf(parameters), options.ssl ?? (driverOptions.ssl as PostgresOptions['ssl']));
  const database = options.database ?? parameters.get('dbname') ?? settings.database;
  const config: Record<string, unknown> = {
    ...Object.fromEntries([...parameters].filter(([name]) => PASSED_ON.includes(name))),
    host: settings.host?.replace(/\/\.s\.PGSQL\.\d+$/, ''),
    port: settings.port ?? /\/\.s\.PGSQL\.(\d+)$/.exec(settings.host ?? '')?.[1],
    user: settings.user,
    password: settings.password,
    database,
    keepAlive: true,
    keepAliveInitialDelayMillis: 60_000,
    sslnegotiation: urlChoice(parameters, 'sslnegotiation', { postgres: 'postgres', direct: 'direct' }),
    enableChannelBinding: urlChoice(parameters, 'channel_binding', { require: true, prefer: true, disable: false }),
  };
  const schema = parameters.get('schema') ?? 'public';
  if (schema !== 'public') {
    const quoted = `"${schema.replaceAll('"', '""')}"`.replace(/[\s\\]/g, '\\$&');
    config.options = `${config.options ?? ''} -c search_path=${quoted}`;
  }
  const timeouts = timeoutsOf({ ...Object.fromEntries(parameters), ...driverOptions });
  return {
    ...settings,
    database,
    prepare: options.prepare ?? !urlChoice(parameters, 'pgbouncer'),
    // Rerio reads text, one statement at a time.
    clientConfig: () => ({
      ...config,
      ...driverOptions,
      ...timeouts,
      ssl: tls() ?? tlsOfEnvironment(),
      binary: false,
      pipeline: false,
    }),
  };
}

/** `pg` drops a unit, so it gets milliseconds. They go as text, since it would leave out the number 0. */
function timeoutsOf(given: Readonly<Record<string, unknown>>): Record<string, string> {
  const names = TIMEOUTS.filter((name) => typeof given[name] === 'string' && given[name] !== '');
  return Object.fromEntries(names.map((name) => [name, String(durationOption(name, given[name], 'ms'))]));
}

function modes(hasAuthority: boolean, likeLibpq: boolean): Record<string, TlsOptions | false> {
  const unverified = { rejectUnauthorized: false };
  const anyName = { checkServerIdentity: () => undefined };
  return {
    disable: false,
    'no-verify': unverified,
    // As in pg 8, these verify in full unless `uselibpqcompat` asks for libpq's weaker meanings.
    allow: likeLibpq ? unverified : {},
    prefer: likeLibpq ? unverified : {},
    require: likeLibpq ? (hasAuthority ? anyName : unverified) : {},
    'verify-ca': likeLibpq && hasAuthority ? anyName : {},
    'verify-full': {},
  };
}

function tlsOf(parameters: ReadonlyMap<string, string>): UrlTls {
  const authority = parameters.get('sslrootcert');
  const ca = authority === 'system' ? undefined : authority;
  const passphrase = parameters.get('sslpassword');
  const needsTls =
    authority === 'system' ||
    parameters.get('sslnegotiation')?.toLowerCase() === 'direct' ||
    parameters.get('channel_binding')?.toLowerCase() === 'require';
  const requests = [
    urlChoice<TlsOptions | false>(parameters, 'ssl', {
      true: {},
      1: {},
      require: {},
      'no-verify': { rejectUnauthorized: false },
      false: false,
      0: false,
    }),
    urlChoice(parameters, 'sslmode', modes(Boolean(ca), urlChoice(parameters, 'uselibpqcompat') ?? false)),
    needsTls ? {} : undefined,
    passphrase ? { passphrase } : undefined,
  ];
  return urlTls(requests, { ca, cert: parameters.get('sslcert'), key: parameters.get('sslkey') });
}

/** `pg` reads this variable too, but takes a misspelt mode for `disable`. */
function tlsOfEnvironment(): TlsOptions | false {
  const mode = process.env.PGSSLMODE || 'disable';
  const known = modes(false, false);
  if (Object.hasOwn(known, mode)) return known[mode]!;
  throw new ConnectionError(`PGSSLMODE must be one of ${Object.keys(known).join(', ')}.`);
}
