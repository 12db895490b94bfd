import type { Knex } from 'knex';
import driver from 'mysql2';
import { connect, isIP, type Socket } from 'node:net';
import { SetupError } from '../../errors.js';
import { adaptConnection, type ConnectionSource, type DriverSettings, UNREADABLE_URL } from '../connection-source.js';
import type { ConnectionSettings } from '../dialect.js';
import { withTlsHost } from '../driver-internals.js';
import { chooseTls, isAboutTls, type Parameter, parametersIn, settleTls, type Tls } from '../tls/choose-tls.js';

/**
 * Makes the driver hand over dates, big numbers and JSON as text, so that nothing is rounded before a codec gets it.
 */
export const EXACT = {
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  jsonStrings: true,
  decimalNumbers: false,
  typeCast: true,
  charset: 'utf8mb4',
  multipleStatements: false,
};

function optionOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function readUrl(text: string, { path }: ConnectionSettings): { given: DriverSettings; parameters: Parameter[] } {
  try {
    const url = new URL(text);
    const parameters = [...url.searchParams];
    const given = {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port: Number(url.port || 3306),
      user: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      database: decodeURIComponent(url.pathname.slice(1)),
      ...Object.fromEntries(parameters.map(([name, value]) => [name, optionOf(value)])),
    };
    return { given, parameters };
  } catch {
    throw new SetupError(UNREADABLE_URL, path);
  }
}

/** For an IP address mysql2 names no host to TLS, which would then check the certificate against "localhost". */
function streamTo({ host, port, socketPath, stream }: DriverSettings): unknown {
  if (stream || socketPath || typeof host !== 'string' || !isIP(host)) return stream;
  return (): Socket => withTlsHost(connect({ host, port: Number(port ?? 3306), noDelay: true, keepAlive: true }), host);
}

function withTls(
  given: DriverSettings,
  parameters: readonly Parameter[],
  settings: ConnectionSettings,
): ConnectionSource {
  const chosen = chooseTls(parameters, settings);
  const using = (tls: Tls | undefined): DriverSettings => ({
    ...Object.fromEntries(Object.entries(given).filter(([name]) => !isAboutTls(name))),
    // mysql2 checks that a certificate is for this host only when it is asked to.
    ...(tls && { ssl: { verifyIdentity: tls.checksHost, ...tls.options }, stream: streamTo(given) }),
    ...EXACT,
  });
  if (!chosen?.isOptional) return using(chosen);
  const tryWith = (tls: Tls): Promise<void> =>
    new Promise((resolve, reject) => {
      const connection = driver.createConnection(using(tls)).on('error', reject);
      connection.connect((error) => (error ? (connection.destroy(), reject(error)) : connection.end(() => resolve())));
    });
  return async () => using(await settleTls(chosen, tryWith));
}

function fromKnex(own: DriverSettings, settings: ConnectionSettings): ConnectionSource {
  const { uri, ...others } = own;
  const inUri = typeof uri === 'string' && uri ? readUrl(uri, settings) : undefined;
  // As in mysql2, the URI gives what the other settings leave empty.
  const given = {
    ...others,
    ...inUri?.given,
    ...Object.fromEntries(Object.entries(others).filter(([, value]) => value)),
  };
  // The application has set TLS up for its own connections, and ours do as those do. "Amazon RDS" is mysql2's name
  // for the authorities of that service.
  if ((given.ssl && typeof given.ssl === 'object') || given.ssl === 'Amazon RDS') return { ...own, ...EXACT };
  return withTls(given, [...(inUri?.parameters ?? []), ...parametersIn(others)], settings);
}

export function knexConfig(database: string | Knex.Config, settings: ConnectionSettings): Knex.Config {
  if (typeof database !== 'string')
    return { ...database, connection: adaptConnection(database.connection, (given) => fromKnex(given, settings)) };
  const { given, parameters } = readUrl(database, settings);
  return { client: 'mysql2', connection: withTls(given, parameters, settings) };
}
