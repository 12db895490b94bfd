import { Writable } from 'node:stream';

/**
 * The two ends of a response's body. A write is finished only when the reader asks for more, so a slow client holds the
 * writer back, as a socket does. The writable is destroyed when the reader cancels or the signal is aborted.
 */
export function createResponseBody(signal: AbortSignal): { writable: Writable; readable: ReadableStream<Uint8Array> } {
  let controller: ReadableStreamDefaultController<Uint8Array>;
  let finishWrite: (() => void) | undefined;
  let isOpen = true;

  function close(): void {
    if (isOpen) controller.close();
    isOpen = false;
  }

  const writable = new Writable({
    // Without a buffer of its own, a body that nobody reads counts as stalled from its first write.
    highWaterMark: 0,
    write(chunk: Buffer, _, done) {
      finishWrite = done;
      controller.enqueue(chunk);
    },
    final(done) {
      close();
      done();
    },
    destroy(_, done) {
      // Only an error makes a server drop a client that is still there. For one that has left, it would only be logged.
      if (isOpen && !signal.aborted) controller.error(new Error('cosmicql dropped a client that had stopped reading.'));
      else close();
      done(null);
    },
  });

  const readable = new ReadableStream<Uint8Array>({
    start: (given) => void (controller = given),
    pull() {
      const finish = finishWrite;
      finishWrite = undefined;
      finish?.();
    },
    cancel() {
      isOpen = false;
      writable.destroy();
    },
  });

  if (signal.aborted) writable.destroy();
  else signal.addEventListener('abort', () => writable.destroy());
  return { writable, readable };
}
