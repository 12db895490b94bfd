import createKnex, { type Knex } from 'knex';
import { EventEmitter } from 'node:events';
import { endStreamsWith, markAsInTransaction } from '../../dialects/driver-internals.js';

/** A statement as knex's events give it. */
export interface LentQuery {
  readonly sql: string;
  readonly bindings?: readonly unknown[];
}

const SEPARATOR = ' - ';

/**
 * The driver's error with its own message. Knex puts the statement before that, with or without its values filled in.
 */
export function withoutSql(error: object, { sql, bindings = [] }: LentQuery): object {
  const { message = '' } = error as Partial<Error>;
  const texts = message.startsWith(sql + SEPARATOR)
    ? [sql]
    : [sql, ...bindings.filter((value) => typeof value === 'string')];
  const separators = texts.join().split(SEPARATOR).length;
  const parts = message.split(SEPARATOR);
  return { ...error, message: parts.slice(Math.min(separators, parts.length - 1)).join(SEPARATOR) };
}

/** A copy of the instance whose every query runs on one connection, inside a transaction that knex did not begin. */
export function lendKnex(knex: Knex, connection: () => Promise<object>, ended?: AbortSignal): Knex {
  // It inherits the instance's settings, but has listeners of its own and never touches the pool.
  const client = Object.assign(Object.create(knex.client as object) as Knex.Client, new EventEmitter(), {
    acquireConnection: connection,
    releaseConnection: () => Promise.resolve(),
    destroy: () => Promise.resolve(),
  });
  if (ended) endStreamsWith(client, ended);
  // Knex takes a client as a class to construct, and this one answers the client that is ready.
  const ReadyClient = function (): Knex.Client {
    return client;
  } as unknown as typeof Knex.Client;
  const lent = createKnex({ client: ReadyClient });
  markAsInTransaction(lent);
  return Object.assign(lent, { isTransaction: true, isCompleted: () => ended?.aborted === true });
}
