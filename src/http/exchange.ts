import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import { finished } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { asCosmicError, type CosmicError } from '../errors.js';
import type { LongText } from '../pipeline.js';
import { type Logger, traceOf } from './monitoring/logger.js';
import type { Metrics, RequestOutcome, RouteName } from './monitoring/metrics.js';
import type { BrowserHeaders, Headers } from './response/browser-headers.js';

/** The settings and state of one way to reach the routes: a standalone server, or a router in an Express app. */
export interface Entrance {
  readonly browserHeaders: BrowserHeaders;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly studio: boolean;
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
const LARGE_BODY_BYTES = 16_384;
const BYTES_PER_WRITE = 262_144;
const UPLOAD_GRACE_MS = 30_000;

/** One request and its response, which is logged and counted once. */
export class Exchange {
  readonly id: string;
  route: RouteName = 'other';
  /** Headers to send with the response, whether it is a success or an error. */
  headers = NO_HEADERS;
  private readonly startedAt = performance.now();

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly entrance: Entrance,
  ) {
    const given = request.headers['x-request-id'];
    this.id = typeof given === 'string' && SANE_REQUEST_ID.test(given) ? given : randomUUID();
  }

  get hungUp(): boolean {
    return this.response.destroyed || this.request.socket.destroyed;
  }

  onHangUp(listener: () => void): void {
    if (this.hungUp) listener();
    else this.response.on('close', listener);
  }

  send(type: string, given: string | Buffer, headers = NO_HEADERS): void {
    const body = typeof given === 'string' && given.length > LARGE_BODY_BYTES ? encoded(given) : given;
    const length = Buffer.byteLength(body);
    this.writeHead(200, headers, type, length);
    if (length > LARGE_BODY_BYTES) this.endOnceFlushed(body);
    else this.response.end(body);
    this.record('ok', 200);
  }

  async sendInPieces(type: string, { pieces, bytes }: LongText, headers = NO_HEADERS): Promise<void> {
    this.writeHead(200, headers, type, bytes);
    this.record('ok', 200);
    // A failure here is the client's going away.
    await pipeline(inWrites(pieces.slice(0, -1)), this.response, { end: false }).catch(() => undefined);
    if (!this.hungUp) this.endOnceFlushed(pieces.at(-1) ?? '');
  }

  sendEmpty(status: number, headers: Headers): void {
    this.writeHead(status, headers);
    this.response.end();
    this.record('ok', status);
  }

  /** Sends only the headers. The caller writes the body and ends the response. */
  beginStream(type: string, headers: Headers): void {
    this.writeHead(200, headers, type);
    this.record('ok', 200);
  }

  fail(cause: unknown): void {
    const error = asCosmicError(cause);
    if (this.hungUp && error.code !== 'internal') return this.record('cancelled');
    // The Express app around the router may already have responded, after a timeout of its own.
    if (!this.response.headersSent) {
      const body = JSON.stringify({ error });
      const headers = { 'cache-control': 'no-store', ...HEADERS_BY_STATUS[error.status], ...this.headers };
      this.writeHead(error.status, headers, JSON_TYPE, Buffer.byteLength(body));
      this.endAfterUpload(body);
    }
    this.record(error.code, error.status, error);
  }

  /** At shutdown Node closes a connection whose response has ended, even if bytes are still being sent. */
  private endOnceFlushed(last: string | Buffer): void {
    this.response.write(last, () => this.response.end());
  }

  private writeHead(status: number, extra: Headers, type?: string, length?: number): void {
    const common = this.entrance.browserHeaders.of(this.request);
    const headers: Record<string, string | number> = { 'x-request-id': this.id };
    if (type !== undefined) headers['content-type'] = type;
    if (length !== undefined) headers['content-length'] = length;
    // Object.assign is used because V8 takes three times as long to add keys to a spread copy.
    Object.assign(headers, common, this.headers, extra);
    if (headers.vary !== undefined) headers.vary = joinVary([this.response.getHeader('vary'), common.vary, extra.vary]);
    if (this.entrance.closing) headers.connection = 'close';
    this.response.writeHead(status, headers);
  }

  /**
   * Sends an error's body, but ends the response only after the upload has finished. Closing while the client is still
   * sending would reset the connection, and the client would never read the error.
   */
  private endAfterUpload(body: string): void {
    const { request, response } = this;
    if (request.complete) return void response.end(body);
    response.write(body);
    const deadline = setTimeout(() => response.destroy(), UPLOAD_GRACE_MS).unref();
    finished(request.resume(), () => {
      clearTimeout(deadline);
      response.end();
    });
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
