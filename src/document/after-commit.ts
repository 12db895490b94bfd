import type { Touched } from '../actions/touched.js';
import type { Pool } from '../database/pool.js';
import type { Session } from '../database/session.js';
import { withSession } from '../database/transact.js';
import type { Notice, Tables } from '../pipeline.js';
import type { Caller, CommitEvent } from '../settings.js';
import type { Outcome } from './execute.js';
import { hookActionOf } from './hooks.js';
import { removeExpired } from './idempotency.js';
import type { Model } from './model.js';
import type { PreparedDocument } from './prepare-document.js';
import type { KeyResults } from './run-keys.js';

const SWEEP_INTERVAL_MS = 60_000;

/** One key of a document, with its result as JSON text. */
type Committed = Omit<CommitEvent['operations'][number], 'result'> & { readonly json: string };

/** What follows a committed write: waking live reads, sweeping expired idempotency keys, and the `afterCommit` hook. */
export class AfterCommit {
  private readonly listeners = new Set<(written: Tables) => void>();
  private nextSweep = 0;

  constructor(
    private readonly pool: Pool,
    private readonly notify: (notice: Notice) => void,
  ) {}

  /** Answers a function that removes the listener. */
  listen(listener: (written: Tables) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Has the session's commit followed up, unless the answer was a replay and nothing has been written. */
  plan(session: Session, prepared: PreparedDocument, { results, touched }: Outcome): void {
    if (results) session.afterCommit(() => this.run(prepared, results, touched));
  }

  /** The writes have happened, so nothing here may fail the answer. */
  private async run(
    { preparation: { caller, model }, keys, record }: PreparedDocument,
    results: KeyResults,
    touched: Touched,
  ): Promise<void> {
    for (const listener of this.listeners) listener(touched.tablesWritten);
    if (record) this.sweepIfDue(model);
    if (!model.config.hooks?.afterCommit) return;
    const operations = keys.map(({ entry: { responseKey: key }, step }) => ({
      key,
      table: step.table,
      action: hookActionOf(step),
      json: results.get(key) ?? 'null',
    }));
    await this.callHook(model, caller, operations);
  }

  async callHook({ config: { hooks } }: Model, caller: Caller, committed: readonly Committed[]): Promise<void> {
    const operations = committed.map(({ json, ...operation }) => ({
      ...operation,
      result: JSON.parse(json) as unknown,
    }));
    try {
      await hooks?.afterCommit?.({ caller, operations });
    } catch (error) {
      this.notify({ kind: 'afterCommitFailed', error });
    }
  }

  private sweepIfDue(model: Model): void {
    if (performance.now() < this.nextSweep) return;
    this.nextSweep = performance.now() + SWEEP_INTERVAL_MS;
    const sweep = withSession(this.pool, 'write', SWEEP_INTERVAL_MS, (session) => removeExpired(session, model));
    // An expired key is ignored whether or not it has been removed, so a failed sweep can wait for the next.
    sweep.catch(() => undefined);
  }
}
