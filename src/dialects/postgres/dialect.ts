import type { Client } from 'pg';
import { USUAL_SIZES } from '../../plan/shapes/traits.js';
import type { Dialect } from '../dialect.js';
import { computingSyntax } from './computing.js';
import { attach } from './connection.js';
import { expressionSyntax } from './expressions.js';
import { knexConfig } from './knex-config.js';
import { readCollations } from './patterns.js';
import { readFault } from './read-fault.js';
import { readSchema } from './read-schema.js';
import { readHome, savepointOn } from './savepoint.js';
import { schemaVersion } from './schema-version.js';
import { searchSyntax } from './search.js';
import { statementSyntax } from './statements.js';
import { valueSyntax } from './values.js';

export const postgres: Dialect = {
  kind: 'postgres',
  traits: { specialValues: ['NaN', 'Infinity', '-Infinity', 'infinity', '-infinity'], looselyTyped: false },
  sorting: { nullsSortHigh: true },
  shapes: { ...USUAL_SIZES, joinsParents: true, perParent: 'lateral', searchesRowByRow: true },
  isEmbedded: false,
  transaction: {
    read: ['begin isolation level repeatable read read only'],
    write: ['begin isolation level read committed'],
    checkDeferred: ['set constraints all immediate'],
    pipelines: true,
    commitsAlong: true,
    readCanWrite: false,
    survivesErrors: false,
    guard: (name) => ({
      enter: [`savepoint ${name}`, 'set local transaction_read_only = on'],
      leave: [`rollback to savepoint ${name}`],
    }),
  },
  knexConfig: (database, settings) => Promise.resolve(knexConfig(database, settings)),
  attach: (client, settings) => attach(client as Client, settings),
  readHome,
  savepointOn,
  // A failed transaction stays open, and a rollback to a savepoint mends it.
  isInTransaction: () => Promise.resolve(true),
  syntax: async (ask) => ({
    ...valueSyntax,
    ...expressionSyntax(await readCollations(ask)),
    ...computingSyntax,
    ...searchSyntax,
    ...statementSyntax,
  }),
  readSchema,
  schemaVersion,
  isReadOnly: async (ask) => (await ask('show transaction_read_only'))[0]?.transaction_read_only === 'on',
  readFault,
};
