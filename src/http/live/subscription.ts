import { isDeepStrictEqual } from 'node:util';
import { asCosmicError, CosmicError } from '../../errors.js';
import type { Tables } from '../../pipeline.js';
import type { Authenticate } from '../auth/authenticate.js';
import { ANONYMOUS, type Identity, subjectOf } from '../auth/identity.js';
import type { Exchange } from '../exchange.js';
import { traceOf } from '../monitoring/logger.js';
import { EventStream, type ResultEvent } from './event-stream.js';
import { isTransient, type Poller, type Watcher } from './poller.js';

export interface SubscriptionOptions {
  readonly exchange: Exchange;
  readonly identity: Identity;
  /** The document, as JSON. */
  readonly text: string;
  readonly first: ResultEvent;
  /** Whether a write may have come after the first result. */
  readonly stale: boolean;
  readonly tables: Tables;
  readonly poller: Poller;
  readonly authenticate: Authenticate;
  onEnd(): void;
}

const POLLS_PER_HEARTBEAT = 5;
const LONGEST_HEARTBEAT_MS = 15_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One open live read. It ends when the client disconnects or its credentials stop being valid. */
export class Subscription implements Watcher {
  digest: string;
  private identity: Identity;
  private readonly stream: EventStream;
  private readonly heartbeats: NodeJS.Timeout;
  private expiry?: NodeJS.Timeout;
  private unwatch: () => void;
  private checking = false;
  private ended = false;

  constructor(private readonly options: SubscriptionOptions) {
    const { exchange, identity, text, first, stale, tables, poller } = options;
    this.identity = identity;
    this.digest = first.digest;
    this.stream = new EventStream(exchange);
    this.stream.show(first);
    this.unwatch = poller.watch(text, identity.caller, this, stale, tables);
    this.heartbeats = setInterval(
      () => this.heartbeat(),
      Math.min(poller.pollMs * POLLS_PER_HEARTBEAT, LONGEST_HEARTBEAT_MS),
    );
    this.awaitExpiry();
    exchange.onHangUp(() => this.end());
  }

  show(result: ResultEvent): void {
    this.digest = result.digest;
    this.stream.show(result);
  }

  fail(error: CosmicError): void {
    if (this.ended) return;
    const { id, entrance } = this.options.exchange;
    const line = { requestId: id, route: 'live', code: error.code };
    if (error.status < 500) entrance.logger.info(line, 'live read ended');
    else entrance.logger.error({ ...line, cause: traceOf(error.cause ?? error) }, 'live read ended');
    // Without an error event the client reconnects, which is what it should do after a transient error.
    this.end(isTransient(error) ? undefined : error);
  }

  end(error?: CosmicError): void {
    if (this.ended) return;
    this.ended = true;
    clearInterval(this.heartbeats);
    clearTimeout(this.expiry);
    this.unwatch();
    this.stream.end(error);
    this.options.onEnd();
  }

  private awaitExpiry(): void {
    clearTimeout(this.expiry);
    const left = this.identity.expiresAt - Date.now();
    // setTimeout cannot wait that long. The check at each heartbeat catches such an expiry.
    if (left > LONGEST_TIMER_MS) return;
    const expire = (): void => this.fail(new CosmicError('unauthenticated', 'The token has expired.'));
    this.expiry = setTimeout(expire, Math.max(0, left));
  }

  private heartbeat(): void {
    if (this.options.exchange.hungUp) return this.end();
    this.stream.heartbeat();
    if (this.checking || this.identity === ANONYMOUS) return;
    this.checking = true;
    this.checkCaller()
      .catch((error: unknown) => this.fail(asCosmicError(error)))
      .finally(() => (this.checking = false));
  }

  /**
   * Authenticates the request again. If the same subject has a new role or new claims, the read continues with those.
   * Another subject, or none, ends it.
   */
  private async checkCaller(): Promise<void> {
    const { authenticate, exchange, poller, text } = this.options;
    const identity = await authenticate(exchange.request);
    if (this.ended || isDeepStrictEqual(identity, this.identity)) return;
    if (identity === ANONYMOUS || subjectOf(identity.caller) !== subjectOf(this.identity.caller)) {
      throw new CosmicError('unauthenticated', 'The session has ended.');
    }
    this.identity = identity;
    this.unwatch();
    this.unwatch = poller.watch(text, identity.caller, this, true);
    this.awaitExpiry();
  }
}
