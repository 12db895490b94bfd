import { setTimeout as sleep } from 'node:timers/promises';
import { Overflow } from '../dialects/dialect.js';
import { CosmicError } from '../errors.js';
import { inSavepoint } from './knex/in-savepoint.js';
import { recognise } from './knex/loan.js';
import type { Pool } from './pool.js';
import { DatabaseError } from './database-error.js';
import { Session } from './session.js';
import { callerHasGone, mayWrite, newUsage, Race, timedOut, type Transaction } from './transaction.js';

const MOST_RECONNECTS = 2;
const LONGEST_PAUSE_MS = 100;

const isFault = (error: unknown, kind: DatabaseError['fault']['kind']): boolean =>
  error instanceof DatabaseError && error.fault.kind === kind;

function unknownOutcome(cause?: unknown): CosmicError {
  return new CosmicError(
    'unavailable',
    'The database was lost while it was committing, so the writes may or may not have happened.',
    {
      hint: 'With an Idempotency-Key header it is safe to send the document again.',
      cause,
    },
  );
}

async function followUp(committed: Session): Promise<void> {
  for (const each of committed.takeFollowUps()) await each();
}

function attempt<T>(pool: Pool, transaction: Transaction, work: (session: Session) => Promise<T>): Promise<T> {
  const { mode, deadline, timeoutMs, usage, isAside, isAnnounced } = transaction;
  return new Promise((resolve, reject: (error: unknown) => void) => {
    let session: Session | undefined;
    let isOver = false;
    const stop = (error: CosmicError): void => {
      isOver = true;
      clearTimeout(timer);
      session?.abandon();
      reject(error);
    };
    const asked = performance.now();
    // Giving up on a commit would leave it unknown whether the writes happened, so it gets time of its own.
    const waitForCommit = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => stop(unknownOutcome()), Math.max(timeoutMs, 10_000));
    };
    let isLate = false;
    const onDeadline = (): void => {
      if (!session?.isCommitting) return stop(timedOut(timeoutMs));
      isLate = true;
      session.cancel();
      waitForCommit();
    };
    let timer = setTimeout(onDeadline, Math.ceil(deadline - asked));
    if (!mayWrite(transaction)) transaction.onCancellable?.(() => isOver || stop(callerHasGone()));

    const commit = async (open: Session): Promise<void> => {
      waitForCommit();
      await open.command(['commit']).catch(async (error: unknown) => {
        if (isFault(error, 'unavailable')) throw unknownOutcome(error);
        for (const explain of error instanceof DatabaseError ? open.commitExplainers : []) {
          const better = await explain(error as DatabaseError);
          if (better) throw better;
        }
        throw error;
      });
    };

    const run = async (): Promise<void> => {
      const lease = await pool.acquire({ writes: mayWrite(transaction), isAside, isAnnounced });
      if (isOver) return lease.release(true);
      usage.waitMs += performance.now() - asked;
      const open = (session = new Session(pool, lease, usage, transaction));
      try {
        if (mode !== 'none') await open.begin(pool.dialect.transaction[mode === 'read' ? 'read' : 'write']);
        const result = await work(open).finally(() => open.endLoan());
        if (mode === 'write') await commit(open);
        else if (mode === 'read') await open.endRead();
        else if (mode === 'dryRun') await open.command([...pool.dialect.transaction.checkDeferred, 'rollback']);
        open.release();
        resolve(mode === 'write' ? followUp(open).then(() => result) : result);
      } catch (error) {
        if (open.isCommitting || isLate) {
          open.abandon();
          throw open.isCommitting ? unknownOutcome(error) : timedOut(timeoutMs);
        }
        if (isFault(error, 'unavailable')) open.abandon();
        else if (mode === 'none') open.release();
        else
          await open.command(['rollback']).then(
            () => open.release(),
            () => open.abandon(),
          );
        throw error instanceof Overflow && error.of === 'time' ? timedOut(timeoutMs) : recognise(error);
      }
    };
    run()
      .catch(reject)
      .finally(() => {
        isOver = true;
        clearTimeout(timer);
      });
  });
}

/**
 * Runs the work in one transaction. It retries after a deadlock, a `Race` or a lost connection, until the deadline.
 * Inside a transaction of the application's, it runs the work once, in a savepoint.
 */
export async function transact<T>(
  pool: Pool,
  transaction: Transaction,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const outer = transaction.outer ?? pool.outer;
  if (outer) return inSavepoint(pool, outer, transaction, work);
  const races = new Set<string>();
  for (let reconnects = 0, clashes = 0; ; transaction.usage.retries++) {
    try {
      return await attempt(pool, transaction, work);
    } catch (error) {
      if (error instanceof Race) {
        if (races.has(error.progress)) throw error.conflict;
        races.add(error.progress);
      } else if (isFault(error, 'contention')) {
        await sleep(Math.random() * Math.min(2 ** ++clashes, LONGEST_PAUSE_MS));
      } else if (!isFault(error, 'unavailable') || ++reconnects > MOST_RECONNECTS) {
        throw error;
      }
      if (performance.now() >= transaction.deadline) throw timedOut(transaction.timeoutMs);
    }
  }
}

/** For the gateway's own statements, outside any document. */
export function withSession<T>(
  pool: Pool,
  mode: Transaction['mode'],
  timeoutMs: number,
  work: (session: Session) => Promise<T>,
  outer?: Transaction['outer'],
): Promise<T> {
  return transact(pool, { mode, timeoutMs, deadline: performance.now() + timeoutMs, usage: newUsage(), outer }, work);
}
