import { describe, expect, test } from '@jest/globals';
import { describeOn } from '../support/engines.js';
import { openFixture, useFixture } from '../support/gateway.js';

/** For each spelling: the column's type, and how it stores 10:00 and 10:00:01 in Paris on 2 January 1970 and 2024. */
const SPELLINGS = {
  text: ['datetime', '1970-01-02 10:00:00', '2024-01-02 10:00:00', '2024-01-02 10:00:01'],
  iso: ['text', '1970-01-02T09:00:00.000Z', '2024-01-02T09:00:00.000Z', '2024-01-02T09:00:01.000Z'],
  seconds: ['integer', 118_800, 1_704_186_000, 1_704_186_001],
  milliseconds: ['datetime', 118_800_000, 1_704_186_000_000, 1_704_186_001_000],
} as const;
const TIMES = ['1970-01-02T10:00:00+01:00', '2024-01-02T10:00:00+01:00', '2024-01-02T10:00:01+01:00'];

describeOn(['sqlite'], 'on %s', (engine) => {
  describe.each(Object.entries(SPELLINGS))('a column that is stored as %s', (stored, [type, ...values]) => {
    const log = useFixture(
      engine,
      `create table day (id {id}, deleted_at datetime);
      create table entry (id {id}, day_id int references day (id), at ${type}, deleted_at ${type}); create index entry_at on entry (day_id, at)`,
      {
        timezone: 'Europe/Paris',
        tables: {
          day: { trash: { cascade: ['entry'] } },
          entry: { columns: { at: { stored }, deleted_at: { stored } } },
        },
      },
    );

    test('is written in that spelling, and read as any date-time', async () => {
      await log.run({ day: { add: { entry: { add: TIMES.map((at) => ({ at })) } } } });
      expect((await log.db.rows('select at from entry')).map((row) => row.at)).toEqual(values);
      const include = ['at', { hour: 'at', as: 'hour' }, { date: 'at', as: 'date' }];
      expect((await log.run({ entry: { include, limit: 1 } })).entry).toEqual({
        at: TIMES[0],
        hour: 10,
        date: '1970-01-02',
      });
    });

    test.each([
      [TIMES[0], [1]],
      ['2024-01-02', [2, 3]],
      [
        ['!=', '2024-01-02T09:00:00Z'],
        [1, 3],
      ],
      [['>', '2024-01-02 10:00:00'], [3]],
      [['>=', '2024-01-02 10:00:00.0001'], [3]],
      [
        ['<=', '2024-01-02 10:00:00.9999'],
        [1, 2],
      ],
      [
        ['<', '2024-01-02 10:00:01'],
        [1, 2],
      ],
      [
        ['in', TIMES[2], '1970-01-02'],
        [1, 3],
      ],
    ])('is filtered by %j', async (at, ids) => {
      expect(await log.ids('entry', { where: { at } })).toEqual(ids);
    });

    test('is paged, grouped and aggregated', async () => {
      const read = { include: ['id'], order: { at: 'desc' } };
      const { next } = (await log.run({ entry: { ...read, page: { size: 1 } } })).entry;
      expect((await log.run({ entry: { ...read, page: { size: 2, after: next } } })).entry.rows).toEqual([
        { id: 2 },
        { id: 1 },
      ]);
      const { entry, day } = await log.run({
        entry: {
          include: [
            { year: 'at', as: 'year' },
            { min: 'at', as: 'min' },
          ],
          groupBy: ['year'],
          having: { min: ['>', '2000-01-01'] },
        },
        day: { include: [{ max: 'at', of: 'entry', as: 'max' }] },
      });
      expect([entry, day]).toEqual([[{ year: 2024, min: TIMES[1] }], [{ max: TIMES[2] }]]);
    });

    test('goes to the bin and back with a parent of another spelling', async () => {
      expect((await log.run({ day: { trash: [1] }, entry: {} })).entry).toEqual([]);
      expect(await log.ids('entry', { trashed: 'only' })).toEqual([1, 2, 3]);
      await log.run({ day: { restore: [1] } });
      expect(await log.ids('entry')).toEqual([1, 2, 3]);
    });
  });

  test('text may have trailing zeros, and a default means live', async () => {
    const log = await openFixture(
      engine,
      `create table entry (id {id}, at datetime, deleted_at integer default -1);
      insert into entry (at) values ('2024-01-02 10:00:00.120000'), ('2024-01-02 10:00:00.12'), ('2024-01-02 10:00:00.120001')`,
      { tables: { entry: { columns: { at: { stored: 'text' }, deleted_at: { stored: 'seconds' } } } } },
    );
    const found = ['=', 'in', '>'].map((operator) =>
      log.ids('entry', { where: { at: [operator, '2024-01-02T10:00:00.12Z'] } }),
    );
    expect(await Promise.all(found).finally(log.close)).toEqual([[1, 2], [1, 2], [3]]);
  });

  test.each([
    [{ mane: { stored: 'text' } }, /tables.entry.columns.mane: .*Did you mean "name"/],
    [{ name: { stored: 'seconds' } }, /tables.entry.columns.name.stored: A column of the type text cannot/],
  ])('%j stops the start', (columns, message) =>
    expect(openFixture(engine, 'create table entry (name text)', { tables: { entry: { columns } } })).rejects.toThrow(
      message,
    ),
  );
});

describeOn(['postgres', 'mysql'], 'on %s', (engine) => {
  test('a spelling in text cannot be declared', () =>
    expect(
      openFixture(engine, 'create table entry (at int)', {
        tables: { entry: { columns: { at: { stored: 'iso' } } } },
      }),
    ).rejects.toThrow('Only SQLite takes this spelling.'));
});
