import { beforeEach, describe, expect, test } from '@jest/globals';
import createKnex from 'knex';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGateway } from '../../src/index.js';
import { createScratch } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';
import { knexConfigOf } from '../support/knex.js';
import { refusalOf, useApp } from './support.js';

const SCHEMA = `
  create table entry (id int primary key, size int check (size > 0), body text, deleted_at {datetime});
  create table cosmicql_idempotency (id varchar(64) primary key, fingerprint varchar(64), answer text, expires_at bigint)`;

const SLOW = {
  postgres: 'select pg_sleep(20)',
  mysql: 'select sleep(20)',
  sqlite: 'with recursive n(i) as (select 1 union all select i + 1 from n) select i from n',
};

let work: (transaction) => unknown;
let committed: unknown[];

const everything = { queries: ['*'], tables: { '*': { '*': true } } };
const config = {
  queries: {
    work: { writes: true, run: async (_, { transaction }) => (await work(transaction)) ?? null },
    look: { run: async (_, { transaction }) => (await work(transaction)) ?? null },
    sneak: { sql: 'delete from entry' },
    slow: { sql: SLOW },
  },
  hooks: {
    afterCommit: ({ operations }) =>
      void committed.push(...operations.flatMap(({ action, result }) => (action === 'add' ? result : []))),
  },
  roles: {
    anon: { ...everything, debug: true },
    hasty: { ...everything, limits: { timeoutMs: 300, rowsReturned: 1e9, responseBytes: 1e9 } },
    frugal: { ...everything, limits: { responseBytes: 2000 } },
  },
};

const add = (...ids: number[]) => ({ entry: { add: ids.map((id) => ({ id })) } });
const idsIn = (knex) => knex('entry').orderBy('id').pluck('id');

describe.each(ENGINES)("a document in the application's transaction on %s", (engine) => {
  const app = useApp(engine, SCHEMA, config);
  const run = (document, transaction, options = {}) => app.gateway.execute<any>(document, { transaction, ...options });
  const stored = async () => (await app.db.rows('select id from entry order by id')).map(({ id }) => id);
  beforeEach(async () => {
    committed = [];
    await app.db.run('delete from entry');
  });

  test('sees its rows, and is kept by its commit', async () => {
    await app.knex.transaction(async (trx) => {
      await trx('entry').insert({ id: 1 });
      expect(await run({ entry: { include: ['id'] } }, trx)).toEqual({ entry: [{ id: 1 }] });
      expect(await run(add(2), trx)).toEqual({ entry: [2] });
      expect([await idsIn(trx), await stored(), committed]).toEqual([[1, 2], [], []]);
    });
    expect([await stored(), committed]).toEqual([[1, 2], [2]]);
  });

  test.each([
    ['rollback()', (trx) => trx.rollback()],
    ['rollback(error)', (trx) => trx.rollback(new Error('No.'))],
    ['an error', () => Promise.reject(new Error('No.'))],
  ])('goes with %s, and afterCommit is not called', async (_, end) => {
    await app.knex.transaction((trx) => run(add(1), trx).then(() => end(trx))).catch(() => undefined);
    await app.knex.transaction((trx) => idsIn(trx));
    expect([await stored(), committed]).toEqual([[], []]);
  });

  test('goes with the savepoint that it ran in', async () => {
    await app.knex.transaction(async (trx) => {
      const first = await trx.transaction();
      await run(add(1), first);
      await first.rollback();
      await run(add(2), trx);
      await trx.transaction(async (kept) => {
        await run(add(3), kept);
        await kept.transaction((undone) => run(add(4), undone).then(() => undone.rollback()));
      });
      await trx.raw('savepoint by_hand');
      await run(add(5), trx);
      await trx.raw('rollback to savepoint by_hand');
      expect(committed).toEqual([]);
    });
    expect([await stored(), committed]).toEqual([
      [2, 3],
      [2, 3],
    ]);
  });

  const bad = [{ id: 5 }, { id: 6, size: -1 }, { id: 7 }];
  test.each([
    ['a duplicate', { ...add(5), again: { from: 'entry', add: { id: 1 } } }, {}, { code: 'conflict' }],
    ['a clash with the bin', add(5, 2), {}, { code: 'conflict', message: expect.stringContaining('in the bin') }],
    ['a check', { entry: { add: bad } }, {}, { code: 'invalid_value', path: expect.arrayContaining(['add', 1]) }],
    ['a misspelt column', { entry: { include: ['nome'] } }, {}, { code: 'unknown_column' }],
    ['a write in a query that only reads', { '@sneak': {} }, {}, { code: 'unsupported' }],
    ['too long an answer', { ...add(5), all: { from: 'entry' } }, { role: 'frugal' }, { code: 'limit_exceeded' }],
    ['a slow statement', { ...add(5), '@slow': {} }, { role: 'hasty' }, { code: 'timeout' }],
    ['a function that never answers', { ...add(5), '@work': {} }, { role: 'hasty' }, { code: 'timeout' }],
  ])('after %s, the transaction goes on without the document', async (_, document, options, error) => {
    work = () => new Promise(() => undefined);
    await app.knex.transaction(async (trx) => {
      await trx('entry').insert([
        { id: 1, body: 'x'.repeat(50_000) },
        { id: 2, deleted_at: '2026-01-01 00:00:00' },
      ]);
      expect(await refusalOf(run(document, trx, options))).toMatchObject(error);
      await trx('entry').insert({ id: 3 });
      await run(add(4), trx);
    });
    expect([await stored(), committed]).toEqual([[1, 2, 3, 4], [4]]);
  });

  test('a dry run and a read leave the transaction able to write', async () => {
    work = (transaction) => idsIn(transaction);
    await app.knex.transaction(async (trx) => {
      await trx('entry').insert({ id: 1 });
      expect(await run({ ...add(2), debug: { dryRun: true } }, trx)).toMatchObject({ entry: [2] });
      expect(await run({ '@look': {} }, trx)).toEqual({ look: [1] });
      await trx('entry').insert({ id: 3 });
    });
    expect([await stored(), committed]).toEqual([[1, 3], []]);
  });

  // On PostgreSQL a stream needs a package of its own.
  if (engine !== 'postgres')
    test("the application's streams work after a document", async () => {
      await app.knex.transaction(async (trx) => {
        await run(add(1, 2), trx);
        expect(await trx('entry').select('id').orderBy('id').stream().toArray()).toEqual([{ id: 1 }, { id: 2 }]);
      });
    });

  test('an idempotency key goes with the transaction', async () => {
    const once = (trx) => run(add(1), trx, { idempotencyKey: 'once' });
    await app.knex.transaction((trx) => once(trx).then(() => trx.rollback()));
    await app.knex.transaction(async (trx) =>
      expect([await once(trx), await once(trx)]).toEqual([{ entry: [1] }, { entry: [1] }]),
    );
    expect([await stored(), committed]).toEqual([[1], [1]]);
  });

  test('a conflict that would be tried again by itself is not', async () => {
    let runs = 0;
    work = () => void runs++;
    const document = { '@work': {}, entry: { fixOrAdd: { id: 1, size: 1 } } };
    await app.db.run(`insert into entry (id, deleted_at) values (1, '2026-01-01 00:00:00')`);
    await app.knex.transaction(async (trx) => expect((await refusalOf(run(document, trx))).code).toBe('conflict'));
    expect(runs).toBe(1);
  });

  test("documents and the application's statements that are sent at once take turns", async () => {
    let meanwhile;
    let started!: () => void;
    work = () => (started(), sleep(30));
    await app.knex.transaction(async (trx) => {
      const inside = new Promise<void>((resolve) => (started = resolve));
      meanwhile = await Promise.allSettled([
        run({ ...add(1), '@work': {}, again: { from: 'entry', add: { id: 1 } } }, trx),
        run(add(2), trx),
        run({ entry: {} }, trx),
        inside.then(() => trx('entry').insert({ id: 3 })),
        inside.then(() => trx.transaction((inner) => inner('entry').insert({ id: 4 }))),
      ]);
    });
    expect(meanwhile.map(({ status }) => status === 'fulfilled')).toEqual([false, true, true, true, true]);
    expect([await stored(), committed]).toEqual([[2, 3, 4], [2]]);
  });

  test.each(['commit', 'rollback'])('a %s in the middle of a document keeps none of it', async (end) => {
    const trx = await app.knex.transaction();
    await trx('entry').insert({ id: 1 });
    const inside = new Promise<void>((resolve) => (work = () => (resolve(), sleep(50))));
    const refusals = [{ ...add(2), '@work': {}, more: { from: 'entry', add: { id: 3 } } }, add(4)].map((document) =>
      refusalOf(run(document, trx)),
    );
    await inside;
    await trx[end]();
    for (const { message } of await Promise.all([...refusals, refusalOf(run(add(5), trx))]))
      expect(message).toMatch(/has been committed or rolled back/);
    await sleep(60);
    expect([await stored(), committed]).toEqual([end === 'commit' ? [1] : [], []]);
  });

  test("a function may use the application's transaction, and run documents in either", async () => {
    await app.knex.transaction(async (trx) => {
      const from = (first: number) => async (lent) => {
        await trx('entry').insert({ id: first });
        await run(add(first + 1), trx);
        await run(add(first + 2), lent);
        await refusalOf(run(add(first + 3, first), lent));
      };
      work = from(10);
      await refusalOf(run({ '@work': {}, ...add(10) }, trx));
      work = from(20);
      await run({ '@work': {} }, trx);
      expect(committed).toEqual([]);
    });
    expect([await stored(), committed]).toEqual([
      [20, 21, 22],
      [21, 22],
    ]);
  });

  test("what a function writes goes with a dry run, and is refused in a read, in the application's transaction too", async () => {
    await app.knex.transaction(async (trx) => {
      work = () => run(add(1), trx);
      await run({ '@work': {}, debug: { dryRun: true } }, trx);
      work = () => trx('entry').insert({ id: 2 });
      expect((await refusalOf(run({ '@look': {} }, trx))).code).toBe('unsupported');
    });
    expect([await stored(), committed]).toEqual([[], []]);
  });

  test("a function's own transaction takes documents, which go with the document that called it", async () => {
    work = async (lent) => {
      await run(add(1), lent);
      await lent.transaction((kept) => run(add(2), kept));
      await lent.transaction((undone) => run(add(3), undone).then(() => undone.rollback()));
      expect(committed).toEqual([]);
    };
    expect((await refusalOf(run({ '@work': {}, ...add(1) }, undefined))).code).toBe('conflict');
    expect([await stored(), committed]).toEqual([[], []]);
    await run({ '@work': {}, ...add(4) }, undefined);
    expect([await stored(), committed]).toEqual([
      [1, 2, 4],
      [1, 2, 4],
    ]);
  });

  test('a function that only reads runs no document that writes', async () => {
    let depth = 0;
    work = async (lent) => {
      if (depth++) return 'inner';
      return [await run({ '@look': {} }, lent), (await refusalOf(run(add(1), lent))).code];
    };
    expect(await run({ ...add(2), '@look': {}, more: { from: 'entry', add: { id: 3 } } }, undefined)).toMatchObject({
      look: [{ look: 'inner' }, 'unsupported'],
    });
    expect(await stored()).toEqual([2, 3]);
  });

  test.each([
    ['is undone whole if the outer one ends first', { ...add(3), '@work': {} }, [3]],
    ['ends before the outer one goes on', { '@work': {}, ...add(3) }, [1, 2, 3]],
  ])('a document that a function did not wait for %s', async (_, outer, ids) => {
    let forgotten;
    work = (lent) =>
      new Promise<void>((resolve) => {
        work = () => (resolve(), sleep(50));
        forgotten = run({ ...add(1), '@work': {}, more: { from: 'entry', add: { id: 2 } } }, lent).catch(() => null);
      });
    await run(outer, undefined);
    await forgotten;
    expect([await stored(), committed]).toEqual([ids, ids]);
  });

  test('what is no transaction on this database is refused', async () => {
    const messageFor = async (given) => (await refusalOf(run(add(1), given))).message;
    for (const given of [app.knex, {}, Promise.resolve(), 'trx', false])
      expect(await messageFor(given)).toMatch(/takes a Knex transaction/);
    const other = await createScratch(engine, SCHEMA);
    const elsewhere = createKnex(knexConfigOf(other));
    await elsewhere.transaction(async (trx) => {
      expect(await messageFor(trx)).toMatch(/another database/);
      expect(await idsIn(trx)).toEqual([]);
    });
    await elsewhere.destroy().then(other.drop);
    expect(await stored()).toEqual([]);
  });

  test('a gateway on a URL takes a transaction too, and its replicas get none of it', async () => {
    const gateway = await createGateway({ database: app.db.url, replicas: [app.db.url] });
    await app.knex.transaction(async (transaction) => {
      await gateway.execute(add(1), { transaction });
      expect(await gateway.execute({ entry: { include: ['id'] } }, { transaction })).toEqual({ entry: [{ id: 1 }] });
      expect(await gateway.execute({ entry: {} })).toEqual({ entry: [] });
      await gateway.close();
      expect((await refusalOf(gateway.execute(add(2), { transaction }))).message).toMatch(/closed/);
    });
    expect(await stored()).toEqual([1]);
  });

  test.each(['commit', 'rollback'])('a transaction as the database ends with its %s', async (end) => {
    const trx = await app.knex.transaction();
    await trx('entry').insert({ id: 1 });
    const gateway = await createGateway({ ...config, database: trx });
    work = async (lent) => (await gateway.execute(add(3)), (await idsIn(lent)).join());
    expect(await gateway.execute({ ...add(2), '@work': {} })).toEqual({ entry: [2], work: '1,2,3' });
    expect((await refusalOf(gateway.execute(add(4, 1)))).code).toBe('conflict');
    await gateway.reload();
    expect([await idsIn(trx), await stored(), committed]).toEqual([[1, 2, 3], [], []]);
    await trx[end]();
    expect((await refusalOf(gateway.execute(add(5)))).message).toMatch(/has been committed or rolled back/);
    await gateway.close();
    expect([await stored(), committed]).toEqual(
      end === 'commit'
        ? [
            [1, 2, 3],
            [3, 2],
          ]
        : [[], []],
    );
  });
});
