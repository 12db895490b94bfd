import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LeftOut, StoredSchema } from '../catalog/stored-schema.js';
import type { Pool } from '../database/pool.js';
import type { Session } from '../database/session.js';
import { newUsage, transact } from '../database/transact.js';
import { schemaRequestOf } from '../dialects/introspection.js';
import type { Model, Setup } from '../document/model.js';
import { SetupError } from '../errors.js';
import { writeJson } from '../language/json-value.js';
import type { Notice } from '../pipeline.js';
import { buildModel } from './build-model.js';
import { checkStoredDocuments } from './check-stored-documents.js';
import { sampleTrashColumns } from './sample-trash-columns.js';

const SCHEMA_TIMEOUT_MS = 120_000;
/**
 * After a schema check, the next waits this many times as long as it took, so misspelt names cannot keep the database
 * busy.
 */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 2000;
/** Rows change without the schema, so the samples of trash columns are taken again after this long. */
const SAMPLE_LASTS_MS = 60_000;
/** Stands for every failure to read the schema, since one outage has many messages. */
const UNREADABLE = '';

/** Holds the current model, and replaces it when the schema has changed. */
export class ModelLoader {
  /** What the database has besides the current model's tables. */
  leftOut: readonly LeftOut[] = [];
  private model?: Model;
  private version?: string;
  private digest?: string;
  private sampled?: { readonly schema: StoredSchema; readonly atMs: number };
  private last: Promise<unknown> = Promise.resolve();
  private waiting?: Promise<boolean>;
  private restUntil = 0;
  /** The failures that are in the log, and have not gone away since. */
  private readonly reported = new Set<string>();
  private cancelCheck?: () => void;
  private isClosed = false;

  constructor(
    private readonly setup: Setup,
    private readonly pool: Pool,
    private readonly notify: (notice: Notice) => void,
  ) {}

  /** Available once the first `reload` has resolved. */
  get current(): Model {
    return this.model as Model;
  }

  /** If the configuration no longer fits the schema this rejects, and the old model stays. */
  reload(): Promise<void> {
    return this.inTurn(() => this.load(true));
  }

  /**
   * Checks whether the schema has changed, and reloads it if so. The check begins after this call, so a request that
   * follows a migration always sees it. Calls that come while a check is waiting for its turn share that check.
   * Answers whether it went well.
   */
  catchUp(): Promise<boolean> {
    this.waiting ??= this.inTurn(async () => {
      if (this.restUntil > performance.now() + 1) await sleep(this.restUntil - performance.now());
      this.waiting = undefined;
      try {
        await this.load(false);
        return true;
      } catch (error) {
        this.report(error);
        return false;
      }
    });
    return this.waiting;
  }

  /** Gives up a check that is under way, whose connection the pool would wait for. */
  close(): void {
    this.isClosed = true;
    this.cancelCheck?.();
  }

  private report(error: unknown): void {
    const failure = error instanceof SetupError ? error.message : UNREADABLE;
    if (!this.isClosed && !this.reported.has(failure)) this.notify({ kind: 'reloadFailed', error });
    this.reported.add(failure);
  }

  private withSession<T>(isCheck: boolean, work: (session: Session) => Promise<T>): Promise<T> {
    const limits = { timeoutMs: SCHEMA_TIMEOUT_MS, deadline: performance.now() + SCHEMA_TIMEOUT_MS };
    const onCancellable = isCheck ? (cancel: () => void) => void (this.cancelCheck = cancel) : undefined;
    return this.pool.asChore(() =>
      transact(this.pool, { mode: 'none', ...limits, usage: newUsage(), onCancellable }, work),
    );
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.last.then(work);
    this.last = done.catch(() => undefined);
    return done;
  }

  private async load(always: boolean): Promise<void> {
    const { dialect, config } = this.setup;
    const request = schemaRequestOf(config);
    const read = await this.withSession(!always, async ({ ask }) => {
      const started = performance.now();
      // The first load does not ask for the schema's version, to start sooner. The first check then reads the whole
      // schema.
      const version = this.model && (await dialect.schemaVersion(ask, request));
      const schema = always || version !== this.version ? await dialect.readSchema(ask, request) : undefined;
      if (!always)
        this.restUntil = performance.now() + Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS);
      return { version, schema };
    });
    this.version = read.version;
    this.reported.delete(UNREADABLE);
    if (!read.schema) return this.renewSamples();
    const digest = createHash('sha256').update(writeJson(read.schema)).digest('hex');
    if (!always && digest === this.digest) {
      this.reported.clear();
      return this.renewSamples();
    }

    const schema = await sampleTrashColumns(read.schema, this.setup, this.pool);
    const model = buildModel(this.setup, schema);
    checkStoredDocuments(model);
    this.reported.clear();
    if (this.model) this.notify({ kind: 'schemaReloaded' });
    [this.model, this.digest, this.leftOut] = [model, digest, read.schema.leftOut ?? []];
    this.sampled = { schema, atMs: Date.now() };
  }

  private async renewSamples(): Promise<void> {
    const { sampled } = this;
    if (!sampled || Math.abs(Date.now() - sampled.atMs) < SAMPLE_LASTS_MS) return;
    const schema = await this.pool.asChore(() => sampleTrashColumns(sampled.schema, this.setup, this.pool));
    this.sampled = { schema, atMs: Date.now() };
    if (schema !== sampled.schema) this.model = buildModel(this.setup, schema);
  }
}
