// The smallest form of each fault that a property has found.
import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { BINARY_COLLATION } from './support/schema.js';

const DRY_RUN = { debug: { dryRun: true } };

describe.each(ENGINES)('on %s', (engine) => {
  const gateway = useFixture(
    engine,
    `create table team (id int primary key, parent_id int references team (id), due date,
       name varchar(20) ${BINARY_COLLATION[engine]}, deleted_at {datetime});
     create table sample (id int primary key, seen_at {datetime}, ratio {double},
       short_ratio ${engine === 'postgres' ? 'real' : 'float'});
     create table tag (id int primary key);
     create table team_tag (team_id int not null references team (id), tag_id int not null references tag (id),
       deleted_at {datetime}, primary key (team_id, tag_id));
     insert into team (id, parent_id, due, name)
       values (1, null, null, 'a'), (2, 1, '2020-01-01', 'a '), (3, 2, null, 'A'), (4, null, '2020-01-02', 'a');
     insert into tag values (1);
     insert into team_tag values (1, 1, '2020-01-01 00:00:00')`,
    { timezone: 'America/St_Johns' },
  );

  test('an order by list through a relation counts a row without that relation as unlisted', async () => {
    expect(await gateway.ids('team', { order: { parent: { id: ['list', 2] } } })).toEqual([3, 1, 2, 4]);
  });

  test('decoded text keeps apart what its column keeps apart', async () => {
    const include = [{ decodeBase64: { encodeBase64: 'name' }, as: 'text' }];
    const { team } = await gateway.run({ team: { include, distinct: true, order: { text: 'asc' } } });
    expect(team).toEqual([{ text: 'A' }, { text: 'a' }, { text: 'a ' }]);
  });

  test('a wall-clock column refuses the second of an hour that comes twice, and keeps the first', async () => {
    const adding = (seen_at: string) => ({
      sample: { add: { id: 1, seen_at }, returning: { include: ['seen_at'] } },
      ...DRY_RUN,
    });
    const first = '2021-11-07T01:00:00-02:30';
    expect((await gateway.run(adding(first))).sample).toEqual([{ seen_at: first }]);
    expect((await gateway.refusal(adding('2021-11-07T01:00:00-03:30'))).code).toBe('invalid_value');
  });

  test('tiny floats keep every digit, and their exponent', async () => {
    const rows = [
      { id: 1, ratio: -1.0000000000000003e-15, short_ratio: -1.4e-15 },
      { id: 2, ratio: -1.0183300564143151e-262, short_ratio: -1e-13 },
    ];
    const { sample } = await gateway.run({ sample: { add: rows, returning: { exclude: ['seen_at'] } }, ...DRY_RUN });
    expect(sample).toEqual(rows);
  });

  test('pages in the order of a date go on into its nulls', async () => {
    const page = async (after?: string) =>
      (await gateway.run({ team: { include: ['id'], order: { due: 'asc nulls last' }, page: { size: 2, after } } }))
        .team;
    expect((await page((await page()).next)).rows).toEqual([{ id: 1 }, { id: 3 }]);
  });

  test('a trashed row is returned with a relation that is recursive or has a having', async () => {
    const trashing = (relation: object) => ({
      team: { trash: [2], returning: { include: ['id'], with: { team: { include: ['id'], ...relation } } } },
      ...DRY_RUN,
    });
    for (const relation of [{ recursive: true }, { having: { id: 3 } }]) {
      expect((await gateway.run(trashing(relation))).team).toEqual([{ id: 2, team: [{ id: 3 }] }]);
    }
  });

  test('a link onto a trashed junction row restores it', async () => {
    const { team } = await gateway.run({
      team: { fix: { id: 1, tag: { link: [1] } }, returning: { with: { tag: {} } } },
    });
    expect(team[0].tag).toMatchObject([{ id: 1 }]);
  });
});

describeOn(['sqlite', 'postgres'], 'a unique index on lower() on %s', (engine) => {
  const gateway = useFixture(
    engine,
    `create table account (id {id}, name varchar(20) ${BINARY_COLLATION[engine]}, score int);
     create unique index one_name on account (lower(name));
     insert into account (name) values ('Éa'), ('éa')`,
  );

  test("finds a row by the letters that its column's collation folds", async () => {
    const rows = [
      { name: 'ÉA', score: 1 },
      { name: 'éA', score: 2 },
    ];
    expect((await gateway.run({ account: { fixOrAdd: rows, by: ['name'] } })).account).toEqual([1, 2]);
  });
});

describe.each(ENGINES.flatMap((engine) => ['UTC', 'America/St_Johns'].map((zone) => [engine, zone] as const)))(
  'on %s in %s',
  (engine, timezone) => {
    const gateway = useFixture(
      engine,
      `create table visit (id int primary key, at bigint);
       insert into visit values (1, 1577793600), (2, 1577880000), (3, 1577880000), (4, null)`,
      { timezone, tables: { visit: { columns: { at: { stored: 'seconds' } } } } },
    );

    test('groups of a Unix time are filtered by their day', async () => {
      const counts = async (at: unknown) =>
        (await gateway.run({ visit: { include: [{ count: '*' }], groupBy: ['at'], having: { at } } })).visit;
      expect(await counts(['in', '2019-12-31'])).toEqual([{ count: 1 }]);
      expect(await counts(['notIn', '2019-12-31'])).toEqual([{ count: 2 }]);
    });

    test('a listed time between two seconds equals no Unix time, however long the list', async () => {
      const times = ['2019-12-31T12:00:00Z', '2020-01-01T12:00:00.5Z'];
      expect(await gateway.ids('visit', { where: { at: ['notIn', Array(200).fill(times).flat()] } })).toEqual([2, 3]);
      expect(await gateway.ids('visit', { where: { id: 2, at: ['in', { $column: 'at' }, ...times] } })).toEqual([2]);
      expect(await gateway.ids('visit', { where: { at: ['notIn', times[1]] } })).toEqual([1, 2, 3]);
    });
  },
);

describe.each(ENGINES)('text in bytes on %s', (engine) => {
  const gateway = useFixture(engine, 'create table page (id int primary key, title {bytes}, link varchar(20))', {
    tables: { page: { columns: { title: { type: 'text' } } } },
  });

  test('is named as such where it cannot be joined with plain text', async () => {
    const target = { from: 'page', on: { title: ['page', 'link'] } };
    expect((await gateway.refusal({ page: { maybeWith: { target } } })).message).toBe(
      'A column of the type text cannot be joined with this one of the type text (stored as binary).',
    );
  });
});
