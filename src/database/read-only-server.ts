// A connection can stay read-only for life: one that was opened while the database was, or one to a server that a
// failover has demoted. Only a new connection shows whether writes work again.
import type { Fault } from '../dialects/fault.js';
import { CosmicError } from '../errors.js';
import { READ_ONLY } from './explain-fault.js';
import { recognise } from './knex/loan.js';
import type { Pool } from './pool.js';
import { DatabaseError } from './database-error.js';
import type { Session } from './session.js';
import { transact } from './transact.js';
import type { Transaction } from './transaction.js';

/** The fault behind an error, which may have been explained for the caller already. */
function faultBehind(pool: Pool, error: unknown): Fault | undefined {
  if (error instanceof DatabaseError) return error.fault;
  if (!(error instanceof CosmicError)) return undefined;
  return error.cause instanceof DatabaseError ? error.cause.fault : pool.dialect.readFault(error.cause);
}

/** Tells a read-only session from the gateway's own guard around a query, which raises the same error. */
async function isReadOnlySession(session: Session): Promise<boolean> {
  const { dialect } = session.pool;
  if (!dialect.isReadOnly) return false;
  // A query of the application's that came after the rollback would be committed by itself.
  await session.endLoan();
  await session.command(['rollback']);
  return dialect.isReadOnly(session.ask);
}

/** Runs a transaction that writes. If its connection turns out to be read-only, it gets another try on a new one. */
export async function transactWrites<T>(
  pool: Pool,
  transaction: Transaction,
  work: (session: Session) => Promise<T>,
  isRetry = false,
): Promise<T> {
  let wasReadOnly = false;
  const onFailure = async (session: Session, error: unknown): Promise<never> => {
    const fault = faultBehind(pool, recognise(error));
    // `transact` itself tries again after this one.
    if (fault?.cause === 'readOnlyServer') pool.renew();
    wasReadOnly = fault?.kind === 'readOnly' && (await isReadOnlySession(session).catch(() => false));
    if (wasReadOnly && !isRetry) {
      pool.renew();
      session.abandon();
    }
    throw error;
  };
  try {
    return await transact(pool, transaction, (session) => work(session).catch((error) => onFailure(session, error)));
  } catch (cause) {
    // This includes a refused COMMIT, whose outcome is not in doubt.
    if (faultBehind(pool, cause)?.cause === 'readOnlyServer')
      throw new CosmicError('unavailable', READ_ONLY, { cause });
    if (!wasReadOnly) throw cause;
    if (isRetry) throw new CosmicError('unsupported', READ_ONLY, { path: (cause as Partial<CosmicError>).path, cause });
    transaction.usage.retries++;
    return transactWrites(pool, transaction, work, true);
  }
}
