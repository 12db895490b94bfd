import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { fileError } from '../config/files.js';
import { decodeText } from '../language/json/decode-text.js';
import { readJson } from '../language/json/read-json.js';
import { type Config, DEFAULT_LIMITS } from '../settings.js';
import { remark } from './output.js';

async function readInput(file: string): Promise<Buffer> {
  if (file === '-') {
    if (process.stdin.isTTY) remark('Type a document, and end it with Ctrl-D.');
    return buffer(process.stdin);
  }
  return readFile(file).catch((error: unknown) => {
    throw fileError(file, error);
  });
}

/** `-` is standard input. */
export async function readDocumentFile(file: string, { limits }: Config): Promise<unknown> {
  return readJson(decodeText(await readInput(file)), { ...DEFAULT_LIMITS, ...limits });
}
