// MySQL has no settings that are local to a transaction, so theirs are read, replaced, and written back.
import driver, { type Connection as Driver, type ResultSetHeader } from 'mysql2';
import type { Stored } from '../../values/column-type.js';
import { askOn } from '../ask.js';
import { overlayOptions } from '../driver-internals.js';
import type { Ask } from '../introspection.js';
import { CannotJoin, checkHome, type Home, runEach, type Savepoint, type SavepointRequest } from '../savepoint.js';
import { MysqlConnection } from './connection.js';
import { EXACT } from './knex-config.js';
import { assignments, pinnedVariables, sessionOffsetOf, zoneVariable } from './session-settings.js';

const IN_TRANSACTION = 1;
const UTF8MB4 = 45;

const DRIVER_OPTIONS = {
  ...EXACT,
  charsetNumber: UTF8MB4,
  namedPlaceholders: false,
  nestTables: false,
  noBackslashEscapes: false,
  queryFormat: undefined,
};

/** What `set names` changes. The collation brings its character set with it. */
const SET_BY_NAMES = ['character_set_client', 'character_set_results', 'collation_connection'];

const asSql = (value: Stored | undefined): string =>
  /^\d+$/.test(String(value)) ? String(value) : driver.escape(value?.toString() ?? null);

export const readHome = async (ask: Ask): Promise<Home> => ({
  database: String((await ask('select database() as name'))[0]?.name),
});

/** A deadlock ends a transaction, as a change of the schema does, and each later statement then commits by itself. */
export async function isInTransaction(driverConnection: object): Promise<boolean> {
  const [header] = await (driverConnection as Driver).promise().query<ResultSetHeader>('do 0');
  return (header.serverStatus & IN_TRANSACTION) !== 0;
}

export function savepointOn(request: SavepointRequest): Savepoint {
  const { name, settings, knex, watched } = request;
  const driverConnection = request.driverConnection as Driver;
  const own = new MysqlConnection(driverConnection, settings, knex);
  const connection = watched(own);
  let restoreOptions: (() => void) | undefined;
  let restoring: string | undefined;

  return {
    connection,
    async open() {
      await runEach(connection, `savepoint ${name}`);
      if (!(own.status & IN_TRANSACTION)) throw new CannotJoin('ended');
      // Only now have the statements that they sent earlier been answered.
      restoreOptions = overlayOptions(driverConnection, DRIVER_OPTIONS);
      const { isMariaDb } = await own.identify();
      own.offset = sessionOffsetOf(settings.zone);
      const pinned = { ...pinnedVariables(isMariaDb), ...zoneVariable(own.offset) };
      const changed = [...SET_BY_NAMES, ...Object.keys(pinned)];
      const reading = changed.map((variable) => `@@session.${variable} as ${variable}`);
      const [theirs] = await askOn(connection)(`select database() as home, ${reading.join(', ')} limit 1`);
      checkHome(request, theirs?.home);
      restoring = `set ${assignments(Object.fromEntries(changed.map((each) => [each, asSql(theirs?.[each])])))}`;
      await runEach(connection, `set names utf8mb4, ${assignments(pinned)}`);
    },
    restart: () => runEach(connection, `rollback to savepoint ${name}`),
    interrupt: () => own.killFromOutside('query').catch(() => undefined),
    release: () => runEach(connection, `release savepoint ${name}`),
    rollBack: () => runEach(connection, `rollback to savepoint ${name}`, `release savepoint ${name}`),
    async close() {
      // A connection with the wrong settings must not go back to their pool.
      if (restoring) await runEach(connection, restoring).catch(() => driverConnection.destroy());
      restoreOptions?.();
      own.detach();
    },
  };
}
