import { describe, expect, jest, test } from '@jest/globals';
import { existsSync } from 'node:fs';
import { IncomingMessage } from 'node:http';
import { CosmicError } from '../../src/errors.js';
import type { Config } from '../../src/settings.js';
import { ACCESS, heldQuery, NOTES, open, skipTime, until } from './support.js';

const ALL_NOTES = { note: [{ body: 'café' }, { body: 'tea' }] };
const LIVE = { Accept: 'text/event-stream' };
const SUBSCRIPTIONS = 'cosmicql_live_subscriptions';

const get = (path: string, init?: RequestInit) => new Request(`https://app.example${path}`, init);

function post(document: object, headers = {}, init: RequestInit = {}, path = '/') {
  const body = document instanceof ReadableStream ? document : JSON.stringify(document);
  const all = { 'Content-Type': 'application/json', ...headers };
  return get(path, { method: 'POST', body, headers: all, duplex: 'half', ...init });
}

async function handler(config: Config = {}, options?: object) {
  const opened = await open({ open: !config.roles, ...config });
  return { ...opened, handle: opened.endpoint.fetchHandler<unknown[]>(options) };
}

const errorOf = async (response: Response) => ({ status: response.status, ...((await response.json()) as any).error });

test('needs roles or open: true', async () => {
  const { endpoint } = await open();
  expect(() => endpoint.fetchHandler()).toThrow(/^fetchHandler\(\).*roles.*open: true/);
});

test('names a mistake in how it is set up or called', async () => {
  const { endpoint, handle } = await handler();
  for (const path of [
    '',
    'api',
    'https://app.example/api',
    '/api/*',
    '/api/:rest',
    '/api/[[...p]]',
    '/a?b',
    '/..',
    1,
  ]) {
    expect(() => endpoint.fetchHandler({ path } as any)).toThrow(/^fetchHandler\.path: .*"\/api"/);
  }
  for (const options of ['/api', null, { basePath: '/api' }, get('/')]) {
    expect(() => endpoint.fetchHandler(options as any)).toThrow(/takes \{ path, remoteAddress \}/);
  }
  expect(() => endpoint.fetchHandler({ remoteAddress: '192.0.2.1' } as any)).toThrow(/^fetchHandler\.remoteAddress/);
  await expect(handle({ req: { raw: get('/') } } as any)).rejects.toThrow(/c\.req\.raw/);
});

describe('the path', () => {
  test('matches whole segments, with a last slash or without, however they are escaped', async () => {
    const { endpoint } = await handler();
    const cases: [path: string | undefined, inside: string[], outside: string[]][] = [
      [undefined, [''], ['/api', '/']],
      ['/api/v1', ['/api/v1', '/%61pi/v1'], ['', '/api', '/api/v10', '/api%2Fv1', '/API/v1', '/api/v1/..', '/%']],
      ['/api/', ['/api'], ['/apis', '//api']],
      ['/données 1', ['/données 1', '/donn%c3%a9es%201'], ['/donnees 1']],
      ['/donn%C3%A9es', ['/données'], []],
    ];
    for (const [path, inside, outside] of cases) {
      const handle = endpoint.fetchHandler({ path });
      for (const at of inside) {
        for (const end of ['', '/', '?a=/b'])
          expect(await (await handle(post(NOTES, {}, {}, at + end))).json()).toEqual(ALL_NOTES);
        expect((await handle(get(`${at}/health`))).status).toBe(200);
      }
      for (const at of outside) {
        const hint = expect.stringContaining(`"${path ?? '/'}"`);
        expect(await errorOf(await handle(get(`${at}/health`)))).toMatchObject({ status: 404, hint });
      }
    }
  });

  test('leads to the studio only where that is on, by a URL that ends in no slash', async () => {
    expect((await (await handler()).handle(get('/studio'))).status).toBe(404);
    const { handle } = await handler({ studio: true }, { path: '/api' });
    expect((await handle(get('/api/studio?a=1'))).headers.get('Location')).toBe('studio/index.html?a=1');
    if (!existsSync('dist/studio/index.html')) return;
    expect(await (await handle(get('/api/studio/index.html'))).text()).toContain('app.js');
  });
});

test('HEAD, 204 and 304 have no body, and a middleware can add to the headers', async () => {
  const { handle } = await handler();
  const whole = await handle(get('/schema'));
  const length = String((await whole.arrayBuffer()).byteLength);
  const empty = await Promise.all([
    handle(get('/schema', { method: 'HEAD' })),
    handle(get('/nothing', { method: 'HEAD' })),
    handle(get('/', { method: 'OPTIONS' })),
    handle(get('/schema', { headers: { 'If-None-Match': whole.headers.get('ETag')! } })),
  ]);
  expect(empty.map(({ status, body }) => [status, body])).toEqual([200, 404, 204, 304].map((status) => [status, null]));
  expect(empty[0].headers.get('Content-Length')).toBe(length);
  for (const cookie of ['a=1', 'b=2']) whole.headers.append('Set-Cookie', cookie);
  expect(whole.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
});

test('auth.authenticate gets a request of Node, which holds the Web one', async () => {
  const authenticate = jest.fn<(request: IncomingMessage) => object>(() => ({ role: 'admin' }));
  const { handle } = await handler({ ...ACCESS, auth: { authenticate } }, { path: '/api' });
  const request = get('/api/schema?format=openapi', { headers: { 'X-Api-Key': 'k' } });
  await handle(request, { params: Promise.resolve({}) });
  const [[message]] = authenticate.mock.calls;
  expect(message).toBeInstanceOf(IncomingMessage);
  expect([message.method, message.url]).toEqual(['GET', '/schema?format=openapi']);
  expect(message.headers).toEqual({ host: 'app.example', 'x-api-key': 'k' });
  expect((message as any).webRequest).toBe(request);
});

describe("the caller's address", () => {
  const LIMITED = { ...ACCESS, limits: { requestsPerMinute: 1 } };

  async function statuses(config: Config, options: object, senders: [forwardedFor: string, ...extra: unknown[]][]) {
    const { handle, logs } = await handler({ ...LIMITED, ...config }, options);
    const found: number[] = [];
    for (const [address, ...extra] of senders)
      found.push((await handle(post({}, { 'X-Forwarded-For': address, 'X-Real-Ip': address }), ...extra)).status);
    return { found, warnings: logs.filter(({ level }) => level === 40).map(({ msg }) => msg) };
  }

  test('is one for all, with a warning, whatever the headers and further arguments say', async () => {
    expect(await statuses({}, {}, [['192.0.2.1'], ['192.0.2.2'], ['192.0.2.3', '192.0.2.3']])).toEqual({
      found: [200, 429, 429],
      warnings: [expect.stringMatching(/trustProxy.*remoteAddress/)],
    });
  });

  test('is what the trusted proxy added', async () => {
    const senders: [string][] = [['192.0.2.1'], ['198.51.100.1, 192.0.2.1'], ['192.0.2.2']];
    expect(await statuses({ trustProxy: 1 }, {}, senders)).toEqual({ found: [200, 429, 200], warnings: [] });
  });

  test('needs remoteAddress where only some addresses are proxies', async () => {
    const proxies = { trustProxy: ['203.0.113.0/24'] };
    await expect(statuses(proxies, {}, [])).rejects.toThrow(/^trustProxy: .*remoteAddress/);
    const { found } = await statuses(proxies, { remoteAddress: (_, address) => address }, [
      ['192.0.2.1', '203.0.113.9'],
      ['192.0.2.2', '203.0.113.9'],
      ['192.0.2.3', '198.51.100.1'],
      ['192.0.2.4', '198.51.100.1'],
    ]);
    expect(found).toEqual([200, 200, 200, 429]);
  });
});

describe('a body', () => {
  test('that the app has read, or is reading, is an error that says so', async () => {
    const { handle } = await handler();
    const [read, locked, cloned] = [post(NOTES), post(NOTES), post(NOTES)];
    await Promise.all([read.json(), locked.body!.getReader(), cloned.clone().json()]);
    for (const request of [read, locked]) {
      const hint = expect.stringContaining('request.clone()');
      expect(await errorOf(await handle(request))).toMatchObject({ status: 500, hint });
    }
    expect(await (await handle(cloned)).json()).toEqual(ALL_NOTES);
  });

  test('without end is refused at the limit, whatever length it declares', async () => {
    const { handle } = await handler({ limits: { bodyBytes: 1000 } });
    let pulls = 0;
    const cancel = jest.fn<() => void>();
    const endless = new ReadableStream({
      cancel,
      pull: (controller) => (pulls++, controller.enqueue(new Uint8Array(400))),
    });
    expect((await handle(post(endless, { 'Content-Length': '2' }))).status).toBe(413);
    expect(pulls).toBeLessThan(10);
    skipTime(31_000);
    await until(() => cancel.mock.calls.length);
  });

  test('that is missing or fails is invalid', async () => {
    const { handle } = await handler();
    const failing = new ReadableStream({ pull: (controller) => controller.error(new Error('reset')) });
    for (const request of [post({}, {}, { body: null }), post(failing)])
      expect(await errorOf(await handle(request))).toMatchObject({ status: 400, code: 'invalid_json' });
  });
});

describe('an abort', () => {
  test('before the body is in writes nothing', async () => {
    const { handle, database, logs } = await handler();
    const removal = { note: { remove: [1] } };
    const unfinished = new ReadableStream({ start: (to) => to.enqueue(Buffer.from(JSON.stringify(removal))) });
    const controller = new AbortController();
    const waiting = handle(post(unfinished, {}, { signal: controller.signal }));
    await until(() => unfinished.locked);
    controller.abort();
    const responses = [await waiting, await handle(post(removal, {}, { signal: controller.signal }))];
    expect(responses.map(({ status }) => status)).toEqual([499, 499]);
    expect(logs).toMatchObject([{ code: 'cancelled' }, { code: 'cancelled' }]);
    expect(await database.rows('select id from note')).toHaveLength(2);
  });

  test.each([
    ['cancels a read', {}, {}, 499],
    ['cancels the first run of a live read', {}, LIVE, 499],
    ['lets a write run to its end', { note: { remove: [1] } }, {}, 200],
  ])('%s', async (_, more, headers, status) => {
    const held = heldQuery();
    const { handle, metric, database } = await handler({ queries: { held: held.query } });
    const controller = new AbortController();
    const document = { '@held': {}, note: {}, ...more };
    const response = handle(post(document, headers, { signal: controller.signal }));
    await until(() => held.started);
    controller.abort();
    held.release();
    expect((await response).status).toBe(status);
    expect(await database.rows('select id from note')).toHaveLength(status === 200 ? 1 : 2);
    expect(await metric(SUBSCRIPTIONS)).toBe(0);
  });
});

describe('a live read', () => {
  const textOf = ({ value }: { value?: Uint8Array }) => Buffer.from(value ?? []).toString();

  test('frees its slot when its request is aborted, and when its body is cancelled', async () => {
    const { handle, metric } = await handler({ limits: { subscriptions: 1 } });
    const controller = new AbortController();
    const first = await handle(post(NOTES, LIVE, { signal: controller.signal }));
    expect((await handle(post(NOTES, LIVE))).status).toBe(429);
    controller.abort();
    expect(await first.text()).toBe(`event: result\ndata: ${JSON.stringify(ALL_NOTES)}\n\n`);
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
    const second = await handle(post(NOTES, LIVE));
    expect([second.status, await metric(SUBSCRIPTIONS)]).toEqual([200, 1]);
    await second.body!.cancel();
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
  });

  async function unread() {
    const probe = { runs: 0, answer: (): unknown => probe.runs };
    const run = () => (probe.runs++, probe.answer());
    const opened = await handler({ live: { pollMs: 5 }, queries: { probe: { run } } });
    const response = await opened.handle(get('/@probe', { headers: LIVE }));
    await until(() => probe.runs > 5);
    return { ...opened, probe, response };
  }

  test('keeps only the latest result for a reader who is behind', async () => {
    const { probe, response } = await unread();
    const { runs } = probe;
    probe.answer = () => 'latest';
    await until(() => probe.runs > runs + 1);
    const reader = response.body!.getReader();
    expect([textOf(await reader.read()), textOf(await reader.read())]).toEqual([
      'event: result\ndata: {"probe":1}\n\n',
      'event: result\ndata: {"probe":"latest"}\n\n',
    ]);
  });

  test('still has its last error for such a reader', async () => {
    const { probe, response, metric } = await unread();
    probe.answer = () => Promise.reject(new CosmicError('forbidden', 'No more.'));
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
    expect(await response.text()).toMatch(/event: error\ndata: .*No more.*\n\n$/);
  });

  test('that nobody reads is dropped', async () => {
    const { response, metric } = await unread();
    skipTime(16_000);
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
    await expect(response.text()).rejects.toThrow(/stopped reading/);
  });
});

test('a long answer arrives whole, and may be given up halfway', async () => {
  const { handle, database, pipeline } = await handler();
  await database.run(`
    insert into note (body) with recursive n (i) as (select 1 union all select i + 1 from n where i < 30000)
    select 'é' || hex(zeroblob(90)) from n`);
  const run = jest.spyOn(pipeline, 'run');
  const reader = (await handle(post(NOTES))).body!.getReader();
  await reader.read();
  await reader.cancel();
  const response = await handle(post(NOTES));
  const bytes = Buffer.from(await response.arrayBuffer());
  expect(((await run.mock.results[1].value) as any).long).toBeDefined();
  expect(String(bytes.length)).toBe(response.headers.get('Content-Length'));
  expect(JSON.parse(bytes.toString()).note).toHaveLength(30_002);
});
