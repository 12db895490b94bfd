import createKnex, { type Knex } from 'knex';
import type { Connection, ConnectionSettings, Dialect } from '../dialects/dialect.js';
import { clientOf, forOwnDriver, isKnex, isTransaction } from '../dialects/knex-source.js';
import type { Home, Savepoint, SavepointRequest } from '../dialects/savepoint.js';
import { CosmicError, SetupError } from '../errors.js';
import type { PoolLoad } from '../pipeline.js';
import { DEFAULT_POOL, type GatewayConfig, type PoolConfig } from '../settings.js';
import { AsidePool } from './aside-pool.js';
import { announced, hasListeners } from './knex/announce.js';

/** The documented methods of tarn, the pool that knex uses. */
interface Tarn {
  acquire(): { promise: Promise<object> };
  release(connection: object): unknown;
  numUsed(): number;
  numFree(): number;
  numPendingAcquires(): number;
}

export interface Lease {
  readonly connection: Connection;
  readonly driverConnection: object;
  /** The application's Knex, if it is to emit events for the statements. */
  readonly audience?: Knex;
  /** Set if the connection is the application's. */
  readonly savepoint?: { readonly name: string; restart(): Promise<void> };
  release(isUsable: boolean): void;
}

// Knex would print errors, whose messages quote values.
const SILENT = { warn() {}, error() {}, deprecate() {}, debug() {} };

export class NoConnection extends CosmicError {
  constructor(message: string, cause?: unknown) {
    super('unavailable', message, { cause });
  }
}

/** Driver connections that must not be used again. A pool of our own closes one when it next comes up. */
const abandoned = new WeakSet<object>();

/** While a database stays read-only, every write asks for new connections, and reads would pay for opening them. */
const RENEWAL_REST_MS = 1000;

function sourceOf(
  database: GatewayConfig['database'],
  { kind }: Dialect,
  { path }: ConnectionSettings,
): string | Knex.Config {
  if (typeof database === 'string') return database;
  const config = isKnex(database) ? clientOf(database).config : forOwnDriver(database, kind);
  if (!config.connectionPool || 'numUsed' in config.connectionPool) return config;
  throw new SetupError('The gateway opens connections of its own, and cannot take them from a "connectionPool".', path);
}

/** Connections to one database server. */
export class Pool {
  /** For an embedded database that the gateway has opened itself. */
  aside?: AsidePool;
  /** Known once the gateway has started. */
  home?: Home;
  /** If the database was given as a transaction, everything runs in that, and the pool opens no connection. */
  readonly outer?: Knex.Transaction;
  private readonly attached = new WeakMap<object, Connection>();
  /** The connections that were first used after the last renewal. */
  private recent = new WeakSet<object>();
  private renewedAt = -Infinity;
  private readonly tarn: Tarn;
  private readonly size: number;
  private chores = 0;
  private isClosed = false;

  private constructor(
    readonly knex: Knex,
    readonly dialect: Dialect,
    private readonly settings: ConnectionSettings,
    private readonly mostWaiting: number,
    /** The Knex instance or transaction that was given as the database. */
    readonly application?: Knex,
  ) {
    this.outer = isTransaction(application) ? application : undefined;
    const client = clientOf(knex);
    this.tarn = client.pool as Tarn;
    this.size = client.config.pool?.max ?? client.poolDefaults().max;
  }

  /**
   * From an application's Knex instance this takes the settings and opens connections of its own, because the gateway
   * changes session settings on each. Only SQLite shares the instance's connection.
   */
  static async open(
    dialect: Dialect,
    database: GatewayConfig['database'],
    settings: ConnectionSettings,
    { max = DEFAULT_POOL.max, queue = DEFAULT_POOL.queue, waitMs = DEFAULT_POOL.waitMs }: PoolConfig = {},
  ): Promise<Pool> {
    const application = isKnex(database) ? database : undefined;
    if (isTransaction(database)) {
      const unused = createKnex({ ...clientOf(database).config, pool: { min: 0, max }, log: SILENT });
      return new Pool(unused, dialect, settings, queue, application);
    }
    if (application && dialect.isEmbedded) return new Pool(application, dialect, settings, queue, application);
    const config = await dialect.knexConfig(sourceOf(database, dialect, settings), settings);
    const size = { min: 0, max: dialect.isEmbedded ? 1 : max };
    const isValid = config.pool?.validate ?? (() => true);
    const validate = (pooled: object): boolean | Promise<boolean> => opened.mayUse(pooled) && isValid(pooled);
    const pool = { ...config.pool, ...size, validate, acquireTimeoutMillis: waitMs };
    const opened: Pool = new Pool(
      createKnex({ ...config, pool, acquireConnectionTimeout: waitMs, log: SILENT }),
      dialect,
      settings,
      queue,
      application,
    );
    const openAside = dialect.asideOpener?.(config);
    opened.aside = openAside && new AsidePool(openAside);
    return opened;
  }

  async acquire({ writes = false, isAside = false, isAnnounced = false } = {}): Promise<Lease> {
    this.checkOpen();
    if (this.tarn.numPendingAcquires() + (this.aside?.waiting ?? 0) >= this.mostWaiting + this.chores + this.spare())
      throw new NoConnection('The server has more requests than it can take. Try again shortly.');
    if (isAside && this.aside) return this.aside.acquire(writes);
    const otherWriter = writes && this.aside?.whenWritable();
    if (otherWriter) await otherWriter;
    let pooled: object | undefined;
    try {
      const driverConnection = (pooled = await this.tarn.acquire().promise);
      const connection = this.attached.get(pooled) ?? (await this.attach(pooled));
      const refreshing = connection.refresh?.();
      if (refreshing) await refreshing;
      const audience = isAnnounced && this.application && hasListeners(this.application) ? this.application : undefined;
      return {
        connection: audience ? announced(connection, driverConnection, audience, this.dialect) : connection,
        driverConnection,
        audience,
        release: (isUsable) => this.release(driverConnection, isUsable),
      };
    } catch (error) {
      if (pooled) this.release(pooled, false);
      throw new NoConnection('No connection to the database can be had. Try again shortly.', error);
    }
  }

  savepointOn(request: Omit<SavepointRequest, 'settings' | 'home'>): Savepoint {
    this.checkOpen();
    return this.dialect.savepointOn({ ...request, settings: this.settings, home: this.home });
  }

  /**
   * Runs work of the gateway's own that takes one connection. Meanwhile the queue is longer by one, to make up for it.
   */
  async asChore<T>(work: () => Promise<T>): Promise<T> {
    this.chores++;
    try {
      return await work();
    } finally {
      this.chores--;
    }
  }

  /** Has each connection that is open now replaced when it next comes up. */
  renew(): void {
    if (performance.now() - this.renewedAt < RENEWAL_REST_MS) return;
    this.renewedAt = performance.now();
    this.recent = new WeakSet();
  }

  load(): PoolLoad {
    return { used: this.tarn.numUsed(), free: this.tarn.numFree(), waiting: this.tarn.numPendingAcquires() };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.aside?.close();
    if (this.knex !== this.application) await this.knex.destroy();
  }

  private checkOpen(): void {
    if (this.isClosed) throw new NoConnection('The gateway has been closed.');
  }

  /** Connections that are idle or can still be opened. Requests for these do not count as queued. */
  private spare(): number {
    return this.size - this.tarn.numUsed();
  }

  private mayUse(pooled: object): boolean {
    return !abandoned.has(pooled) && (this.recent.has(pooled) || !this.attached.has(pooled));
  }

  private async attach(pooled: object): Promise<Connection> {
    const connection = await this.dialect.attach(pooled, this.settings, this.knex);
    this.attached.set(pooled, connection);
    this.recent.add(pooled);
    return connection;
  }

  private release(pooled: object, isUsable: boolean): void {
    if (!isUsable) abandoned.add(pooled);
    this.tarn.release(pooled);
  }
}
