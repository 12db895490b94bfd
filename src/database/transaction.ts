import type { Knex } from 'knex';
import { CosmicError } from '../errors.js';
import type { Usage } from './session.js';

export interface Transaction {
  /** `none` is for a single SELECT, which needs no transaction around it. */
  readonly mode: 'none' | 'read' | 'write' | 'dryRun';
  readonly timeoutMs: number;
  /** By `performance.now()`. */
  readonly deadline: number;
  readonly usage: Usage;
  /** The application's transaction, if this one is to be a savepoint in it. */
  readonly outer?: Knex.Transaction;
  /** Whether the application's Knex emits events for the statements. */
  readonly isAnnounced?: boolean;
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

/** A dry run writes too, until it is rolled back. */
export const mayWrite = ({ mode }: Transaction): boolean => mode === 'write' || mode === 'dryRun';

export const newUsage = (): Usage => ({ statements: 0, databaseMs: 0, waitMs: 0, retries: 0 });

export const timedOut = (timeoutMs: number): CosmicError =>
  new CosmicError('timeout', `The document took longer than ${timeoutMs} ms (limits.timeoutMs), and wrote nothing.`);

export const callerHasGone = (): CosmicError => new CosmicError('unavailable', 'The caller has gone.');
