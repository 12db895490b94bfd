import { describe, expect, test } from '@jest/globals';
import express, { type RequestHandler } from 'express';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import request from 'supertest';
import { NOTES, open, refusal, serve, HTTP_SERVERS, until } from './support.js';

const DOCUMENT = '{"note": {"include": ["id"],\r\n"where": {"body": "café"}}}';
const FOUND = { status: 200, body: { note: [{ id: 1 }] } };
const SMALL = { limits: { bodyBytes: 1000 } };

async function send(url: string, body: string | Buffer, headers = {}) {
  const reply = await fetch(url, { method: 'POST', body, headers: { 'Content-Type': 'application/json', ...headers } });
  return { status: reply.status, body: (await reply.json()) as any };
}

describe.each(HTTP_SERVERS)('a body, in %s', (_, serve) => {
  test('is read in any JSON media type, charset and compression', async () => {
    const { url } = await serve();
    const forms: [string | Buffer, object][] = [
      [DOCUMENT, { 'Content-Type': 'Application/JSON; Charset="UTF-8"' }],
      [DOCUMENT, { 'Content-Type': 'application/vnd.api+json' }],
      [`\uFEFF${DOCUMENT}`, { 'Content-Encoding': 'identity' }],
      [Buffer.from(`\uFEFF${DOCUMENT}`, 'utf16le'), {}],
      [Buffer.from(DOCUMENT, 'latin1'), { 'Content-Type': 'application/json;charset=iso-8859-1' }],
      [gzipSync(DOCUMENT), { 'Content-Encoding': 'GZIP' }],
      [deflateSync(DOCUMENT), { 'Content-Encoding': 'deflate' }],
      [brotliCompressSync(DOCUMENT), { 'Content-Encoding': 'br' }],
    ];
    for (const [body, headers] of forms) expect(await send(url, body, headers)).toEqual(FOUND);
  });

  test('of another type is refused, with the header to add', async () => {
    const { url, http } = await serve();
    for (const type of ['text/plain;charset=UTF-8', 'text/plain; a=application/json', 'multipart/form-data', ';']) {
      const reply = await send(url, DOCUMENT, { 'Content-Type': type });
      expect(refusal(reply)).toEqual([415, 'unsupported_media_type']);
      expect(reply.body.error.hint).toContain("'Content-Type': 'application/json'");
    }
    expect((await http.post('/').expect(415)).body.error.message).toMatch(/missing/);
  });

  test('that cannot be read is refused with the cause', async () => {
    const { url } = await serve();
    const forms: [string | Buffer, object, string, RegExp][] = [
      ['', {}, 'invalid_json', /./],
      [Buffer.from(DOCUMENT, 'latin1'), {}, 'invalid_json', /UTF-8 at line 2/],
      [DOCUMENT, { 'Content-Encoding': 'gzip' }, 'invalid_json', /not valid gzip/],
      [gzipSync(DOCUMENT).subarray(0, -6), { 'Content-Encoding': 'gzip' }, 'invalid_json', /not valid gzip/],
      [gzipSync(DOCUMENT), {}, 'invalid_json', /gzip.*Content-Encoding/],
      [DOCUMENT, { 'Content-Encoding': 'zstd' }, 'unsupported_media_type', /zstd/],
      [DOCUMENT, { 'Content-Type': 'application/json; charset=runes' }, 'unsupported_media_type', /runes/],
    ];
    for (const [body, headers, code, message] of forms) {
      expect((await send(url, body, headers)).body.error).toMatchObject({
        code,
        message: expect.stringMatching(message),
      });
    }
  });

  test('may fill the limit, but not pass it, inflated or not', async () => {
    const { url } = await serve(SMALL);
    for (const [pack, headers] of [
      [String, {}],
      [gzipSync, { 'Content-Encoding': 'gzip' }],
    ] as const) {
      expect((await send(url, pack('{}'.padEnd(1000)), headers)).status).toBe(200);
      expect(refusal(await send(url, pack('{}'.padEnd(1001)), headers))).toEqual([413, 'body_too_large']);
    }
  });
});

describe('an upload', () => {
  const head = (...lines: string[]) =>
    ['POST / HTTP/1.1', 'Host: localhost', 'Content-Type: application/json', ...lines, '\r\n'].join('\r\n');

  test.each(HTTP_SERVERS)(
    'that is too large is refused before it is sent, or before it ends, in %s',
    async (_, serve) => {
      const { port } = await serve(SMALL);
      const chunk = `400\r\n${' '.repeat(0x400)}\r\n`;
      for (const start of [head('Content-Length: 5000'), head('Transfer-Encoding: chunked') + chunk]) {
        const socket = connect(port, '127.0.0.1');
        socket.write(start);
        expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 413/);
        socket.destroy();
      }
    },
  );

  test('that is too large gets its 413 even if the client reads only after sending it all', async () => {
    const { port } = await serve(SMALL);
    const body = Buffer.alloc(20_000_000, ' ');
    const socket = connect(port, '127.0.0.1');
    socket.write(head(`Content-Length: ${body.length}`, 'Connection: close'));
    expect(await new Promise((resolve) => socket.write(body, resolve))).toBeFalsy();
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413.*limits\.bodyBytes/s);
  });

  test.each(HTTP_SERVERS)('in chunks that is too large leaves the connection usable, in %s', async (_, serve) => {
    const { port } = await serve(SMALL);
    const socket = connect(port, '127.0.0.1');
    socket.write(`${head('Transfer-Encoding: chunked')}100000\r\n${' '.repeat(0x100000)}\r\n0\r\n\r\n`);
    socket.write(`${head('Content-Length: 2', 'Connection: close')}{}`);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413.*HTTP\/1.1 200/s);
  });

  test.each(HTTP_SERVERS)('that breaks off writes nothing, in %s', async (_, serve) => {
    const { port, logs, database } = await serve();
    connect(port, '127.0.0.1')
      .end(`${head('Content-Length: 500')}{"note": {"remove": [1]}}`)
      .resume();
    await until(() => logs.length);
    expect(logs).toMatchObject([{ code: 'cancelled' }]);
    expect(await database.rows('select id from note')).toHaveLength(2);
  });
});

describe("behind the app's own body parser", () => {
  async function behind(parser: RequestHandler) {
    const { endpoint } = await open({ open: true, ...SMALL });
    const app = express().use(parser, endpoint.router());
    return (body: string) => request(app).post('/').type('json').send(body);
  }
  const BIG_ID = '{"note": {"where": {"owner": ["in", 1, 9007199254740993]}}}';

  test.each(['json', 'raw', 'text', 'urlencoded'] as const)('express.%s()', async (kind) => {
    const post = await behind(express[kind](kind === 'raw' || kind === 'text' ? { type: '*/*' } : {}));
    expect(await post(DOCUMENT)).toMatchObject(FOUND);
    expect(refusal(await post(''))).toEqual([400, 'invalid_json']);
    expect(refusal(await post('{}'.padEnd(1001)))).toEqual([413, 'body_too_large']);
    expect(refusal(await post(`${'['.repeat(100)}${']'.repeat(100)}`))).toEqual([400, 'limit_exceeded']);
    expect((await post(BIG_ID)).status).toBe(kind === 'json' ? 400 : 200);
  });

  test('a number that it may have rounded is refused, with its place', async () => {
    const post = await behind(express.json());
    expect((await post(BIG_ID)).body.error).toMatchObject({
      code: 'invalid_value',
      path: ['note', 'where', 'owner', 2],
      hint: expect.stringContaining('before express.json()'),
    });
  });

  test('a body that it threw away is an error, not a wait', async () => {
    const post = await behind((incoming, _, next) => void incoming.resume().on('end', next));
    expect((await post(JSON.stringify(NOTES)).expect(500)).body.error.hint).toContain('before express.json()');
  });
});
