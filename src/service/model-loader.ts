import type { Knex } from 'knex';
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LeftOut, StoredSchema } from '../catalog/stored-schema.js';
import type { Pool } from '../database/pool.js';
import type { Session } from '../database/session.js';
import { transact, withSession } from '../database/transact.js';
import { newUsage } from '../database/transaction.js';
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

export interface Models {
  readonly current: Model;
  /** Makes `current` fit the schema. Answers whether that went well. */
  catchUp(): Promise<boolean>;
}

/** What a check inside a transaction found, while `shared` was everyone's model. */
interface SeenInside {
  readonly shared: Model;
  readonly version: string;
  readonly model: Model;
}

const digestOf = (schema: StoredSchema): string => createHash('sha256').update(writeJson(schema)).digest('hex');

/** Holds the current model, and replaces it when the schema has changed. */
export class ModelLoader implements Models {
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
  private readonly seenInside = new WeakMap<Knex, SeenInside>();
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

  /**
   * For the documents in a transaction of the application's. It may hold SQLite's one connection, or have changed the
   * schema, so the schema is checked through it. What is found there is not committed, and nobody else gets it.
   */
  inside(outer: Knex.Transaction): Models {
    const current = (): Model => this.lastSeenIn(outer)?.model ?? this.current;
    return {
      get current() {
        return current();
      },
      catchUp: () =>
        this.loadInside(outer).then(
          () => true,
          (error: unknown) => {
            if (error instanceof SetupError) this.report(error);
            return false;
          },
        ),
    };
  }

  /** Gives up a check that is under way, whose connection the pool would wait for. */
  close(): void {
    this.isClosed = true;
    this.cancelCheck?.();
  }

  private report(error: unknown): void {
    const failure = error instanceof SetupError ? error.message : UNREADABLE;
    const isOver = this.isClosed || this.pool.outer?.isCompleted();
    if (!isOver && !this.reported.has(failure)) this.notify({ kind: 'reloadFailed', error });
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
    const digest = digestOf(read.schema);
    if (!always && digest === this.digest) {
      this.reported.clear();
      return this.renewSamples();
    }

    const { schema, model } = await this.build(read.schema);
    this.reported.clear();
    if (this.model) this.notify({ kind: 'schemaReloaded' });
    [this.model, this.digest, this.leftOut] = [model, digest, read.schema.leftOut ?? []];
    this.sampled = { schema, atMs: Date.now() };
  }

  /** Answers the schema with its samples, and its model. */
  private async build(read: StoredSchema, outer?: Knex.Transaction): Promise<{ schema: StoredSchema; model: Model }> {
    const schema = await sampleTrashColumns(read, this.setup, this.pool, outer);
    const model = buildModel(this.setup, schema);
    checkStoredDocuments(model);
    return { schema, model };
  }

  private lastSeenIn(outer: Knex): SeenInside | undefined {
    const seen = this.seenInside.get(outer);
    return seen?.shared === this.model ? seen : undefined;
  }

  private async loadInside(outer: Knex.Transaction): Promise<void> {
    const { setup, pool } = this;
    const request = schemaRequestOf(setup.config);
    const read = async ({ ask }: Session): Promise<{ version: string; schema: StoredSchema } | undefined> => {
      const version = await setup.dialect.schemaVersion(ask, request);
      if (version === (this.lastSeenIn(outer)?.version ?? this.version)) return undefined;
      return { version, schema: await setup.dialect.readSchema(ask, request) };
    };
    const found = await withSession(pool, 'none', SCHEMA_TIMEOUT_MS, read, outer);
    if (!found) return;
    const shared = this.current;
    const model = digestOf(found.schema) === this.digest ? shared : (await this.build(found.schema, outer)).model;
    this.seenInside.set(outer, { shared, version: found.version, model });
  }

  private async renewSamples(): Promise<void> {
    const { sampled } = this;
    if (!sampled || Math.abs(Date.now() - sampled.atMs) < SAMPLE_LASTS_MS) return;
    const schema = await this.pool.asChore(() => sampleTrashColumns(sampled.schema, this.setup, this.pool));
    this.sampled = { schema, atMs: Date.now() };
    if (schema !== sampled.schema) this.model = buildModel(this.setup, schema);
  }
}
