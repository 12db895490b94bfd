import { CosmicError } from '../errors.js';
import type { Assistant } from './assistant.js';

const MINUTE_MS = 60_000;

/** Answers a function that counts one call against `limits.requestsPerMinute`. A minute starts with its first call. */
export function rateLimiter({ pipeline, caller }: Assistant): () => void {
  let minute = { endsAt: 0, calls: 0 };
  return () => {
    const limit = pipeline.limitsOf(caller.role).requestsPerMinute ?? Infinity;
    const now = Date.now();
    if (minute.endsAt <= now) minute = { endsAt: now + MINUTE_MS, calls: 0 };
    if (++minute.calls <= limit) return;
    throw new CosmicError('rate_limited', `More calls than limits.requestsPerMinute (${limit}).`, {
      hint: `Try again in ${Math.ceil((minute.endsAt - now) / 1000)} s.`,
    });
  };
}
