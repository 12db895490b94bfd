import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import pLimit, { type LimitFunction } from 'p-limit';
import { asCosmicError, type CosmicError } from '../../errors.js';
import { readJson } from '../../language/json/read-json.js';
import type { Pipeline, Tables } from '../../pipeline.js';
import { type Caller, type Config, DEFAULT_POOL } from '../../settings.js';
import { subjectOf } from '../auth/identity.js';
import type { Metrics } from '../monitoring/metrics.js';
import { digestOf } from '../response/conditional.js';
import { type ResultEvent, resultEventOf } from './event-stream.js';

export interface Watcher {
  /** The digest of the last result that this watcher was shown. */
  readonly digest: string;
  show(result: ResultEvent): void;
  /** Called on an error that polling again would not cure. */
  fail(error: CosmicError): void;
}

/** A document and a caller, with all of their watchers, which share one poll. */
interface Feed {
  /** The document as JSON. It is parsed again for each poll, since hooks may change the parsed document. */
  readonly text: string;
  readonly caller: Caller;
  readonly watchers: Set<Watcher>;
  latest?: ResultEvent;
  /** The tables that its last result was read from. */
  tables: Tables;
  /** Set while the feed is waiting for its next poll. */
  timer?: NodeJS.Timeout;
  /** Whether there has been a write since the last poll started. */
  stale: boolean;
  cancel?: () => void;
}

const DEFAULT_POLL_MS = 2000;
const POLLS_SHARE_OF_POOL = 0.3;
/** Writes that come closer together than this share one round of polls. */
const WAKE_GAP_MS = 50;

export function isTransient({ code }: CosmicError): boolean {
  return code === 'unavailable' || code === 'timeout';
}

const overlap = (one: Tables, other: Tables): boolean =>
  one === 'unknown' || other === 'unknown' || [...one].some((table) => other.has(table));

/** Reruns the documents of live reads: after a write to their tables through this process, and at intervals. */
export class Poller {
  readonly pollMs: number;
  /** The number of writes so far. A new subscription uses it to tell whether one happened during its first read. */
  writes = 0;
  private readonly feeds = new Map<string, Set<Feed>>();
  private readonly limit: LimitFunction;
  private readonly hasReplicas: boolean;
  private readonly stopListening: () => void;
  /** The tables that have been written since the last round of waking. */
  private written: Tables = new Set();
  private wakeTimer?: NodeJS.Timeout;
  private wokenAt = -Infinity;

  constructor(
    private readonly pipeline: Pipeline,
    config: Config,
    private readonly metrics: Metrics,
  ) {
    this.pollMs = config.live?.pollMs ?? DEFAULT_POLL_MS;
    this.limit = pLimit(Math.ceil((config.pool?.max ?? DEFAULT_POOL.max) * POLLS_SHARE_OF_POOL));
    this.hasReplicas = Boolean(config.replicas?.length);
    this.stopListening = pipeline.onWrite((written) => this.noteWrite(written));
  }

  /** Adds a watcher, and returns a function that removes it. With `stale`, the next poll starts at once. */
  watch(text: string, caller: Caller, watcher: Watcher, stale: boolean, tables: Tables = 'unknown'): () => void {
    const key = digestOf(JSON.stringify([caller.role, subjectOf(caller), text]));
    const similar = this.feeds.get(key) ?? new Set();
    const shared = [...similar].find((other) => isDeepStrictEqual(other.caller, caller));
    const feed = shared ?? { text, caller, watchers: new Set(), stale: false, tables };
    this.feeds.set(key, similar.add(feed));
    feed.watchers.add(watcher);
    if (!shared) this.schedulePoll(feed);
    if (stale) this.wake(feed);

    return () => {
      if (!feed.watchers.delete(watcher) || feed.watchers.size) return;
      clearTimeout(feed.timer);
      feed.cancel?.();
      similar.delete(feed);
      if (!similar.size) this.feeds.delete(key);
    };
  }

  close(): void {
    this.stopListening();
    clearTimeout(this.wakeTimer);
  }

  private noteWrite(tables: Tables): void {
    this.writes += 1;
    if (!this.feeds.size) return;
    this.written =
      tables === 'unknown' || this.written === 'unknown' ? 'unknown' : new Set([...this.written, ...tables]);
    if (this.wakeTimer) return;
    const wakeAll = (): void => {
      this.wakeTimer = undefined;
      this.wokenAt = performance.now();
      const { written } = this;
      this.written = new Set();
      for (const similar of this.feeds.values())
        for (const feed of similar) if (overlap(feed.tables, written)) this.wake(feed);
    };
    this.wakeTimer = setTimeout(wakeAll, Math.max(0, this.wokenAt + WAKE_GAP_MS - performance.now()));
  }

  private wake(feed: Feed): void {
    feed.stale = true;
    if (feed.timer) this.enqueue(feed);
  }

  private schedulePoll(feed: Feed): void {
    feed.timer = setTimeout(() => this.enqueue(feed), this.pollMs);
  }

  private enqueue(feed: Feed): void {
    clearTimeout(feed.timer);
    feed.timer = undefined;
    void this.limit(async () => {
      // SQLite runs synchronously, so yield to the event loop, or a long queue of polls would keep requests waiting.
      await nextTurn();
      if (feed.watchers.size) await this.poll(feed);
      if (!feed.watchers.size) return;
      if (feed.stale) this.enqueue(feed);
      else this.schedulePoll(feed);
    });
  }

  private async poll(feed: Feed): Promise<void> {
    // Only the current watchers get this result. One that joins during the poll has made its own
    // read, which may be newer.
    const watchers = [...feed.watchers];
    const remaining = (): Watcher[] => watchers.filter((watcher) => feed.watchers.has(watcher));
    const primary = feed.stale;
    feed.stale = false;
    try {
      let result = await this.read(feed, primary);
      // A replica may lag behind what a watcher has already seen, so a change is confirmed on the primary.
      const mayLag = this.hasReplicas && !primary;
      if (mayLag && watchers.some(({ digest }) => digest !== result.digest)) result = await this.read(feed, true);
      feed.latest = result;
      for (const watcher of remaining()) watcher.show(result);
    } catch (cause) {
      const error = asCosmicError(cause);
      if (!isTransient(error)) for (const watcher of remaining()) watcher.fail(error);
    }
  }

  private async read(feed: Feed, primary: boolean): Promise<ResultEvent> {
    this.metrics.countPoll();
    const answer = await this.pipeline.run(readJson(feed.text), {
      caller: feed.caller,
      readOnly: true,
      primary,
      onCancellable: (cancel) => (feed.cancel = cancel),
    });
    this.metrics.countAnswer(answer);
    feed.tables = answer.tablesRead();
    const digest = digestOf(answer.json);
    return digest === feed.latest?.digest ? feed.latest : resultEventOf(answer.json, digest);
  }
}
