import type { Readable, Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { CosmicError, quoted } from '../../errors.js';
import type { Adapter } from '../adapters/adapter.js';

const INFLATERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

export function bodyTooLarge(limit: number): CosmicError {
  return new CosmicError('body_too_large', `The body is larger than limits.bodyBytes (${limit} bytes).`, {
    hint: 'Split the document into several requests.',
  });
}

export function bodyCutShort(): CosmicError {
  return new CosmicError('invalid_json', 'The body was cut short.');
}

/** Reads and decompresses a body. The limit applies both before and after decompression. */
export function readBody(adapter: Adapter, limit: number): Promise<Buffer> {
  const encoding = adapter.request.headers['content-encoding']?.toLowerCase();
  if (!encoding || encoding === 'identity') return adapter.receive(limit);
  const createInflater = INFLATERS.get(encoding);
  if (createInflater) return adapter.receive(limit).then((bytes) => inflate(bytes, createInflater(), encoding, limit));
  throw new CosmicError('unsupported_media_type', `The Content-Encoding ${quoted(encoding)} is not supported.`, {
    hint: 'Send the body as it is, or with gzip, deflate or br.',
  });
}

async function inflate(bytes: Buffer, inflater: Transform, encoding: string, limit: number): Promise<Buffer> {
  try {
    return await collect(inflater.end(bytes), limit);
  } catch (error) {
    if (error instanceof CosmicError && error.code === 'body_too_large') throw error;
    throw new CosmicError('invalid_json', `The body is not valid ${encoding}, which its Content-Encoding declares.`);
  } finally {
    inflater.destroy();
  }
}

export function collect(stream: Readable, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const cutShort = (): void => reject(bodyCutShort());
    const keep = (chunk: Buffer): void => {
      size += chunk.length;
      if (size <= limit) return void chunks.push(chunk);
      stream.off('data', keep);
      chunks.length = 0;
      reject(bodyTooLarge(limit));
    };
    if (stream.destroyed) return cutShort();
    stream.on('data', keep);
    stream.on('end', () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)));
    stream.on('error', cutShort);
  });
}
