import type { Writable } from 'node:stream';
import type { CosmicError } from '../../errors.js';
import type { Exchange } from '../exchange.js';
import { digestOf } from '../response/conditional.js';

/** A result encoded as a server-sent event. It is built once and shared by all of its subscribers. */
export interface ResultEvent {
  readonly digest: string;
  readonly event: Buffer;
}

const STALL_MS = 15_000;
// `no-transform` and the second header keep compressors and nginx from holding events back.
const HEADERS = { 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' };

export function resultEventOf(json: string, digest = digestOf(json)): ResultEvent {
  return { digest, event: Buffer.from(eventOf('result', json)) };
}

function eventOf(name: string, json: string): string {
  // A line break would end the `data` field. In JSON it can only be white space, as in a JSON column's stored text, so
  // it is safe to replace.
  return `event: ${name}\ndata: ${json.replace(/[\r\n]/g, ' ')}\n\n`;
}

/** Sends server-sent events to one client. A slow client gets only the latest result, so nothing piles up. */
export class EventStream {
  private readonly body: Writable;
  private sentDigest?: string;
  private waiting?: ResultEvent;
  private stalledSince?: number;

  constructor(exchange: Exchange) {
    this.body = exchange.beginStream('text/event-stream; charset=utf-8', HEADERS);
    this.body.on('drain', () => {
      this.stalledSince = undefined;
      if (this.waiting) this.show(this.waiting);
    });
  }

  /** Sends a result, unless it is the same as the last one sent. */
  show(result: ResultEvent): void {
    this.waiting = this.stalledSince === undefined ? undefined : result;
    if (this.waiting || result.digest === this.sentDigest) return;
    this.sentDigest = result.digest;
    this.write(result.event);
  }

  /** Sends a comment line, so that proxies keep a quiet connection open. Drops a client that has stopped reading. */
  heartbeat(): void {
    if (this.stalledSince === undefined) this.write(':\n\n');
    else if (Date.now() - this.stalledSince > STALL_MS) this.body.destroy();
  }

  /** Ends the stream. With an error, the client is told not to reconnect with the same request. */
  end(error?: CosmicError): void {
    if (error) this.write(eventOf('error', JSON.stringify({ error })));
    this.body.end();
    if (this.body.destroyed) return;
    const deadline = setTimeout(() => this.body.destroy(), STALL_MS).unref();
    this.body.on('close', () => clearTimeout(deadline));
  }

  private write(text: string | Buffer): void {
    if (this.body.writableEnded || this.body.destroyed) return;
    if (!this.body.write(text)) this.stalledSince ??= Date.now();
  }
}
