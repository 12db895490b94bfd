import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { pagedThrough } from './harbour.js';

/** What `v` holds in the rows from 1 on. The last two rows have no `v`, and no document. */
const VALUES = [10, 9.5, '9', 'b', 'B', 'b ', true, false, [1, 'x'], { 0: 'zero' }, null, -2];
const ODD_KEYS = [
  'a.b',
  'a"b',
  "a'b",
  'a\\b',
  '',
  ' ',
  '*',
  '*a',
  '$',
  '[0]',
  'é🌿',
  '-1',
  '01',
  '__proto__',
  '?',
  'a\nb',
  'last',
];
const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

const SCHEMA = `
  create table item (id int primary key, meta {json}, words text);
  insert into item (id, meta) values ${VALUES.map((v, index) => `(${index + 1}, '${JSON.stringify({ v, w: index % 2 ? 'b' : 10 })}')`).join()},
    (13, '{}'), (14, null);
  create table odd (id int primary key, meta {json}, words text);
  insert into odd values
    (1, ${quoted(`{${ODD_KEYS.map((key, index) => `${JSON.stringify(key)}: ${index}`).join()}}`)}, '{"n": 2}'),
    (2, '{"\\u00e9": "a\\/\\u00e9\\ud83c\\udf3f", "big": 9007199254740993, "one": 1.0, "e": 1e2, "grid": [[1, {"2": [5]}]]}', 'no JSON'),
    (3, '5', null), (4, '["first"]', '{"n": 1}');`;

describe.each(ENGINES)('%s', (engine) => {
  const store = useFixture(engine, SCHEMA, { tables: { odd: { columns: { words: { type: 'json' } } } } });
  const values = async (table, column) =>
    (await store.run({ [table]: { include: [{ column, as: 'v' }] } }))[table].map(({ v }) => v);

  test('a value comes as it is, and a missing one as null', async () => {
    expect(await values('item', 'meta.v')).toEqual([...VALUES, null, null]);
  });

  test('a number is an index in a list and a key in an object, and leads nowhere in a scalar', async () => {
    expect((await values('item', 'meta.v.0')).filter((value) => value !== null)).toEqual([1, 'zero']);
    expect(await values('odd', ['meta', 0])).toEqual([null, null, null, 'first']);
    expect(await values('odd', 'meta.grid.0.1.2.0')).toEqual([null, 5, null, null]);
    expect(await store.ids('odd', { where: { 'meta.grid.0.1.2.0': 5 } })).toEqual([2]);
  });

  test('any text is a key', async () => {
    const include = ODD_KEYS.map((key, index) => ({ column: ['meta', key], as: `k${index}` }));
    const [first, ...others] = (await store.run({ odd: { include } })).odd;
    expect(Object.values(first)).toEqual(ODD_KEYS.map((_, index) => index));
    expect(new Set(others.flatMap(Object.values))).toEqual(new Set([null]));
    expect(await store.refusal({ odd: { include: ['meta.a\0'] } })).toMatchObject({
      code: 'invalid_value',
      path: ['odd', 'include', 0],
    });
  });

  test.each([
    [10, [1]],
    ['9', [3]],
    [9, []],
    ['b', [4]],
    [true, [7]],
    [false, [8]],
    [1, []],
    [null, [11, 13, 14]],
    [{ 0: 'zero' }, [10]],
    [['=', [1, 'x']], [9]],
    [
      ['!=', null],
      [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12],
    ],
    [
      ['!=', 10],
      [2, 12],
    ],
    [['!=', true], [8]],
    [
      ['>', 9],
      [1, 2],
    ],
    [
      ['>', 'B'],
      [4, 6],
    ],
    [
      ['between', -2, 9.5],
      [2, 12],
    ],
    [
      ['notBetween', 0, 9.5],
      [1, 12],
    ],
    [
      ['in', 10, 'B', false, null],
      [1, 5, 8, 11, 13, 14],
    ],
    [
      ['notIn', 10, 'B'],
      [2, 3, 4, 6, 12],
    ],
    [
      ['like', 'b%'],
      [4, 6],
    ],
    [
      ['notLike', 'b%'],
      [3, 5],
    ],
    [
      ['icontains', 'B'],
      [4, 5, 6],
    ],
    [['contains', '1'], []],
    [['hasKey', '0'], [10]],
    [['includes', ['x']], [9]],
    [{ $column: 'meta.w' }, [1, 4]],
    [['<', { $column: 'meta.w' }], []],
    [['!=', { $column: 'meta.w' }], [6]],
    [
      ['>', { $column: 'id' }],
      [1, 2],
    ],
  ])('the operand decides the type: %j', async (condition, expected) => {
    expect(await store.ids('item', { where: { 'meta.v': condition } })).toEqual(expected);
  });

  test('a value of another type is unknown, as null is', async () => {
    expect(await store.ids('item', { where: { $not: { 'meta.v': ['>', 9.5] } } })).toEqual([2, 12]);
    expect(await store.refusal({ item: { where: { 'meta.v': ['>', true] } } })).toMatchObject({
      code: 'invalid_value',
      path: ['item', 'where', 'meta.v', 1],
    });
  });

  test('a reference has its type only when the document runs', async () => {
    for (const [id, found] of [
      [1, 1],
      [3, 3],
      [7, 7],
    ]) {
      const answer = await store.run({
        one: { from: 'item', include: ['meta.v'], where: { id }, limit: 1 },
        item: { include: ['id'], where: { 'meta.v': { $ref: ['one', 'v'] } } },
      });
      expect(answer.item).toEqual([{ id: found }]);
    }
  });

  test('spelling makes no difference, and long numbers stay apart', async () => {
    const where = { 'meta.é': 'a/é🌿', 'meta.one': 1, 'meta.e': 100 };
    expect(await store.ids('odd', { where })).toEqual([2]);
    const withBig = async (digits) =>
      (await store.run(`{"odd": {"include": ["id"], "where": {"meta.big": ${digits}}}}`)).odd;
    expect([await withBig('9007199254740993'), await withBig('9007199254740992')]).toEqual([[{ id: 2 }], []]);
  });

  test('text that is declared as JSON, and is none, has nothing inside', async () => {
    expect(await values('odd', 'words.n')).toEqual([2, null, null, 1]);
    expect(await store.ids('odd', { where: { 'words.n': ['>', 0] }, order: { 'words.n': 'asc' } })).toEqual([4, 1]);
    expect(await store.ids('odd', { where: { $not: { 'words.n': ['in', 2] } } })).toEqual([4]);
  });

  test('a JSON column takes {"$column"} as a value', async () => {
    expect(await store.ids('item', { where: { meta: { $column: 'meta' } } })).toEqual([]);
  });

  test('numbers sort as numbers, before text, and pages follow that order', async () => {
    const ascending = [12, 2, 1, 3, 5, 4, 6, 8, 7, 9, 10, 11, 13, 14];
    const inOrder = async (direction) =>
      (await pagedThrough(store, 'item', { include: ['id'], order: { 'meta.v': direction } })).map(({ id }) => id);
    expect(await inOrder('asc nulls last')).toEqual(ascending);
    expect(await inOrder('desc nulls last')).toEqual([9, 10, ...ascending.slice(0, 9).reverse(), 11, 13, 14]);
    expect(await store.ids('item', { order: { 'meta.v': ['list', 'b', 10, true] }, limit: 3 })).toEqual([4, 1, 7]);
  });

  test('groups keep the types apart', async () => {
    const read = { include: ['meta.v', { count: '*' }], groupBy: ['v'], order: { v: 'asc nulls last' } };
    const groups = await pagedThrough(store, 'item', read);
    expect(groups.slice(0, 9).map(({ v }) => v)).toEqual([-2, 9.5, 10, '9', 'B', 'b', 'b ', false, true]);
    expect(groups).toHaveLength(12);
    expect(groups.at(-1)).toEqual({ v: null, count: 3 });
    expect((await store.run({ item: { ...read, having: { v: ['>', 9] } } })).item.map(({ v }) => v)).toEqual([9.5, 10]);
  });

  test('a function takes the values of its own type', async () => {
    const include = [
      ...['sum', 'min', 'max', 'count', 'countDistinct'].map((name) => ({ [name]: 'meta.v' })),
      { max: { length: 'meta.v' }, as: 'longest' },
      { min: 'meta.v', where: { id: ['between', 3, 9] }, as: 'least' },
    ];
    expect((await store.run({ item: { include } })).item).toEqual([
      { sum: 17.5, min: -2, max: 'b ', count: 11, countDistinct: 11, longest: 2, least: '9' },
    ]);
  });
});

describeOn(['postgres'], 'arrays and ranges on %s', (engine) => {
  const hall = useFixture(
    engine,
    `create table booking (id int primary key, seats int4range, stay tstzrange, days datemultirange, tags text[], wanted text[],
       grid int[], notes jsonb[], seat int8);
     insert into booking values
       (1, '[1,5)', '[2024-01-01Z,2024-01-03Z)', '{[2024-01-01,2024-01-03)}', '{a,b}', '{b}', '{{1,2},{3,4}}', array['{"k": 1}'::jsonb], 4),
       (2, '[5,9)', '[2024-02-01Z,)', '{}', '[5:6]={c,d}', '{z}', null, null, 4)`,
  );

  test.each([
    [{ seats: ['includes', 5] }, [2]],
    [{ seats: ['includes', '[2,3]'] }, [1]],
    [{ seats: ['includedIn', '[0,6)'] }, [1]],
    [{ seats: ['overlaps', '[4,6)'] }, [1, 2]],
    [{ seats: ['includes', { $column: 'seat' }] }, [1]],
    [{ $not: { seats: ['includes', 5] } }, [1]],
    [{ stay: ['includes', '2024-01-02T10:00:00+02:00'] }, [1]],
    [{ stay: ['includes', { $now: true }] }, [2]],
    [{ days: ['includes', '2024-01-02'] }, [1]],
    [{ tags: ['overlaps', ['d', 'x']] }, [2]],
    [{ tags: ['overlaps', { $column: 'wanted' }] }, [1]],
    [{ 'tags.0': 'c' }, [2]],
    [{ 'grid.1.0': 3, 'notes.0.k': 1 }, [1]],
  ])('%j', async (where, expected) => {
    expect(await hall.ids('booking', { where })).toEqual(expected);
  });

  test.each([
    [{ seats: ['includes', 'many'] }, 'invalid_value'],
    [{ seats: ['overlaps', '[9,1)'] }, 'invalid_value'],
    [{ seat: ['overlaps', 1] }, 'invalid_document'],
    [{ 'tags.first': 'a' }, 'unknown_column'],
  ])('%j is refused', async (where, code) => {
    expect(await hall.refusal({ booking: { where } })).toMatchObject({ code });
  });
});
