import type { Database } from 'better-sqlite3';
import { USUAL_SIZES } from '../../plan/shapes/traits.js';
import type { Dialect } from '../dialect.js';
import { computingSyntax } from './computing.js';
import { attach } from './connection.js';
import { expressionSyntax } from './expressions.js';
import { jsonSyntax } from './json-text.js';
import { knexConfig, plainFileOf } from './knex-config.js';
import { readFault } from './read-fault.js';
import { readSchema } from './read-schema.js';
import { readHome, savepointOn } from './savepoint.js';
import { searchSyntax } from './search.js';
import { statementSyntax } from './statements.js';
import { isBoundTuples, valueSyntax } from './values.js';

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
    checkDeferred: [],
    readCanWrite: true,
    survivesErrors: true,
    guard: () => ({ enter: ['pragma query_only = on'], leave: ['pragma query_only = off'] }),
  },

  knexConfig,
  attach: (database) => Promise.resolve(attach(database as Database)),
  readHome,
  savepointOn,
  isInTransaction: (database) => Promise.resolve((database as Database).inTransaction),
  bindingsOf: (values) => values.flat().map((value) => (isBoundTuples(value) ? value.rows : value)),
  asideOpener(config) {
    const file = plainFileOf(config);
    return file === undefined ? undefined : async () => (await import('./aside/connection.js')).openAside(file);
  },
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
