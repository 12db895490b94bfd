import { expect, test } from '@jest/globals';
import { refusal, skipTime } from '../http/support.js';
import { Proxy } from '../production/proxy.js';
import { adding, bodiesIn, instance, scratch } from '../production/support.js';
import { describeOn } from '../support/engines.js';

const SCHEMA = `
  create table shelf (id {id}, name varchar(9), open boolean); insert into shelf (name, open) values ('a', true), ('b', false), ('c', true);
  create table box (id {id}, shelf_id int, foreign key (shelf_id) references shelf (id)); insert into box (shelf_id) values (1), (2), (2);
  create table pin (id {id}, box_id int, foreign key (box_id) references box (id)); insert into pin (box_id) values (3)`;
const id = { include: ['id'] };

describeOn(['postgres', 'mysql'], 'on %s', (engine) => {
  test('a document takes few round trips', async () => {
    const proxy = await Proxy.to((await scratch(engine, SCHEMA)).url);
    const { post } = await instance(proxy.url, { pool: { max: 1 } });
    const after = (await post({ shelf: { page: { size: 1 } } })).body.shelf.next;
    const fix = { fix: { id: 1, name: 'z' } };
    const cases: [object, object, number, number][] = [
      [
        { shelf: { ...id, where: { id: 2 }, with: { box: { ...id, maybeWith: { pin: id } } } } },
        {
          shelf: [
            {
              id: 2,
              box: [
                { id: 2, pin: [] },
                { id: 3, pin: [{ id: 1 }] },
              ],
            },
          ],
        },
        1,
        3,
      ],
      [
        { shelf: { include: ['open'], page: { size: 1, after, total: true }, maybeWith: { box: id } } },
        { shelf: { rows: [{ open: false, box: [{ id: 2 }, { id: 3 }] }], total: 3 } },
        1,
        2,
      ],
      [
        { shelf: { ...id, limit: 1 }, pin: id, box: { ...id, limit: 1 } },
        { shelf: { id: 1 }, pin: [{ id: 1 }], box: { id: 1 } },
        1,
        1,
      ],
      [{ shelf: { add: { name: 'd' } } }, { shelf: [4] }, 1, 2],
      [{ shelf: { add: { name: 'e' }, returning: {} } }, { shelf: [{ id: 5, name: 'e', open: null }] }, 1, 2],
      [{ shelf: { ...fix, returning: {} } }, { shelf: [{ id: 1, name: 'z', open: true }] }, 2, 3],
      [
        { pin: { add: { box_id: 1 } }, shelf: fix, pins: { from: 'pin', ...id } },
        { pin: [2], shelf: [1], pins: [{ id: 1 }, { id: 2 }] },
        3,
        4,
      ],
    ];
    for (const [document, answer, onPostgres, onMariaDb] of cases) {
      proxy.sent.length = 0;
      expect((await post(document)).body).toMatchObject(answer);
      // Nobody waits for the COMMIT of a read, which may also be that of the document before.
      const writes = /"(add|fix)"/.test(JSON.stringify(document));
      const first = proxy.sent.findIndex((packet) => /select|insert|cosmicql_/.test(packet));
      const waitedFor = proxy.sent.slice(first).filter((packet) => writes || /select|cosmicql_/.test(packet));
      expect([document, waitedFor.length]).toEqual([document, engine === 'postgres' ? onPostgres : onMariaDb]);
    }
  });

  test('a read that was sent along fails at its own key, and undoes the write before it', async () => {
    const failing = engine === 'postgres' ? '1 / (id - id)' : '(select id from note union all select 0)';
    const db = await scratch(engine);
    await db.run(`create view broken as select ${failing} as v from note`);
    const { post } = await instance(db.url);
    const [alone, behind] = [await post({ broken: {} }), await post({ ...adding('lost'), broken: {} })];
    expect(alone.status).toBeGreaterThanOrEqual(400);
    expect(behind.body).toEqual(alone.body);
    expect(await bodiesIn(db)).toEqual(['first']);
  });
});

describeOn(['postgres'], 'an add that is committed in its own round trip on %s', (engine) => {
  test('writes nothing if it runs out of time', async () => {
    const db = await scratch(engine);
    const { post } = await instance(db.url, { limits: { timeoutMs: 300 } });
    await db.run('begin; lock table note');
    expect(refusal(await post(adding('late')))).toEqual([504, 'timeout']);
    await db.run('commit');
    expect((await post(adding('next'))).status).toBe(200);
    expect(await bodiesIn(db)).toEqual(['first', 'next']);
  });

  test('is not sent again when its answer is lost', async () => {
    const db = await scratch(engine);
    const proxy = await Proxy.to(db.url);
    const { post } = await instance(proxy.url);
    proxy.cutAt(/insert into/, 'after');
    expect((await post(adding('once'))).body.error.message).toContain('may or may not have happened');
    expect(await bodiesIn(db)).toEqual(['first', 'once']);
  });

  test('waits for its commit on a connection that has been idle, and so survives the loss of that', async () => {
    const db = await scratch(engine);
    const proxy = await Proxy.to(db.url);
    const { post } = await instance(proxy.url);
    skipTime(6000);
    proxy.cutAt(/insert into/, 'after');
    expect((await post(adding('once'))).status).toBe(200);
    expect([proxy.hasCut, await bodiesIn(db)]).toEqual([true, ['first', 'once']]);
  });

  test('is undone by a deferred constraint, and by a limit on its answer', async () => {
    const db = await scratch(engine);
    await db.run('alter table note add unique (body) deferrable initially deferred');
    const { post } = await instance(db.url);
    expect(refusal(await post(adding('first')))).toEqual([409, 'conflict']);
    const small = await instance(db.url, { limits: { responseBytes: 30 } });
    expect(refusal(await small.post({ note: { add: { body: 'x'.repeat(40) }, returning: {} } }))).toEqual([
      400,
      'limit_exceeded',
    ]);
    expect(await bodiesIn(db)).toEqual(['first']);
  });
});
