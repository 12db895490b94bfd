import knex, { type Knex } from 'knex';
import { createRequire } from 'node:module';
import { SetupError } from '../../errors.js';
import { portFromEnvironment } from '../command-config.js';
import { DEMO_CONFIG } from '../demo/gateway-config.js';
import { demoKnexConfig } from '../demo/knex-config.js';
import { print } from '../output.js';
import { stopRequested } from '../signals.js';
import { startServer } from '../start-server.js';

export interface DemoFlags {
  readonly port?: number;
  readonly cors?: readonly string[];
}

const EXAMPLE = {
  task: { include: ['id', 'name'], with: { state: { include: ['name'] } }, limit: 3 },
  '@taskCount': {},
};

/** Checks that the SQLite driver loads before knex tries to, because knex would print a stack trace. */
function checkDriver(): void {
  try {
    const Database = createRequire(import.meta.url)('better-sqlite3') as new (file: string) => { close(): void };
    new Database(':memory:').close();
  } catch (cause) {
    throw new SetupError('The demo needs the SQLite driver. Run "npm install better-sqlite3@12".', [], { cause });
  }
}

async function createBoard(): Promise<Knex> {
  checkDriver();
  const database = knex(demoKnexConfig(':memory:'));
  await database.migrate.latest();
  await database.seed.run();
  return database;
}

export async function demo({ port = portFromEnvironment(), cors }: DemoFlags): Promise<void> {
  const database = await createBoard();
  const server = await startServer({ ...DEMO_CONFIG, database, port, cors });
  const stopping = stopRequested();
  print(`cosmicql is listening on ${server.url}
This is a sample task board, open on loopback. Changes last until it stops.
Studio: ${server.url}/studio

Try:
  curl ${server.url} -H 'Content-Type: application/json' -d '${JSON.stringify(EXAMPLE)}'`);
  await stopping;
  await server.stop();
}
