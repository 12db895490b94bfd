import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import type { Config } from '../../src/index.js';
import { defer } from '../cleanup.js';
import { compile } from '../compile.js';
import type { Contestant } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import type { Engine } from '../data/engines.js';
import type { Served } from '../data/scratch.js';
import type { ShopDatabase } from '../data/shop-database.js';
import type { Options } from '../options.js';
import { PEERS_NODE } from '../peers/install.js';
import { createTemporaryFolder } from '../temporary-folder.js';
import { TIMEOUT_MS } from './client.js';
import { gaugesOf, type Gauges } from './gauges.js';
import type { ProfilerCommand } from './profiler.js';

/** A contestant's running process. */
export interface Server<Database extends Served = ShopDatabase> extends Gauges {
  readonly contestant: Contestant;
  readonly database: Database;
  readonly url: string;
  /** Its working folder, which is removed with it. */
  readonly folder: string;
  /** On the clock of `performance.now()`. */
  readonly spawnedAt: number;
  /** Aborts when the process ends. */
  readonly ended: AbortSignal;
  /** Runs `work`. Under --profile, cosmicql's CPU profile of that time is saved as `name`. */
  profiled<Result>(name: string, work: () => Promise<Result>): Promise<Result>;
}

/** Servers run on the peers' Node, so that they compare. But better-sqlite3 works only on the Node it was built for. */
export function nodeFor(engine: Engine): string {
  return engine === 'sqlite' ? process.execPath : PEERS_NODE;
}

function waitUntilListening(child: ChildProcess): Promise<{ url: string; pid: number }> {
  return new Promise((resolve, reject) => {
    const { pid, stdout, stderr } = child;
    if (pid === undefined || !stdout || !stderr) throw new Error('The server could not be started.');
    let errors = '';
    stderr.on('data', (chunk: Buffer) => (errors = (errors + chunk.toString()).slice(-1000)));
    createInterface(stdout).on('line', (line) => {
      const url = /listening on (\S+)/.exec(line)?.[1];
      if (url) resolve({ url, pid });
    });
    child.on('close', () => reject(new Error(`The server ended before it listened. ${errors}`)));
    setTimeout(() => reject(new Error(`The server did not start in time. ${errors}`)), TIMEOUT_MS).unref();
  });
}

/** Runs a contestant's server until the enclosing `withCleanup` ends. Only cosmicql takes a `config`. */
export async function startServer<Database extends Served>(
  contestant: Contestant,
  database: Database,
  options: Options,
  config?: Config,
): Promise<Server<Database>> {
  // In an empty folder, no .env reaches the server.
  const folder = await createTemporaryFolder();
  const profileFolder = contestant === cosmicql ? options.profileFolder : undefined;
  if (config) writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
  const args = [
    ...(profileFolder ? ['--import', pathToFileURL(compile('measure/profiler.ts')).href] : []),
    ...contestant.nodeArguments(database, options),
    ...(config ? ['--config', 'config.json'] : []),
  ];

  const spawnedAt = performance.now();
  const child = spawn(nodeFor(database.engine), args, {
    cwd: folder,
    env: { ...process.env, NODE_ENV: 'production', GRAPHILE_ENV: 'production' },
    stdio: ['ignore', 'pipe', 'pipe', profileFolder ? 'ipc' : 'ignore'],
  });
  const ended = new AbortController();
  const closed = once(child, 'close').then(() => ended.abort());
  defer(async () => {
    child.kill('SIGKILL');
    await closed;
  });

  const tellProfiler = async (command: ProfilerCommand): Promise<void> => {
    child.send(command);
    await once(child, 'message', { signal: ended.signal });
  };
  const { url, pid } = await waitUntilListening(child);
  return {
    contestant,
    database,
    folder,
    spawnedAt,
    url,
    ended: ended.signal,
    ...gaugesOf(pid),

    async profiled(name, work) {
      if (!profileFolder) return work();
      await tellProfiler({});
      try {
        return await work();
      } finally {
        await tellProfiler({ saveAs: join(profileFolder, `${name}.cpuprofile`) });
      }
    },
  };
}
