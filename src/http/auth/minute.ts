import { CosmicError } from '../../errors.js';

const MINUTE_MS = 60_000;

/** One caller's count against `limits.requestsPerMinute`. A minute starts with its first request. */
export class Minute {
  private endsAt = 0;
  private requests = 0;

  /** Counts a request. If that is one too many, answers the seconds that are left of the minute. */
  count(limit: number): number | undefined {
    const now = Date.now();
    if (this.endsAt <= now) [this.endsAt, this.requests] = [now + MINUTE_MS, 0];
    return ++this.requests <= limit ? undefined : Math.ceil((this.endsAt - now) / 1000);
  }
}

export function rateLimited(what: 'requests' | 'calls', limit: number, seconds: number): CosmicError {
  return new CosmicError('rate_limited', `More ${what} than limits.requestsPerMinute (${limit}).`, {
    hint: `Try again in ${seconds} s.`,
  });
}
