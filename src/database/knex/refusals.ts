import type { Knex } from 'knex';
import { DRIVERS, isKnex, isTransaction, kindOfInstance } from '../../dialects/knex-source.js';
import { CosmicError } from '../../errors.js';
import type { DatabaseKind } from '../../settings.js';
import { DatabaseError } from '../database-error.js';

const START_AGAIN = 'Roll your transaction back, and run all of it again.';

const REASONS = {
  completed: [
    'The transaction has been committed or rolled back, so the document wrote nothing.',
    'Await execute before the transaction ends.',
  ],
  ended: [
    'The database has ended the transaction, so the document was not run.',
    'MySQL does so at a deadlock, and at any statement that changes the schema.',
  ],
  oldSavepoint: [
    'The transaction is a savepoint, whose commit cannot be followed before Knex 3.1.',
    'Upgrade Knex, or give the outermost transaction.',
  ],
  failed: ['An earlier statement of the transaction has failed, so the document was not run.', START_AGAIN],
  otherDatabase: ["The transaction is on another database than the gateway's.", undefined],
} as const;

export function cannotJoin(reason: keyof typeof REASONS): CosmicError {
  const [message, hint] = REASONS[reason];
  return new CosmicError('unsupported', message, { hint });
}

/** The driver's error, which an application's own retry looks at. */
const driverErrorOf = (error: unknown): unknown => (error instanceof DatabaseError ? error.cause : error);

export function rolledBack(error: unknown): CosmicError {
  const message = 'The database has rolled back the whole transaction, while a document was running in it.';
  return new CosmicError('unavailable', message, { hint: START_AGAIN, cause: driverErrorOf(error) });
}

export function withRetryHint(error: unknown): unknown {
  if (!(error instanceof DatabaseError) || error.fault.kind !== 'contention') return error;
  const message = 'The document clashed with another transaction, and wrote nothing.';
  return new CosmicError('unavailable', message, { hint: START_AGAIN, cause: error.cause });
}

/** Checks the `transaction` that was given to `execute`. Running without it would commit the document by itself. */
export function checkTransaction(given: unknown, kind: DatabaseKind): Knex.Transaction {
  if (!isTransaction(given)) {
    const hint = isKnex(given)
      ? 'This is a Knex instance. Give what its transaction() hands over, or leave the option out.'
      : 'Give what knex.transaction() hands to its callback, or what it resolves to.';
    throw new CosmicError('unsupported', 'The "transaction" option takes a Knex transaction.', { hint });
  }
  if (kindOfInstance(given) !== kind)
    throw new CosmicError('unsupported', `The transaction must be of a Knex instance that uses ${DRIVERS[kind]}.`);
  return given;
}
