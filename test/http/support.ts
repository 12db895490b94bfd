import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { afterEach, jest } from '@jest/globals';
import { Hono } from 'hono';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import request from 'supertest';
import { signToken } from '../../src/http/auth/sign-token.js';
import { createEndpoint } from '../../src/http/endpoint.js';
import { startServer, type Listener } from '../../src/http/server/server.js';
import { openPipeline } from '../../src/open-pipeline.js';
import type { Config } from '../../src/settings.js';
import { createScratch, type Engine } from '../support/databases.js';

export const SECRET = 'a-secret-of-at-least-thirty-two-bytes';
export const LOOPBACK = { host: '127.0.0.1', port: 0 };
export const NOTES = { note: { include: ['body'] } };

const SCHEMA = `
  create table note (id {id}, owner bigint, body varchar(200));
  insert into note (owner, body) values (7, 'café'), (8, 'tea')`;

/** Everybody may ask who they are, a user has notes of their own, and an admin has all. */
export const ACCESS = {
  auth: { jwt: { secret: SECRET } },
  queries: { me: { run: (_, { caller }) => caller } },
  roles: {
    anon: { queries: ['me'] },
    user: { queries: ['*'], tables: { note: { where: { owner: { $claim: 'sub' } }, '*': true } } },
    admin: { queries: ['*'], tables: { '*': { '*': true } }, debug: true },
  },
} satisfies Config;

const cleanups: (() => unknown)[] = [];

/** Runs when the test ends, the latest first. */
export function afterTest(cleanup: () => unknown) {
  cleanups.push(cleanup);
}

afterEach(async () => {
  jest.restoreAllMocks();
  jest.useRealTimers();
  while (cleanups.length) await cleanups.pop()!();
});

export async function open(config: Config = {}, engine: Engine = 'sqlite', schema = SCHEMA) {
  const database = await createScratch(engine, schema);
  afterTest(() => database.drop());
  const pipeline = await openPipeline({ ...config, database: database.url }, () => {});
  afterTest(() => pipeline.close());
  const logs: any[] = [];
  const logger = pino({ level: 'debug' }, { write: (line) => logs.push(JSON.parse(line)) });
  const endpoint = await createEndpoint(pipeline, config, logger);
  afterTest(() => endpoint.close());

  async function metric(name: string) {
    const line = (await endpoint.metrics()).split('\n').find((line) => line.startsWith(`${name} `));
    return Number(line?.slice(name.length) ?? 0);
  }
  return { database, pipeline, endpoint, logs, metric };
}

export async function serve(...options: Parameters<typeof open>) {
  const opened = await open(...options);
  return withClient(opened, await opened.endpoint.listen(LOOPBACK));
}

const listenWith = (app: Hono<any>) => startServer(LOOPBACK, getRequestListener(app.fetch), () => {});

async function serveInHono(...[config = {}, ...rest]: Parameters<typeof open>) {
  const opened = await open({ open: !config.roles, ...config }, ...rest);
  const handle = opened.endpoint.fetchHandler({
    remoteAddress: (_, { incoming }: HttpBindings) => incoming.socket.remoteAddress,
  });
  const app = new Hono<{ Bindings: HttpBindings }>().all('*', (c) => handle(c.req.raw, c.env));
  return withClient(opened, await listenWith(app));
}

/** One server for each adapter, for what must hold in both. */
export const HTTP_SERVERS = [
  ['the standalone server', serve],
  ['Hono', serveInHono],
] as const;

function withClient<Opened>(opened: Opened, listener: Listener) {
  afterTest(() => listener.close(0));
  const http = request(listener.url);
  const post = (document: object, headers = {}) => http.post('/').set(headers).send(document);
  return { ...opened, listener, url: listener.url, port: Number(new URL(listener.url).port), http, post };
}

export const bearer = (token: string) => ({ Authorization: `Bearer ${token}` });

export async function signedIn(claims: Record<string, unknown>, expiresIn?: number) {
  return bearer(await signToken({ secret: SECRET }, { claims, expiresIn }));
}

export const refusal = ({ status, body }: { status: number; body: any }) => [status, body.error?.code];

export async function until(condition: () => unknown) {
  const deadline = performance.now() + 20_000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await sleep(10);
  }
}

const TIMERS = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
] as const;

/** Moves the date on and holds it there, until the test ends. Timers keep running. */
export function skipTime(ms: number) {
  const now = Date.now() + ms;
  jest.useFakeTimers({ now, doNotFake: [...TIMERS, 'nextTick', 'queueMicrotask', 'hrtime', 'performance'] });
}

/** A named query that answers when it is told to. */
export function heldQuery() {
  const held = { started: 0, release: () => {} };
  const released = new Promise<void>((resolve) => (held.release = resolve));
  afterTest(held.release);
  const run = () => (held.started++, released.then(() => 'done'));
  return Object.assign(held, { query: { run } });
}
