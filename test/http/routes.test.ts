import { describe, expect, jest, test } from '@jest/globals';
import express from 'express';
import { existsSync } from 'node:fs';
import request from 'supertest';
import { ACCESS, NOTES, open, refusal, serve, HTTP_SERVERS, signedIn } from './support.js';

const ALL_NOTES = { note: [{ body: 'café' }, { body: 'tea' }] };

describe.each(HTTP_SERVERS)('routes, in %s', (_, serve) => {
  test('POST / answers JSON with the security headers', async () => {
    const { post, http } = await serve();
    const { body, headers } = await post(NOTES).expect(200);
    expect(body).toEqual(ALL_NOTES);
    expect(headers).toMatchObject({
      'content-type': 'application/json; charset=utf-8',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringContaining("script-src 'self'"),
    });
    expect(headers['content-security-policy']).not.toContain('upgrade-insecure-requests');
    await http.post('/?for=devtools').send(NOTES).expect(200, ALL_NOTES);
  });

  test('an error has its code, path and hint', async () => {
    const { post } = await serve();
    const { body } = await post({ nota: {} }).expect(400).expect('Cache-Control', 'no-store');
    expect(body.error).toMatchObject({ code: 'unknown_table', path: ['nota'], hint: expect.stringContaining('note') });
  });

  test('other paths and methods are refused in JSON', async () => {
    const { http } = await serve();
    expect(refusal(await http.get('/metrics'))).toEqual([404, 'not_found']);
    expect(refusal(await http.get('/').expect('Allow', 'POST, OPTIONS'))).toEqual([405, 'method_not_allowed']);
    expect(refusal(await http.post('/health').send({}))).toEqual([405, 'method_not_allowed']);
  });

  test("/health follows the pipeline's check, whatever the credentials", async () => {
    const { http, pipeline } = await serve(ACCESS);
    await http.get('/health').set('Authorization', 'nonsense').expect(200, { status: 'ok' });
    await http.head('/health').expect(200);
    jest.spyOn(pipeline, 'isHealthy').mockResolvedValue(false);
    expect(refusal(await http.get('/health').expect('Retry-After', '1'))).toEqual([503, 'unavailable']);
  });

  test("/schema shows the caller's role and no more", async () => {
    const { http } = await serve(ACCESS);
    const user = await signedIn({ sub: '7' });
    for (const path of ['/schema', '/schema?format=openapi', '/schema?format=description']) {
      expect((await http.get(path).expect(200)).text).not.toContain('owner');
      const { text, headers } = await http
        .get(path)
        .set(user)
        .expect(200)
        .expect('Cache-Control', /private/);
      expect(text).toContain('owner');
      await http.get(path).set(user).set('If-None-Match', headers.etag).expect(304);
    }
    expect((await http.get('/schema')).body.$schema).toMatch(/json-schema\.org/);
    expect((await http.get('/schema?format=openapi')).body.openapi).toMatch(/^3\.1/);
    expect((await http.get('/schema?format=description')).body.role).toBe('anon');
    expect(refusal(await http.get('/schema?format=constructor'))).toEqual([400, 'invalid_value']);
    expect(refusal(await http.get('/schema').set(await signedIn({ role: 'ghost' })))).toEqual([403, 'forbidden']);
  });

  test('/schema follows a reload', async () => {
    const { http, database, pipeline } = await serve();
    expect((await http.get('/schema')).text).not.toContain('shelf');
    await database.run('create table shelf (id {id})');
    await pipeline.reload();
    expect((await http.get('/schema')).text).toContain('shelf');
  });
});

describe.each(HTTP_SERVERS)('headers, in %s', (_, serve) => {
  test('a repeated Idempotency-Key is answered from the store', async () => {
    const { post, pipeline, database } = await serve();
    await pipeline.maintenance.enableIdempotency({ print: false });
    await pipeline.reload();
    const add = (key: string) => post({ note: { add: { body: 'once' } } }, { 'Idempotency-Key': key });
    expect((await add('first').expect(200, { note: [3] })).headers).not.toHaveProperty('idempotent-replayed');
    await add('first')
      .expect(200, { note: [3] })
      .expect('Idempotent-Replayed', 'true');
    for (const key of ['', 'k'.repeat(256), 'clé']) expect(refusal(await add(key))).toEqual([400, 'invalid_value']);
    expect(await database.rows('select id from note')).toHaveLength(3);
  });

  test('Cosmicql-Primary reaches the pipeline, and a slip in it is refused', async () => {
    const { post, pipeline } = await serve();
    const run = jest.spyOn(pipeline, 'run');
    await post(NOTES);
    await post(NOTES, { 'Cosmicql-Primary': 'true' });
    expect(run.mock.calls.map(([, options]) => options.primary)).toEqual([false, true]);
    expect(refusal(await post(NOTES, { 'Cosmicql-Primary': 'yes' }))).toEqual([400, 'invalid_value']);
  });

  test('Server-Timing is for roles with debug', async () => {
    const { post } = await serve(ACCESS);
    const timing = /^plan;dur=[\d.]+, wait;dur=[\d.]+, database;dur=[\d.]+$/;
    await post(NOTES, await signedIn({ role: 'admin' })).expect('Server-Timing', timing);
    expect((await post(NOTES, await signedIn({ sub: '7' }))).headers).not.toHaveProperty('server-timing');
  });
});

describe.each(HTTP_SERVERS)('CORS, in %s', (_, serve) => {
  const APP = 'https://app.example';
  const corsOf = ({ headers }: { headers: object }) =>
    Object.keys(headers).filter((name) => /^access-control/.test(name));

  test('is off by default', async () => {
    const { post, http } = await serve();
    expect(corsOf(await post(NOTES, { Origin: APP }))).toEqual([]);
    expect(corsOf(await http.options('/').set('Origin', APP).expect(204))).toEqual([]);
  });

  test('a listed origin gets credentials, on errors too, and no other origin gets anything', async () => {
    const { post, http } = await serve({ cors: [APP] });
    for (const document of [NOTES, { nothing: {} }]) {
      expect((await post(document, { Origin: APP })).headers).toMatchObject({
        'access-control-allow-origin': APP,
        'access-control-allow-credentials': 'true',
        'access-control-expose-headers': expect.stringContaining('Idempotent-Replayed'),
        vary: 'Origin',
      });
    }
    const asked = { Origin: APP, 'Access-Control-Request-Headers': 'content-type,x-api-key' };
    expect((await http.options('/').set(asked).expect(204)).headers).toMatchObject({
      'access-control-allow-origin': APP,
      'access-control-allow-headers': 'content-type,x-api-key',
      vary: 'Origin, Access-Control-Request-Headers',
    });
    expect(corsOf(await post(NOTES, { Origin: `${APP}.other.example` }).expect('Vary', 'Origin'))).toEqual([]);
    expect(corsOf(await http.options('/').set('Origin', 'null'))).toEqual([]);
  });

  test('* allows any origin, without credentials', async () => {
    const { post, http } = await serve({ cors: ['*'] });
    for (const { headers } of [await post(NOTES, { Origin: APP }), await http.options('/').set('Origin', APP)]) {
      expect(headers['access-control-allow-origin']).toBe('*');
      expect(headers).not.toHaveProperty('access-control-allow-credentials');
    }
  });
});

describe('router()', () => {
  test('needs roles or open: true', async () => {
    const { endpoint } = await open();
    expect(() => endpoint.router()).toThrow(/roles.*open: true/);
  });

  test("works at any path, keeps the app's headers and leaves other paths to it", async () => {
    const { endpoint } = await open({ open: true, cors: ['https://app.example'] });
    const app = express()
      .use((_, response, next) => (response.vary('Accept-Language').cookie('seen', '1'), next()))
      .use('/api/v1', endpoint.router())
      .get('/api/v1/own', (_, response) => response.send('the app'));
    for (const path of ['/api/v1', '/api/v1/']) {
      const { headers } = await request(app).post(path).set('Host', 'app.example').send(NOTES).expect(200, ALL_NOTES);
      expect(headers).toMatchObject({ vary: 'Accept-Language, Origin', 'set-cookie': ['seen=1; Path=/'] });
    }
    await request(app).get('/api/v1/health').expect(200);
    await request(app).get('/api/v1/own').expect(200, 'the app');
  });
});

describe('the studio', () => {
  test('is on while the gateway is open on loopback, and else when asked for', async () => {
    const statusWith = async (config: object) => (await (await serve(config)).http.get('/studio')).status;
    expect(await statusWith({})).toBe(302);
    expect(await statusWith({ studio: false })).toBe(404);
    expect(await statusWith(ACCESS)).toBe(404);
    expect(await statusWith({ ...ACCESS, studio: true })).toBe(302);
  });

  test('keeps the path that it is mounted at', async () => {
    const mounted = async (config: object) => request(express().use('/api', (await open(config)).endpoint.router()));
    await (await mounted({ open: true })).get('/api/studio').expect(404);
    await (await mounted({ open: true, studio: true })).get('/api/studio?a=1').expect('Location', 'studio/?a=1');
  });

  test('serves nothing but its own files', async () => {
    const { http } = await serve();
    for (const name of ['missing.js', '..%2Findex.js', '/etc/notes.txt', '.js']) {
      expect(refusal(await http.get(`/studio/${name}`))).toEqual([404, 'not_found']);
    }
  });

  (existsSync('dist/studio/index.html') ? test : test.skip)('serves its page and script, once built', async () => {
    const { http } = await serve();
    expect((await http.get('/studio/').expect('Content-Type', /^text\/html/)).text).toContain('app.js');
    const { headers } = await http.get('/studio/app.js').expect('Content-Type', /^text\/javascript/);
    await http.get('/studio/app.js').set('If-None-Match', headers.etag).expect(304);
  });
});
