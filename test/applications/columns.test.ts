import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useOpener } from './support.js';

const WIKI = `create table page (id {id}, title {bytes}, shown smallint, extra varchar(40), edited bigint, seen int);
  create index by_title on page (title); create index by_edit on page (edited)`;
const COLUMNS = {
  title: { type: 'text' },
  shown: { type: 'boolean' },
  extra: { type: 'json' },
  edited: { stored: 'milliseconds' },
  seen: { stored: 'seconds' },
};
const ROWS = [
  {
    title: 'Größe',
    shown: true,
    extra: { a: [1] },
    edited: '2024-03-09T23:30:00.5+01:00',
    seen: '2024-07-01T00:00:00+02:00',
  },
  {
    title: 'apple',
    shown: false,
    extra: ['x'],
    edited: '2024-03-10T00:30:00+01:00',
    seen: '2024-10-27T02:30:00+01:00',
  },
  { title: 'Grün', shown: true, extra: 'word', edited: '2023-12-31T23:59:59.999+01:00', seen: null },
];

describe.each(ENGINES)('declared columns on %s', (engine) => {
  const open = useOpener(engine);
  const openWiki = async () => {
    const wiki = await open(WIKI, { timezone: 'Europe/Berlin', tables: { page: { columns: COLUMNS } } });
    await wiki.run({ page: { add: ROWS } });
    return wiki;
  };

  test('are stored as the application stores them, and read back', async () => {
    const { run, stored } = await openWiki();
    expect((await run({ page: { exclude: ['id'] } })).page).toEqual(ROWS);
    const first = await Promise.all(
      Object.keys(COLUMNS).map((name) => stored(`select ${name} from page where id = 1`)),
    );
    expect(first.flat()).toEqual(['Größe', '1', '{"a":[1]}', '1710023400500', '1719784800']);
  });

  test('are filtered by their meaning', async () => {
    const { ids, db } = await openWiki();
    await db.run(`update page set shown = 2 where id = 3; insert into page (id, extra) values (4, 'a: not json')`);
    const filters: [object, number[]][] = [
      [{ title: 'Grün' }, [3]],
      [{ title: ['in', 'apple', 'none'] }, [2]],
      [{ title: ['startsWith', 'Gr'] }, [1, 3]],
      [{ title: ['icontains', 'ÖSS'] }, []],
      [{ title: ['icontains', 'RÖ'] }, [1]],
      [{ title: ['regex', '^Gr.n$'] }, [3]],
      [{ title: ['>', 'Größe'] }, [2, 3]],
      [{ shown: true }, [1, 3]],
      [{ shown: ['in', false] }, [2]],
      [{ shown: ['!=', false] }, [1, 3]],
      [{ extra: ['hasKey', 'a'] }, [1]],
      [{ extra: ['includes', { a: [1] }] }, [1]],
      [{ extra: ['=', ['x']] }, [2]],
      [{ extra: ['in', 'word'] }, [3]],
      [{ edited: '2024-03-09' }, [1]],
      [{ edited: ['in', '2024-03-10', '2023-12-31T22:59:59.999Z'] }, [2, 3]],
      [{ edited: ['>', '2024-03-09T22:30:00.4999Z'] }, [1, 2]],
      [{ edited: ['<', '2024-03-09T22:30:00.5001Z'] }, [1, 3]],
      [{ seen: '2024-06-30T22:00:00.5Z' }, []],
      [{ seen: ['in', '2024-06-30T22:00:00.5Z'] }, []],
      [{ seen: ['>=', '2024-10-27T01:30:00Z'] }, [2]],
      [{ seen: ['<', { $now: true }] }, [1, 2]],
    ];
    for (const [where, expected] of filters) expect([where, await ids('page', { where })]).toEqual([where, expected]);
  });

  test('are sorted, paged, grouped and aggregated', async () => {
    const { run, ids } = await openWiki();
    expect(await ids('page', { order: { title: 'asc' } })).toEqual([1, 3, 2]);
    for (const order of [{ edited: 'asc' }, { shown: 'desc', title: 'desc' }]) {
      const { page } = await run({ page: { order, page: { size: 1 } } });
      const { page: rest } = await run({ page: { include: ['id'], order, page: { size: 5, after: page.next } } });
      expect([page.rows[0].id, ...rest.rows.map(({ id }) => id)]).toEqual([3, 1, 2]);
    }
    const grouped = async (by) =>
      (await run({ page: { include: [{ ...by, as: 'by' }, { count: '*' }], groupBy: ['by'] } })).page;
    expect(await grouped({ column: 'shown' })).toEqual([
      { by: false, count: 1 },
      { by: true, count: 2 },
    ]);
    expect((await grouped({ date: 'edited' })).map(({ by }) => by)).toEqual(['2023-12-31', '2024-03-09', '2024-03-10']);
    expect((await grouped({ timestamp: 'edited' })).length).toBe(3);
    expect((await grouped({ length: 'title' })).map(({ by }) => by)).toEqual([4, 5]);
    const include = [
      { max: 'edited', as: 'a' },
      { min: 'title', as: 'b' },
      { max: 'shown', as: 'c' },
    ];
    expect((await run({ page: { include, limit: 1 } })).page).toEqual({ a: ROWS[1].edited, b: 'Größe', c: true });
  });

  test('keep what is stored when a row is sent back, and refuse what does not fit', async () => {
    const { run, db, stored, refusal } = await openWiki();
    await db.run(`update page set shown = 2, extra = '{ "a": 1 }' where id = 1`);
    await run({ page: { fix: (await run({ page: {} })).page } });
    expect([
      await stored('select shown from page where id = 1'),
      await stored('select extra from page where id = 1'),
    ]).toEqual([['2'], ['{ "a": 1 }']]);
    if (engine !== 'sqlite')
      expect((await refusal({ page: { fix: { id: 1, extra: ['x'.repeat(40)] } } })).message).toContain('too long');
  });

  test('join by a key of text in bytes', async () => {
    const columns = { name: { type: 'text' } };
    const { run } = await open(
      'create table topic (name {bytes} primary key); create table link (id {id}, name {bytes} references topic (name))',
      { tables: { topic: { columns }, link: { columns } } },
    );
    expect(await run({ topic: { add: { name: 'Été', link: { add: {} } } }, link: { with: { topic: {} } } })).toEqual({
      topic: ['Été'],
      link: [{ id: 1, name: 'Été', topic: { name: 'Été' } }],
    });
    expect(await run({ link: { remove: [1] }, topic: { remove: ['Été'] } })).toEqual({ link: [1], topic: ['Été'] });
  });

  test.each([
    [
      { title: { type: 'boolean' } },
      'tables.page.columns.title.type: A column of the type binary cannot hold boolean.',
    ],
    [{ extra: { stored: 'seconds' } }, 'cannot hold this spelling'],
    [{ seen: { type: 'boolean', stored: 'seconds' } }, 'leave out "type"'],
  ])('%j stops the start', async (columns, message) => {
    await expect(open(WIKI, { tables: { page: { columns } } })).rejects.toThrow(message);
  });
});
