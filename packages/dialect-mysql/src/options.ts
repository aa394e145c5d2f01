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
  wholeOption,
} from '@rerio/core/dialect';

export interface MysqlOptions extends ServerOptions {
  /** The character set of new tables: `utf8mb4` by default. */
  readonly charset?: string;
  /** The collation of new tables: `utf8mb4_unicode_ci` by default. */
  readonly collation?: string;
  /** With `false`, no statement is sent before the one ahead of it has been answered. `true` by default. */
  readonly pipeline?: boolean;
}

const TLS = ['ssl', 'ssl-mode', 'sslmode', 'sslaccept', 'ssl-ca', 'ssl-cert', 'ssl-key'];
const KIND = {
  name: 'mysql',
  schemes: ['mysql', 'mariadb', 'mysql2'],
  options: ['charset', 'collation', 'pipeline'],
  parameters: [
    ...TLS,
    ...['socket', 'socketPath', 'charset', 'collation', 'connectTimeout', 'connectionLimit'],
    ...['allowPublicKeyRetrieval', 'enableCleartextPlugin', 'compress'],
  ],
};
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The codecs and the counts of rows depend on these, so `driverOptions` cannot change them. */
const FIXED = {
  charset: 'UTF8MB4_UNICODE_CI',
  timezone: 'Z',
  rowsAsArray: true,
  nestTables: false,
  typeCast: true,
  dateStrings: true,
  jsonStrings: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  namedPlaceholders: false,
  queryFormat: undefined,
  noBackslashEscapes: false,
};

export interface MysqlSettings extends ServerSettings {
  readonly charset: string | undefined;
  readonly collation: string | undefined;
  readonly pipeline: boolean;
  /** The options of one connection of `mysql2`. */
  connectionConfig(): Record<string, unknown>;
}

export function resolveSettings(
  target: string | URL | MysqlOptions | undefined,
  more: MysqlOptions | undefined,
): MysqlSettings {
  const settings = resolveServerSettings(KIND, target, more);
  const { options, parameters } = settings;
  const { driverOptions = {}, pipeline = true } = options;
  if (typeof pipeline !== 'boolean') throw new ConnectionError('pipeline must be true or false.');
  if ('uri' in driverOptions) throw new ConnectionError('Give the URL to mysql() itself, not as driverOptions.uri.');
  // The name of one of the driver's profiles, such as 'Amazon RDS'.
  const profile = [driverOptions.ssl, parameters.get('ssl')].find(isProfile);
  const ssl = options.ssl ?? (profile ? undefined : (driverOptions.ssl as MysqlOptions['ssl']));
  const tls = resolveTls(tlsOf(parameters), ssl === true ? { rejectUnauthorized: true, verifyIdentity: true } : ssl);
  const socketPath = parameters.get('socketPath') ?? parameters.get('socket');
  const host = options.host ?? socketPath ?? settings.host;
  const config = {
    ...(host?.startsWith('/') || (host && host === socketPath) ? { socketPath: host } : { host }),
    port: settings.port,
    user: settings.user,
    password: settings.password,
    database: settings.database,
    keepAliveInitialDelay: 60_000,
    allowPublicKeyRetrieval: urlChoice(parameters, 'allowPublicKeyRetrieval'),
    enableCleartextPlugin: urlChoice(parameters, 'enableCleartextPlugin'),
    compress: urlChoice(parameters, 'compress'),
  };
  // Query attributes would change the layout of a request on MySQL 8, and nothing here sends any.
  const flags = [driverOptions.flags ?? [], '-CLIENT_QUERY_ATTRIBUTES'].flat().join(',');
  const number = (name: string) => (parameters.has(name) ? wholeOption(name, parameters.get(name), 1) : undefined);
  return {
    ...settings,
    ...tableDefaults(options.charset ?? parameters.get('charset'), options.collation ?? parameters.get('collation')),
    host,
    pipeline,
    pool: { ...settings.pool, max: (options.pool?.max ? undefined : number('connectionLimit')) ?? settings.pool.max },
    connectTimeoutMs: options.connectTimeoutMs
      ? settings.connectTimeoutMs
      : (connectTimeoutOf(parameters) ?? settings.connectTimeoutMs),
    connectionConfig: () => ({ ...config, ...driverOptions, ...FIXED, flags, ssl: (!ssl && profile) || tls() }),
  };
}

/** As in mysql2, it counts milliseconds, and 0 is no limit. */
function connectTimeoutOf(parameters: ReadonlyMap<string, string>): number | undefined {
  const text = parameters.get('connectTimeout');
  return text === undefined ? undefined : durationOption('connectTimeout', text, 'ms') || LONGEST_TIMER_MS;
}

/** As in mysql2, `charset` may name a collation. */
function tableDefaults(charset: string | undefined, collation: string | undefined) {
  for (const name of [charset, collation]) {
    if (name !== undefined && !(typeof name === 'string' && /^\w+$/.test(name))) {
      throw new ConnectionError("charset and collation must be plain names, such as 'utf8mb4' and 'utf8mb4_bin'.");
    }
  }
  const [set, ...rest] = charset?.toLowerCase().split('_') ?? [];
  return { charset: set, collation: (collation ?? (rest.length > 0 ? charset : undefined))?.toLowerCase() };
}

function isProfile(value: unknown): boolean {
  return value === 'Amazon RDS';
}

function tlsOf(parameters: ReadonlyMap<string, string>): UrlTls {
  const ca = parameters.get('ssl-ca');
  const unverified = { rejectUnauthorized: false };
  const full = { verifyIdentity: true };
  // As in MySQL's own client, REQUIRED checks the server only against an authority that is given.
  const required = ca ? {} : unverified;
  const modes: Record<string, TlsOptions | false> = {
    disabled: false,
    preferred: required,
    required,
    verify_ca: {},
    verify_identity: full,
    disable: false,
    'no-verify': unverified,
    require: full,
    'verify-ca': {},
    'verify-full': full,
  };
  const requests = [
    sslParameter(parameters, { true: full, 1: full, 'amazon rds': {}, false: false, 0: false }),
    urlChoice(parameters, 'ssl-mode', modes),
    urlChoice(parameters, 'sslmode', modes),
    urlChoice<TlsOptions>(parameters, 'sslaccept', { strict: full, accept_invalid_certs: unverified }),
  ];
  return urlTls(requests, { ca, cert: parameters.get('ssl-cert'), key: parameters.get('ssl-key') });
}

/** mysql2 documents this parameter as JSON: `ssl={"rejectUnauthorized":true}`. */
function sslParameter(parameters: ReadonlyMap<string, string>, words: Record<string, TlsOptions | false>) {
  const text = parameters.get('ssl');
  if (!text?.startsWith('{')) return urlChoice(parameters, 'ssl', words);
  try {
    return JSON.parse(text) as TlsOptions;
  } catch {
    throw new ConnectionError(
      'ssl in the database URL is not valid JSON. Check that a shell has not taken its quotes.',
    );
  }
}
