import type { ReadableStreamDefaultReader } from 'node:stream/web';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { bodyCutShort, bodyTooLarge } from '../request/read-body.js';
import { UPLOAD_GRACE_MS } from './adapter.js';

type Reader = ReadableStreamDefaultReader<Uint8Array>;

const MOST_DISCARDED_BYTES = 67_108_864;

/** The body as it was sent. Rejects as soon as it passes the limit, fails or is aborted. */
export async function collectRequestBody({ body, signal }: Request, limit: number): Promise<Buffer> {
  if (signal.aborted) throw bodyCutShort();
  if (!body) return Buffer.alloc(0);
  const reader = body.getReader() as Reader;
  // Letting go of the reader makes a pending read fail.
  signal.addEventListener('abort', () => reader.releaseLock());
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    while (size <= limit) {
      const { done, value } = await reader.read();
      if (done) return Buffer.concat(chunks);
      chunks.push(value);
      size += value.byteLength;
    }
  } catch {
    throw bodyCutShort();
  }
  // A failure here is the client's going away.
  discardRest(reader).catch(() => undefined);
  throw bodyTooLarge(limit);
}

/**
 * A body that is left half read blocks its connection. To cancel it at once would make some servers close the
 * connection before the client has the error.
 */
async function discardRest(reader: Reader): Promise<void> {
  const deadline = Date.now() + UPLOAD_GRACE_MS;
  let size = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    size += chunk.value.byteLength;
    if (size > MOST_DISCARDED_BYTES || Date.now() > deadline) return reader.cancel();
    // A source that always has more would otherwise leave no turn for anything else.
    await nextTurn();
  }
}
