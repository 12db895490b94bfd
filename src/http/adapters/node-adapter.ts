import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import { finished, type Writable } from 'node:stream';
import { collect } from '../request/read-body.js';
import type { Headers } from '../response/browser-headers.js';
import { type Adapter, endOnceFlushed, UPLOAD_GRACE_MS } from './adapter.js';

const LARGE_BODY_BYTES = 16_384;

/** A request and a response of Node's, from the standalone server or from Express. */
export class NodeAdapter implements Adapter {
  readonly unreadBodyHint = 'Mount gateway.router() before express.json() and other body parsers.';

  constructor(
    readonly request: IncomingMessage,
    private readonly response: ServerResponse,
  ) {}

  get bodyWasRead(): boolean {
    return this.request.readableEnded;
  }

  get hungUp(): boolean {
    return this.response.destroyed || this.request.socket.destroyed;
  }

  onHangUp(listener: () => void): void {
    if (this.hungUp) listener();
    else this.response.on('close', listener);
  }

  receive(limit: number): Promise<Buffer> {
    return collect(this.request, limit);
  }

  headerOfApp(name: string): OutgoingHttpHeader | undefined {
    return this.response.getHeader(name);
  }

  send(status: number, headers: Headers, body?: string | Buffer): void {
    this.response.writeHead(status, headers);
    if (body && Number(headers['content-length']) > LARGE_BODY_BYTES) endOnceFlushed(this.response, body);
    else this.response.end(body);
  }

  /**
   * Ends the response only after the upload has finished. Closing while the client is still sending would reset the
   * connection, and the client would never read the error.
   */
  refuse(status: number, headers: Headers, body: string): void {
    const { request, response } = this;
    // The Express app around the router may already have responded, after a timeout of its own.
    if (response.headersSent) return;
    response.writeHead(status, headers);
    if (request.complete) return void response.end(body);
    response.write(body);
    const deadline = setTimeout(() => response.destroy(), UPLOAD_GRACE_MS).unref();
    finished(request.resume(), () => {
      clearTimeout(deadline);
      response.end();
    });
  }

  open(headers: Headers): Writable {
    this.response.writeHead(200, headers);
    return this.response;
  }

  abandon(): void {
    // Node waits for no response on a connection that is gone.
  }
}
