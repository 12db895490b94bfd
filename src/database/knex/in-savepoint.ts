// Runs a document's work inside a transaction of the application's. It is tried once: after a deadlock or a lost
// connection, only the application can start its transaction again.
import type { Knex } from 'knex';
import { type Connection, Overflow } from '../../dialects/dialect.js';
import { isSavepoint } from '../../dialects/driver-internals.js';
import { clientOf } from '../../dialects/knex-source.js';
import { CannotJoin, runEach, type Savepoint } from '../../dialects/savepoint.js';
import { CosmicError } from '../../errors.js';
import type { Pool } from '../pool.js';
import { fromDriver } from '../database-error.js';
import { Session } from '../session.js';
import { callerHasGone, mayWrite, Race, timedOut, type Transaction } from '../transaction.js';
import { announced, mayBeHeard } from './announce.js';
import { lenderOf, recognise } from './loan.js';
import { type Guest, lineageOf, outermostOf, OuterTransaction } from './outer-transaction.js';
import { cannotJoin, rolledBack, withRetryHint } from './refusals.js';

let savepointsSoFar = 0;

class SavepointRun<T> implements Guest {
  private readonly name = `cosmicql_${++savepointsSoFar}`;
  /** The session of another document, if the transaction is the one that it has lent to its hooks. */
  private readonly lender?: Session;
  private session?: Session;
  /** Giving up from then on would leave it unknown whether the writes were kept. */
  private isEnding = false;
  private stoppedBy?: Error;
  private onStop?: (error: Error) => void;
  private readonly stopped = new Promise<never>((_, reject) => (this.onStop = reject));

  constructor(
    private readonly pool: Pool,
    private readonly knex: Knex,
    private readonly outer: OuterTransaction,
    private readonly transaction: Transaction,
    private readonly work: (session: Session) => Promise<T>,
  ) {
    this.lender = lenderOf(outermostOf(knex));
  }

  /** A document that is stopped rejects at once. It keeps its turn until it has been undone. */
  async run(): Promise<T> {
    const { deadline, timeoutMs } = this.transaction;
    const timer = setTimeout(() => this.stop(timedOut(timeoutMs)), Math.ceil(deadline - performance.now()));
    if (!mayWrite(this.transaction)) this.transaction.onCancellable?.(() => this.stop(callerHasGone()));
    try {
      return await Promise.race([this.join(), this.stopped]);
    } finally {
      clearTimeout(timer);
    }
  }

  leaveIfEnded(): boolean {
    const hasEnded = lineageOf(this.knex).some((each) => each.isCompleted());
    if (hasEnded) this.stop(cannotJoin('completed'));
    return hasEnded;
  }

  lent(): Knex | undefined {
    return this.session?.knex;
  }

  checkStatement(sql: string): void {
    this.session?.checkGuard(sql);
  }

  private stop(error: Error): void {
    if (this.isEnding) return;
    this.stoppedBy ??= error;
    this.session?.abandon();
    this.onStop?.(error);
  }

  private checkWanted(): void {
    this.leaveIfEnded();
    if (this.stoppedBy) throw this.stoppedBy;
  }

  private audience(): Knex | undefined {
    const { pool, knex, transaction, lender } = this;
    if (lender) return lender.audience;
    return transaction.isAnnounced && mayBeHeard(lineageOf(knex), pool.application) ? knex : undefined;
  }

  private async join(): Promise<T> {
    const { pool, knex, outer, transaction } = this;
    this.checkWanted();
    const asked = performance.now();
    const driverConnection = (await clientOf(knex).acquireConnection()) as object;
    const audience = this.audience();
    const watched = (connection: Connection): Connection =>
      audience ? announced(connection, driverConnection, audience, pool.dialect) : connection;
    return outer.host(this, driverConnection, async () => {
      this.checkWanted();
      if (outer.lost) throw outer.lost;
      if (mayWrite(transaction)) this.lender?.checkMayWrite();
      transaction.usage.waitMs += performance.now() - asked;
      const savepoint = pool.savepointOn({ name: this.name, driverConnection, knex, watched });
      try {
        await this.open(savepoint);
        return await this.runIn(savepoint, driverConnection, audience).catch((error) => this.undo(savepoint, error));
      } finally {
        await savepoint.close?.();
      }
    });
  }

  private async open(savepoint: Savepoint): Promise<void> {
    try {
      await savepoint.open();
    } catch (error) {
      await savepoint.rollBack().catch(() => undefined);
      throw error instanceof CannotJoin ? cannotJoin(error.reason) : this.explained(error);
    }
  }

  private async runIn(savepoint: Savepoint, driverConnection: object, audience?: Knex): Promise<T> {
    const { pool, transaction, name } = this;
    this.checkWanted();
    const { connection } = savepoint;
    const lease = {
      // The connection is theirs: it is never closed, and never commits.
      connection: {
        run: connection.run.bind(connection),
        isInTransaction: connection.isInTransaction?.bind(connection),
        abandon: () => true,
      },
      driverConnection,
      audience,
      savepoint: { name, restart: () => savepoint.restart() },
      release() {},
    };
    const session = (this.session = new Session(pool, lease, transaction.usage, transaction));
    await session.begin([]);
    const result = await Promise.race([this.work(session), this.stopped]);
    await session.endLoan();
    if (transaction.mode === 'dryRun') await session.command(pool.dialect.transaction.checkDeferred);
    session.checkAlive();
    this.checkWanted();
    this.isEnding = true;
    if (transaction.mode === 'write') {
      await savepoint.release();
      this.outer.followUps.add(session.takeFollowUps());
    } else await savepoint.rollBack();
    return result;
  }

  private async undo(savepoint: Savepoint, error: unknown): Promise<never> {
    const { session } = this;
    const mayBeRunning = session?.isAbandoned;
    session?.abandon();
    await session?.endLoan();
    if (mayBeRunning) await savepoint.interrupt();
    const explained = this.explained(error);
    // An interruption that comes late hits the first try.
    const rollingBack = mayBeRunning ? savepoint.rollBack().catch(() => savepoint.rollBack()) : savepoint.rollBack();
    await rollingBack.catch(() => this.giveUpOuter(savepoint, explained));
    throw withRetryHint(explained);
  }

  /** The savepoint has gone, and nothing that is left of the transaction may be committed. */
  private async giveUpOuter({ connection }: Savepoint, error: unknown): Promise<never> {
    const { outer, lender } = this;
    const lost = (outer.lost = rolledBack(error));
    outer.followUps.take();
    if (lender) lender.fail(error);
    else await runEach(connection, 'rollback').catch(() => undefined);
    throw error instanceof CosmicError && error.code !== 'unavailable' ? error : lost;
  }

  private explained(error: unknown): unknown {
    if (error instanceof Race) return error.conflict;
    if (error instanceof Overflow && error.of === 'time') return timedOut(this.transaction.timeoutMs);
    // Once the work is over, or before it begins, an error comes straight from the driver.
    return !this.session || this.isEnding ? fromDriver(this.pool.dialect, error) : recognise(error);
  }
}

export function inSavepoint<T>(
  pool: Pool,
  knex: Knex,
  transaction: Transaction,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  if (isSavepoint(outermostOf(knex))) return Promise.reject(cannotJoin('oldSavepoint'));
  const outer = OuterTransaction.of(knex, pool.dialect);
  // A document that a hook runs belongs to the hook's own, whichever of the two transactions it names.
  const lent = outer.callingGuest?.lent();
  return lent
    ? inSavepoint(pool, lent, transaction, work)
    : new SavepointRun(pool, knex, outer, transaction, work).run();
}
