import { LRUCache } from 'lru-cache';
import type { Pipeline } from '../../pipeline.js';
import type { Caller } from '../../settings.js';
import type { Exchange } from '../exchange.js';
import type { Authenticate } from './authenticate.js';
import type { AddressOf } from './client-address.js';
import { ANONYMOUS, type Identity, subjectOf } from './identity.js';
import { Minute, rateLimited } from './minute.js';

const REMEMBERED_CALLERS = 100_000;
const NO_ADDRESS =
  'A request came without an address. All such callers without a sub claim share limits.requestsPerMinute and ' +
  'limits.subscriptions. Set trustProxy behind a proxy, or else give fetchHandler() a remoteAddress.';

/** Authenticates each request, and enforces the caller's rate limit. */
export class Gate {
  private readonly minutes = new LRUCache<string, Minute>({
    // Unlike `max`, `maxSize` allocates no memory up front.
    maxSize: REMEMBERED_CALLERS,
    sizeCalculation: () => 1,
  });
  private warnedOfNoAddress = false;

  constructor(
    private readonly pipeline: Pipeline,
    readonly authenticate: Authenticate,
    private readonly addressOf: AddressOf,
  ) {}

  async admit(exchange: Exchange): Promise<Identity> {
    let identity = ANONYMOUS;
    try {
      identity = await this.authenticate(exchange.request);
    } finally {
      // A failed authentication counts against the anonymous rate limit. Past that limit, the 429 replaces the 401.
      this.count(exchange, identity.caller);
    }
    return identity;
  }

  /** The key for per-caller limits: the role with the `sub` claim or, without one, with the client's address. */
  keyOf(caller: Caller, exchange: Exchange): string {
    const subject = subjectOf(caller);
    return `${caller.role}\n${subject === undefined ? `at ${this.addressFor(exchange)}` : `sub ${subject}`}`;
  }

  private addressFor(exchange: Exchange): string {
    const address = this.addressOf(exchange.request);
    // A connection that has closed has no address either, which no setting would change.
    if (address === undefined && !this.warnedOfNoAddress && !exchange.hungUp) {
      this.warnedOfNoAddress = true;
      exchange.entrance.logger.warn(NO_ADDRESS);
    }
    return address ?? 'unknown';
  }

  private count(exchange: Exchange, caller: Caller): void {
    const limit = this.pipeline.limitsOf(caller.role).requestsPerMinute;
    if (limit === undefined) return;
    const key = this.keyOf(caller, exchange);
    let minute = this.minutes.get(key);
    if (!minute) this.minutes.set(key, (minute = new Minute()));
    const seconds = minute.count(limit);
    if (seconds === undefined) return;
    exchange.headers = { 'retry-after': seconds };
    throw rateLimited('requests', limit, seconds);
  }
}
