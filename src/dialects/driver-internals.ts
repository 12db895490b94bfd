// Every use of a part of knex, pg, mysql2 or Node that is not in its documentation or its types. Any release of theirs may
// change these, so package.json allows only patch releases of knex and pg, and test/dialects/driver-internals.test.ts
// checks each.
import type { Knex } from 'knex';
import type { Connection as MysqlDriver } from 'mysql2';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import type { Client, FieldDef, Submittable, Connection as Wire } from 'pg';

/**
 * Makes a knex instance behave as one inside a transaction that knex did not begin. Its `transaction()` then makes a
 * savepoint, whose `parentTransaction` is this instance, and savepoints that are asked for at once take turns.
 */
export function markAsInTransaction(transactor: Knex): void {
  const client = transactor.client as Knex.Client;
  const outerTransaction = { isCompleted: () => false, _lastChild: Promise.resolve(), transactor };
  const begin = client.transaction.bind(client);
  Object.assign(client, {
    transacting: true,
    transaction: (container: unknown, config: unknown) => begin(container, config, outerTransaction),
  });
}

/** Gives a client these methods, and the clients of the savepoints that it makes from now on. */
function overrideWithSavepoints(client: Knex.Client, methods: object): void {
  // Knex makes a savepoint's client from the `constructor.prototype` of the client around it.
  const constructor = { prototype: Object.create(client.constructor.prototype as object) as object };
  for (const target of [client, constructor.prototype]) Object.assign(target, { constructor }, methods);
}

type StartStream = (this: Knex.Client, connection: object, query: object, rows: Writable, options: unknown) => unknown;

/**
 * Ties the streams of a client, and of its savepoints, to a signal. A stream that nobody reads would otherwise keep the
 * connection from committing, and one that is refused inside a savepoint would never hear of it.
 */
export function endStreamsWith(client: Knex.Client, ended: AbortSignal): void {
  const unfinished = new Set<Writable>();
  ended.addEventListener('abort', () => {
    for (const rows of unfinished) if (!rows.writableEnded) rows.destroy(ended.reason as Error);
  });
  const inherited = client.constructor.prototype as { stream: StartStream };
  const stream: StartStream = function (connection, query, rows, options) {
    try {
      const started = inherited.stream.call(this, connection, query, rows, options);
      unfinished.add(rows.once('close', () => unfinished.delete(rows)));
      return started;
    } catch (error) {
      return void rows.destroy(error as Error);
    }
  };
  overrideWithSavepoints(client, { stream });
}

/** A statement that knex is about to hand to the driver. */
export interface HeldStatement {
  readonly sql: string;
  readonly connection: object;
  /** Whether `send` resolves only when all the rows have been read. */
  readonly isStream: boolean;
  send(this: void): Promise<unknown>;
  /** What to answer for a ROLLBACK that is not sent. */
  skip(this: void): unknown;
}

type Send = (this: Knex.Client, connection: object, query: { sql: string }, ...rest: unknown[]) => Promise<unknown>;
type Senders = Record<'_query' | '_stream', Send>;

const holders = new WeakSet<Send>();

/** Has `hold` decide when each statement of a transaction is sent, its COMMIT too. A second call does nothing. */
export function holdStatements(client: Knex.Client, hold: (statement: HeldStatement) => Promise<unknown>): void {
  if (holders.has((client as unknown as Senders)._query)) return;
  const inherited = client.constructor.prototype as Senders;
  const holding = (method: keyof Senders): Send =>
    function (connection, query, ...rest) {
      const send = (): Promise<unknown> => inherited[method].call(this, connection, query, ...rest);
      const held = hold({ sql: query.sql, connection, isStream: method === '_stream', send, skip: () => query });
      // Knex does not tell a stream that it was never started.
      if (method === '_stream') held.catch((error: Error) => (rest[0] as Writable).destroy(error));
      return held;
    };
  const senders = { _query: holding('_query'), _stream: holding('_stream') };
  holders.add(senders._query);
  overrideWithSavepoints(client, senders);
}

/** Before 3.1, knex has no `parentTransaction`, and only the code of `commit` shows that it releases a savepoint. */
export function isSavepoint(transaction: Knex.Transaction): boolean {
  return String(Reflect.get(transaction, 'commit')).includes('.release(');
}

/** The promise that `knex.transaction(work)` answers. It emits the transaction's events too. */
interface Origin extends EventEmitter {
  /** That of the instance or the transaction that it was made from. */
  readonly client: Knex.Client;
}

/** A transaction shows its origin only to the method that makes its savepoints, which is stood in for here. */
export function originOf(transaction: Knex.Transaction): Origin | undefined {
  const { context } = transaction as unknown as { context: { transaction(this: object): Origin | undefined } };
  return context.transaction.call({ _transaction: (_work: unknown, _options: unknown, origin?: Origin) => origin });
}

/** For what a held statement resolves to. PostgreSQL answers the COMMIT of a failed transaction so, with no error. */
export function hasRolledBack(result: unknown): boolean {
  return (result as { response?: { command?: unknown } } | undefined)?.response?.command === 'ROLLBACK';
}

/** The members by which listeners match knex's events to one another, and to a connection and its transaction. */
export function identifiersOf(driverConnection: object, queryId: string): object {
  const { __knexUid, __knexTxId } = driverConnection as Record<string, unknown>;
  return { __knexUid, __knexTxId, __knexQueryUid: queryId };
}

/**
 * Changes how an open mysql2 connection writes statements and reads values, and answers a function that undoes it. The
 * options of a single query would not do: the connection's character set and its `typeCast` function win over them.
 */
export function overlayOptions(connection: MysqlDriver, options: object): () => void {
  const { config } = connection;
  const copy = Object.create(
    Object.getPrototypeOf(config) as object,
    Object.getOwnPropertyDescriptors(config),
  ) as object;
  connection.config = Object.assign(copy, options);
  return () => void (connection.config = config);
}

/** What PostgreSQL gave the connection when it opened, and asks for in a request to cancel its statement. */
export function cancelKeyOf(client: Client): { readonly processId: number; readonly secretKey: number } {
  const { processID, secretKey } = client as Client & { processID: number; secretKey: number };
  return { processId: processID, secretKey };
}

/** How the connection started TLS, if it did. A direct start is one that does not ask the server first. */
export function tlsOf(client: Client): { readonly options: ConnectionOptions; readonly isDirect: boolean } | undefined {
  const { ssl, sslNegotiation } = client as unknown as { ssl: boolean | ConnectionOptions; sslNegotiation: string };
  if (!ssl) return undefined;
  // pg makes the key non-enumerable.
  return { options: ssl === true ? {} : { ...ssl, key: ssl.key }, isDirect: sslNegotiation === 'direct' };
}

/** Whether no statement is running on the connection, be it the gateway's or one that a hook sent through knex. */
export function isIdle(client: Client): boolean {
  return (client as Client & { readyForQuery: boolean }).readyForQuery;
}

/**
 * The methods through which pg hands the server's messages to a custom query. pg documents `submit` alone. It also
 * reads a query's `name`, and takes one that has it for a prepared statement of its own.
 */
export interface CustomQuery extends Submittable {
  readonly name?: undefined;
  handleRowDescription(message: { fields: FieldDef[] }): void;
  handleDataRow(message: { fields: (string | null)[] }): void;
  handleCommandComplete(message: { text: string }): void;
  handleEmptyQuery(): void;
  handleCopyInResponse(wire: Wire): void;
  handleCopyData(): void;
  handleError(error: unknown): void;
  handleReadyForQuery(): void;
}

/** Ends a `COPY … FROM STDIN` with an error. */
export function failCopy(wire: Wire, reason: string): void {
  (wire as Wire & { sendCopyFail(reason: string): void }).sendCopyFail(reason);
}

/** Tells Node which host to check the certificate against, when a library starts TLS on this socket and names none. */
export function withTlsHost(socket: Socket, host: string): Socket {
  return Object.assign(socket, { _host: host });
}
