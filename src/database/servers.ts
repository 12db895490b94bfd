import type { Knex } from 'knex';
import type { Dialect } from '../dialects/dialect.js';
import { kindOf, loadDialect } from '../dialects/load-dialect.js';
import { withAdvice } from '../dialects/tls/connection-problems.js';
import { type Path, SetupError } from '../errors.js';
import type { Notice } from '../pipeline.js';
import type { GatewayConfig } from '../settings.js';
import type { Zone } from '../values/zone.js';
import { checkTransaction } from './knex/refusals.js';
import { NoConnection, Pool } from './pool.js';
import { transactWrites } from './read-only-server.js';
import { DatabaseError } from './database-error.js';
import type { Session } from './session.js';
import { type Movable, whereItFits } from './slow-work.js';
import { transact, withSession } from './transact.js';
import { mayWrite, type Transaction } from './transaction.js';

const REPLICA_REST_MS = 5000;
const HEALTH_TIMEOUT_MS = 2000;

/** The innermost cause's message, for whoever runs the gateway: one line, with any URL's password taken out. */
export function rootMessage(error: unknown): string {
  const { errors, cause, message } = error as Partial<AggregateError>;
  const inner: unknown = errors?.[0] ?? cause;
  return inner
    ? rootMessage(inner)
    : String(message)
        .replace(/\n[^]*/, '')
        .replace(/\/\/\S*@/, '//…@');
}

export interface Placement {
  readonly mayUseReplica: boolean;
  /** Set if the work can be run again from its start, and needs no Knex. */
  readonly movable?: Movable;
}

/** The primary and its replicas. */
export class Servers {
  private readonly restingUntil = new Map<Pool, number>();
  private turn = 0;
  private lastAnswerAt = -Infinity;
  private healthCheck?: Promise<boolean>;

  private constructor(
    readonly primary: Pool,
    private readonly replicas: readonly Pool[],
    private readonly notify: (notice: Notice) => void,
  ) {}

  static async open(config: GatewayConfig, zone: Zone, notify: (notice: Notice) => void): Promise<Servers> {
    const kind = kindOf(config.database);
    const { replicas = [], preparedStatements, tls, schemas } = config;
    replicas.forEach((url, index) => {
      if (kindOf(url, ['replicas', index]) !== kind)
        throw new SetupError('A replica must be of the same kind as the database.', ['replicas', index]);
    });
    const dialect: Dialect = await loadDialect(kind);
    const open = (database: GatewayConfig['database'], path: Path): Promise<Pool> =>
      Pool.open(dialect, database, { zone, preparedStatements, tls, schemas, path }, config.pool);
    const others = await Promise.all(replicas.map((url, index) => open(url, ['replicas', index])));
    return new Servers(await open(config.database, ['database']), others, notify);
  }

  /** The application's transaction that a document runs in: the one given with it, or else the one given as `database`. */
  outerFor(given: unknown): Knex.Transaction | undefined {
    return given === undefined || given === null
      ? this.primary.outer
      : checkTransaction(given, this.primary.dialect.kind);
  }

  /** Reads go to the replicas in turn, and to the primary while no replica is available. */
  async run<T>(
    transaction: Transaction,
    { mayUseReplica, movable }: Placement,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    if (transaction.outer) return transact(this.primary, transaction, work);
    const replica = mayUseReplica && this.replicas.length ? this.nextReplica() : undefined;
    if (replica) {
      try {
        return await transact(replica, transaction, work);
      } catch (error) {
        // `stale` means that the replica has not had the latest migration yet.
        const kind = error instanceof DatabaseError ? error.fault.kind : error instanceof NoConnection && 'unavailable';
        if (kind !== 'unavailable' && kind !== 'stale') throw error;
        if (kind === 'unavailable') this.rest(replica, error);
      }
    }
    const onPrimary = (placed: Transaction): Promise<T> =>
      (mayWrite(placed) ? transactWrites : transact)(this.primary, placed, work);
    const result = await (movable && this.primary.aside?.isUsable
      ? whereItFits(transaction, movable, onPrimary)
      : onPrimary(transaction));
    this.lastAnswerAt = performance.now();
    return result;
  }

  /** A full pool that has answered recently counts as healthy, since a check would only wait in its queue. */
  isHealthy(): Promise<boolean> {
    if (this.primary.load().waiting && performance.now() - this.lastAnswerAt < HEALTH_TIMEOUT_MS)
      return Promise.resolve(true);
    this.healthCheck ??= withSession(this.primary, 'none', HEALTH_TIMEOUT_MS, (session) =>
      session.command(['select 1']),
    )
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.healthCheck = undefined));
    return this.healthCheck;
  }

  async close(): Promise<void> {
    await Promise.all([this.primary, ...this.replicas].map((pool) => pool.close()));
  }

  private nextReplica(): Pool | undefined {
    const awake = this.replicas.filter((replica) => (this.restingUntil.get(replica) ?? 0) < performance.now());
    return awake[this.turn++ % awake.length];
  }

  private rest(replica: Pool, error: unknown): void {
    if ((this.restingUntil.get(replica) ?? 0) < performance.now()) {
      // The log shows the message of a SetupError only.
      const advice = withAdvice(rootMessage(error));
      const path = ['replicas', this.replicas.indexOf(replica)];
      this.notify({ kind: 'replicaUnavailable', error: advice ? new SetupError(advice, path) : error });
    }
    this.restingUntil.set(replica, performance.now() + REPLICA_REST_MS);
  }
}
