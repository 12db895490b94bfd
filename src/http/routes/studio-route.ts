import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { CosmicError } from '../../errors.js';
import type { Config } from '../../settings.js';
import type { Exchange } from '../exchange.js';
import { represent, type Representation, sendUnlessKnown } from '../response/conditional.js';
import { isLoopback } from '../server/loopback.js';

// This path resolves to the built studio whether the code runs from src/ or from dist/.
const FOLDER = new URL('../../../dist/studio/', import.meta.url);
const FILE_NAME = /^\w[\w.-]{0,99}$/;
const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

const files = new Map<string, Representation>();

/** Whether a standalone server serves the studio. By default it does only without roles and on a loopback address. */
export function servesStudio({ studio, roles }: Config, host: string): boolean {
  return studio ?? (!roles && isLoopback(host));
}

/** `GET /studio` and the files below it. `rest` is the path after `/studio`. */
export async function serveStudio(exchange: Exchange, rest: string, search: string): Promise<void> {
  // The page's relative links need its folder. A relative redirect keeps any prefix that an app or proxy adds.
  if (rest === '') return exchange.sendEmpty(302, { location: exchange.entrance.studioPage + search });
  const name = rest.slice(1) || 'index.html';
  sendUnlessKnown(exchange, files.get(name) ?? (await load(name)), { 'cache-control': 'no-cache' });
}

async function load(name: string): Promise<Representation> {
  const type = TYPES[extname(name)];
  const bytes = type && FILE_NAME.test(name) && (await readFile(new URL(name, FOLDER)).catch(() => undefined));
  if (!type || !bytes) {
    const hint = name === 'index.html' ? 'The studio has not been built: run npm run build.' : undefined;
    throw new CosmicError('not_found', 'The studio has no such file.', { hint });
  }
  const file = represent(type, bytes);
  files.set(name, file);
  return file;
}
