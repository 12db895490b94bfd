import type { Knex } from 'knex';
import { DatabaseError, fromDriver } from '../database-error.js';
import type { Session } from '../session.js';
import { forwardEvents } from './announce.js';
import { lendKnex, type LentQuery, withoutSql } from './lend-knex.js';
import { OuterTransaction } from './outer-transaction.js';

export const hasEnded = (): Error => new Error("The document's transaction has ended.");

/** What a session does for the queries of the application's code. */
interface Terms {
  driverConnection(): Promise<object>;
  /** Throws to refuse the statement. */
  check(sql: string): void;
  /** Gets a `DatabaseError`, where the fault is known. */
  noteError(error: unknown): void;
}

/** Driver errors of queries that ran through a lent Knex, each with the fault that it stands for. */
const lentErrors = new WeakMap<object, DatabaseError>();

/**
 * Answers the `DatabaseError` for a driver's error that the application's code let through, and any other error as it
 * is.
 */
export function recognise(error: unknown): unknown {
  return (typeof error === 'object' && error !== null && lentErrors.get(error)) || error;
}

/** The member of a lent Knex that leads back to its session. Copies of that Knex have it too. */
const LENDER = Symbol('lender');

/** The session that has lent this Knex, if one has. */
export const lenderOf = (knex: Knex): Session | undefined => (knex as Knex & { [LENDER]?: Session })[LENDER];

/** A document's transaction, as the Knex that its hooks and query functions get. */
export class Loan {
  readonly knex: Knex;
  private readonly ending = new AbortController();

  constructor(session: Session, terms: Terms) {
    const { signal } = this.ending;
    const connection = (): Promise<object> => (signal.aborted ? Promise.reject(hasEnded()) : terms.driverConnection());
    const knex = lendKnex(session.pool.knex, connection, signal)
      // A savepoint keeps the connection that it began on, so it is not enough to refuse that.
      .on('query', ({ sql }: LentQuery) => {
        if (signal.aborted) throw hasEnded();
        terms.check(sql);
      })
      .on('query-error', (error: object, query: LentQuery) => {
        const explained = fromDriver(session.pool.dialect, error, withoutSql(error, query));
        if (explained instanceof DatabaseError) lentErrors.set(error, explained);
        terms.noteError(explained);
      });
    if (session.audience) forwardEvents(knex, session.audience);
    this.knex = Object.assign(knex, { [LENDER]: session });
  }

  /** Set once that code has run documents of its own in it. */
  get guests(): OuterTransaction | undefined {
    return OuterTransaction.known(this.knex);
  }

  /** Answers a promise for when an unfinished guest has been undone. */
  end(): Promise<void> | undefined {
    this.ending.abort(hasEnded());
    return this.guests?.vacate();
  }
}
