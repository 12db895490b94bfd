import { CosmicError } from '../../errors.js';
import { writeJson } from '../../language/json-value.js';
import type { Pipeline } from '../../pipeline.js';
import type { Gate } from '../auth/gate.js';
import type { Identity } from '../auth/identity.js';
import type { Entrance, Exchange } from '../exchange.js';
import { resultEventOf } from './event-stream.js';
import type { Poller } from './poller.js';
import { Subscription } from './subscription.js';

/** Opens live reads (subscriptions), within each caller's limit, and ends them when the gateway stops. */
export class LiveReads {
  private readonly open = new Map<Exchange, Subscription>();
  private readonly heldByCaller = new Map<string, number>();
  private closed = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly gate: Gate,
    private readonly poller: Poller,
  ) {}

  get size(): number {
    return this.open.size;
  }

  /** Starts a live read. Its first run is an ordinary request, so a failure there is an ordinary HTTP error. */
  async subscribe(exchange: Exchange, identity: Identity, document: unknown): Promise<void> {
    const { pipeline, poller } = this;
    exchange.route = 'live';
    const release = this.reserve(exchange, identity);
    try {
      const text = writeJson(document);
      const writesBefore = poller.writes;
      const answer = await pipeline.run(document, {
        caller: identity.caller,
        readOnly: true,
        primary: true,
        onCancellable: (cancel) => exchange.onHangUp(cancel),
      });
      exchange.entrance.metrics.countAnswer(answer);
      if (this.closed || exchange.entrance.closing || exchange.hungUp) {
        throw new CosmicError('unavailable', 'The connection is closing.');
      }
      const subscription = new Subscription({
        exchange,
        identity,
        text,
        first: resultEventOf(answer.json),
        stale: poller.writes !== writesBefore,
        tables: answer.tablesRead(),
        poller,
        authenticate: this.gate.authenticate,
        onEnd: () => {
          this.open.delete(exchange);
          release();
        },
      });
      this.open.set(exchange, subscription);
    } catch (error) {
      release();
      throw error;
    }
  }

  endThrough(entrance: Entrance): void {
    for (const [exchange, subscription] of this.open) if (exchange.entrance === entrance) subscription.end();
  }

  close(): void {
    this.closed = true;
    for (const subscription of this.open.values()) subscription.end();
    this.poller.close();
  }

  /** Counts a subscription against the caller's limit, and returns a function that releases it. */
  private reserve(exchange: Exchange, { caller }: Identity): () => void {
    const key = this.gate.keyOf(caller, exchange);
    const limit = this.pipeline.limitsOf(caller.role).subscriptions;
    const held = (): number => this.heldByCaller.get(key) ?? 0;
    if (held() >= limit) {
      throw new CosmicError('rate_limited', `More live reads than limits.subscriptions (${limit}).`, {
        hint: 'Close one, or put several keys in one document.',
      });
    }
    this.heldByCaller.set(key, held() + 1);
    return () => (held() > 1 ? this.heldByCaller.set(key, held() - 1) : this.heldByCaller.delete(key));
  }
}
