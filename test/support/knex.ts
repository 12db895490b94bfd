import type { Knex } from 'knex';
import type { Scratch } from './databases.js';

const CLIENTS = { postgres: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' };

export function knexConfigOf({ engine, url }: Scratch, driverSettings = {}): Knex.Config {
  const address = {
    postgres: { connectionString: url },
    mysql: { uri: url },
    sqlite: { filename: url.slice('sqlite:'.length) },
  }[engine];
  return { client: CLIENTS[engine], connection: { ...address, ...driverSettings }, useNullAsDefault: true };
}
