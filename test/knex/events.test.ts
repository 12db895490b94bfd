import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import createKnex from 'knex';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ENGINES } from '../support/engines.js';
import { knexConfigOf } from '../support/knex.js';
import { refusalOf, useApp } from './support.js';

const SCHEMA = `
  create table list (id {id}, name varchar(50) unique);
  create table item (id {id}, list_id int, foreign key (list_id) references list (id));
  insert into list (name) values ('first');
  insert into item (list_id) values (1), (1)`;

const EVENTS = ['query', 'query-response', 'query-error'];
const queries = { own: { run: (_, { transaction }) => transaction('item').pluck('id') } };

function record(knex) {
  const seen = { query: [] as any[], ended: [] as any[] };
  knex.on('query', (query) => seen.query.push(query));
  knex.on('query-response', (response, query) => seen.ended.push({ ...query, response }));
  knex.on('query-error', (error, query) => seen.ended.push({ ...query, error }));
  return seen;
}

const idsOf = (events) =>
  events
    .map((event) => event.__knexQueryUid)
    .filter(Boolean)
    .sort();

describe.each(ENGINES)("Knex's events on %s", (engine) => {
  const app = useApp(engine, SCHEMA, { queries, open: true, live: { pollMs: 60_000 } });
  afterEach(() => EVENTS.forEach((event) => app.knex.removeAllListeners(event)));

  const places = {
    'by itself': (document) => app.gateway.execute<any>(document),
    'in a transaction': (document) =>
      app.knex.transaction((transaction) => app.gateway.execute<any>(document, { transaction })),
  };

  describe.each(Object.entries(places))('for a document %s', (place, run) => {
    test('each statement that debug lists has a query and one ending, with its values apart', async () => {
      const name = `it's ${place}`;
      const seen = record(app.knex);
      const { debug } = await run({
        added: { from: 'list', add: { name } },
        list: { where: { id: 1 }, with: { item: {} } },
        item: {},
        debug: true,
      });
      const texts = seen.query.map(({ sql }) => sql);
      expect(texts).toEqual(expect.arrayContaining(debug.statements.map(({ sql }) => sql)));
      expect(texts.join()).toMatch(/commit/i);
      expect(texts.join()).not.toContain(place);
      expect(idsOf(seen.ended)).toEqual([...new Set(idsOf(seen.query))]);
      const insert = seen.query.find(({ method }) => method === 'insert');
      expect(JSON.stringify(insert.bindings)).toContain(name);
      expect(insert.__knexUid).toEqual(expect.any(String));
      const items = seen.ended.findLast(({ method, sql }) => method === 'select' && sql.includes('list_id'));
      expect(items.response.map((row) => row.map(Number))).toEqual([
        [1, 1],
        [2, 1],
      ]);
    });

    test("a statement that fails gives the driver's error", async () => {
      const seen = record(app.knex);
      await refusalOf(run({ list: { add: { name: 'first' } } }));
      const failed = seen.ended.find(({ error }) => error);
      expect(failed).toMatchObject({ method: 'insert', error: { code: expect.stringMatching(/23505|DUP|UNIQUE/) } });
      expect(idsOf(seen.ended)).toEqual(idsOf(seen.query));
    });

    test("a function's queries are emitted once", async () => {
      const seen = record(app.knex);
      expect(await run({ '@own': {} })).toEqual({ own: [1, 2] });
      expect(seen.query.filter(({ method }) => method === 'pluck')).toHaveLength(1);
      expect(seen.ended.filter(({ method }) => method === 'pluck')).toHaveLength(1);
    });
  });

  test('in a savepoint nothing is emitted while nobody listens, and a listener anywhere above it hears', async () => {
    const selectsWith = async (listenerOn?: string) => {
      const [heard, emitted] = [[] as string[], [] as string[]];
      const listen = (place, emitter) =>
        place === listenerOn && emitter.on('query', ({ method }) => heard.push(method));
      listen('instance', app.knex);
      const promise = app.knex.transaction(async (outer) => {
        listen('promise', promise);
        listen('outer', outer);
        listen('client', outer.client);
        await outer.transaction(async (transaction) => {
          listen('savepoint', transaction);
          const emit = jest.spyOn(transaction.client, 'emit');
          await app.gateway.execute({ item: {} }, { transaction });
          emitted.push(...emit.mock.calls.map(([event]) => String(event)));
        });
      });
      await promise;
      app.knex.removeAllListeners('query');
      return { heard: heard.includes('select'), emitted: emitted.length > 0 };
    };
    expect(await selectsWith()).toEqual({ heard: false, emitted: false });
    for (const place of ['instance', 'promise', 'outer', 'client', 'savepoint'])
      expect([place, await selectsWith(place)]).toEqual([place, { heard: true, emitted: true }]);
  });

  test("the transaction of another instance than the gateway's emits on that", async () => {
    const other = createKnex(knexConfigOf(app.db));
    const seen = record(other);
    await other.transaction((transaction) => app.gateway.execute({ item: {} }, { transaction }));
    await other.destroy();
    expect(seen.query.map(({ sql }) => sql).join()).toContain('list_id');
  });

  test('a listener that throws, or changes what it gets, changes no answer', async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    app.knex.on('query-response', (response) => {
      if (Array.isArray(response)) for (const row of response) row.fill(7);
      throw new Error('Oops.');
    });
    const document = { list: { add: { id: 50 } }, item: { include: ['id'] } };
    expect(await app.gateway.execute(document)).toEqual({ list: [50], item: [{ id: 1 }, { id: 2 }] });
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('Oops.'));
    warn.mockRestore();
  });

  test('a live read is woken by the commit, and not before', async () => {
    const server = createServer(express().use(app.gateway.router())).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const reply = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream' },
      body: JSON.stringify({ list: { include: ['id'], where: { id: 99 } } }),
    });
    const reader = reply.body!.pipeThrough(new TextDecoderStream()).getReader();
    async function nextResult() {
      const { value, done } = await reader.read();
      return done ? undefined : (/^data: (.*)/m.exec(value)?.[1] ?? nextResult());
    }
    expect(await nextResult()).toBe('{"list":[]}');
    await app.knex.transaction(async (transaction) => {
      await app.gateway.execute({ list: { add: { id: 99 } } }, { transaction });
      // A poll that came now would find nothing, and the next is a minute away.
      await sleep(100);
    });
    expect(await nextResult()).toBe('{"list":[{"id":99}]}');
    await reader.cancel();
    server.close().closeAllConnections();
  });
});
