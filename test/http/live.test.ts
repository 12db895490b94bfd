import { describe, expect, jest, test } from '@jest/globals';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { CosmicError } from '../../src/errors.js';
import type { Caller, Config } from '../../src/settings.js';
import { describeOnce, ENGINES } from '../support/engines.js';
import { ACCESS, afterTest, NOTES, refusal, serve, HTTP_SERVERS, signedIn, skipTime, until } from './support.js';

const OFTEN = { live: { pollMs: 20 } };
const NEVER = { live: { pollMs: 600_000 } };
const SUBSCRIPTIONS = 'cosmicql_live_subscriptions';
const POLLS = 'cosmicql_live_polls_total';

const notes = (...bodies: string[]) => ({ note: bodies.map((body) => ({ body })) });
const rename = (id: number, body: string) => ({ note: { fix: { id, body } } });

function ask(url: string, document?: object, headers = {}) {
  const all = { Accept: 'text/event-stream', 'Content-Type': 'application/json', ...headers };
  return new Promise<IncomingMessage>((resolve, reject) => {
    const sent = request(url, { method: document ? 'POST' : 'GET', headers: all, agent: false }, resolve);
    sent.on('error', reject).end(JSON.stringify(document));
    afterTest(() => sent.destroy());
  });
}

async function refused(...question: Parameters<typeof ask>) {
  const response = await ask(...question);
  return refusal({ status: response.statusCode!, body: await json(response) });
}

/** Resolves once the first result is in. */
async function subscribe(...question: Parameters<typeof ask>) {
  const response = await ask(...question);
  expect([response.statusCode, response.headers['content-type']]).toEqual([200, 'text/event-stream; charset=utf-8']);
  const seen = { response, results: [] as any[], errors: [] as string[], beats: 0, ended: false };
  let rest = '';
  response.on('end', () => (seen.ended = true));
  response.setEncoding('utf8').on('data', (chunk) => {
    const blocks = (rest + chunk).split('\n\n');
    rest = blocks.pop()!;
    for (const block of blocks) {
      const [, name, data] = /^event: (\w+)\ndata: (.*)$/.exec(block) ?? [];
      if (name === 'result') seen.results.push(JSON.parse(data));
      else if (name === 'error') seen.errors.push(JSON.parse(data).error.code);
      else if (block === ':') seen.beats++;
    }
  });
  await until(() => seen.results.length);
  return seen;
}

/** A named query whose answer the test decides. */
async function serveProbe(config: Config, answer: () => unknown, start = serve) {
  const probe = { answer };
  const served = await start({ ...config, queries: { probe: { run: () => probe.answer(), params: { n: {} } } } });
  return { ...served, probe, probeUrl: `${served.url}/@probe` };
}

describe.each(ENGINES)('on %s', (engine) => {
  test.each(HTTP_SERVERS)('a write through %s shows without waiting for a poll', async (_, serve) => {
    const { url, post } = await serve(NEVER, engine);
    const live = await subscribe(url, NOTES);
    await post(rename(1, 'two\n\nlines')).expect(200);
    await until(() => live.results.length > 1);
    expect(live.results).toEqual([notes('café', 'tea'), notes('two\n\nlines', 'tea')]);
  });

  test('any other write shows at the next poll, and an unchanged answer is not sent again', async () => {
    const { url, database } = await serve(OFTEN, engine);
    const live = await subscribe(url, NOTES);
    const paged = await subscribe(url, { note: { page: { size: 1 } } });
    await until(() => live.beats > 1);
    expect(paged.results).toHaveLength(1);
    await database.run('delete from note where id = 1');
    await until(() => live.results.length > 1);
    expect(live.results).toEqual([notes('café', 'tea'), notes('tea')]);
  });

  test('equal callers share a poll, and the others see their own rows', async () => {
    const { url, post, metric } = await serve({ ...ACCESS, ...NEVER }, engine);
    const [seven, eight] = [await signedIn({ sub: '7' }), await signedIn({ sub: '8' })];
    const lives = await Promise.all([seven, seven, seven, eight].map((headers) => subscribe(url, NOTES, headers)));
    await post(rename(1, 'milk'), seven).expect(200);
    await until(() => lives.slice(0, 3).every((live) => live.results.length > 1));
    expect(lives[2].results).toEqual([notes('café'), notes('milk')]);
    expect(lives[3].results).toEqual([notes('tea')]);
    expect(await metric(POLLS)).toBe(2);
  });

  test('stored JSON with line breaks stays one event', async () => {
    const schema = `create table doc (id {id}, body json); insert into doc (body) values ('{\r\n\n"a": 1}')`;
    const { url } = await serve(NEVER, engine, schema);
    expect((await subscribe(url, { doc: {} })).results).toEqual([{ doc: [{ id: 1, body: { a: 1 } }] }]);
  });
});

describeOnce.each(HTTP_SERVERS)('a live read in %s', (_, serve) => {
  test('that fails at first is an ordinary error', async () => {
    const { url, database } = await serve({ limits: { subscriptions: 1 } });
    expect(await refused(url, { nota: {} })).toEqual([400, 'unknown_table']);
    expect(await refused(url, { note: { remove: [1] } })).toEqual([400, 'unsupported']);
    expect(await database.rows('select id from note')).toHaveLength(2);
  });

  test('waits out a passing failure, and ends on a lasting one', async () => {
    const { probe, probeUrl, metric } = await serveProbe(OFTEN, () => 1, serve);
    const live = await subscribe(probeUrl);
    for (const code of ['unavailable', 'timeout'] as const) {
      const failure = (probe.answer = jest.fn(() => Promise.reject(new CosmicError(code, 'Not now.'))));
      await until(() => failure.mock.calls.length > 1);
    }
    probe.answer = () => 2;
    await until(() => live.results.length > 1);
    probe.answer = () => Promise.reject(new CosmicError('forbidden', 'No more.'));
    await until(() => live.ended);
    expect(live).toMatchObject({ results: [{ probe: 1 }, { probe: 2 }], errors: ['forbidden'] });
    expect(await metric(SUBSCRIPTIONS)).toBe(0);
  });

  test('is limited per caller, and stops polling with its reader', async () => {
    const { url, metric } = await serve({ ...ACCESS, ...OFTEN, limits: { subscriptions: 1 } });
    const seven = await signedIn({ sub: '7' });
    const lives = [await subscribe(url, NOTES, seven), await subscribe(url, NOTES, await signedIn({ sub: '8' }))];
    expect(await refused(url, NOTES, seven)).toEqual([429, 'rate_limited']);
    for (const { response } of lives) response.destroy();
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
    const polls = await metric(POLLS);
    await sleep(100);
    expect(await metric(POLLS)).toBe(polls);
    await subscribe(url, NOTES, seven);
  });

  test('is not shared by callers whose other claims differ', async () => {
    const { url } = await serve({ ...ACCESS, ...OFTEN });
    const lives = [];
    for (const team of [1, 2]) lives.push(await subscribe(`${url}/@me`, undefined, await signedIn({ sub: '7', team })));
    await until(() => lives.every((live) => live.beats));
    expect(lives.map(({ results }) => results.map(({ me }) => me.claims.team))).toEqual([[1], [2]]);
  });

  test('ends when its token expires, and a distant expiry does not end it', async () => {
    const { url } = await serve({ ...ACCESS, ...NEVER });
    const lasting = await subscribe(url, NOTES, await signedIn({ sub: '7' }, 365 * 86_400));
    skipTime(1000 - (Date.now() % 1000) + 700);
    const brief = await subscribe(url, NOTES, await signedIn({ sub: '7', exp: Math.ceil(Date.now() / 1000) }));
    await until(() => brief.ended);
    expect([brief.errors, lasting.ended]).toEqual([['unauthenticated'], false]);
  });

  test("follows its session's role, and ends with the session", async () => {
    let session: Caller | undefined = { role: 'admin', claims: { sub: 7 } };
    const { url } = await serve({ ...ACCESS, ...OFTEN, auth: { authenticate: () => session } });
    const live = await subscribe(url, NOTES);
    session = { role: 'user', claims: { sub: 7 } };
    await until(() => live.results.length > 1);
    session = undefined;
    await until(() => live.ended);
    expect(live).toMatchObject({ results: [notes('café', 'tea'), notes('café')], errors: ['unauthenticated'] });
  });

  test('ends without an error when the endpoint closes', async () => {
    const { url, endpoint } = await serve(NEVER);
    const live = await subscribe(url, NOTES);
    endpoint.close();
    await until(() => live.ended);
    expect(live.errors).toEqual([]);
    expect(await refused(url, NOTES)).toEqual([503, 'unavailable']);
  });
});

test('a live read ends without an error when the standalone server closes', async () => {
  const { url, listener } = await serve(NEVER);
  const live = await subscribe(url, NOTES);
  await listener.close(600_000);
  await until(() => live.ended);
  expect(live.errors).toEqual([]);
});

describe('polls', () => {
  test('miss no write that commits while a read is on its way', async () => {
    const { url, post, pipeline } = await serve(NEVER);
    const run = pipeline.run.bind(pipeline);
    const overtaking = ['during the first read', 'during a poll'];
    jest.spyOn(pipeline, 'run').mockImplementation(async (document, options) => {
      const answer = await run(document, options);
      if (options.readOnly && overtaking.length) await post(rename(1, overtaking.shift()!)).then(() => sleep(80));
      return answer;
    });
    const live = await subscribe(url, NOTES);
    await until(() => live.results.length > 2);
    expect(live.results.map(({ note }) => note[0].body)).toEqual(['café', 'during the first read', 'during a poll']);
  });

  test('take a part of the pool, however many are due', async () => {
    const { probeUrl, post, pipeline, metric } = await serveProbe({ ...NEVER, pool: { max: 6 } }, () => 1);
    for (let n = 0; n < 10; n++) await subscribe(`${probeUrl}?n=${n}`);
    const run = pipeline.run.bind(pipeline);
    let [running, most] = [0, 0];
    jest.spyOn(pipeline, 'run').mockImplementation(async (document, options) => {
      if (!options.readOnly) return run(document, options);
      most = Math.max(most, ++running);
      return sleep(10).then(() => run(document, options).finally(() => running--));
    });
    await post(rename(1, 'milk'));
    await until(async () => (await metric(POLLS)) === 10 && !running);
    expect(most).toBe(2);
  });

  test('give a hook the document as it was sent, each time', async () => {
    const limits: unknown[] = [];
    const beforeOperation = ({ input }: any) => void limits.push(input.limit++);
    const { url } = await serve({ ...OFTEN, hooks: { beforeOperation } });
    await subscribe(url, { note: { limit: 5 } });
    await until(() => limits.length > 2);
    expect(new Set(limits)).toEqual(new Set([5]));
  });

  const server = ENGINES.find((engine) => engine !== 'sqlite');
  (server ? test : test.skip)('never step back to what a lagging replica holds', async () => {
    const behind = await serve({}, server);
    const { url, post } = await serve({ ...OFTEN, replicas: [behind.database.url] }, server);
    const live = await subscribe(url, NOTES);
    await post(rename(1, 'milk')).expect(200);
    await post(NOTES).expect(200, notes('café', 'tea'));
    await until(() => live.results.length > 1);
    const { beats } = live;
    await until(() => live.beats > beats + 1);
    expect(live.results).toEqual([notes('café', 'tea'), notes('milk', 'tea')]);
  });
});

describeOnce.each(HTTP_SERVERS)('a reader who lags behind %s', (_, serve) => {
  async function lagging() {
    let n = 0;
    const served = await serveProbe(OFTEN, () => n, serve);
    const live = await subscribe(served.probeUrl);
    live.response.on('error', () => {}).pause();
    served.probe.answer = () => ({ n: ++n, filler: 'x'.repeat(2_000_000) });
    await until(() => n > 20);
    return { ...served, live };
  }

  test('skips to the latest answer', async () => {
    const { live, probe } = await lagging();
    probe.answer = () => 'latest';
    live.response.resume();
    await until(() => live.results.at(-1).probe === 'latest');
    expect(live.results.length).toBeLessThan(15);
  });

  test('is dropped in the end', async () => {
    // Hono logs a body that fails.
    jest.spyOn(console, 'error').mockReturnValue();
    const { metric } = await lagging();
    expect(await metric(SUBSCRIPTIONS)).toBe(1);
    skipTime(16_000);
    await until(async () => (await metric(SUBSCRIPTIONS)) === 0);
  });
});

test('a write wakes only the live reads of its tables', async () => {
  const schema =
    "create table note (id {id}, body text); create table other (id {id}); insert into note (body) values ('a')";
  const { url, post, metric } = await serve(NEVER, 'sqlite', schema);
  const [ofNotes, ofOthers] = [await subscribe(url, NOTES), await subscribe(url, { other: {} })];
  await post({ other: { add: {} } }).expect(200);
  await until(() => ofOthers.results.length > 1);
  expect([await metric(POLLS), ofNotes.results.length]).toEqual([1, 1]);
});
