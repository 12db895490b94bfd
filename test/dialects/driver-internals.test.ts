// One test for each private part of a library that src/dialects/driver-internals.ts uses. After an upgrade of knex or
// pg, a failure here names the part that changed.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import createKnex, { type Knex } from 'knex';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect } from 'node:net';
import { createServer, connect as startTls } from 'node:tls';
import pg from 'pg';
import { lendKnex } from '../../src/database/knex/lend-knex.js';
import {
  cancelKeyOf,
  failCopy,
  hasRolledBack,
  holdStatements,
  identifiersOf,
  isIdle,
  isSavepoint,
  originOf,
  overlayOptions,
  tlsOf,
  withTlsHost,
} from '../../src/dialects/driver-internals.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOn, ENGINES } from '../support/engines.js';

test('an install gets only patch releases of knex and pg', () => {
  const { knex, pg } = JSON.parse(readFileSync('package.json', 'utf8')).dependencies;
  expect([knex, pg]).toEqual([expect.stringMatching(/^~/), expect.stringMatching(/^~/)]);
});

describe.each(ENGINES)('knex on %s', (engine) => {
  let db: Scratch;
  let knex: Knex;
  beforeAll(async () => {
    db = await createScratch(engine, 'create table entry (id int primary key)');
    const sqlite = { client: 'better-sqlite3', connection: { filename: db.url.slice('sqlite:'.length) } };
    const server = { client: engine === 'postgres' ? 'pg' : 'mysql2', connection: db.url };
    knex = createKnex({ ...(engine === 'sqlite' ? sqlite : server), useNullAsDefault: true });
  });
  afterAll(() => knex.destroy().then(db.drop));

  /** Answers the first word of each statement that `work` sends, inside a transaction that is then rolled back. */
  async function statementsOf(work: (lent: Knex) => Promise<unknown>) {
    const connection = await knex.client.acquireConnection();
    const words: string[] = [];
    await knex.raw('begin').connection(connection);
    try {
      await work(
        lendKnex(knex, async () => connection).on('query', ({ sql }) => words.push(sql.split(/\W/)[0].toLowerCase())),
      );
    } finally {
      await knex.raw('rollback').connection(connection);
      await knex.client.releaseConnection(connection);
    }
    return words;
  }

  test('client.transacting turns a transaction into a savepoint', async () => {
    const words = await statementsOf((lent) => lent.transaction((inner) => inner('entry').insert({ id: 1 })));
    expect(words).toEqual(['savepoint', 'insert', 'release']);
    expect(await db.rows('select id from entry')).toEqual([]);
  });

  test("the outer transaction's _lastChild makes savepoints take turns", async () => {
    const words = await statementsOf((lent) =>
      Promise.all([1, 2].map((id) => lent.transaction((inner) => inner('entry').insert({ id })))),
    );
    expect(words).toEqual(['savepoint', 'insert', 'release', 'savepoint', 'insert', 'release']);
  });

  test("the outer transaction's isCompleted is all else that a savepoint asks of it", async () => {
    const states: boolean[] = [];
    await statementsOf(async (lent) => {
      const inner = await lent.transaction();
      states.push(inner.isCompleted());
      await inner.rollback();
      states.push(inner.isCompleted());
    });
    expect(states).toEqual([false, true]);
  });

  test("a savepoint's client comes from constructor.prototype, and streams through its stream()", async () => {
    const ended = new AbortController();
    const refusal = new Error('refused');
    const connection = await knex.client.acquireConnection();
    await knex.raw('begin').connection(connection);
    const lent = lendKnex(knex, async () => connection, ended.signal).on('query', ({ sql }) => {
      if (sql.startsWith('select')) throw refusal;
    });
    const heard = await lent.transaction(async (inner) => (await once(inner('entry').stream(), 'error'))[0]);
    await knex.raw('rollback').connection(connection);
    await knex.client.releaseConnection(connection);
    expect(heard).toBe(refusal);
  });

  test("a savepoint's parentTransaction is the outer transaction's transactor", async () => {
    await statementsOf((lent) => lent.transaction(async (inner) => expect(inner.parentTransaction).toBe(lent)));
  });

  test("the code of a transaction's commit tells a savepoint", async () => {
    const both = await knex.transaction((outer) => outer.transaction(async (inner) => [outer, inner].map(isSavepoint)));
    expect(both).toEqual([false, true]);
  });

  test('a transaction hands its origin to _transaction', async () => {
    const origin = knex.transaction(async (outer) => {
      expect(originOf(outer)).toBe(origin);
      expect(originOf(outer)!.client).toBe(knex.client);
    });
    await origin;
  });

  test('_query sends every statement of a transaction and its savepoints, and tells a rollback', async () => {
    const sent: [string, boolean][] = [];
    await knex.transaction(async (outer) => {
      for (let twice = 0; twice < 2; twice++)
        holdStatements(outer.client, async ({ sql, send }) => {
          const result = await send();
          sent.push([sql.split(/\W/)[0].toLowerCase(), hasRolledBack(result)]);
          return result;
        });
      await outer.transaction((inner) => inner('entry'));
      await outer('missing').catch(() => undefined);
    });
    expect(sent).toEqual([
      ['savepoint', false],
      ['select', false],
      ['release', false],
      ['commit', engine === 'postgres'],
    ]);
  });

  test('_stream starts a stream, which hears of a refusal', async () => {
    const refusal = new Error('held');
    await knex.transaction(async (outer) => {
      holdStatements(outer.client, ({ isStream, send }) => (isStream ? Promise.reject(refusal) : send()));
      expect(await once(outer('entry').stream(), 'error')).toEqual([refusal]);
    });
  });

  test("a connection has the identifiers that knex's events give", async () => {
    await knex.transaction(async (outer) => {
      const [[event]] = await Promise.all([once(outer, 'query'), outer('entry')]);
      const { __knexUid, __knexTxId, __knexQueryUid } = event;
      expect([__knexUid, __knexTxId, __knexQueryUid]).not.toContain(undefined);
      const connection = await outer.client.acquireConnection();
      expect(identifiersOf(connection, __knexQueryUid)).toEqual({ __knexUid, __knexTxId, __knexQueryUid });
    });
  });

  if (engine === 'mysql')
    test("mysql2 reads its connection's config for each query", async () => {
      await knex.transaction(async (outer) => {
        const day = async () => (await outer.raw("select date '2026-03-04' as day"))[0][0].day;
        const restore = overlayOptions(await outer.client.acquireConnection(), { dateStrings: true });
        expect(await day()).toBe('2026-03-04');
        restore();
        expect(typeof (await day())).toBe('object');
      });
    });
});

const HANDLERS = {
  handleRowDescription: ['select 1 as one', { fields: [{ name: 'one', dataTypeID: 23 }] }],
  handleDataRow: ['select 1, null', { fields: ['1', null] }],
  handleCommandComplete: ['select 1', { text: 'SELECT 1' }],
  handleEmptyQuery: ['', {}],
  handleCopyData: ['copy (select 1) to stdout', {}],
  handleCopyInResponse: ['copy entry from stdin', {}],
  handleError: ['select 1 / 0', { code: '22012' }],
  handleReadyForQuery: ['select 1', {}],
} as const;

// These hold without a server, so that a run on SQLite alone notices a changed pg too.
test("pg's own classes have the members that the gateway uses", () => {
  const handlers = Object.getOwnPropertyNames(pg.Query.prototype).filter((name) => name.startsWith('handle'));
  // A portal is suspended only when a row count is given, which the gateway never does.
  expect(handlers.sort()).toEqual([...Object.keys(HANDLERS), 'handlePortalSuspended'].sort());
  expect(Object.keys(new pg.Client())).toEqual(expect.arrayContaining(['processID', 'secretKey']));
  expect(pg.Connection.prototype).toHaveProperty('sendCopyFail');
});

describeOn(['postgres'], 'pg on %s', (engine) => {
  let db: Scratch;
  let client: pg.Client;
  beforeAll(async () => {
    db = await createScratch(engine, 'create table entry (id int)');
    client = new pg.Client(db.url);
    await client.connect();
  });
  afterAll(() => client.end().then(db.drop));

  /** Runs a custom query, and answers the first argument that each of its handlers got. */
  async function callsFor(text: string) {
    const calls: Record<string, any> = {};
    const handlers = Object.keys(HANDLERS).map((name) => [
      name,
      (argument: any) => {
        calls[name] = argument;
        if (name === 'handleCopyInResponse') failCopy(argument, 'no input');
      },
    ]);
    client.query({ submit: (wire: pg.Connection) => wire.query(text), ...Object.fromEntries(handlers) });
    await client.query('select 1');
    return calls;
  }

  test.each(Object.entries(HANDLERS))('a custom query has its %s called', async (name, [text, message]) => {
    expect((await callsFor(text))[name]).toMatchObject(message);
  });

  test('sendCopyFail ends a COPY with its reason', async () => {
    expect((await callsFor('copy entry from stdin')).handleError.message).toContain('no input');
  });

  test("processID and secretKey are the server's", async () => {
    const [{ pid }] = (await client.query('select pg_backend_pid() as pid')).rows;
    expect(cancelKeyOf(client)).toEqual({ processId: pid, secretKey: expect.any(Number) });
  });

  test('readyForQuery tells whether a statement is running', async () => {
    const before = isIdle(client);
    const running = client.query('select 1');
    const during = isIdle(client);
    await running;
    expect([before, during, isIdle(client)]).toEqual([true, false, true]);
  });
});

test('a pg client keeps its TLS settings, with the key, and how it starts TLS', () => {
  const client = new pg.Client({ ssl: { ca: 'authority', key: 'key' }, sslnegotiation: 'direct' });
  expect(tlsOf(client)).toEqual({ options: { ca: 'authority', key: 'key' }, isDirect: true });
  expect(tlsOf(new pg.Client({ ssl: false }))).toBeUndefined();
});

test("Node checks a TLS server against the socket's _host, when the caller names no host", async () => {
  // A pre-shared key stands in for a certificate, which the test would need a tool to make.
  const psk = Buffer.alloc(32, 1);
  const settings = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const;
  const server = createServer({ ...settings, pskCallback: () => psk }, (socket) => socket.end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const checked: string[] = [];
  const secure = startTls({
    ...settings,
    socket: withTlsHost(connect((server.address() as AddressInfo).port, '127.0.0.1'), '127.0.0.1'),
    pskCallback: () => ({ psk, identity: 'test' }),
    checkServerIdentity: (host) => void checked.push(host),
  });
  await once(secure.resume(), 'close').finally(() => server.close());
  expect(checked).toEqual(['127.0.0.1']);
});
