import type { Client } from 'pg';
import type { Stored } from '../../values/column-type.js';
import { UNLIMITED } from '../dialect.js';
import { isIdle } from '../driver-internals.js';
import { plainStatement } from '../fragment.js';
import type { Ask } from '../introspection.js';
import { CannotJoin, checkHome, type Home, type Savepoint, type SavepointRequest } from '../savepoint.js';
import { cancelStatement } from './cancel.js';
import { pinnedSettings, PostgresConnection } from './connection.js';

/** Row-level security sets these for the rest of the transaction, which here is longer than the document. */
const SET_FOR_CALLERS = ['role', 'request.jwt.claims'];

const REFUSALS = new Map<unknown, CannotJoin['reason']>([
  ['25P01', 'ended'],
  ['25P02', 'failed'],
]);

const current = (name: string): string => `current_setting('${name}', true)`;

/** Local settings go with a rollback to the savepoint, and never reach another client of a pooler. */
const setLocally = (name: string, index: number): string =>
  `case when ${current(name)} is distinct from $${index + 1} then set_config('${name}', $${index + 1}, true) end`;

export async function readHome(ask: Ask): Promise<Home> {
  const [found] = await ask(`select current_database() as database, ${current('search_path')} as path`);
  return { database: String(found?.database), searchPath: String(found?.path) };
}

export function savepointOn(request: SavepointRequest): Savepoint {
  const { name, settings, home, watched } = request;
  const client = request.driverConnection as Client;
  // Prepared statements would stay behind on their connection.
  const connection = watched(new PostgresConnection(client, { ...settings, preparedStatements: false }));
  const pinned = { ...pinnedSettings(settings.zone), jit: 'off', ...(home && { search_path: home.searchPath }) };
  const changed = [...Object.keys(pinned), ...SET_FOR_CALLERS];
  let theirs: Stored[] = [];

  const send = async (prelude: string[], text: string, values: unknown[] = []): Promise<Stored[]> =>
    (await connection.run(plainStatement(text), values, { ...UNLIMITED, prelude })).rows[0] ?? [];
  // The server works through a select list from left to right, so their settings are read before ours are made.
  const reading = ['current_database()', ...changed.map(current)];
  const pinAfter = (command: string): Promise<Stored[]> =>
    send([command], `select ${[...reading, ...Object.keys(pinned).map(setLocally)].join()}`, Object.values(pinned));

  return {
    connection,
    async open() {
      const [database, ...values] = await pinAfter(`savepoint ${name}`).catch((error: { code?: unknown }) => {
        const reason = REFUSALS.get(error.code);
        throw reason ? new CannotJoin(reason) : (error as Error);
      });
      theirs = values.slice(0, changed.length);
      checkHome(request, database);
    },
    restart: async () => void (await pinAfter(`rollback to savepoint ${name}`)),
    interrupt: () => new Promise((resolve) => (isIdle(client) ? resolve() : cancelStatement(client, resolve))),
    async release() {
      const riders = { statements: [{ statement: plainStatement(`release savepoint ${name}`), values: [] }], bytes: 0 };
      const restoring = plainStatement(`select ${changed.map(setLocally).join()}`);
      const [released] = (await connection.run(restoring, theirs, { ...UNLIMITED, riders })).ridden ?? [];
      if (released && 'error' in released) throw released.error;
    },
    rollBack: async () => void (await send([`rollback to savepoint ${name}`], `release savepoint ${name}`)),
  };
}
