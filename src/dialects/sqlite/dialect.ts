import type { Database } from 'better-sqlite3';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { quoted, SetupError } from '../../errors.js';
import { USUAL_SIZES } from '../../plan/shapes/traits.js';
import type { Dialect } from '../dialect.js';
import { computingSyntax } from './computing.js';
import { attach } from './connection.js';
import { expressionSyntax } from './expressions.js';
import { jsonSyntax } from './json-text.js';
import { readFault } from './read-fault.js';
import { readSchema } from './read-schema.js';
import { searchSyntax } from './search.js';
import { statementSyntax } from './statements.js';
import { valueSyntax } from './values.js';

/** Returns the file's path, and throws if there is no such file, since opening it would create an empty database. */
function existingFile(database: string): string {
  const filename = database.replace(/^sqlite:(\/\/)?/i, '');
  if (statSync(filename, { throwIfNoEntry: false })?.isFile()) return filename;
  // The name may be a mistyped URL with a password, which must not be printed.
  const name = /[@=]/.test(filename) ? 'of that name' : quoted(filename);
  throw new SetupError(`There is no SQLite file ${name}. A server's URL starts with postgres:// or mysql://.`, [
    'database',
  ]);
}

export const sqlite: Dialect = {
  kind: 'sqlite',
  traits: { specialValues: ['Infinity', '-Infinity'], looselyTyped: true },
  sorting: { nullsSortHigh: false, spellsDatesFreely: true },
  shapes: {
    ...USUAL_SIZES,
    perParent: 'subquery',
    ignoresValues: true,
    ignoresLimit: true,
    movesNulls: true,
    computesBeforeSorting: true,
  },
  isEmbedded: true,
  transaction: {
    read: ['begin'],
    // Taking the write lock first means that nothing can change between finding rows and writing them.
    write: ['begin immediate'],
    dryRunEnd: ['rollback'],
    readCanWrite: true,
    survivesErrors: true,
    guard: { enter: ['pragma query_only = on'], leave: ['pragma query_only = off'] },
  },

  async knexConfig(database) {
    if (typeof database !== 'string') return database;
    const filename = existingFile(database);
    await import('better-sqlite3').catch((cause: unknown) => {
      throw new SetupError(
        'SQLite needs the optional package better-sqlite3: run "npm install better-sqlite3@12".',
        [],
        { cause },
      );
    });
    // The driver is synchronous, so waiting for another process's lock blocks the event loop. The wait is kept short,
    // and the transaction is retried instead.
    const afterCreate = (connection: Database, done: (error: null, connection: Database) => void): void => {
      connection.pragma('busy_timeout = 20');
      done(null, connection);
    };
    return {
      client: 'better-sqlite3',
      connection: { filename: resolve(filename) },
      useNullAsDefault: true,
      pool: { afterCreate },
    };
  },
  attach: (database) => Promise.resolve(attach(database as Database)),
  openAside: async ({ connection }) =>
    (await import('./aside/connection.js')).openAside((connection as { filename: string }).filename),
  syntax: (_, zone) =>
    Promise.resolve({
      ...valueSyntax,
      ...expressionSyntax(zone),
      ...computingSyntax(zone),
      ...searchSyntax,
      ...statementSyntax,
      json: jsonSyntax,
      jsonFromRun: 3,
    }),
  readSchema,
  schemaVersion: async (ask) => String((await ask('pragma schema_version'))[0]?.schema_version),
  readFault,
};
