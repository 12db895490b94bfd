import { setTimeout as sleep } from 'node:timers/promises';
import { Overflow } from '../dialects/dialect.js';
import { CosmicError } from '../errors.js';
import type { Pool } from './pool.js';
import { DatabaseError, Session, type Usage } from './session.js';

export interface Transaction {
  /** `none` is for a single SELECT, which needs no transaction around it. */
  readonly mode: 'none' | 'read' | 'write' | 'dryRun';
  readonly timeoutMs: number;
  /** By `performance.now()`. */
  readonly deadline: number;
  readonly usage: Usage;
  /** Whether to bypass prepared statements, because the schema has changed. */
  readonly afresh?: boolean;
  /** On an embedded database: how long one statement may hold the main thread, or else whether to leave that. */
  readonly turnMs?: number;
  readonly isAside?: boolean;
  onCancellable?(cancel: () => void): void;
}

/**
 * A unique conflict that a concurrent insert may have caused. The document is run again, and can then find that row.
 */
export class Race extends Error {
  constructor(
    readonly conflict: CosmicError,
    /**
     * Says how far the attempt got. If a later attempt fails at the same point, the conflict is real and is reported.
     */
    readonly progress: string,
  ) {
    super(conflict.message);
  }
}

export const newUsage = (): Usage => ({ statements: 0, databaseMs: 0, waitMs: 0, retries: 0 });

const MOST_RECONNECTS = 2;
const LONGEST_PAUSE_MS = 100;

export const timedOut = (timeoutMs: number): CosmicError =>
  new CosmicError('timeout', `The document took longer than ${timeoutMs} ms (limits.timeoutMs), and wrote nothing.`);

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

function attempt<T>(pool: Pool, transaction: Transaction, work: (session: Session) => Promise<T>): Promise<T> {
  const { mode, deadline, timeoutMs, usage } = transaction;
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
    if (mode === 'none' || mode === 'read')
      transaction.onCancellable?.(() => isOver || stop(new CosmicError('unavailable', 'The caller has gone.')));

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
      const lease = await pool.acquire({ writes: mode === 'write' || mode === 'dryRun', isAside: transaction.isAside });
      if (isOver) return lease.release(true);
      usage.waitMs += performance.now() - asked;
      const open = (session = new Session(pool, lease, usage, transaction));
      try {
        if (mode !== 'none') await open.begin(pool.dialect.transaction[mode === 'read' ? 'read' : 'write']);
        const result = await work(open).finally(() => open.endLoan());
        if (mode === 'write') await commit(open);
        else if (mode === 'read') await open.endRead();
        else if (mode === 'dryRun') await open.command(pool.dialect.transaction.dryRunEnd);
        open.release();
        resolve(result);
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
        throw error instanceof Overflow && error.of === 'time' ? timedOut(timeoutMs) : open.recognise(error);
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

/** Runs the work in one transaction. It retries after a deadlock, a `Race` or a lost connection, until the deadline. */
export async function transact<T>(
  pool: Pool,
  transaction: Transaction,
  work: (session: Session) => Promise<T>,
): Promise<T> {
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
): Promise<T> {
  return transact(pool, { mode, timeoutMs, deadline: performance.now() + timeoutMs, usage: newUsage() }, work);
}
