// An import reads its file several times. What comes from a pipe is kept in a temporary file for that.
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { fileError } from '../config/files.js';
import { SetupError } from '../errors.js';
import type { ByteSource } from '../sheets/text/decode.js';
import { ScratchFile } from '../transfer/scratch-file.js';

const PIECE_BYTES = 16_384;

export interface ImportSource {
  readonly bytes: ByteSource;
  close(): Promise<void>;
}

/** It takes no more of the stream than has been asked for, so an endless line is refused as soon as it is too long. */
function kept(stream: AsyncIterable<Buffer>): ImportSource {
  const file = new ScratchFile();
  const pieces = stream[Symbol.asyncIterator]();
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for (let at = 0; ;) {
      while (at === file.length) {
        const next = await pieces.next();
        if (next.done) return;
        file.append(next.value);
      }
      const piece = file.read(at, PIECE_BYTES);
      at += piece.length;
      yield piece;
    }
  }
  return { bytes, close: () => Promise.resolve(file.close()) };
}

export async function openSource(path: string): Promise<ImportSource> {
  if (path === '-') return kept(process.stdin);
  const handle = await open(path).catch((error: unknown) => Promise.reject(fileError(path, error)));
  const first = await handle.stat();
  if (!first.isFile()) {
    if (!first.isDirectory()) return kept(createReadStream('', { fd: handle }));
    await handle.close();
    throw new SetupError(`${path}: It is a folder, and not a file.`);
  }
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for (let at = 0; ;) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(PIECE_BYTES), 0, PIECE_BYTES, at);
      if (!bytesRead) break;
      at += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    const { size, mtimeMs } = await handle.stat();
    if (size !== first.size || mtimeMs !== first.mtimeMs)
      throw new SetupError(`${path}: The file has changed while it was being read, and nothing was written.`);
  }
  return { bytes, close: () => handle.close() };
}
