// The ways in which a database, and not the application, ends a transaction or changes under it.
import { beforeEach, describe, expect, test } from '@jest/globals';
import createKnex from 'knex';
import { describeOn, ENGINES } from '../support/engines.js';
import { knexConfigOf } from '../support/knex.js';
import { refusalOf, useApp } from './support.js';

const SCHEMA = 'create table entry (id int primary key, size int)';

let work: (transaction) => unknown;
let commits: number;
const config = {
  queries: { work: { writes: true, run: async (_, { transaction }) => void (await work(transaction)) } },
  hooks: { afterCommit: () => void commits++ },
};

function useEntries(engine, schema = SCHEMA) {
  const app = useApp(engine, schema, config);
  beforeEach(async () => {
    commits = 0;
    await app.db.run('delete from entry');
  });
  return {
    app,
    run: (document, transaction?) => app.gateway.execute<any>(document, { transaction }),
    stored: async () => (await app.db.rows('select id from entry order by id')).map(({ id }) => id),
  };
}

const add = (id: number) => ({ entry: { add: { id } } });
const resize = (id: number) => ({ from: 'entry', fix: { id, size: 1 } });

describeOn(['postgres', 'mysql'], 'a transaction that meets trouble on %s', (engine) => {
  const { app, run, stored } = useEntries(engine);

  /** Has `lockFirst` wait for a rival that waits for `trx`. The rival has done more, and so wins on MySQL too. */
  async function inDeadlock(trx, lockFirst: () => Promise<unknown>) {
    const other = createKnex(knexConfigOf(app.db));
    const rival = await other.transaction();
    await rival('entry').insert(Array.from({ length: 20 }, (_, index) => ({ id: 100 + index })));
    await rival('entry').where({ id: 1 }).update({ size: 2 });
    await trx('entry').where({ id: 2 }).update({ size: 2 });
    if (engine === 'postgres') await trx.raw("set local deadlock_timeout = '300ms'");
    const waiting = rival('entry')
      .where({ id: 2 })
      .update({ size: 3 })
      .then(() => rival.rollback());
    const error = await refusalOf(lockFirst());
    return { error, over: waiting.then(() => other.destroy()) };
  }

  test('a deadlock is not tried again, and nothing is committed by itself afterwards', async () => {
    await app.db.run('insert into entry (id) values (1), (2)');
    let runs = 0;
    work = () => runs++;
    const trx = await app.knex.transaction();
    await run(add(3), trx);
    const { error, over } = await inDeadlock(trx, () => run({ '@work': {}, first: resize(1) }, trx));
    expect(error).toMatchObject({ code: 'unavailable', hint: expect.stringMatching(/run all of it again/) });
    expect(error.cause).toMatchObject({ code: engine === 'postgres' ? '40P01' : 'ER_LOCK_DEADLOCK' });
    expect(runs).toBe(1);

    const goesOn = engine === 'postgres';
    const later = await Promise.allSettled([trx('entry').insert({ id: 4 }), run(add(5), trx)]);
    await trx.commit();
    const ending = await Promise.allSettled([trx.executionPromise]);
    await over;
    expect([...later, ...ending].map(({ status }) => status === 'fulfilled')).toEqual([goesOn, goesOn, goesOn]);
    expect([await stored(), commits]).toEqual(goesOn ? [[1, 2, 3, 4, 5], 2] : [[1, 2], 0]);
  });

  test("after a deadlock of the application's that it swallows, afterCommit is not called", async () => {
    await app.db.run('insert into entry (id) values (1), (2)');
    const trx = await app.knex.transaction();
    await run(add(3), trx);
    const { over } = await inDeadlock(trx, () => trx('entry').where({ id: 1 }).update({ size: 1 }));
    expect((await refusalOf(run(add(4), trx))).message).toMatch(/so the document was not run/);
    await trx.commit();
    await over;
    expect([await stored(), commits]).toEqual([[1, 2], 0]);
  });

  test('a lost connection is an error, and the next transaction works', async () => {
    work = (lent) =>
      lent.raw(engine === 'postgres' ? 'select pg_terminate_backend(pg_backend_pid())' : 'kill connection_id()');
    const error = await refusalOf(app.knex.transaction((trx) => run({ ...add(1), '@work': {} }, trx)));
    expect(error.code).toBe('unavailable');
    await app.knex.transaction((trx) => run(add(2), trx));
    expect([await stored(), commits]).toEqual([[2], 1]);
  });

  test('a write answers the rows that it has found, though they are newer than the first read', async () => {
    await app.db.run('insert into entry values (1, 0)');
    await app.knex.transaction(async (trx) => {
      await trx('entry');
      await app.db.run('update entry set size = 1; insert into entry values (2, 1), (3, 1)');
      const answer = await run(
        {
          same: { from: 'entry', fix: [1, 2].map((id) => ({ id, size: 1 })), returning: {} },
          gone: { from: 'entry', remove: [3], returning: {} },
        },
        trx,
      );
      const rows = (...ids: number[]) => ids.map((id) => ({ id, size: 1 }));
      expect(answer).toEqual({ same: rows(1, 2), gone: rows(3) });
    });
  });

  test('one that is read-only takes reads, and refuses writes', async () => {
    await app.knex.transaction(
      async (trx) => {
        expect((await refusalOf(run(add(1), trx))).code).toBe('unsupported');
        expect(await run({ entry: {} }, trx)).toEqual({ entry: [] });
      },
      { readOnly: true },
    );
  });

  test("Knex can still cancel a statement of the application's", async () => {
    await app.knex.transaction(async (trx) => {
      await run(add(1), trx);
      const slow = trx.raw(engine === 'postgres' ? 'select pg_sleep(30)' : 'select sleep(30)');
      await expect(slow.timeout(50, { cancel: true })).rejects.toThrow(/timeout of 50ms exceeded when running/);
      await trx.rollback();
    });
  });
});

describeOn(['postgres', 'mysql'], 'a row rule on %s', (engine) => {
  const member = 'create table member (id int primary key, entry_id int, foreign key (entry_id) references entry (id))';
  const entry = { read: true, fix: { where: { $some: { member: { id: 7 } } } } };
  const app = useApp(engine, `${SCHEMA}; ${member}`, { roles: { anon: { tables: { entry } } } });

  test("of a write sees what was committed after the transaction's first read", async () => {
    await app.db.run('insert into entry values (1, 0), (2, 0); insert into member values (7, 1)');
    await app.knex.transaction(async (transaction) => {
      await transaction('member');
      await app.db.run('update member set entry_id = 2');
      const document = { entry: { fix: { size: 1 }, where: { size: 0 } } };
      expect(await app.gateway.execute(document, { transaction })).toEqual({ entry: [2] });
    });
  });
});

describeOn(['postgres'], 'a function that swallows an error on %s', (engine) => {
  const { app, run, stored } = useEntries(engine);

  test('fails its document alone', async () => {
    work = (lent) => lent.raw('select 1 / 0').catch(() => undefined);
    await app.knex.transaction(async (trx) => {
      await refusalOf(run({ ...add(1), '@work': {} }, trx));
      await run(add(2), trx);
    });
    expect([await stored(), commits]).toEqual([[2], 1]);
  });
});

describeOn(['sqlite'], 'a trigger that rolls the transaction back on %s', (engine) => {
  const trigger =
    "create trigger no_nine before insert on entry when new.id = 9 begin select raise(rollback, 'No.'); end";
  const { app, run, stored } = useEntries(engine, `${SCHEMA}; ${trigger}`);

  test("gives the document's error to the transaction, whose later statements are refused", async () => {
    const error = await refusalOf(
      app.knex.transaction(async (trx) => {
        await run(add(1), trx);
        const refusal = await refusalOf(run(add(9), trx));
        await expect(trx('entry').insert({ id: 2 })).rejects.toThrow(/rolled back the whole transaction/);
        throw refusal;
      }),
    );
    expect([error.code, await stored(), commits]).toEqual(['conflict', [], 0]);
  });
});

describeOn(['postgres', 'sqlite'], 'what is deferred or undone on %s', (engine) => {
  const child = 'create table child (id int primary key, entry_id int references entry deferrable initially deferred)';
  const { app, run, stored } = useEntries(engine, `${SCHEMA}; ${child}`);

  test('a table that the transaction has made is there for its documents alone', async () => {
    await app.knex.transaction(async (trx) => {
      await trx.schema.createTable('draft', (table) => table.increments());
      expect(await run({ draft: { add: { id: 1 } } }, trx)).toEqual({ draft: [1] });
      expect(await run({ draft: {} }, trx)).toEqual({ draft: [{ id: 1 }] });
      await trx.rollback();
    });
    expect((await refusalOf(run({ draft: {} }))).code).toBe('unknown_table');
  });

  test('a deferred key is checked by the commit, and afterCommit is not called if that fails', async () => {
    await app.knex.transaction(async (trx) => {
      await run({ child: { add: { id: 1, entry_id: 1 } } }, trx);
      await trx('entry').insert({ id: 1 });
    });
    await app.db.run('delete from child');
    const dangling = app.knex.transaction((trx) => run({ child: { add: { id: 2, entry_id: 2 } } }, trx));
    expect((await refusalOf(dangling)).message).toMatch(/foreign key/i);
    // Knex leaves SQLite's transaction open when its COMMIT fails.
    if (engine === 'sqlite') await app.knex.raw('rollback');
    expect([await stored(), commits]).toEqual([[1], 1]);
  });
});

describe.each(ENGINES)('a migration on %s', (engine) => {
  const { app, run, stored } = useEntries(engine);

  test('that came before the transaction is noticed through it', async () => {
    await app.db.run('alter table entry add extra int');
    await app.knex.transaction((trx) => run({ entry: { add: { id: 1, extra: 2 } } }, trx));
    await app.gateway.reload();
    await app.db.run('alter table entry drop column extra');
    await app.knex.transaction(async (trx) => {
      expect(await refusalOf(run({ entry: {} }, trx))).toMatchObject({ code: 'unavailable', hint: 'Run it again.' });
      expect(await run({ entry: {} }, trx)).toEqual({ entry: [{ id: 1, size: null }] });
    });
    expect(await stored()).toEqual([1]);
  });
});
