import type { IncomingHttpHeaders } from 'node:http';
import type { Logger } from './logger.js';

const HOUR_MS = 3_600_000;
const ORIGINS_PER_HOUR = 20;
const LONGEST_ORIGIN = 300;
/** Only such an origin is written into the advice, which somebody will paste into a shell or a configuration. */
const PLAIN_ORIGIN = /^[a-z][a-z\d+.-]*:\/\/([a-z\d_.-]+|\[[\da-f:]+\])(:\d+)?$/;

/**
 * Logs the origins that `cors` does not allow, since a browser tells its page no more than that the request failed.
 * Anybody can send any origin, so only a few are logged, each of them once in an hour.
 */
export class RefusedOrigins {
  private readonly logged = new Set<string>();
  private hourEndsAt = 0;

  constructor(private readonly logger: Logger) {}

  /** Takes the headers of a request whose response allows no origin. */
  note(headers: IncomingHttpHeaders): void {
    if (!headers.origin || isSameOrigin(headers.origin, headers)) return;
    const now = Date.now();
    if (now >= this.hourEndsAt) {
      this.logged.clear();
      this.hourEndsAt = now + HOUR_MS;
    }
    if (this.logged.size > ORIGINS_PER_HOUR) return;
    const origin = printable(headers.origin);
    if (this.logged.has(origin)) return;
    this.logged.add(origin);
    if (this.logged.size <= ORIGINS_PER_HOUR) this.logger.warn({ origin }, adviceFor(origin));
    else this.logger.warn(`More than ${ORIGINS_PER_HOUR} origins were refused. No more are logged for up to an hour.`);
  }
}

function printable(origin: string): string {
  const short = origin.length > LONGEST_ORIGIN ? `${origin.slice(0, LONGEST_ORIGIN)}...` : origin;
  return short.replace(/[^ -~]/g, '?');
}

function adviceFor(origin: string): string {
  if (origin.length <= LONGEST_ORIGIN && PLAIN_ORIGIN.test(origin)) {
    const remedy = `pass --cors ${origin} or add it to the cors setting`;
    return `Pages from ${origin} may not call the gateway. If they are yours, ${remedy}.`;
  }
  const remedy = 'serve it over HTTP, and pass --cors ORIGIN or add its origin to the cors setting';
  return `A page without a usable origin, such as a file, may not call the gateway. If it is yours, ${remedy}.`;
}

/** Browsers send `Origin` with every POST, also to the page's own server. */
function isSameOrigin(origin: string, headers: IncomingHttpHeaders): boolean {
  // This holds behind any proxy, but browsers send it only to HTTPS and to localhost.
  const site = headers['sec-fetch-site'];
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  if (headers['access-control-request-method'] !== undefined) return false;
  const host = origin.slice(origin.indexOf('//') + 2);
  return host === headers.host || host === String(headers['x-forwarded-host']).split(',', 1)[0];
}
