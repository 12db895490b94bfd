import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { performance } from 'node:perf_hooks';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { asCosmicError, type CosmicError } from '../errors.js';
import type { LongText } from '../pipeline.js';
import { type Adapter, endOnceFlushed } from './adapters/adapter.js';
import { type Logger, traceOf } from './monitoring/logger.js';
import type { Metrics, RequestOutcome, RouteName } from './monitoring/metrics.js';
import type { BrowserHeaders, Headers } from './response/browser-headers.js';

/** The settings and state of one way to reach the routes: a standalone server, a router or a fetch handler. */
export interface Entrance {
  readonly browserHeaders: BrowserHeaders;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly studio: boolean;
  /** Where `/studio` redirects to. */
  readonly studioPage: string;
  /** The hint for a wrong path or method. */
  readonly usage: string;
  readonly loopbackOnly: boolean;
  /** Set at shutdown. Each connection is then closed after its response. */
  closing: boolean;
}

export const JSON_TYPE = 'application/json; charset=utf-8';

const NO_HEADERS: Headers = {};
const HEADERS_BY_STATUS: Partial<Record<number, Headers>> = {
  401: { 'www-authenticate': 'Bearer' },
  429: { 'retry-after': 1 },
  503: { 'retry-after': 1 },
};
const SANE_REQUEST_ID = /^[\w.:;=+/@|-]{1,128}$/;
const LONG_TEXT = 16_384;
const BYTES_PER_WRITE = 262_144;

/** One request and its response, which is logged and counted once. */
export class Exchange {
  readonly id: string;
  readonly request: IncomingMessage;
  route: RouteName = 'other';
  /** Headers to send with the response, whether it is a success or an error. */
  headers = NO_HEADERS;
  private readonly startedAt = performance.now();

  constructor(
    readonly adapter: Adapter,
    readonly entrance: Entrance,
  ) {
    this.request = adapter.request;
    const given = this.request.headers['x-request-id'];
    this.id = typeof given === 'string' && SANE_REQUEST_ID.test(given) ? given : randomUUID();
  }

  get hungUp(): boolean {
    return this.adapter.hungUp;
  }

  onHangUp(listener: () => void): void {
    this.adapter.onHangUp(listener);
  }

  send(type: string, given: string | Buffer, headers = NO_HEADERS): void {
    const body = typeof given === 'string' && given.length > LONG_TEXT ? encoded(given) : given;
    this.adapter.send(200, this.allHeaders(headers, type, Buffer.byteLength(body)), body);
    this.record('ok', 200);
  }

  async sendInPieces(type: string, { pieces, bytes }: LongText, headers = NO_HEADERS): Promise<void> {
    const body = this.beginStream(type, headers, bytes);
    // A failure here is the client's going away.
    await pipeline(inWrites(pieces.slice(0, -1)), body, { end: false }).catch(() => undefined);
    if (!this.hungUp) endOnceFlushed(body, pieces.at(-1) ?? '');
  }

  sendEmpty(status: number, headers: Headers): void {
    this.adapter.send(status, this.allHeaders(headers));
    this.record('ok', status);
  }

  /** Sends only the headers. The caller writes the body and ends it. */
  beginStream(type: string, headers: Headers, length?: number): Writable {
    const body = this.adapter.open(this.allHeaders(headers, type, length));
    this.record('ok', 200);
    return body;
  }

  fail(cause: unknown): void {
    const error = asCosmicError(cause);
    if (this.hungUp && error.code !== 'internal') {
      this.adapter.abandon();
      return this.record('cancelled');
    }
    const body = JSON.stringify({ error });
    const headers = { 'cache-control': 'no-store', ...HEADERS_BY_STATUS[error.status], ...this.headers };
    this.adapter.refuse(error.status, this.allHeaders(headers, JSON_TYPE, Buffer.byteLength(body)), body);
    this.record(error.code, error.status, error);
  }

  private allHeaders(extra: Headers, type?: string, length?: number): Headers {
    const common = this.entrance.browserHeaders.of(this.request);
    const headers: Record<string, string | number> = { 'x-request-id': this.id };
    if (type !== undefined) headers['content-type'] = type;
    if (length !== undefined) headers['content-length'] = length;
    // Object.assign is used because V8 takes three times as long to add keys to a spread copy.
    Object.assign(headers, common, this.headers, extra);
    if (headers.vary !== undefined)
      headers.vary = joinVary([this.adapter.headerOfApp('vary'), common.vary, extra.vary]);
    if (this.entrance.closing) headers.connection = 'close';
    return headers;
  }

  private record(code: RequestOutcome, status?: number, error?: CosmicError): void {
    const { logger, metrics } = this.entrance;
    const ms = performance.now() - this.startedAt;
    metrics.countRequest(this.route, code, ms / 1000);
    const level = !error ? 'debug' : error.status < 500 ? 'info' : 'error';
    if (!logger.isLevelEnabled(level)) return;
    const line = { requestId: this.id, method: this.request.method, route: this.route, status, code };
    const cause = level === 'error' && error?.cause !== undefined ? traceOf(error.cause) : undefined;
    logger[level]({ ...line, ms: Math.round(ms * 10) / 10, cause }, 'request');
  }
}

/** Goes through the text once, where measuring it and then writing it would go through it three times. */
function encoded(text: string): Buffer {
  const bytes = Buffer.allocUnsafe(3 * text.length);
  return bytes.subarray(0, bytes.write(text));
}

async function* inWrites(pieces: readonly string[]): AsyncGenerator<string> {
  let waiting = '';
  for (const piece of pieces) {
    waiting += piece;
    if (waiting.length < BYTES_PER_WRITE) continue;
    yield waiting;
    waiting = '';
    // A quick client would otherwise leave no turn for other requests.
    await nextTurn();
  }
  yield waiting;
}

function joinVary(lists: readonly (string | number | string[] | undefined)[]): string {
  const names = new Set(lists.flatMap((list) => (list === undefined ? [] : String(list).split(/\s*,\s*/))));
  return names.has('*') ? '*' : [...names].join(', ');
}
