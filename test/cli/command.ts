import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Scratch } from '../support/databases.js';

export interface Options {
  env?: Record<string, string>;
  input?: string | Buffer;
  entry?: keyof typeof SCRIPTS;
}

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const SCRIPTS = {
  main: inRepository('dist/cli/main.js'),
  start: inRepository('dist/cli/start.js'),
  knex: inRepository('node_modules/knex/bin/cli.js'),
};

/** Lets knex's own command run in a folder where nothing is installed. */
const KNEX_PATH = inRepository('node_modules/knex/knex.js');

/** The source of one environment of a knexfile. */
export function knexSettings({ engine, url }: Scratch, more = {}) {
  const client = { postgres: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' }[engine];
  const connection = engine === 'sqlite' ? { filename: url.replace('sqlite:', '') } : url;
  return JSON.stringify({ client, connection, useNullAsDefault: true, ...more });
}

export const BOARD = `
  create table state (id {id}, name varchar(40) not null);
  create table task (id {id}, name varchar(40) not null, owner_id int, deleted_at {datetime} null);
  insert into state (name) values ('pending'), ('done');
  insert into task (name, owner_id) values ('first', 7), ('second', 8);`;

export async function until<T>(check: () => T | Promise<T>, what = () => 'a condition'): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await sleep(20)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error(`Timed out waiting for ${what()}`);
}

/** Each request has a connection of its own, so that several workers get their turn. */
export async function post(url: string, document: object, headers = {}): Promise<any> {
  const reply = await fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Connection: 'close', ...headers },
    body: JSON.stringify(document),
  });
  return reply.json();
}

export async function refusesConnections(url: string) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname);
  const refused = await once(socket, 'connect').then(
    () => false,
    () => true,
  );
  socket.destroy();
  return refused;
}

/** A working folder in which to run the built command. */
export class Workspace {
  readonly folder = mkdtempSync(join(tmpdir(), 'cosmicql-cli-'));
  private readonly children: ChildProcess[] = [];

  write(name: string, content: string | Buffer | object) {
    const isBytes = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), isBytes ? content : JSON.stringify(content));
    return name;
  }

  private spawn(args: string[], { env, input = '', entry = 'main' }: Options) {
    const inherited = {
      ...process.env,
      DATABASE_URL: undefined,
      PORT: undefined,
      HOST: undefined,
      NODE_ENV: undefined,
      // With this set, Node reads all its certificates at every start.
      NODE_EXTRA_CA_CERTS: undefined,
      KNEX_PATH,
    };
    const child = spawn(process.execPath, [SCRIPTS[entry], ...args], {
      cwd: this.folder,
      env: { ...inherited, ...env },
    });
    this.children.push(child);
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    child.stdin.on('error', () => {}).end(input);
    // The pipes close only when the workers, which share them, have ended too.
    const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
    return { child, output, ended };
  }

  run(args: string[], options: Options = {}) {
    return this.spawn(args, options).ended;
  }

  async start(args: string[], options: Options = {}) {
    const started = this.spawn(args, options);
    const [, url] = await until(() => {
      if (started.child.exitCode !== null) throw new Error(`It did not start: ${started.output.stderr}`);
      return /listening on (\S+)/.exec(started.output.stdout);
    });
    return { ...started, url: url! };
  }

  dispose() {
    for (const child of this.children) child.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}
