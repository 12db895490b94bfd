import { describe, expect, test } from '@jest/globals';
import express from 'express';
import request from 'supertest';
import { ACCESS, bearer, open, refusal, HTTP_SERVERS, signedIn, skipTime } from './support.js';

const LIMITED = { ...ACCESS, limits: { requestsPerMinute: 2 } };
const from = (address: string) => ({ 'X-Forwarded-For': address });

async function statuses(post: (document: object, headers: object) => Promise<{ status: number }>, senders: object[]) {
  const found: number[] = [];
  for (const headers of senders) found.push((await post({}, headers)).status);
  return found;
}

describe.each(HTTP_SERVERS)('in %s', (_, serve) => {
  test('a caller past the limit is told how long to wait', async () => {
    const { post, http } = await serve(LIMITED);
    skipTime(0);
    expect(await statuses(post, [{}, {}])).toEqual([200, 200]);
    skipTime(45_000);
    expect(refusal(await post({}).expect('Retry-After', '15'))).toEqual([429, 'rate_limited']);
    await http.get('/schema').expect(429);
    await http.get('/@me').expect(429);
    await http.get('/health').expect(200);
    skipTime(15_000);
    await post({}).expect(200);
  });

  test("a signed-in caller is counted by subject, under their role's limit", async () => {
    const admin = { ...ACCESS.roles.admin, limits: { requestsPerMinute: 3 } };
    const { post } = await serve({ ...LIMITED, roles: { ...ACCESS.roles, admin } });
    const tokens = await Promise.all([1, 2, 3].map((jti) => signedIn({ sub: '7', jti })));
    expect(await statuses(post, [...tokens, await signedIn({ sub: '8' }), {}])).toEqual([200, 200, 429, 200, 200]);
    expect(await statuses(post, Array(4).fill(await signedIn({ sub: '7', role: 'admin' })))).toEqual([
      200, 200, 200, 429,
    ]);
  });

  test('failed authentications count against the address, but lock no good token out', async () => {
    const { post } = await serve(LIMITED);
    const senders = [bearer('a'), bearer('b'), bearer('c'), {}, await signedIn({ sub: '7' })];
    expect(await statuses(post, senders)).toEqual([401, 401, 429, 429, 200]);
  });

  test('X-Forwarded-For means nothing without trustProxy', async () => {
    const { post } = await serve(LIMITED);
    expect(await statuses(post, ['192.0.2.1', '192.0.2.2', '192.0.2.3'].map(from))).toEqual([200, 200, 429]);
  });

  test.each([[1], [['127.0.0.0/8']]])('with trustProxy %j, only what the proxy added counts', async (trustProxy) => {
    const { post } = await serve({ ...LIMITED, trustProxy });
    const chains = ['192.0.2.1', '198.51.100.1, 192.0.2.1:5123', '198.51.100.2, ::ffff:192.0.2.1', '192.0.2.2'];
    expect(await statuses(post, chains.map(from))).toEqual([200, 200, 429, 200]);
    expect(await statuses(post, ['a', 'b', 'c'].map(from))).toEqual([200, 200, 429]);
  });

  test('an IPv6 client is its /64', async () => {
    const { post } = await serve({ ...LIMITED, trustProxy: 1 });
    const addresses = ['2001:db8:0:1::1', '[2001:DB8:0:1:ff::2]:443', '2001:db8::1:0:0:0:3', '2001:db8:0:2::1'];
    expect(await statuses(post, addresses.map(from))).toEqual([200, 200, 429, 200]);
  });
});

test("a router follows its app's trust proxy, unless trustProxy is set", async () => {
  async function statusesWith(config: object) {
    const { endpoint } = await open({ ...LIMITED, ...config });
    const app = express().set('trust proxy', 1).use(endpoint.router());
    const senders = ['192.0.2.1', '192.0.2.2', '192.0.2.3'].map(from);
    return statuses(async (document, headers) => request(app).post('/').set(headers).send(document), senders);
  }
  expect(await statusesWith({})).toEqual([200, 200, 200]);
  expect(await statusesWith({ trustProxy: 0 })).toEqual([200, 200, 429]);
});

test('a wrong trustProxy stops the start', async () => {
  await expect(open({ trustProxy: ['proxy.example'] })).rejects.toThrow(/^trustProxy/);
});
