import type { Database } from 'better-sqlite3';
import { askOn } from '../ask.js';
import type { Ask } from '../introspection.js';
import { CannotJoin, checkHome, type Home, runEach, type Savepoint, type SavepointRequest } from '../savepoint.js';
import { attach } from './connection.js';

const FILE = "(select file from pragma_database_list where name = 'main') as file";

export const readHome = async (ask: Ask): Promise<Home> => ({
  database: String((await ask(`select ${FILE}`))[0]?.file),
});

export function savepointOn(request: SavepointRequest): Savepoint {
  const { name, watched } = request;
  const database = request.driverConnection as Database;
  const connection = watched(attach(database));
  let wasQueryOnly = false;

  async function end(...texts: string[]): Promise<void> {
    await runEach(connection, ...texts, `release savepoint ${name}`);
    // The guard around the application's code switches this on and off.
    database.pragma(`query_only = ${String(wasQueryOnly)}`);
  }

  return {
    connection,
    async open() {
      // Outside a transaction a savepoint would begin one, and its release would commit.
      if (!database.inTransaction) throw new CannotJoin('ended');
      const [found] = await askOn(attach(database))(`select ${FILE}, query_only from pragma_query_only`);
      wasQueryOnly = Boolean(found?.query_only);
      checkHome(request, found?.file);
      await runEach(connection, `savepoint ${name}`);
    },
    restart: () => runEach(connection, `rollback to savepoint ${name}`),
    // A statement holds this thread, so none is running now.
    interrupt: () => Promise.resolve(),
    release: () => end(),
    rollBack: () => end(`rollback to savepoint ${name}`),
  };
}
