import { describe, expect, test } from '@jest/globals';
import cors from 'cors';
import express from 'express';
import request from 'supertest';
import { open, serve, HTTP_SERVERS, skipTime } from './support.js';

const APP = 'http://localhost:5173';
const WARN = 40;
const warningsIn = (logs: any[]) => logs.filter(({ level }) => level === WARN);

describe.each(HTTP_SERVERS)('in %s', (_, serve) => {
  test('a refused origin gets one warning, which says what to set', async () => {
    const { http, post, logs } = await serve({ cors: ['https://app.example'] });
    await http.options('/').set({ Origin: APP, 'Access-Control-Request-Method': 'POST' });
    await post({}, { Origin: APP });
    await http.get('/schema').set({ Origin: 'http://[::1]:3000', 'Sec-Fetch-Site': 'cross-site' });
    expect(warningsIn(logs)).toMatchObject([
      { origin: APP, msg: expect.stringContaining(`--cors ${APP} or add it to the cors setting`) },
      { origin: 'http://[::1]:3000' },
    ]);
  });

  test("an allowed origin gets none, nor do the gateway's own pages, behind a proxy or not", async () => {
    const { post, url, logs } = await serve({ cors: [APP] });
    await post({}, { Origin: APP });
    await post({}, { Origin: url });
    await post({}, { Origin: 'https://public.example', 'Sec-Fetch-Site': 'same-origin' });
    await post({}, { Origin: 'http://public.example', 'X-Forwarded-Host': 'public.example, inner.example' });
    const any = await serve({ cors: ['*'] });
    await any.post({}, { Origin: APP });
    expect(warningsIn([...logs, ...any.logs])).toEqual([]);
  });
});

test('what is no origin stays out of the advice, and is cut short', async () => {
  const { post, logs } = await serve();
  const origins = ['null', 'http://a.example; echo "b"', 'http://\u009b31m', `http://${'a'.repeat(5000)}`];
  for (const Origin of origins) await post({}, { Origin });
  const warnings = warningsIn(logs);
  expect(warnings.map(({ origin }) => origin)).toEqual([
    'null',
    origins[1],
    expect.stringMatching(/^http:\/\/\?+31m$/),
    expect.stringMatching(/^http:\/\/a{200,300}\.\.\.$/),
  ]);
  for (const { msg } of warnings) expect(msg).toContain('--cors ORIGIN');
});

test('many origins fill only a few lines in an hour', async () => {
  const { post, logs } = await serve();
  for (let n = 0; n < 30; n++) await post({}, { Origin: `https://site${n}.example` });
  expect(warningsIn(logs)).toHaveLength(21);
  expect(warningsIn(logs).at(-1).msg).toMatch(/More than 20 origins/);
  skipTime(3_600_000);
  await post({}, { Origin: APP });
  expect(warningsIn(logs).slice(21)).toMatchObject([{ origin: APP }]);
});

test('an origin that the app around a router allows is not refused', async () => {
  const { endpoint, logs } = await open({ open: true });
  const app = express().use(cors({ origin: [APP] }), endpoint.router());
  for (const Origin of [APP, 'https://other.example']) await request(app).post('/').set({ Origin }).send({});
  expect(warningsIn(logs)).toMatchObject([{ origin: 'https://other.example' }]);
});
