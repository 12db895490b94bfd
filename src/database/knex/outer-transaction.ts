// A document takes many statements, and must be one step to the transaction around it. A statement of the application's
// that came between them would have the gateway's settings and go with the document's rollback, and a COMMIT would keep
// half a document. So documents and their statements take turns.
import type { Knex } from 'knex';
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Dialect } from '../../dialects/dialect.js';
import { hasRolledBack, type HeldStatement, holdStatements } from '../../dialects/driver-internals.js';
import { clientOf } from '../../dialects/knex-source.js';
import { isWholeRollback, WaitingFollowUps } from './follow-ups.js';

/** A document, while it wants or has its turn. */
export interface Guest {
  /** Gives up, if the transaction that it was given has ended. Answers whether it has. */
  leaveIfEnded(): boolean;
  /** The transaction that it hands to hooks and query functions. */
  lent(): Knex | undefined;
  /** Throws if that code may not send this statement, which it sends through the application's own transaction. */
  checkStatement(sql: string): void;
}

/** The documents that the running code was called by. What their hooks send cannot wait for them. */
const callers = new AsyncLocalStorage<readonly Guest[]>();
let guestsAtWork = 0;

const byRoot = new WeakMap<Knex, OuterTransaction>();

/** The transaction, then those that it is a savepoint of. */
export function lineageOf(transaction: Knex): Knex.Transaction[] {
  const { parentTransaction } = transaction as Knex.Transaction;
  return [transaction as Knex.Transaction, ...(parentTransaction ? lineageOf(parentTransaction) : [])];
}

export const outermostOf = (transaction: Knex): Knex.Transaction => lineageOf(transaction).at(-1) as Knex.Transaction;

/** A Knex transaction, with its savepoints, from when a document is first run in it. */
export class OuterTransaction {
  readonly followUps = new WaitingFollowUps();
  /** Set if the database has rolled it back under a document. Later statements would be committed one by one. */
  lost?: Error;
  private guest?: Guest;
  private driverConnection?: object;
  private lastTurn: Promise<unknown> = Promise.resolve();
  private turns = 0;

  private constructor(private readonly dialect: Dialect) {}

  static of(transaction: Knex, dialect: Dialect): OuterTransaction {
    const root = outermostOf(transaction);
    const outer = byRoot.get(root) ?? new OuterTransaction(dialect);
    byRoot.set(root, outer);
    for (const each of lineageOf(transaction)) holdStatements(clientOf(each), (statement) => outer.admit(statement));
    return outer;
  }

  /** Undefined unless a document has been run in it. */
  static known(root: Knex): OuterTransaction | undefined {
    return byRoot.get(root);
  }

  get isBusy(): boolean {
    return this.turns > 0;
  }

  /** The guest whose hook or query function is calling, if one is. */
  get callingGuest(): Guest | undefined {
    return this.guest && callers.getStore()?.includes(this.guest) ? this.guest : undefined;
  }

  host<T>(guest: Guest, driverConnection: object, work: () => Promise<T>): Promise<T> {
    this.driverConnection = driverConnection;
    return this.inTurn(async () => {
      this.guest = guest;
      guestsAtWork++;
      try {
        return await callers.run([...(callers.getStore() ?? []), guest], work);
      } finally {
        this.guest = undefined;
        // While it is on, every promise of the process pays for it.
        if (!--guestsAtWork) callers.disable();
      }
    });
  }

  /** For when the transaction has ended. Resolves once no document is using its connection. */
  vacate(): Promise<void> {
    this.guest?.leaveIfEnded();
    return this.whenFree();
  }

  async whenFree(): Promise<void> {
    await this.lastTurn;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.turns++ ? this.lastTurn.then(work) : work();
    this.lastTurn = done.catch(() => undefined).then(() => this.turns--);
    return done;
  }

  private async admit(statement: HeldStatement): Promise<unknown> {
    // Knex cancels a statement through another connection.
    if (this.driverConnection && statement.connection !== this.driverConnection) return statement.send();
    if (this.guest) {
      // Knex marks a transaction as ended just after it has handed over the COMMIT or ROLLBACK.
      await Promise.resolve();
      const caller = this.guest?.leaveIfEnded() ? undefined : this.callingGuest;
      caller?.checkStatement(statement.sql);
      if (caller) return this.send(statement);
    }
    if (!statement.isStream) return this.inTurn(() => this.send(statement));
    // A stream's turn ends as it starts, since on SQLite it then sends a statement of its own.
    const [streaming] = await this.inTurn(() => Promise.resolve([this.send(statement)]));
    return streaming;
  }

  private async send({ sql, connection, send, skip }: HeldStatement): Promise<unknown> {
    if (this.lost) return isWholeRollback(sql) ? skip() : Promise.reject(new Error(this.lost.message));
    try {
      const result = await send();
      this.followUps.note(sql, hasRolledBack(result));
      return result;
    } catch (error) {
      if (!this.followUps.isEmpty && !(await this.dialect.isInTransaction(connection).catch(() => false)))
        this.followUps.take();
      throw error;
    }
  }
}
