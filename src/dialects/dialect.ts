import type { Knex } from 'knex';
import type { Path } from '../errors.js';
import type { SortTraits } from '../plan/planner.js';
import type { ShapeTraits } from '../plan/shapes/traits.js';
import type { Config, DatabaseKind } from '../settings.js';
import type { Codec, ValueTraits } from '../values/codec.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import type { Zone } from '../values/zone.js';
import type { ReadFault } from './fault.js';
import type { Statement } from './fragment.js';
import type { Ask, ReadSchema, SchemaRequest } from './introspection.js';
import type { Home, Savepoint, SavepointRequest } from './savepoint.js';
import type { Syntax } from './syntax.js';

/** A statement that is sent behind another, in the same round trip. */
export interface Rider {
  readonly statement: Statement;
  readonly values: readonly unknown[];
}

export interface StatementOptions {
  /** The most rows and bytes to fetch. Beyond either, `run` rejects with `Overflow`. */
  readonly rows: number;
  readonly bytes: number;
  /** By `performance.now()`, for a database that cannot be interrupted from outside. */
  readonly deadline: number;
  /** For such a database, how long one statement may hold the thread. Beyond it `run` rejects with `Overflow`. */
  readonly turnMs?: number;
  /** For a statement that builds JSON: the codecs that it calls. If it takes long, `run` rejects with `GaveUp`. */
  readonly building?: readonly Codec[];
  /** Takes each row as it arrives, in place of `Result.rows`, so that it need not be kept. It must not throw. */
  readonly onRow?: (row: Stored[]) => void;
  /** Statements to run first, in the same round trip. Only for a dialect that `pipelines`. */
  readonly prelude?: readonly string[];
  /** Likewise, statements to run afterwards. The connection may leave them out. */
  readonly riders?: Riders;
  /** Whether the caller needs the names and types of the result's columns. */
  readonly describe?: boolean;
  /** Whether to bypass prepared statements, which a schema change may have made stale. */
  readonly afresh?: boolean;
}

export interface Riders {
  readonly statements: readonly Rider[];
  /** For the rows of them all. A rider whose rows do not fit counts as left out, like those behind it. */
  readonly bytes: number;
}

export const UNLIMITED: StatementOptions = { rows: Infinity, bytes: Infinity, deadline: Infinity };

export class Overflow extends Error {
  constructor(readonly of: 'rows' | 'bytes' | 'time' | 'turn') {
    super(`The statement ran out of ${of}.`);
  }
}

/** A statement that builds JSON has found too much, and its rows should be fetched in the usual way. */
export class GaveUp extends Error {}

export interface ResultSet {
  readonly rows: Stored[][];
  /** With `describe`. */
  readonly names: readonly string[];
  types(): Promise<ColumnType[]>;
}

export interface StatementResult extends ResultSet {
  /** The rows that a write matched. */
  readonly affected: number;
  /** The ids that an insert without RETURNING generated, as the server counts them. */
  readonly generated?: { readonly first: bigint; readonly step: bigint };
  /** The sets that follow the first, from a procedure that returns several. */
  readonly laterSets?: readonly ResultSet[];
  /** The outcomes of the first few riders. Only the last can be an error. */
  readonly ridden?: readonly (StatementResult | { readonly error: unknown })[];
}

/** One of the pool's connections, with the session settings that the gateway relies on. */
export interface Connection {
  run(statement: Statement, values: readonly unknown[], options: StatementOptions): Promise<StatementResult>;
  /**
   * Ends a read-only transaction. If the connection is reused at once, the COMMIT shares the next statement's round
   * trip.
   */
  endRead?(): void;
  /**
   * Whether a COMMIT may be a rider. If the connection turns out to be lost, nobody can then tell whether it happened,
   * so this holds only for one that has answered lately.
   */
  mayCommitAlong?(): boolean;
  /** Asks the server to stop the running statement, which then fails unless it has ended already. */
  cancel?(): void;
  /** Updates session settings that change with time, such as the UTC offset in summer. */
  refresh?(): Promise<void> | undefined;
  /** For a database that may roll a transaction back when a statement fails, and then commit each later one. */
  isInTransaction?(): boolean;
  /** Stops the running statement and rolls the transaction back. Answers whether the connection can be used again. */
  abandon(): boolean;
}

export interface AsideConnection extends Connection {
  readonly isOpen: boolean;
  /** Whether its reads keep other connections from committing. */
  readonly blocksWriters: boolean;
  close(): void;
}

export interface ConnectionSettings extends Pick<Config, 'preparedStatements' | 'tls' | 'schemas'> {
  /** Where the configuration names this server. */
  readonly path: Path;
  readonly zone: Zone;
}

export interface Dialect {
  readonly kind: DatabaseKind;
  readonly traits: ValueTraits;
  readonly sorting: SortTraits;
  readonly shapes: ShapeTraits;
  /** Whether there is one connection, which a Knex instance of the application must share. */
  readonly isEmbedded: boolean;
  /** The statements that steer transactions, and how those behave. */
  readonly transaction: {
    readonly read: readonly string[];
    readonly write: readonly string[];
    /** Checks the deferred constraints before a dry run is rolled back, where the database can. */
    readonly checkDeferred: readonly string[];
    /** Whether a transaction can begin in the round trip of its first statement. */
    readonly pipelines?: boolean;
    /** Whether it can also end in that round trip. */
    readonly commitsAlong?: boolean;
    /** Whether the database would allow a write in the `read` transaction. */
    readonly readCanWrite: boolean;
    /** Whether a transaction goes on after a statement has broken a constraint. */
    readonly survivesErrors: boolean;
    /** Whatever runs between `enter` and `leave` cannot write, though its transaction may. */
    guard(savepoint: string): { readonly enter: readonly string[]; readonly leave: readonly string[] };
  };
  /** From a URL or a file's path, or from an application's Knex configuration. */
  knexConfig(database: string | Knex.Config, settings: ConnectionSettings): Promise<Knex.Config>;
  attach(driverConnection: unknown, settings: ConnectionSettings, knex: Knex): Promise<Connection>;
  readHome(ask: Ask): Promise<Home>;
  savepointOn(request: SavepointRequest): Savepoint;
  /** Whether the application's transaction is still open, after one of its own statements has failed. */
  isInTransaction(driverConnection: object): Promise<boolean>;
  /** A statement's values as the driver would take them, where the connection gets them in another form. */
  bindingsOf?(values: readonly unknown[]): unknown[];
  /** For an embedded database: what opens a connection in a process of its own, if these settings allow one. */
  asideOpener?(config: Knex.Config): (() => Promise<AsideConnection>) | undefined;
  syntax(ask: Ask, zone: Zone): Promise<Syntax>;
  readonly readSchema: ReadSchema;
  /** A text that is cheap to fetch, and changes whenever the schema does. */
  schemaVersion(ask: Ask, request: SchemaRequest): Promise<string>;
  /** Whether a session that is in no transaction refuses all writes, where a new session might not. */
  isReadOnly?(ask: Ask): Promise<boolean>;
  /** A line for each setting of the server that will make some documents fail. */
  warnings?(ask: Ask): Promise<string[]>;
  readonly readFault: ReadFault;
}

const CELL_BYTES = 8;

/** Gathers the rows of a statement, within its limits. */
export class Collector {
  readonly rows: Stored[][] = [];
  count = 0;
  private bytes = 0;

  constructor(private readonly options: StatementOptions) {}

  /** Answers the limit that the row has passed, if any. */
  add(row: Stored[]): Overflow | undefined {
    const { options } = this;
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === 'string') this.bytes += value.length;
      else if (typeof value === 'object' && value instanceof Uint8Array) this.bytes += value.length;
    }
    // A row that is kept in `rows` takes memory for every cell, even a null one.
    if (!options.onRow) this.bytes += CELL_BYTES * row.length;
    if (++this.count > options.rows) return new Overflow('rows');
    if (this.bytes > options.bytes) return new Overflow('bytes');
    if (options.onRow) options.onRow(row);
    else this.rows.push(row);
    return undefined;
  }
}

/** Gathers the rows of each rider in turn, until they outgrow their bytes. */
export class RiderRows {
  readonly results: StatementResult[] = [];
  private readonly collector: Collector;
  private isFull = false;

  constructor({ bytes }: Riders) {
    this.collector = new Collector({ ...UNLIMITED, bytes });
  }

  add(row: Stored[]): void {
    this.isFull ||= this.collector.add(row) !== undefined;
  }

  endOne(): void {
    const rows = this.collector.rows.splice(0);
    if (!this.isFull) this.results.push({ rows, affected: rows.length, names: [], types: () => Promise.resolve([]) });
  }

  /** With the error of the rider that was running, which may have ended the transaction. */
  failed(error: unknown): StatementResult['ridden'] {
    return [...this.results, { error }];
  }
}
