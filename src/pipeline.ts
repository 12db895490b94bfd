import type { Knex } from 'knex';
import type { Description } from './description.js';
import type { Caller, Limits } from './settings.js';
import type { Destination, Sheet } from './sheets/open-sheet.js';
import type { SheetRow } from './sheets/sheet.js';
import type { RowShape } from './sheets/spread.js';

/** Keeps one document from writing at all, or from deleting rows for good, whatever its role may do. */
export interface Bar {
  readonly against: 'writing' | 'removing';
  /** For the refusal: what the caller can do instead. */
  readonly hint: string;
}

export interface RunOptions {
  readonly caller: Caller;
  readonly idempotencyKey?: string;
  /** The application's own, in which the document then runs as a savepoint. */
  readonly transaction?: Knex;
  /** Keeps a read-only document off the replicas. */
  readonly primary?: boolean;
  /** Refuses a document that writes, as `unsupported`. */
  readonly readOnly?: boolean;
  /** Refuses what it bars while the document is planned, as `forbidden`. */
  readonly bar?: Bar;
  /** Asks for the answer's `shape`. With `required`, a document that is not one read is refused. */
  readonly table?: 'required' | 'preferred';
  /** Is handed a function that cancels the document, if it only reads. Calling that after the answer does nothing. */
  onCancellable?(this: void, cancel: () => void): void;
}

/** The names of some tables, or any table at all. */
export type Tables = ReadonlySet<string> | 'unknown';

export interface LongText {
  readonly pieces: readonly string[];
  /** In UTF-8. */
  readonly bytes: number;
}

export interface Answer {
  readonly json: string;
  /** The same text, if it is long. */
  readonly long?: LongText;
  /** If a table was asked for and the answer can be one: its columns, as far as the plan knows them. */
  readonly shape?: RowShape;
  /** The tables whose rows the answer depends on. */
  tablesRead(): Tables;
  /** Whether writes were committed. */
  readonly wrote: boolean;
  /** Whether this is the stored answer to an earlier request with the same idempotency key. */
  readonly replayed: boolean;
  readonly statements: number;
  readonly retries: number;
  /** Milliseconds, for callers who have the `debug` grant. */
  readonly timings?: { readonly plan: number; readonly wait: number; readonly database: number };
}

/** Events for the log that belong to no one answer. They hold no value of a row or a request. */
export type Notice =
  | { readonly kind: 'schemaReloaded' }
  | { readonly kind: 'reloadFailed' | 'afterCommitFailed' | 'replicaUnavailable'; readonly error: unknown };

/** What the start found, in a few lines for whoever runs the gateway. */
export interface Overview {
  /** What is served, and what is left out. */
  readonly summary: readonly string[];
  /** What is probably a mistake, though the gateway can run with it. */
  readonly warnings: readonly string[];
}

export interface PoolLoad {
  readonly used: number;
  readonly free: number;
  readonly waiting: number;
}

/** A table's name in SQL that serves any copy of the database: it has no schema if that is the connection's own. */
export interface PortableName {
  /** In documents. */
  readonly name: string;
  readonly schema?: string;
  readonly sqlName: string;
}

/** Changes to the user's database that only an explicit command makes. Roles do not apply to them. */
export interface Maintenance {
  /** Answers the SQL, which has run unless `print` is set. A table that has a bin needs none. */
  enableTrash(tables: readonly string[], options: { readonly print: boolean }): Promise<string[]>;
  /** Those of the tables that `enableTrash` would change. It throws where that would. */
  tablesLackingBin(tables: readonly string[]): PortableName[];
  hasTable(name: string): boolean;
  enableIdempotency(options: { readonly print: boolean }): Promise<string[]>;
  /**
   * Empties the bins (of all tables, when none is listed) of what was trashed that long ago. A dry run only
   * counts those rows, as `removed`.
   */
  purgeTrash(options: {
    readonly olderThanMs: number;
    readonly tables: readonly string[];
    readonly dryRun?: boolean;
  }): Promise<PurgeReport[]>;
}

export interface PurgeReport {
  readonly table: string;
  readonly removed: number;
  /** Old enough, but other rows still refer to them. */
  readonly kept: number;
  /** Why the table was passed over. */
  readonly skipped?: string;
}

export interface ImportRequest {
  readonly destination: Destination;
  readonly sheet: Sheet;
  readonly caller: Caller;
  readonly isDryRun: boolean;
  readonly skipsBad: boolean;
  /** Gets the number of rows that are done. */
  onProgress?(this: void, rows: number): void;
  /** Gets the bad rows with their problems, some at a time, once all rows have been tried. */
  onBad(this: void, rows: readonly SheetRow[]): Promise<void>;
}

export interface ImportCounts {
  readonly added: number;
  readonly changed: number;
  readonly bad: number;
  /** If not, the counts say what would have happened. */
  readonly isWritten: boolean;
}

export interface ExportRequest {
  /** A parsed document of one read. */
  readonly document: unknown;
  readonly caller: Caller;
  readonly format: 'csv' | 'jsonl';
  /** Must not return before it has passed the text on. */
  write(this: void, text: string): void;
}

/** The gateway without HTTP. */
export interface Pipeline {
  readonly overview: Overview;
  /** Takes a parsed document. Rejects with a `CosmicError` and nothing else. */
  run(document: unknown, options: RunOptions): Promise<Answer>;
  importSheet(request: ImportRequest): Promise<ImportCounts>;
  /** Answers the number of rows. */
  exportRows(request: ExportRequest): Promise<number>;
  /** Throws `forbidden` for an unknown role. Answers the same object until the schema is reloaded. */
  describe(role: string): Description;
  /** Waits for a check of the schema, if the last one is too old for `describe`. `run` does so by itself. */
  whenCurrent(): Promise<void> | undefined;
  /** An unknown role has the general limits. */
  limitsOf(role: string): Limits;
  isHealthy(): Promise<boolean>;
  load(): PoolLoad;
  /** Calls the listener after each committed write. Answers a function that stops that. */
  onWrite(listener: (written: Tables) => void): () => void;
  readonly maintenance: Maintenance;
  reload(): Promise<void>;
  close(): Promise<void>;
}
