import { afterAll, beforeAll } from '@jest/globals';
import createKnex, { type Knex } from 'knex';
import { type Config, type CosmicError, createGateway, type Gateway } from '../../src/index.js';
import { createScratch, type Engine, type Scratch } from '../support/databases.js';
import { knexConfigOf } from '../support/knex.js';

interface App {
  db: Scratch;
  knex: Knex;
  gateway: Gateway;
}

/** An application's Knex instance, with one connection so that a second request for one shows, and a gateway on it. */
export function useApp(engine: Engine, schema: string, config: Config = {}, driverSettings = {}) {
  const app = {} as App;
  beforeAll(async () => {
    app.db = await createScratch(engine, schema);
    app.knex = createKnex({ ...knexConfigOf(app.db, driverSettings), pool: { min: 1, max: 1 }, log: { warn() {} } });
    app.gateway = await createGateway({ log: 'silent', ...config, database: app.knex });
  });
  afterAll(async () => {
    await app.gateway?.close();
    await app.knex?.destroy();
    await app.db?.drop();
  });
  return app;
}

export const refusalOf = (answer: Promise<unknown>) =>
  answer.then(
    (value) => Promise.reject(new Error(`Expected a refusal, and got ${JSON.stringify(value)}`)),
    (error: CosmicError) => error,
  );
