import { describe, expect, jest, test } from '@jest/globals';
import { createLogger, logNotice } from '../../src/http/monitoring/logger.js';
import { serveMetrics } from '../../src/http/monitoring/metrics-server.js';
import { renderMetrics } from '../../src/http/monitoring/metrics.js';
import { ACCESS, afterTest, bearer, LOOPBACK, NOTES, serve, HTTP_SERVERS, signedIn } from './support.js';

const LEVELS = { debug: 20, info: 30, error: 50 };

function driverError() {
  const error = new TypeError('Bad value "classified\n    at classified (/classified.js:1:1)\n"');
  return Object.assign(error, { code: 'ER_SAMPLE', sql: 'classified', cause: new Error('classified') });
}

describe('logs', () => {
  test.each(HTTP_SERVERS)(
    'of %s have a line for each request, at its level, and none of its values',
    async (_, serve) => {
      const queries = { crash: { run: () => Promise.reject(driverError()) } };
      const { post, http, logs } = await serve({ ...ACCESS, queries: { ...ACCESS.queries, ...queries } });
      const user = await signedIn({ sub: '7', name: 'classified' });
      await post({ note: { where: { body: 'classified' } } }, user);
      await post({ note: { where: { id: 'classified' } } }, user);
      await post({}, bearer('classified'));
      await http.get('/classified?key=classified');
      const crash = await post({ '@crash': {} }, user);

      expect(logs).toMatchObject([
        { level: LEVELS.debug, route: 'document', method: 'POST', status: 200, code: 'ok', ms: expect.any(Number) },
        { level: LEVELS.info, code: 'invalid_value' },
        { level: LEVELS.info, code: 'unauthenticated' },
        { level: LEVELS.info, code: 'not_found' },
        { level: LEVELS.error, code: 'internal', requestId: crash.headers['x-request-id'] },
      ]);
      expect(logs[4].cause).toMatchObject({ name: 'TypeError', code: 'ER_SAMPLE' });
      expect(logs[4].cause.frames[0]).toContain('driverError');
      expect(JSON.stringify(logs) + crash.text).not.toMatch(/classified|eyJ/);
    },
  );

  test('keep a sane request id, and replace any other', async () => {
    const { post, logs } = await serve();
    await post({}, { 'X-Request-Id': 'edge-1:42' }).expect('X-Request-Id', 'edge-1:42');
    for (const id of ['', '"} {"', 'x'.repeat(129)]) {
      await post({}, { 'X-Request-Id': id }).expect('X-Request-Id', /^[\da-f-]{36}$/);
    }
    expect(logs[0].requestId).toBe('edge-1:42');
    expect(new Set(logs.map((line) => line.requestId)).size).toBe(4);
  });

  test('of notices go to standard error, from the chosen level up', () => {
    const write = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    const logger = createLogger('warn');
    logNotice(logger, { kind: 'schemaReloaded' });
    logNotice(logger, { kind: 'afterCommitFailed', error: driverError() });
    logNotice(logger, { kind: 'replicaUnavailable', error: 'classified' });
    const lines = write.mock.calls.map(([line]) => String(line));
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { level: 'error', notice: 'afterCommitFailed', error: { code: 'ER_SAMPLE', cause: { name: 'Error' } } },
      { level: 'warn', notice: 'replicaUnavailable' },
    ]);
    expect(lines.join()).not.toContain('classified');
  });
});

describe('metrics', () => {
  test.each(HTTP_SERVERS)('of %s count requests under labels that no caller chooses', async (_, serve) => {
    const { post, http, metric, endpoint } = await serve();
    await Promise.all([post(NOTES), post(NOTES), post({ chosen: {} }), http.get('/chosen'), http.get('/@chosen')]);
    expect(await metric('cosmicql_requests_total{route="document",code="ok"}')).toBe(2);
    expect(await metric('cosmicql_requests_total{route="document",code="unknown_table"}')).toBe(1);
    expect(await metric('cosmicql_request_duration_seconds_bucket{route="document",le="+Inf"}')).toBe(3);
    expect(await metric('cosmicql_request_duration_seconds_count{route="document"}')).toBe(3);
    expect(await metric('cosmicql_statements_total')).toBe(2);
    expect(await endpoint.metrics()).toContain('cosmicql_pool_connections{state="used"} 0');
    expect(await endpoint.metrics()).not.toContain('chosen');
  });

  test('of several workers add up', async () => {
    const workers = [await serve(), await serve()];
    await Promise.all([workers[0].post(NOTES), workers[1].post(NOTES), workers[1].http.get('/health')]);
    const samples = JSON.parse(JSON.stringify(workers.map(({ endpoint }) => endpoint.sampleMetrics())));
    const text = await renderMetrics(samples);
    expect(text).toContain('cosmicql_requests_total{route="document",code="ok"} 2\n');
    expect(text).toContain('cosmicql_request_duration_seconds_count{route="health"} 1\n');
  });

  test('have a server of their own', async () => {
    const read = jest.fn<() => Promise<string>>().mockResolvedValueOnce('up 1\n').mockRejectedValue(new Error('gone'));
    const server = await serveMetrics(LOOPBACK, read);
    afterTest(() => server.close());
    expect(await (await fetch(server.url)).text()).toBe('up 1\n');
    expect((await fetch(server.url)).status).toBe(503);
    expect((await fetch(new URL('/', server.url))).status).toBe(404);
  });
});
