import type { Knex } from 'knex';
import { askOn } from '../dialects/ask.js';
import { Overflow, type Rider, type Riders, type StatementOptions, type StatementResult } from '../dialects/dialect.js';
import { plainStatement, type Statement } from '../dialects/fragment.js';
import type { Ask } from '../dialects/introspection.js';
import { type Bindings, NO_BINDINGS } from '../plan/query.js';
import { DatabaseError, fromDriver } from './database-error.js';
import { isDocumentFault } from './explain-fault.js';
import type { FollowUp } from './knex/follow-ups.js';
import { hasEnded, Loan } from './knex/loan.js';
import type { Lease, Pool } from './pool.js';
import { SentAhead } from './sent-ahead.js';

/** What one document has asked of the database, over all its attempts. */
export interface Usage {
  statements: number;
  databaseMs: number;
  waitMs: number;
  retries: number;
  /** Kept for `debug` only. */
  log?: { sql: string; ms: number }[];
}

export interface Query {
  readonly statement: Statement;
  readonly bindings: Bindings;
}

const COMMIT: Rider = { statement: plainStatement('commit'), values: [] };

const PART = 'cosmicql_part';

const valuesOf = ({ parameters }: Statement, bindings: Bindings): unknown[] =>
  parameters.map((parameter) => parameter.read(bindings));

/** A connection, for as long as one attempt at a document holds it. */
export class Session {
  /**
   * Each may find a better error for a COMMIT that has failed on a deferred constraint, while the transaction is open.
   */
  readonly commitExplainers: ((error: DatabaseError) => Promise<Error | undefined>)[] = [];
  /** Whether a COMMIT has been sent behind a statement, and is not known to have failed. */
  isCommitting = false;
  isAbandoned = false;
  readonly audience?: Knex;
  private readonly savepoint: Lease['savepoint'];
  private readonly followUps: FollowUp[] = [];
  private readonly ahead = new SentAhead();
  /** What goes behind the next statement. */
  private riders?: Riders;
  private lease?: Lease;
  private loan?: Loan;
  private wasCancelled = false;
  private isLoanOver = false;
  private hasBegun = false;
  private isGuarded = false;
  private isInPart = false;
  private beginning?: Promise<void>;
  /** The statements that begin the transaction, while they wait to share a round trip with its first query. */
  private prelude?: readonly string[];

  /** A fault that ended the transaction, which the application's code may have swallowed. */
  private fatal?: DatabaseError | Overflow;

  constructor(
    readonly pool: Pool,
    lease: Lease,
    private readonly usage: Usage,
    private readonly defaults: Pick<StatementOptions, 'deadline' | 'afresh' | 'turnMs'> & {
      readonly isAside?: boolean;
    },
  ) {
    this.lease = lease;
    this.audience = lease.audience;
    this.savepoint = lease.savepoint;
  }

  async run(
    statement: Statement,
    bindings = NO_BINDINGS,
    options: Partial<StatementOptions> & { readonly isUnlisted?: boolean } = {},
  ): Promise<StatementResult> {
    this.checkGuard(statement.text);
    const values = valuesOf(statement, bindings);
    const started = performance.now();
    try {
      return await this.send(statement, values, options, started);
    } finally {
      const ms = performance.now() - started;
      this.usage.statements++;
      this.usage.databaseMs += ms;
      if (!options.isUnlisted) this.usage.log?.push({ sql: statement.text, ms: Number(ms.toFixed(3)) });
    }
  }

  /** Whether several statements can share a round trip. */
  get pipelines(): boolean {
    return this.pool.dialect.transaction.pipelines === true;
  }

  /**
   * Whether work may be put aside while the transaction is open. Not on SQLite's main connection: nobody else could use
   * it, and another connection in this thread would wait for its lock in vain.
   */
  get mayPause(): boolean {
    return !this.pool.dialect.isEmbedded || this.isAside;
  }

  /** Whether it runs in a transaction of the application's. */
  get isInSavepoint(): boolean {
    return this.savepoint !== undefined;
  }

  /** Whether the database would allow a write, though the document only reads. */
  get readCanWrite(): boolean {
    return this.isInSavepoint || this.pool.dialect.transaction.readCanWrite;
  }

  /** Whether its statements run in another process. */
  get isAside(): boolean {
    return this.defaults.isAside === true;
  }

  /** Whether the application's code has had the transaction, and so may have read or written any table. */
  get hasBeenLent(): boolean {
    return this.loan !== undefined;
  }

  /**
   * Has these SELECTs sent behind the next statement. If they are then run, in this order and with nothing between,
   * that takes no further round trip.
   */
  sendAlong(queries: readonly Query[], bytes: number): void {
    if (!queries.length) return;
    const statements = queries.map(({ statement, bindings }) => ({ statement, values: valuesOf(statement, bindings) }));
    this.riders = { statements, bytes };
  }

  /** Takes back what was to go behind the next statement. */
  dropRiders(): void {
    this.riders = undefined;
  }

  /** Has the transaction committed behind the next statement, if that is safe. Nothing may fail after it. */
  commitAlong(): void {
    if (this.held().connection.mayCommitAlong?.()) this.riders = { statements: [COMMIT], bytes: Infinity };
  }

  /** Stops the running statement, and keeps the connection to hear how it ended. */
  cancel(): void {
    this.wasCancelled = true;
    this.lease?.connection.cancel?.();
  }

  async begin(texts: readonly string[]): Promise<void> {
    if (this.pipelines && texts.length) this.prelude = texts;
    else await this.command(texts);
    this.hasBegun = true;
  }

  /** Runs one part of a long transaction, and undoes it alone if it fails. Parts do not nest. */
  async undoable<T>(work: () => Promise<T>): Promise<T> {
    await this.command([`savepoint ${PART}`]);
    this.isInPart = true;
    try {
      const result = await work();
      await this.command([`release savepoint ${PART}`]);
      return result;
    } catch (error) {
      // After a deadlock or a lost connection there may be nothing left to undo, and the whole has to start again.
      if (error instanceof DatabaseError && !isDocumentFault(error)) throw error;
      await this.undoPart();
      await this.command([`release savepoint ${PART}`]);
      throw error;
    } finally {
      this.isInPart = false;
    }
  }

  private undoPart(): Promise<void> {
    this.dropRiders();
    this.ahead.keep([]);
    return this.command([`rollback to savepoint ${PART}`]);
  }

  /** Undoes all that the session, or its running part, has done, so that it can go on after an error that ends a transaction. */
  async beginAfresh(): Promise<void> {
    if (this.isInPart) return this.undoPart();
    if (!this.savepoint)
      return this.hasBegun ? this.command(['rollback', ...this.pool.dialect.transaction.write]) : undefined;
    this.held();
    this.dropRiders();
    this.ahead.keep([]);
    await this.savepoint.restart();
  }

  /** Has this run once the session's writes are committed, be it by the application. */
  afterCommit(followUp: FollowUp): void {
    this.followUps.push(followUp);
  }

  /** Those of the documents that ran in the lent transaction, then its own. */
  takeFollowUps(): FollowUp[] {
    return [...(this.loan?.guests?.followUps.take() ?? []), ...this.followUps.splice(0)];
  }

  async endRead(): Promise<void> {
    const { connection } = this.held();
    // A transaction that ran no statement has not begun.
    if (this.prelude) return;
    if (connection.endRead) connection.endRead();
    else await this.command(['commit']);
  }

  /** For BEGIN, COMMIT and the like, which are neither counted nor bound by the deadline. */
  async command(texts: readonly string[]): Promise<void> {
    for (const text of texts) await this.send(plainStatement(text), [], { afresh: true }, -Infinity);
  }

  get ask(): Ask {
    return askOn(this.held().connection);
  }

  /** Runs SQL that is not the gateway's own, and keeps it from writing. */
  async guarded<T>(work: () => Promise<T>): Promise<T> {
    const { enter, leave } = this.pool.dialect.transaction.guard(`${this.savepoint?.name ?? 'cosmicql'}_guard`);
    await this.command(enter);
    this.isGuarded = true;
    try {
      return await work();
    } finally {
      this.isGuarded = false;
      // If this fails the transaction is lost anyway, and the work's own error says why.
      await this.command(leave).catch(
        (error: unknown) => (this.fatal ??= new DatabaseError({ kind: 'unavailable' }, error)),
      );
    }
  }

  /** A Knex instance whose queries run on this session, for the application's code. */
  get knex(): Knex {
    this.loan ??= new Loan(this, {
      driverConnection: () => this.driverConnection(),
      check: (text) => this.checkLent(text),
      noteError: (error) => this.noteLentError(error),
    });
    if (this.isLoanOver) void this.loan.end();
    return this.loan.knex;
  }

  /**
   * Refuses the application's queries from now on. One that queued behind COMMIT or ROLLBACK would be committed. If
   * documents have run in the lent transaction, answers a promise for when an unfinished one has been undone.
   */
  endLoan(): Promise<void> | undefined {
    this.isLoanOver = true;
    return this.loan?.end();
  }

  /** Notes an error that has ended the transaction. */
  fail(error: unknown): void {
    this.fatal ??= error instanceof DatabaseError ? error : new DatabaseError({ kind: 'refused' }, error);
  }

  /** Throws the fault that has ended the transaction, if one has. */
  checkAlive(): void {
    this.held();
  }

  /** On MySQL `guarded` can only undo a write afterwards, which would report it as done. So it is refused here. */
  checkMayWrite(): void {
    if (this.isGuarded) throw new DatabaseError({ kind: 'readOnly' }, undefined);
  }

  checkGuard(text: string): void {
    if (this.isGuarded && /^\s*(insert|update|delete|replace|alter|create|drop|truncate)\b/i.test(text))
      this.checkMayWrite();
  }

  release(): void {
    // A request to cancel may come late, and would then stop another document's statement.
    if (this.wasCancelled) return this.abandon();
    this.lease?.release(true);
    this.lease = undefined;
  }

  /** Stops whatever is running, and gives up the transaction. */
  abandon(): void {
    const { lease } = this;
    this.lease = undefined;
    this.isAbandoned = true;
    void this.endLoan();
    lease?.release(lease.connection.abandon());
  }

  private checkLent(text: string): void {
    if (performance.now() > this.defaults.deadline) this.fatal ??= new Overflow('time');
    this.held();
    this.checkGuard(text);
  }

  private noteLentError(error: unknown): void {
    const kind = error instanceof DatabaseError && error.fault.kind;
    if (kind === 'contention' || kind === 'unavailable') this.fail(error);
    else this.noteRollback(error);
  }

  /** A failed statement may have taken its transaction with it, and whatever ran next would then be committed. */
  private noteRollback(error: unknown): void {
    if (this.hasBegun && this.lease?.connection.isInTransaction?.() === false) this.fail(error);
  }

  private async driverConnection(): Promise<object> {
    // The application may send several queries at once, and BEGIN must reach the server before any of them.
    if (this.prelude) this.beginning = this.command(['select 1']);
    await this.beginning;
    return this.held().driverConnection;
  }

  private held(): Lease {
    if (this.fatal) throw this.fatal;
    if (this.lease) return this.lease;
    throw hasEnded();
  }

  private async send(
    statement: Statement,
    values: readonly unknown[],
    options: Partial<StatementOptions>,
    now: number,
  ): Promise<StatementResult> {
    // A hook may have left a document running, whose savepoint this statement must not fall into.
    while (this.loan?.guests?.isBusy) await this.loan.guests.whenFree();
    const { deadline, turnMs } = this.defaults;
    const { rows = Infinity, bytes = Infinity, describe, onRow, building, afresh = this.defaults.afresh } = options;
    const { prelude } = this;
    const riders = statement.text === 'rollback' ? undefined : this.riders;
    this.riders = undefined;
    // SQLite runs in this thread, so the timeout's timer cannot fire between its statements.
    if (now > deadline) throw new Overflow('time');
    try {
      const early = this.ahead.isEmpty ? undefined : this.ahead.take(statement, values);
      if (early && onRow) for (const row of early.rows.splice(0)) onRow(row);
      if (early) return early;
      const { connection } = this.held();
      this.prelude = undefined;
      this.isCommitting ||= riders?.statements[0] === COMMIT;
      const result = await connection.run(statement, values, {
        rows,
        bytes,
        describe,
        deadline,
        turnMs,
        building,
        afresh,
        onRow,
        prelude,
        riders,
      });
      if (riders) this.ahead.keep(riders.statements, result.ridden);
      return result;
    } catch (error) {
      // The server is still sending the rest of the rows, so the connection cannot be used again.
      if (error instanceof Overflow) this.abandon();
      const explained = fromDriver(this.pool.dialect, error);
      if (explained instanceof DatabaseError && explained.fault.kind !== 'unavailable') this.isCommitting = false;
      this.noteRollback(explained);
      throw explained;
    }
  }
}
