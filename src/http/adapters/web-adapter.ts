import type { IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import type { Headers } from '../response/browser-headers.js';
import type { Adapter } from './adapter.js';
import { createResponseBody } from './web-response-body.js';
import { collectRequestBody } from './web-request-body.js';

/** The status that nginx logs for a client that has gone. Nobody receives it, but a server needs some response. */
const CLIENT_CLOSED = 499;

/** A Web `Request`, whose `Response` goes to `respond`. */
export class WebAdapter implements Adapter {
  readonly unreadBodyHint = 'Pass the handler a Request whose body is unread. A middleware can read request.clone().';
  /** The body of a response that is streamed. */
  private stream?: Writable;

  constructor(
    private readonly webRequest: Request,
    readonly request: IncomingMessage,
    private readonly respond: (response: Response) => void,
  ) {}

  get bodyWasRead(): boolean {
    return this.webRequest.bodyUsed || this.webRequest.body?.locked === true;
  }

  // Some servers abort the request's signal when a client leaves, some cancel the response's body, and some do both.
  get hungUp(): boolean {
    return this.webRequest.signal.aborted || this.stream?.destroyed === true;
  }

  onHangUp(listener: () => void): void {
    if (this.hungUp) listener();
    else if (this.stream) this.stream.on('close', listener);
    else this.webRequest.signal.addEventListener('abort', listener);
  }

  receive(limit: number): Promise<Buffer> {
    return collectRequestBody(this.webRequest, limit);
  }

  headerOfApp(): undefined {
    return undefined;
  }

  send(status: number, headers: Headers, body?: string | Buffer): void {
    this.answer(status, headers, this.request.method === 'HEAD' ? undefined : body);
  }

  refuse(status: number, headers: Headers, body: string): void {
    this.send(status, headers, body);
  }

  open(headers: Headers): Writable {
    const { writable, readable } = createResponseBody(this.webRequest.signal);
    this.stream = writable;
    this.answer(200, headers, readable);
    return writable;
  }

  abandon(): void {
    this.answer(CLIENT_CLOSED, {});
  }

  private answer(status: number, given: Headers, body?: string | Buffer | ReadableStream<Uint8Array>): void {
    const headers: Record<string, string> = {};
    for (const name of Object.keys(given)) headers[name] = String(given[name]);
    this.respond(new Response(body ?? null, { status, headers }));
  }
}
