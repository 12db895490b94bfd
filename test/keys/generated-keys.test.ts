import { describe, expect, test } from '@jest/globals';
import createKnex from 'knex';
import { openPipeline } from '../../src/open-pipeline.js';
import { send } from '../concurrency/support.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const RANDOM_TEXT = { postgres: 'gen_random_uuid()', mysql: '(uuid())', sqlite: '(hex(randomblob(8)))' };
const hasMysql = ENGINES.includes('mysql');

// MySQL 8 has no RETURNING, which MariaDB can be made to do without.
const SERVERS = [
  ...ENGINES.map((engine) => ({ engine, insertReturns: true })),
  ...(hasMysql ? [{ engine: 'mysql' as const, insertReturns: false }] : []),
];

describe.each(SERVERS)('$engine, RETURNING: $insertReturns', ({ engine, insertReturns }) => {
  const fixture = useFixture(
    engine,
    `create table item (id {id}, n int default 7, note text);
    create table part (id {id}, item_id int, n int, foreign key (item_id) references item (id));
    create table token (id varchar(40) primary key default ${RANDOM_TEXT[engine]}, n int);
    create table line (n int);`,
    {},
    { insertReturns },
  );
  const stored = async (table: string, ids: unknown[]) => {
    const byId = new Map((await fixture.db.rows(`select id, n from ${table}`)).map(({ id, n }) => [id, n]));
    return ids.map((id) => byId.get(id));
  };

  test('rows without any value get their own ids', async () => {
    expect(await fixture.run({ item: { add: [{}, {}] } })).toEqual({ item: [1, 2] });
  });

  test('chosen and generated ids mix, and an absent column gets its default', async () => {
    const { item } = await fixture.run({
      item: { add: [{ n: 1 }, { id: 3, n: 2 }, { n: null }, { id: 0 }, { id: 50, n: 5 }] },
    });
    expect(item).toEqual([expect.any(Number), 3, expect.any(Number), 0, 50]);
    expect(await stored('item', item)).toEqual([1, 2, null, 7, 5]);
    expect((await fixture.run({ item: { add: { n: 6 } } })).item[0]).toBeGreaterThan(Math.max(...item));
  });

  test('a batch that takes several statements has the right ids', async () => {
    const add = Array.from({ length: 60 }, (_, n) => ({ n, note: 'x'.repeat(50_000) }));
    expect(await stored('item', (await fixture.run({ item: { add } })).item)).toEqual(add.map(({ n }) => n));
  });

  test('nested rows get the id of their own parent', async () => {
    const add = [101, 102].map((n) => ({ n, part: { add: [{ n }] } }));
    expect(
      await fixture.run({ item: { add, returning: { include: ['n'], with: { part: { include: ['n'] } } } } }),
    ).toEqual({
      item: [101, 102].map((n) => ({ n, part: [{ n }] })),
    });
  });

  test('a table without a key answers null for each row', async () => {
    expect(await fixture.run({ line: { add: [{ n: 1 }, {}] } })).toEqual({ line: [null, null] });
    expect(await fixture.run({ line: { remove: true, where: { n: 1 } } })).toEqual({ line: [null] });
  });

  if (insertReturns) {
    test('a key that comes from a default is answered', async () => {
      const { token } = await fixture.run({ token: { add: [{ n: 1 }, { id: 'chosen', n: 2 }, { n: 3 }] } });
      expect(await stored('token', token)).toEqual([1, 2, 3]);
    });
  } else {
    test('a key that cannot be learnt is refused before any statement', async () => {
      const [before] = (await fixture.run({ part: { add: { n: 0 } } })).part;
      expect(await fixture.refusal({ part: { add: { n: 0 } }, token: { add: [{ n: 1 }] } })).toMatchObject({
        code: 'unsupported',
        path: ['token', 'add', 0],
      });
      // Even an insert that was rolled back would have moved the counter.
      expect(await fixture.run({ part: { add: { n: 0 } }, token: { add: { id: 'chosen' } } })).toEqual({
        part: [before + 1],
        token: ['chosen'],
      });
    });
  }

  if (engine === 'mysql') {
    test('ids follow the step of the counter', async () => {
      const afterCreate = (connection: any, done: any) =>
        connection.query('set auto_increment_increment = 7, auto_increment_offset = 3', done);
      const database = createKnex({ client: 'mysql2', connection: fixture.db.url, pool: { afterCreate } });
      const pipeline = await openPipeline({ database }, () => {}, { insertReturns });
      const { answer } = await send(pipeline, { item: { add: [{ n: 1 }, { n: 2 }, { n: 3 }] } }).finally(() =>
        Promise.all([pipeline.close(), database.destroy()]),
      );
      expect(answer.item.map((id: number) => id % 7)).toEqual([3, 3, 3]);
      expect(await stored('item', answer.item)).toEqual([1, 2, 3]);
    });

    test('a counter beyond 63 bits, in a composite key, is exact', async () => {
      await fixture.db.run(
        'create table far (id bigint unsigned auto_increment, n int, primary key (id, n)) auto_increment = 18446744073709551000',
      );
      await fixture.pipeline.reload();
      expect(await fixture.run({ far: { add: [{ n: 2 }, { n: 1 }] } })).toEqual({
        far: [
          { id: '18446744073709551000', n: 2 },
          { id: '18446744073709551001', n: 1 },
        ],
      });
    });
  }

  if (engine === 'postgres') {
    test('identity columns count by their step, and pass a chosen id', async () => {
      await fixture.db.run(`create table stepped (id int generated by default as identity (increment 5) primary key);
        create table fixed (id int generated always as identity primary key, n int)`);
      await fixture.pipeline.reload();
      expect(await fixture.run({ stepped: { add: [{}, { id: 6 }, {}] }, fixed: { add: [{}, {}] } })).toEqual({
        stepped: [11, 6, 16],
        fixed: [1, 2],
      });
      expect(await fixture.run({ fixed: { fixOrAdd: { id: 2, n: 1 } } })).toEqual({ fixed: [2] });
      expect(await fixture.refusal({ fixed: { add: { id: 7 } } })).toMatchObject({
        code: 'invalid_value',
        path: ['fixed', 'add', 'id'],
      });
    });
  }
});
