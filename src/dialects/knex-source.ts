// What an application may hand over of its Knex: an instance, a transaction or a configuration.
import type { Knex } from 'knex';
import { type Path, quoted, SetupError } from '../errors.js';
import type { DatabaseKind } from '../settings.js';

export const DRIVERS = { postgres: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' } as const;

/** Knex's names for the clients of these databases. The gateway connects with its own driver, whichever is named. */
const BY_CLIENT = new Map<unknown, DatabaseKind>([
  ['pg', 'postgres'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['pgnative', 'postgres'],
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
  ['better-sqlite3', 'sqlite'],
]);

/** Where each driver's settings take what Knex takes as a `connection` that is text. */
const TEXT_SETTING = { postgres: 'connectionString', mysql: 'uri', sqlite: 'filename' } as const;

export const isKnex = (value: unknown): value is Knex => typeof value === 'function' && 'client' in value;

export const isTransaction = (value: unknown): value is Knex.Transaction =>
  isKnex(value) && value.isTransaction === true;

export const clientOf = (knex: Knex): Knex.Client => knex.client as Knex.Client;

/** The connections of an instance are used as they are, so its driver must be the gateway's. */
export function kindOfInstance(knex: Knex): DatabaseKind | undefined {
  const { driverName } = clientOf(knex);
  const kind = BY_CLIENT.get(driverName);
  return kind && DRIVERS[kind] === driverName ? kind : undefined;
}

function clientNameOf({ client, dialect }: Knex.Config): unknown {
  return typeof client === 'function' ? (client.prototype as Partial<Knex.Client>).driverName : (client ?? dialect);
}

export function kindOfConfig(config: Knex.Config, path: Path): DatabaseKind {
  const name = clientNameOf(config);
  const kind = BY_CLIENT.get(name);
  if (kind && (config.connection || config.connectionPool)) return kind;
  if (kind) throw new SetupError('This is empty. Give a URL or the settings of a connection.', [...path, 'connection']);
  const problem =
    typeof name === 'string'
      ? `${quoted(name.replace(/[:@=][^]*/, '…'))} is no client that the gateway knows. Give pg, mysql2 or better-sqlite3.`
      : 'A Knex configuration needs a "client". From a knexfile, give one environment, such as its "development".';
  throw new SetupError(problem, [...path, 'client']);
}

/** The configuration as an instance on the gateway's driver would hold it. */
export function forOwnDriver(config: Knex.Config, kind: DatabaseKind): Knex.Config {
  const { connection, pool } = config;
  const isSameDriver = clientNameOf(config) === DRIVERS[kind];
  return {
    ...config,
    client: isSameDriver && typeof config.client === 'function' ? config.client : DRIVERS[kind],
    connection: typeof connection === 'string' ? { [TEXT_SETTING[kind]]: connection } : connection,
    // Written for sqlite3, it would call methods that better-sqlite3 lacks, mostly to turn on what is on already.
    pool: kind === 'sqlite' && !isSameDriver ? { ...pool, afterCreate: undefined } : pool,
  };
}
