import { beforeEach, describe, expect, test } from '@jest/globals';
import { skipTime } from '../http/support.js';
import { describeOn, ENGINES } from '../support/engines.js';
import { openFixture, useFixture } from '../support/gateway.js';

const MONTH = 30 * 86_400_000;

describe.each(ENGINES)('a trash column on %s', (engine) => {
  const now = engine === 'mysql' ? 'current_timestamp(6)' : 'current_timestamp';
  const shop = useFixture(
    engine,
    `create table item (id {id}, name varchar(9), deleted_at {datetime} default '1970-01-01 00:00:01');
    create table piece (id {id}, item_id int, deleted_at {datetime} default '9999-12-31 00:00:00', foreign key (item_id) references item (id));
    create view listed as select id, deleted_at as trashed_at from item;
    create table plain (id {id}, deleted_at {datetime});
    create table log (id {id}, deleted_at {datetime} default ${now});
    create table chosen (id {id}, gone_at {datetime} default ${now});`,
    {
      timezone: 'Europe/Berlin',
      tables: { item: { trash: { cascade: ['piece'] } }, chosen: { trash: { column: 'gone_at' } } },
      roles: {
        anon: { tables: { '*': { '*': true } } },
        owner: { tables: { piece: { '*': true, where: { $some: { item: { name: 'live' } } } } } },
      },
    },
  );
  beforeEach(() =>
    shop.db.run(`delete from piece; delete from item; delete from plain; delete from log;
      insert into item (id, name) values (1, 'live');
      insert into item (id, deleted_at) values (2, '2024-01-01 00:00:00'), (3, null), (4, '0001-01-01 00:00:00');
      insert into piece (id, item_id) values (1, 1);
      insert into plain (id, deleted_at) values (1, '0001-01-01 00:00:00'), (2, '1970-01-01 00:00:00'), (3, null);
      insert into log (id, deleted_at) values (1, '2020-01-01 00:00:00')`),
  );
  const stored = async (sql: string) => (await shop.db.rows(sql)).map((row) => row.id);

  test('is live with null, its default or the year 1', async () => {
    expect(await shop.ids('item')).toEqual([1, 3, 4]);
    expect(await shop.ids('item', { trashed: 'only' })).toEqual([2]);
    expect(await shop.ids('piece')).toEqual([1]);
    expect(await shop.ids('plain')).toEqual([1, 3]);
  });

  test("has its table's default in a view", async () => {
    expect(await shop.ids('listed', { order: { id: 'asc' } })).toEqual([1, 3, 4]);
  });

  test('gets its default back from restore, along a cascade', async () => {
    expect(await shop.run({ item: { trash: [1] }, piece: {} })).toEqual({ item: [1], piece: [] });
    expect(await shop.run({ item: { restore: [1, 2, 3] } })).toEqual({ item: [1, 2] });
    expect(await stored(`select id from item where deleted_at = '1970-01-01 00:00:01' order by id`)).toEqual([1, 2]);
    expect(await stored(`select id from piece where deleted_at = '9999-12-31 00:00:00'`)).toEqual([1]);
  });

  test('leaves a live parent to the rule of a row in the bin', async () => {
    const owner = { role: 'owner' };
    expect(await shop.run({ piece: { trash: [1] } }, owner)).toEqual({ piece: [1] });
    expect(await shop.run({ piece: { restore: [1] } }, owner)).toEqual({ piece: [1] });
  });

  test('is none if its default is the present time, unless the configuration names it', async () => {
    expect(await shop.ids('log')).toEqual([1]);
    expect(await shop.refusal({ log: { trash: [1] } })).toMatchObject({ code: 'unsupported' });
    expect(await shop.run({ chosen: { add: {} }, after: { from: 'chosen' } })).toEqual({
      chosen: [1],
      after: [{ id: 1 }],
    });
  });

  test('is purged of trashed rows alone, and of none in a dry run', async () => {
    const purge = async (dryRun: boolean) => {
      const reports = await shop.pipeline.maintenance.purgeTrash({ olderThanMs: MONTH, tables: [], dryRun });
      return Object.fromEntries(reports.map(({ table, removed }) => [table, removed]));
    };
    const counts = { chosen: 0, item: 1, piece: 0, plain: 0 };
    expect(await purge(true)).toEqual(counts);
    expect(await stored('select id from item order by id')).toEqual([1, 2, 3, 4]);
    expect(await purge(false)).toEqual(counts);
    expect(await stored('select id from item order by id')).toEqual([1, 3, 4]);
    expect(await stored('select id from plain order by id')).toEqual([1, 2, 3]);
    expect(await stored('select id from log')).toEqual([1]);
  });
});

const DEFAULTS = {
  postgres: [
    `timestamptz default 'epoch'`,
    'timestamptz default to_timestamp(0)',
    `timestamp(0) default '1900-01-01'::date`,
    `timestamptz default 'infinity'`,
    `timestamp default '-infinity'`,
    'never',
    `timestamptz default '1970-01-01'::date`,
    `timestamp(0) default '1970-01-01 00:00:01.4'`,
  ],
  mysql: [
    `timestamp null default '1970-01-01 00:00:01'`,
    `timestamp null default '0000-00-00 00:00:00'`,
    'datetime default 0',
    `datetime(3) default '1000-01-01'`,
  ],
  sqlite: [
    'datetime default 0',
    `datetime default ''`,
    `datetime default ('1970-01-01T00:00:01Z')`,
    'datetime default -1',
  ],
};

describe.each(ENGINES)('the defaults of %s', (engine) => {
  const tables = DEFAULTS[engine].map(
    (type, index) =>
      `create table t${index} (id {id}, deleted_at ${type}); insert into t${index} (id) values (1), (2);`,
  );
  const domain = engine === 'postgres' ? `create domain never as timestamp default '2000-01-01';` : '';
  const shop = useFixture(engine, domain + tables.join(''), { timezone: 'America/New_York' });

  test.each(DEFAULTS[engine].map((type, index) => [type, `t${index}`]))('%s means live', async (type, table) => {
    expect(await shop.run({ [table]: { trash: [1] } })).toEqual({ [table]: [1] });
    expect([await shop.ids(table), await shop.ids(table, { trashed: 'only' })]).toEqual([[2], [1]]);
    await shop.run({ [table]: { restore: [1] } });
    expect(await shop.ids(table)).toEqual([1, 2]);
    // A date becomes an instant by the zone of each session.
    const stored = await shop.db.rows(
      `select count(deleted_at) as n, count(distinct deleted_at) as kinds from ${table}`,
    );
    expect(stored.map(({ n, kinds }) => [Number(n), Number(kinds)])).toEqual([[2, /tz.*::date/.test(type) ? 2 : 1]]);
  });
});

describeOn(['mysql'], 'on %s', (engine) => {
  test('a zero date is live, and a column that each update stamps is no bin', async () => {
    const shop = await openFixture(
      engine,
      `create table a (id {id}, deleted_at datetime); insert into a values (1, '0000-00-00 00:00:00');
      create table b (id {id}, deleted_at datetime on update current_timestamp); insert into b values (1, '2020-01-01')`,
    );
    expect(await Promise.all([shop.ids('a'), shop.ids('b')]).finally(shop.close)).toEqual([[1], [1]]);
  });
});

describe.each(ENGINES)('with an index that serves only null on %s', (engine) => {
  const indexes = {
    composite: '(deleted_at, name)',
    ...(engine !== 'mysql' && { partial: '(name) where deleted_at is null' }),
  };
  const filled = (table: string, index: string, count: number, value: string) => `
    create table ${table} (id {id}, name varchar(9), deleted_at {datetime}); create index ${table}_live on ${table} ${index};
    insert into ${table} (deleted_at) values ${Array(count).fill(`(${value})`).join()};`;
  const tables = Object.entries(indexes).map(
    ([kind, index]) =>
      filled(`${kind}_nulls`, index, 1000, 'null') +
      filled(`${kind}_zeros`, index, 1000, `'0001-01-01 00:00:00'`) +
      filled(`${kind}_small`, index, 1, 'null'),
  );
  const shop = useFixture(engine, tables.join(''));
  const addZero = (table: string) => shop.db.run(`insert into ${table} values (5000, 'zero', '0001-01-01 00:00:00')`);

  describe.each(Object.keys(indexes))('a %s one', (kind) => {
    test('is kept to by a large table that holds no year 1, whose purge would spare one all the same', async () => {
      const { debug } = await shop.run({ debug: true, [`${kind}_nulls`]: { include: ['id'], limit: 5 } });
      expect(debug.statements[0].sql.match(/deleted_at.( is null)?/g)).toEqual([expect.stringContaining('is null')]);
      await addZero(`${kind}_nulls`);
      await shop.pipeline.maintenance.purgeTrash({ olderThanMs: MONTH, tables: [] });
      expect(await shop.db.rows(`select id from ${kind}_nulls where id = 5000`)).toHaveLength(1);
    });

    test('leaves the year 1 live if only the newest rows hold it, also when they come while serving', async () => {
      const zeroIn = (table: string) => `insert into ${table} values (5000, 'zero', '0001-01-01 00:00:00');`;
      const large = ['early', 'late'].map((table) => filled(table, indexes[kind], 2500, 'null')).join('');
      const own = await openFixture(engine, large + zeroIn('early'));
      try {
        expect(await own.ids('early', { where: { name: 'zero' } })).toEqual([5000]);
        await own.db.run(zeroIn('late'));
        skipTime(60_000);
        expect(await own.ids('late', { where: { name: 'zero' } })).toEqual([5000]);
      } finally {
        await own.close();
      }
    });

    test('leaves the year 1 live in a table that holds it, and in a small one', async () => {
      await addZero(`${kind}_small`);
      expect(await shop.ids(`${kind}_zeros`, { limit: 2 })).toEqual([1, 2]);
      expect(await shop.ids(`${kind}_small`)).toEqual([1, 5000]);
    });
  });
});
