import { describe, expect, test } from '@jest/globals';
import { CompactSign, decodeJwt, SignJWT } from 'jose';
import { createSecretKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { createServer } from 'node:http';
import { CosmicError } from '../../src/errors.js';
import { signToken } from '../../src/http/auth/sign-token.js';
import { bind } from '../../src/http/server/bind.js';
import type { AuthConfig } from '../../src/settings.js';
import {
  ACCESS,
  afterTest,
  bearer,
  LOOPBACK,
  NOTES,
  refusal,
  SECRET,
  serve,
  HTTP_SERVERS,
  signedIn,
  skipTime,
} from './support.js';

const secretKey = (secret = SECRET) => createSecretKey(secret, 'utf8');
const pemOf = (key: KeyObject) => key.export({ type: 'spki', format: 'pem' }) as string;
const sign = async (claims: object, key: KeyObject = secretKey(), alg = 'HS256', kid?: string) =>
  bearer(await new SignJWT({ ...claims }).setProtectedHeader({ alg, kid }).sign(key));

/** `roleOf` answers the role that some headers get, or the status that refuses them. */
async function guarded(auth: AuthConfig = ACCESS.auth, start = serve) {
  const served = await start({ ...ACCESS, auth });
  async function roleOf(headers = {}) {
    const { status, body } = await served.post({ '@me': {} }, headers);
    return status === 200 ? body.me.role : status;
  }
  return { ...served, roleOf };
}

describe('a token', () => {
  test('gives the role', async () => {
    const { roleOf } = await guarded();
    expect(await roleOf()).toBe('anon');
    expect(await roleOf(await sign({ sub: '7' }))).toBe('user');
    expect(await roleOf(await sign({ role: 'admin' }, secretKey(), 'HS512'))).toBe('admin');
    for (const role of ['ghost', '', ['ghost'], 1, null]) expect(await roleOf(await sign({ role }))).toBe(403);
  });

  test('that is bad is never anonymous', async () => {
    const { post } = await guarded();
    const part = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
    for (const headers of [
      bearer('nonsense'),
      bearer(`${part({ alg: 'none' })}.${part({ role: 'admin' })}.`),
      await sign({ exp: 1 }),
      await sign({ nbf: Date.now() / 1000 + 600 }),
      await sign({}, secretKey(`not-${SECRET}`)),
      ...['Basic dXNlcg==', 'Bearer', ''].map((Authorization) => ({ Authorization })),
    ]) {
      const reply = await post({ '@me': {} }, headers).expect('WWW-Authenticate', 'Bearer');
      expect(refusal(reply)).toEqual([401, 'unauthenticated']);
    }
  });

  test('that was verified before still expires on time', async () => {
    const { roleOf } = await guarded();
    const headers = await signedIn({}, 10);
    expect(await roleOf(headers)).toBe('user');
    skipTime(10_000);
    expect(await roleOf(headers)).toBe(401);
  });

  test('must have the issuer and the audience', async () => {
    const jwt = { secret: SECRET, issuer: ['one', 'two'], audience: 'api' };
    const { roleOf } = await guarded({ jwt });
    expect(await roleOf(bearer(await signToken(jwt, { role: 'admin' })))).toBe('admin');
    expect(await roleOf(await sign({ iss: 'two', aud: ['web', 'api'] }))).toBe('user');
    for (const claims of [{ iss: 'three', aud: 'api' }, { iss: 'one', aud: 'web' }, { iss: 'one' }]) {
      expect(await roleOf(await sign(claims))).toBe(401);
    }
  });

  test.each(HTTP_SERVERS)('comes from the cookie when there is no header, in %s', async (_, serve) => {
    const { roleOf } = await guarded({ jwt: { secret: SECRET, cookie: 'session' } }, serve);
    const Cookie = `theme=dark; session=${await signToken({ secret: SECRET }, { role: 'admin' })}`;
    expect(await roleOf({ Cookie })).toBe('admin');
    expect(await roleOf({ Cookie, ...(await sign({})) })).toBe('user');
    expect(await roleOf({ Cookie: 'session=nonsense' })).toBe(401);
    expect(await roleOf({ Cookie: 'session=; theme=dark' })).toBe('anon');
  });

  test.each([
    ['app.role', { app: { role: 'admin' } }],
    ['app.role', { 'app.role': 'admin', app: { role: 'anon' } }],
    ['https://app.example/role', { 'https://app.example/role': 'admin' }],
    ['https://app.example/claims.role', { 'https://app.example/claims': { role: 'admin' } }],
  ])('has its role at %s in %j', async (roleClaim, claims) => {
    const jwt = { secret: SECRET, roleClaim };
    const { roleOf } = await guarded({ jwt });
    expect(await roleOf(await sign(claims))).toBe('admin');
    expect(await roleOf(await sign({ role: 'admin' }))).toBe('user');
    expect(await roleOf(bearer(await signToken(jwt, { role: 'admin' })))).toBe('admin');
  });

  test("with a long numeric id is not rounded into somebody else's", async () => {
    const { post, database } = await guarded();
    await database.run(
      `insert into note (owner, body) values (9007199254740992, 'theirs'), (9007199254740993, 'mine')`,
    );
    const payload = new TextEncoder().encode('{"sub": 9007199254740993}');
    const token = await new CompactSign(payload).setProtectedHeader({ alg: 'HS256' }).sign(secretKey());
    await post(NOTES, bearer(token)).expect(200, { note: [{ body: 'mine' }] });
  });

  test('is ignored without auth', async () => {
    await (await serve()).post(NOTES, bearer('nonsense')).expect(200);
  });
});

describe('a public key', () => {
  test.each([
    ['RS256', () => generateKeyPairSync('rsa', { modulusLength: 2048 })],
    ['ES384', () => generateKeyPairSync('ec', { namedCurve: 'P-384' })],
    ['EdDSA', () => generateKeyPairSync('ed25519')],
  ])('verifies %s, and is no secret', async (alg, generate) => {
    const { publicKey, privateKey } = generate();
    const { roleOf } = await guarded({ jwt: { publicKey: pemOf(publicKey) } });
    expect(await roleOf(await sign({}, privateKey, alg))).toBe('user');
    expect(await roleOf(await sign({}, secretKey(pemOf(publicKey))))).toBe(401);
  });

  test('that cannot serve stops the start', async () => {
    const weak = pemOf(generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey);
    await expect(guarded({ jwt: { publicKey: 'key.pem' } })).rejects.toThrow(/^auth\.jwt\.publicKey: .*PEM/);
    await expect(guarded({ jwt: { publicKey: weak } })).rejects.toThrow(/2048/);
  });
});

describe('a key server', () => {
  const keys = { old: generateKeyPairSync('ed25519'), next: generateKeyPairSync('ed25519') };
  const signedBy = (kid: keyof typeof keys) => sign({}, keys[kid].privateKey, 'EdDSA', kid);

  async function withKeyServer(published: (keyof typeof keys)[]) {
    const state = { published, status: 200, fetches: 0 };
    const server = createServer((_, response) => {
      state.fetches++;
      const set = state.published.map((kid) => ({ ...keys[kid].publicKey.export({ format: 'jwk' }), kid }));
      response.writeHead(state.status, { Connection: 'close' }).end(JSON.stringify({ keys: set }));
    });
    afterTest(() => server.close());
    return { state, server, ...(await guarded({ jwt: { jwksUrl: `${await bind(server, LOOPBACK)}/keys` } })) };
  }

  test('may add and withdraw keys', async () => {
    const { state, roleOf } = await withKeyServer(['old']);
    const [old, next] = [await signedBy('old'), await signedBy('next')];
    skipTime(0);
    expect([await roleOf(old), await roleOf(next), await roleOf(next), state.fetches]).toEqual(['user', 401, 401, 1]);
    state.published = ['next'];
    skipTime(6_000);
    expect(await roleOf(next)).toBe('user');
    skipTime(30_000);
    expect(await roleOf(old)).toBe(401);
    expect(await roleOf(await sign({}))).toBe(401);
  });

  test('may hold several keys for tokens that name none', async () => {
    const { roleOf } = await withKeyServer(['old', 'next']);
    expect(await roleOf(await sign({}, keys.next.privateKey, 'EdDSA'))).toBe('user');
    expect(await roleOf(await sign({}, generateKeyPairSync('ed25519').privateKey, 'EdDSA'))).toBe(401);
  });

  test('that fails or is gone gives 503, not 401', async () => {
    const { state, server, roleOf } = await withKeyServer(['old']);
    const headers = await signedBy('old');
    state.status = 500;
    expect(await roleOf(headers)).toBe(503);
    state.status = 200;
    expect(await roleOf(headers)).toBe('user');
    server.close();
    skipTime(600_000);
    expect(await roleOf(headers)).toBe(503);
  });
});

describe('auth.authenticate', () => {
  const authenticate: AuthConfig['authenticate'] = async ({ headers }) => {
    if (headers['x-api-key'] === 'revoked') throw new CosmicError('unauthenticated', 'The key was revoked.');
    if (headers['x-api-key'] === 'crash') throw new Error('The store is down.');
    return { root: { role: 'admin' }, plain: { claims: { sub: 8 } } }[String(headers['x-api-key'])];
  };

  test.each(HTTP_SERVERS)('comes before the token, in %s', async (_, serve) => {
    const { roleOf, post } = await guarded({ ...ACCESS.auth, authenticate }, serve);
    expect(await roleOf({ 'X-Api-Key': 'root', ...bearer('nonsense') })).toBe('admin');
    await post(NOTES, { 'X-Api-Key': 'plain' }).expect(200, { note: [{ body: 'tea' }] });
    expect([await roleOf(await sign({})), await roleOf()]).toEqual(['user', 'anon']);
    expect([await roleOf({ 'X-Api-Key': 'revoked' }), await roleOf({ 'X-Api-Key': 'crash' })]).toEqual([401, 500]);
  });

  test('alone refuses an Authorization header that it did not accept', async () => {
    const { roleOf } = await guarded({ authenticate });
    expect([await roleOf(), await roleOf(await sign({}))]).toEqual(['anon', 401]);
  });
});

describe('signToken', () => {
  test('nests the role among the given claims, and sets the expiry', async () => {
    const jwt = { secret: SECRET, roleClaim: 'app.role' };
    const claims = decodeJwt(await signToken(jwt, { role: 'admin', claims: { app: { team: 2 } }, expiresIn: '15m' }));
    expect(claims.app).toEqual({ team: 2, role: 'admin' });
    expect((claims.exp! - claims.iat!) / 60).toBeCloseTo(15, 1);
  });

  test('names what it cannot do', async () => {
    await expect(signToken({ jwksUrl: 'https://keys.example' }, {})).rejects.toThrow(/needs a secret/);
    await expect(signToken({ secret: SECRET }, { expiresIn: 'soon' })).rejects.toThrow(/"soon"/);
  });
});
