import { describe, expect, test } from '@jest/globals';
import { refusal, until } from '../http/support.js';
import { adding, bodiesIn, instance, READ, scratch } from '../production/support.js';
import { describeOn, ENGINES } from '../support/engines.js';
import { openFixture } from '../support/gateway.js';

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

describe.each(ENGINES)('on %s', (engine) => {
  test('a long answer comes whole, beside other keys and within a page', async () => {
    const db = await scratch(engine, 'create table note (id {id}, body text)');
    const { post } = await instance(db.url);
    const rows = numbers(6000).map((id) => ({ id, body: `${id} ${'é😀"'.repeat(60)}` }));
    expect((await post({ note: { add: rows } })).body.note).toHaveLength(6000);
    const { body, headers, text } = await post({
      one: { from: 'note', limit: 1 },
      note: {},
      paged: { from: 'note', page: { size: 6000 } },
    });
    expect(body).toEqual({ one: rows[0], note: rows, paged: { rows, next: null, previous: null } });
    expect(Number(headers['content-length'])).toBe(Buffer.byteLength(text));
  });

  describe('a cascade', () => {
    const schema = `
      create table step (n int); insert into step values ${numbers(330).map((n) => `(${n})`)};
      create table shelf (id {id}, deleted_at {datetime}); insert into shelf (id) values (1), (2);
      create table box (id {id}, shelf_id int, owner int, deleted_at {datetime}, foreign key (shelf_id) references shelf (id));
      create table pin (id {id}, box_id int, deleted_at {datetime}, foreign key (box_id) references box (id));
      insert into box (id, shelf_id, owner) values (1, 1, 1), (2, 1, 2), (3, 2, 1);
      create index pin_box on pin (box_id); insert into pin (box_id) values (1), (2), (3)`;
    const tables = { shelf: { trash: { cascade: ['box'] } }, box: { trash: { cascade: ['pin'] } } };
    const live = { box: { include: ['id'] }, pin: { include: ['id'] } };

    test('is one update for each table, and is not bound by the default limit', async () => {
      const store = await openFixture(engine, `${schema}; insert into pin (box_id) select 1 from step a, step b`, {
        tables,
      });
      try {
        const { debug, ...left } = await store.run({ debug: true, shelf: { trash: [1] }, ...live });
        expect(left).toEqual({ shelf: [1], box: [{ id: 3 }], pin: [{ id: 3 }] });
        expect(debug.statements.filter(({ sql }) => sql.startsWith('update'))).toHaveLength(3);
        const back = await store.run({ shelf: { restore: [1] }, pin: { include: [{ count: '*' }], limit: 1 } });
        expect(back.pin.count).toBe(330 ** 2 + 3);
      } finally {
        await store.close();
      }
    });

    test('keeps to rules that look at the parents, and to a limit that is configured', async () => {
      const own = {
        shelf: { '*': true },
        box: { '*': true, where: { owner: 1 } },
        pin: { '*': true, where: { $some: { box: { owner: 1 } } } },
      };
      const roles = {
        anon: { tables: { '*': { '*': true } } },
        user: { tables: own },
        small: { tables: own, limits: { rowsWritten: 2 } },
      };
      const store = await openFixture(engine, schema, { tables, roles });
      try {
        expect(await store.refusal({ shelf: { trash: [1] } }, { role: 'small' })).toMatchObject({
          code: 'limit_exceeded',
        });
        await store.run({ shelf: { trash: [1] } }, { role: 'user' });
        expect(await store.run(live)).toEqual({ box: [{ id: 2 }, { id: 3 }], pin: [{ id: 2 }, { id: 3 }] });
        await store.run({ shelf: { restore: [1] } }, { role: 'user' });
        expect(await store.ids('pin')).toEqual([1, 2, 3]);
      } finally {
        await store.close();
      }
    });
  });
});

describeOn(['sqlite'], 'a slow statement on %s', (engine) => {
  const counting = 'with recursive s(i) as (select 1 union all select i + 1 from s) select count(*) as n from s';
  const ENDLESS = `create table digit (n int); insert into digit values ${numbers(200).map((n) => `(${n})`)};
    create view endless as select a.n + b.n + c.n + d.n + e.n as n from digit a, digit b, digit c, digit d, digit e`;

  test.each<[string, object]>([
    ['a read', { endless: { include: [{ sum: 'n' }] } }],
    ['a named query', { '@count': {} }],
    ['a write', { ...adding('lost'), endless: { include: [{ sum: 'n' }] } }],
  ])('lets other requests pass during %s, until timeoutMs ends it', async (_, document) => {
    const db = await scratch(engine);
    await db.run(`pragma journal_mode = wal; ${ENDLESS}`);
    const { post } = await instance(db.url, { limits: { timeoutMs: 1500 }, queries: { count: { sql: counting } } });
    let isOver = false;
    const slow = post(document).finally(() => (isOver = true));
    let passed = 0;
    for (; !isOver; passed++) expect((await post(READ)).body).toEqual({ note: [{ body: 'first' }] });
    expect(refusal(await slow)).toEqual([504, 'timeout']);
    expect(passed).toBeGreaterThan(5);
    expect((await post(adding('next'))).status).toBe(200);
    expect(await bodiesIn(db)).toEqual(['first', 'next']);
  });

  test("gives way to the application's own connection, and writes once", async () => {
    const db = await scratch(engine, 'pragma journal_mode = wal; create table note (id {id}, body text)');
    const { pipeline } = await instance(db.url);
    const add = numbers(40_000).map(() => ({ body: 'x' }));
    const batch = pipeline.run({ note: { add } }, { caller: { role: 'anon', claims: {} } });
    await db.run('pragma busy_timeout = 0');
    const isLocked = () =>
      db.run('begin immediate; rollback').then(
        () => false,
        () => true,
      );
    await until(isLocked);
    await db.run(`pragma busy_timeout = 20000; insert into note (body) values ('own')`);
    expect((await batch).retries).toBe(1);
    expect(await db.rows('select count(*) as n from note')).toEqual([{ n: 40_001 }]);
  });
});
