import type { Database } from 'better-sqlite3';
import type { Knex } from 'knex';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { quoted, SetupError } from '../../errors.js';

type AfterCreate = (connection: Database, done: (error: unknown, connection?: Database) => void) => void;

const IN_MEMORY = ':memory:';
const NO_URL = "A server's URL starts with postgres:// or mysql://.";

/** Returns the file's path, and throws if there is no such file, since opening it would create an empty database. */
function existingFile(database: string, hint: string): string {
  const filename = database.replace(/^sqlite:(\/\/)?/i, '');
  if (statSync(filename, { throwIfNoEntry: false })?.isFile()) return resolve(filename);
  // The name may be a mistyped URL with a password, which must not be printed.
  const name = /[@=]/.test(filename) ? 'of that name' : quoted(filename);
  throw new SetupError(`There is no SQLite file ${name}. ${hint}`, ['database']);
}

// The driver is synchronous, so waiting for another process's lock blocks the event loop. The wait is kept short, and
// the transaction is retried instead.
const waitBriefly: AfterCreate = (connection, done) => {
  connection.pragma('busy_timeout = 20');
  done(null, connection);
};

function withApplications(first: AfterCreate | undefined): AfterCreate {
  if (!first) return waitBriefly;
  return (connection, done) => first(connection, (error) => (error ? done(error) : waitBriefly(connection, done)));
}

async function connectionOf({ connection }: Knex.Config): Promise<Knex.BetterSqlite3ConnectionConfig> {
  const given = (typeof connection === 'function' ? await connection() : connection) as { filename?: unknown };
  const filename = given?.filename;
  if (typeof filename !== 'string') throw new SetupError('Give the "filename".', ['database', 'connection']);
  if (filename === IN_MEMORY) {
    throw new SetupError('A new database in memory would be empty. Give the Knex instance that holds it.', [
      'database',
    ]);
  }
  return { ...given, filename: existingFile(filename, 'Run its migrations first.') };
}

export async function knexConfig(database: string | Knex.Config): Promise<Knex.Config> {
  const given: Knex.Config =
    typeof database === 'string' ? { client: 'better-sqlite3', useNullAsDefault: true } : database;
  const connection =
    typeof database === 'string' ? { filename: existingFile(database, NO_URL) } : await connectionOf(database);
  await import('better-sqlite3').catch((cause: unknown) => {
    throw new SetupError('SQLite needs the optional package better-sqlite3: run "npm install better-sqlite3@12".', [], {
      cause,
    });
  });
  const { pool } = given;
  return {
    ...given,
    connection,
    pool: { ...pool, afterCreate: withApplications(pool?.afterCreate as AfterCreate | undefined) },
  };
}

/** The file, if another process that opens it gets the same database: not with options, or set up by other code. */
export function plainFileOf({ connection, pool, client }: Knex.Config): string | undefined {
  const { filename, options } = connection as Knex.BetterSqlite3ConnectionConfig;
  return !options && pool?.afterCreate === waitBriefly && typeof client === 'string' ? filename : undefined;
}
