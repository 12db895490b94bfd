// Emits Knex's events for the gateway's statements, which do not pass through Knex.
import type { Knex } from 'knex';
import { type Connection, type Dialect, GaveUp, type StatementResult } from '../../dialects/dialect.js';
import { identifiersOf, originOf } from '../../dialects/driver-internals.js';
import { clientOf } from '../../dialects/knex-source.js';
import type { Stored } from '../../values/column-type.js';

const EVENTS = ['query', 'query-response', 'query-error'] as const;

const METHODS: Readonly<Record<string, string>> = {
  select: 'select',
  insert: 'insert',
  update: 'update',
  delete: 'del',
};

let queriesSoFar = 0;

/** A client starts with a listener that passes each event on to its Knex. A transaction's has a second, for its origin. */
export function hasListeners(knex: Knex): boolean {
  const passingOn = knex.isTransaction ? 2 : 1;
  return EVENTS.some((event) => knex.listenerCount(event) > 0 || clientOf(knex).listenerCount(event) > passingOn);
}

/** For a transaction with those around it. The listeners of another instance than the gateway's cannot be counted. */
export function mayBeHeard(lineage: readonly Knex.Transaction[], application: Knex | undefined): boolean {
  const origins = lineage.map(originOf);
  if (!application || origins.at(-1)?.client !== clientOf(application)) return true;
  return (
    [application, ...lineage].some(hasListeners) ||
    origins.some((origin) => EVENTS.some((event) => origin?.listenerCount(event)))
  );
}

function emitOn(knex: Knex, event: (typeof EVENTS)[number], ...values: unknown[]): void {
  try {
    clientOf(knex).emit(event, ...values);
  } catch (error) {
    // A listener only watches. Its error must not keep a rollback from being sent, or hide that a write was committed.
    process.emitWarning(`A listener for Knex's "${event}" event has thrown: ${String(error)}`);
  }
}

/** Has `to` emit whatever `from` does. */
export function forwardEvents(from: Knex, to: Knex): void {
  for (const event of EVENTS) from.on(event, (...values: unknown[]) => emitOn(to, event, ...values));
}

type Outcome = Pick<StatementResult, 'rows' | 'affected'> | { readonly error: unknown };

const nothing = (): Outcome => ({ rows: [], affected: 0 });

/** Listeners get copies of the rows, so that they cannot change an answer. */
const copyOf = (outcome: Outcome): Outcome =>
  'error' in outcome ? outcome : { rows: outcome.rows.map((row) => [...row]), affected: outcome.affected };

/** The same connection, with an event before each statement and one after it. */
export function announced(connection: Connection, driverConnection: object, knex: Knex, dialect: Dialect): Connection {
  function announce(sql: string, values: readonly unknown[] = []): (outcome: Outcome) => void {
    const method = METHODS[sql.slice(0, 'select'.length)] ?? 'raw';
    const bindings = dialect.bindingsOf?.(values) ?? [...values];
    const query = { ...identifiersOf(driverConnection, `cosmicql${++queriesSoFar}`), method, sql, bindings };
    emitOn(knex, 'query', { ...query });
    return (outcome) => {
      if ('error' in outcome) return emitOn(knex, 'query-error', outcome.error, query);
      const { rows, affected } = outcome;
      const isCount = !rows.length && (affected > 0 || (method !== 'select' && method !== 'raw'));
      emitOn(knex, 'query-response', isCount ? affected : rows, query, knex.raw(sql));
    };
  }

  return {
    async run(statement, values, options) {
      const { prelude = [], riders, onRow } = options;
      for (const text of prelude) announce(text)(nothing());
      const settle = announce(statement.text, values);
      const taken: Stored[][] = [];
      const keeping = onRow && ((row: Stored[]): void => (taken.push([...row]), onRow(row)));
      const result = await connection.run(statement, values, { ...options, onRow: keeping }).catch((error: Error) => {
        settle(error instanceof GaveUp ? nothing() : { error });
        throw error;
      });
      settle(onRow ? { rows: taken, affected: result.affected } : copyOf(result));
      // Only now is it known which of these the connection has sent.
      result.ridden?.forEach((outcome, index) => {
        const rider = riders?.statements[index];
        if (rider) announce(rider.statement.text, rider.values)(copyOf(outcome));
      });
      return result;
    },
    endRead: connection.endRead && (() => (connection.endRead?.(), announce('commit')(nothing()))),
    mayCommitAlong: connection.mayCommitAlong?.bind(connection),
    cancel: connection.cancel?.bind(connection),
    isInTransaction: connection.isInTransaction?.bind(connection),
    abandon: () => connection.abandon(),
  };
}
