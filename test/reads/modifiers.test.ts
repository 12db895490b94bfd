import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const ZONED = { postgres: 'timestamptz', mysql: 'timestamp(6) null', sqlite: 'datetime' };
const LONG = 'x'.repeat(60);

/** Rows 1 and 3 are alike, and row 4 is empty. */
function schema(engine) {
  const utc = engine === 'mysql' ? '' : 'Z';
  const first = `('  große éTÉ 🌿 ', 'w6l0w6k=', '2023-12-31', '2023-12-31 23:59:58.75', '2023-12-31 23:30:05${utc}')`;
  return `
    create table entry (id {id}, words varchar(80), packed varchar(20), day date, wall {datetime}, zoned ${ZONED[engine]});
    insert into entry (words, packed, day, wall, zoned) values ${first},
      ('${LONG}', 'no base64', '2024-02-29', '1969-07-01 04:05:06', '2024-06-30 10:00:00${utc}'), ${first},
      (null, null, null, null, null);`;
}

const CASES = [
  ['uppercase', 'words', '  GROßE ÉTÉ 🌿 ', LONG.toUpperCase()],
  ['lowercase', 'words', '  große été 🌿 ', LONG],
  ['trim', 'words', 'große éTÉ 🌿', LONG],
  ['wordcase', 'words', '  Große Été 🌿 ', `X${LONG.slice(1)}`],
  ['length', 'words', 14, 60],
  ['encodeBase64', 'words', 'ICBncm/Dn2Ugw6lUw4kg8J+MvyA=', 'eHh4'.repeat(20)],
  ['decodeBase64', 'packed', 'été', null],
  ['year', 'day', 2023, 2024],
  ['month', 'day', 12, 2],
  ['day', 'day', 31, 29],
  ['hour', 'day', 0, 0],
  ['time', 'day', '00:00:00', '00:00:00'],
  ['date', 'day', '2023-12-31', '2024-02-29'],
  ['timestamp', 'day', '1703977200', '1709161200'],
  ['year', 'wall', 2023, 1969],
  ['month', 'wall', 12, 7],
  ['day', 'wall', 31, 1],
  ['hour', 'wall', 23, 4],
  ['minute', 'wall', 59, 5],
  ['second', 'wall', 58, 6],
  ['time', 'wall', '23:59:58', '04:05:06'],
  ['date', 'wall', '2023-12-31', '1969-07-01'],
  ['timestamp', 'wall', '1704063598', '-15886494'],
  ['year', 'zoned', 2024, 2024],
  ['month', 'zoned', 1, 6],
  ['day', 'zoned', 1, 30],
  ['hour', 'zoned', 0, 12],
  ['minute', 'zoned', 30, 0],
  ['second', 'zoned', 5, 0],
  ['time', 'zoned', '00:30:05', '12:00:00'],
  ['date', 'zoned', '2024-01-01', '2024-06-30'],
  ['timestamp', 'zoned', '1704065405', '1719741600'],
  ['startOfWeek', 'day', '2023-12-25', '2024-02-26'],
  ['startOfWeek', 'wall', '2023-12-25', '1969-06-30'],
  ['startOfWeek', 'zoned', '2024-01-01', '2024-06-24'],
  ['startOfMonth', 'wall', '2023-12-01', '1969-07-01'],
  ['startOfMonth', 'zoned', '2024-01-01', '2024-06-01'],
  ['startOfQuarter', 'day', '2023-10-01', '2024-01-01'],
  ['startOfQuarter', 'wall', '2023-10-01', '1969-07-01'],
  ['startOfQuarter', 'zoned', '2024-01-01', '2024-04-01'],
  ['startOfYear', 'wall', '2023-01-01', '1969-01-01'],
  ['startOfYear', 'zoned', '2024-01-01', '2024-01-01'],
] as const;

describe.each(ENGINES)('%s, in Paris', (engine) => {
  const diary = useFixture(engine, schema(engine), {
    timezone: 'Europe/Paris',
    modifiers: { initial: (text) => [...text][0] },
  });
  const entries = async (read) => (await diary.run({ entry: read })).entry;

  test.each(CASES)('%s of %s is the same as an output and in SQL', async (modifier, column, first, second) => {
    const output = { [modifier]: column, as: 'v' };
    const values = [first, second, first, null];
    const idsOf = (value) => [1, 2, 3, 4].filter((id) => values[id - 1] === value);
    expect(await entries({ include: [{ [modifier]: column }] })).toEqual(values.map((value) => ({ [column]: value })));

    const groups = [...new Set(values)].map((v) => ({ v, n: idsOf(v).length }));
    const grouped = await entries({ include: [output, { count: '*', as: 'n' }], groupBy: ['v'] });
    expect(new Set(grouped)).toEqual(new Set(groups));
    expect(await entries({ include: [output], distinct: true })).toEqual(grouped.map(({ v }) => ({ v })));

    const ordered = await entries({ include: [output], order: { v: 'desc nulls last' } });
    const descending = (one, other) => Number(one < other) - Number(one > other);
    const expected = values.filter((value) => value !== null).sort(descending);
    // The order of words is the collation's.
    if (column !== 'words' || modifier === 'length')
      expect(ordered.map(({ v }) => v).slice(0, expected.length)).toEqual(expected);
    expect(ordered.at(-1)).toEqual({ v: null });

    const having = diary.ids('entry', { include: ['id', output], having: { v: first } }).catch((error) => error.code);
    expect(await having).toEqual(modifier === 'wordcase' || modifier === 'timestamp' ? 'unsupported' : idsOf(first));
  });

  test('modifiers nest', async () => {
    const include = [
      { length: { trim: 'words' } },
      { uppercase: { decodeBase64: { encodeBase64: { trim: 'words' } } }, as: 'loud' },
      { year: { date: 'zoned' } },
    ];
    expect(await entries({ include, limit: 1 })).toEqual({ words: 11, loud: 'GROßE ÉTÉ 🌿', zoned: 2024 });
  });

  test('a registered modifier nests with the others, and never gets null', async () => {
    const include = [{ uppercase: { initial: { trim: 'words' } } }];
    expect((await entries({ include })).map(({ words }) => words)).toEqual(['G', 'X', 'G', null]);
    expect(await diary.refusal({ entry: { include, groupBy: ['words'] } })).toMatchObject({ code: 'unsupported' });
  });
});
