import { describe, expect, test } from '@jest/globals';
import type { Config } from '../../src/settings.js';
import { ACCESS, SECRET, refusal, HTTP_SERVERS, signedIn } from './support.js';

const queries = {
  ...ACCESS.queries,
  byOwner: {
    sql: 'select body from note where owner = :owner',
    params: { owner: { type: 'integer', required: true } },
    cacheSeconds: 60,
  },
  'écho all': {
    run: (params) => Object.fromEntries(Object.entries(params).filter(([, value]) => value !== null)),
    params: {
      text: { type: 'string' },
      price: { type: ['number', 'null'] },
      done: { type: 'boolean' },
      size: { enum: [1, 2] },
      ids: { type: 'array', items: { type: 'integer' } },
      tags: { type: 'array', items: { type: 'string' } },
      filter: { type: 'object' },
    },
  },
  clear: { sql: 'delete from note', writes: true },
} satisfies Config['queries'];

const ECHO = `/@${encodeURIComponent('écho all')}`;

describe.each(HTTP_SERVERS)('in %s', (_, serve) => {
  test('answers what the POST does', async () => {
    const { http, post } = await serve({ queries });
    const { text } = await post({ '@byOwner': { where: { owner: 7 } } }).expect(200, { byOwner: [{ body: 'café' }] });
    await http.get('/@byOwner?owner=7').expect(200, text);
    await http.get('/%40byOwner?owner=7').expect(200, text);
    await http.get('/@byOwnr').expect(400, (await post({ '@byOwnr': {} })).text);
  });

  test('converts each parameter by its schema', async () => {
    const { http } = await serve({ queries });
    for (const [search, params] of Object.entries({
      'text=007&price=1.5&done=false&size=2': { text: '007', price: 1.5, done: false, size: 2 },
      'text=a+b%26%C3%A9&price=null': { text: 'a b&é' },
      'ids=1&ids=2&tags=3': { ids: [1, 2], tags: ['3'] },
      'ids=[1,2]&filter={"a":1}': { ids: [1, 2], filter: { a: 1 } },
    })) {
      await http.get(`${ECHO}?${search}`).expect(200, { 'écho all': params });
    }
  });

  test('keeps a long integer exact', async () => {
    const { http, database } = await serve({ queries });
    await database.run(`insert into note (owner, body) values (9007199254740992, 'near'), (9007199254740993, 'exact')`);
    await http.get('/@byOwner?owner=9007199254740993').expect(200, { byOwner: [{ body: 'exact' }] });
  });

  test('refuses parameters that do not fit', async () => {
    const { http } = await serve({ queries });
    for (const [search, code] of Object.entries({
      '': 'invalid_document',
      'owner=7&colour=red': 'invalid_document',
      'owner=7&__proto__=1': 'invalid_document',
      'owner=seven': 'invalid_value',
      'owner=': 'invalid_value',
      'owner=%E9': 'invalid_value',
      'owner=7&owner=8': 'duplicate_key',
    })) {
      expect([search, ...refusal(await http.get(`/@byOwner?${search}`))]).toEqual([search, 400, code]);
    }
  });

  test('never writes', async () => {
    const { http, database } = await serve({ queries });
    expect(refusal(await http.get('/@clear'))).toEqual([400, 'unsupported']);
    expect(await database.rows('select id from note')).toHaveLength(2);
  });

  test('answers 304 until the answer changes', async () => {
    const { http, database } = await serve({ queries });
    const { etag } = (await http.get('/@byOwner?owner=7')).headers;
    const again = () => http.get('/@byOwner?owner=7').set('If-None-Match', `"other", W/${etag}`);
    await again().expect(304).expect('ETag', etag).expect('Cache-Control', 'public, max-age=60');
    await database.run(`update note set body = 'milk'`);
    await again().expect(200, { byOwner: [{ body: 'milk' }] });
  });

  test("lets shared caches keep an anonymous caller's answer alone", async () => {
    const auth = { jwt: { secret: SECRET, cookie: 'session' } };
    const { http } = await serve({ ...ACCESS, auth, queries, cors: ['https://app.example'] });
    const user = await signedIn({ sub: '7' });
    await http
      .get('/@me')
      .expect('Cache-Control', 'public, no-cache')
      .expect('Vary', 'Origin, Accept, Authorization, Cookie');
    await http.get('/@byOwner?owner=7').set(user).expect('Cache-Control', 'private, max-age=60');
    const anonWithClaims = await signedIn({ role: 'anon', team: 1 });
    await http.get('/@me').set(anonWithClaims).expect('Cache-Control', 'private, no-cache');
    expect(refusal(await http.get('/@byOwner?owner=7').expect('Cache-Control', 'no-store'))).toEqual([
      400,
      'unknown_query',
    ]);
  });

  test('varies by everything when auth.authenticate decides who calls', async () => {
    const { http } = await serve({ ...ACCESS, auth: { authenticate: () => undefined } });
    await http.get('/@me').expect(200).expect('Vary', '*');
  });
});
