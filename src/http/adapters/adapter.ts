import type { IncomingMessage, OutgoingHttpHeader } from 'node:http';
import type { Writable } from 'node:stream';
import type { Headers } from '../response/browser-headers.js';

/** For how long the rest of a refused upload is discarded. */
export const UPLOAD_GRACE_MS = 30_000;

/** How the routes read one request and write its response. It is all that differs between the kinds of server. */
export interface Adapter {
  /** The method, the headers and the URL below the gateway's path. `body` is what a parser of the app has left. */
  readonly request: IncomingMessage & { readonly body?: unknown };
  /** Whether the app took the body before the gateway got the request. */
  readonly bodyWasRead: boolean;
  /** How an app on this kind of server avoids that. */
  readonly unreadBodyHint: string;
  readonly hungUp: boolean;
  /** Calls the listener at once if the client has hung up already. It may also call it after the response. */
  onHangUp(listener: () => void): void;
  /** The body as it was sent. Rejects as soon as it passes the limit. */
  receive(limit: number): Promise<Buffer>;
  /** A response header that the app around the gateway has set. */
  headerOfApp(name: string): OutgoingHttpHeader | undefined;
  send(status: number, headers: Headers, body?: string | Buffer): void;
  /** Sends an error, perhaps while the client is still uploading. Does nothing if a response has begun. */
  refuse(status: number, headers: Headers, body: string): void;
  /** Sends the headers of a 200. The caller writes the body and ends it, or destroys it to drop the client. */
  open(headers: Headers): Writable;
  /** Stands in for the response to a client that has hung up. */
  abandon(): void;
}

/** At shutdown Node closes a connection whose response has ended, even if bytes are still being sent. */
export function endOnceFlushed(body: Writable, last: string | Buffer): void {
  body.write(last, () => body.end());
}
