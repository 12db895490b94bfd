import type { Knex } from 'knex';
import { type Connection, type ConnectionSettings, UNLIMITED } from './dialect.js';
import { plainStatement } from './fragment.js';

/** Where the gateway's own connections lead. */
export interface Home {
  readonly database: string;
  readonly searchPath?: string;
}

export interface SavepointRequest {
  /** A plain word, which no other savepoint has. */
  readonly name: string;
  readonly driverConnection: object;
  /** The transaction that holds the connection. */
  readonly knex: Knex;
  readonly settings: ConnectionSettings;
  /** Unknown at first, for a gateway that has no connections of its own. */
  readonly home?: Home;
  /** Wraps the connection that all statements are to go through. */
  watched(this: void, connection: Connection): Connection;
}

/**
 * A savepoint in a transaction of the application's. While it is open, their connection has the session settings that
 * the gateway relies on. Their own are back once it has ended and been closed.
 */
export interface Savepoint {
  readonly connection: Connection;
  /** Rejects with `CannotJoin`, or with the driver's error. Either way `rollBack` follows. */
  open(): Promise<void>;
  /** Undoes what has been done, and stays open. */
  restart(): Promise<void>;
  /** Stops the running statement, if there is one, and nothing that is sent afterwards. Never rejects. */
  interrupt(): Promise<void>;
  release(): Promise<void>;
  /** Rejects if the transaction has gone, and the savepoint with it. */
  rollBack(): Promise<void>;
  /** Comes last, whatever has happened. Never rejects. */
  close?(): Promise<void>;
}

export class CannotJoin extends Error {
  constructor(readonly reason: 'ended' | 'failed' | 'otherDatabase') {
    super(`The transaction cannot be joined: ${reason}.`);
  }
}

export function checkHome({ home }: SavepointRequest, database: unknown): void {
  if (home && home.database !== String(database)) throw new CannotJoin('otherDatabase');
}

export async function runEach(connection: Connection, ...texts: string[]): Promise<void> {
  for (const text of texts) await connection.run(plainStatement(text), [], UNLIMITED);
}
