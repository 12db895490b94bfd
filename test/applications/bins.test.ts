import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { asUser, ID, ids, OLD, SEVEN, useOpener } from './support.js';

const BOARD = `
  create table project (id {id}, owner int, deleted_at {datetime});
  create table task (id {id}, project_id int not null references project (id), parent_id int references task (id), deleted_at {datetime});
  create table note (id {id}, task_id int references task (id) on delete cascade, deleted_at {datetime});
  create table tag (id {id});
  create table task_tag (task_id int references task (id), tag_id int references tag (id), deleted_at {datetime}, primary key (task_id, tag_id));
  create table watch (task_id int references task (id), tag_id int references tag (id), deleted_at {datetime});
  insert into project (owner) values (7), (8); insert into tag values (1), (2);
  insert into task (project_id, parent_id, deleted_at) values (1, null, null), (1, 1, null), (1, null, ${OLD}), (2, null, null);
  insert into note (task_id, deleted_at) values (1, null), (2, ${OLD}), (4, null);
  insert into task_tag values (1, 1, null), (4, 1, null); insert into watch values (2, 1, null), (2, 1, null)`;
const tablesWith = (sealed = false, unlink = false) => ({
  tables: {
    project: { trash: { cascade: ['task'], sealed } },
    task: { trash: { cascade: ['task', 'note'] } },
    task_tag: { trash: { unlink } },
    watch: { trash: { unlink } },
  },
});
const MINE = { owner: { $claim: 'sub' } };
const IN_MY_TASK = { '*': true, where: { $some: { task: { $some: { project: MINE } } } } };
const OWNER = {
  project: { '*': true, where: MINE },
  task: { '*': true, where: { $some: { project: MINE } } },
  note: IN_MY_TASK,
  task_tag: IN_MY_TASK,
  watch: IN_MY_TASK,
  tag: { read: true },
};
const FOREVER = { project: { trash: [1] }, gone: { from: 'project', remove: [1], cascade: true } };

describe.each(ENGINES)('on %s', (engine) => {
  const open = useOpener(engine);

  describe('other trash columns', () => {
    test.each([
      ['boolean not null', {}, 'false', /^(0|false)$/],
      ['int not null', { type: 'boolean' }, '0', /^0$/],
      ['bigint not null', { stored: 'milliseconds' }, '0', /^0$/],
      ['bigint', { stored: 'seconds' }, 'null', /^null$/],
      ['int not null default -1', { stored: 'seconds' }, '-1', /^-1$/],
      ["{datetime} not null default '1970-01-01 00:00:01'", {}, "'1970-01-01 00:00:01'", /1970/],
    ])('%s as %j', async (type, gone, live, storedLive) => {
      const {
        run,
        stored,
        ids: found,
      } = await open(
        `create table item (id {id}, name varchar(9), gone ${type}); insert into item (gone) values (${live})`,
        {
          tables: { item: { trash: { column: 'gone' }, columns: { gone } } },
        },
      );
      await run({ item: { add: { name: 'b' } }, binned: { from: 'item', trash: [1] } });
      expect([await found('item'), await found('item', { trashed: 'only' })]).toEqual([[2], [1]]);
      await run({ item: { restore: [1] } });
      for (const value of await stored('select gone from item')) expect(String(value)).toMatch(storedLive);
      const { item } = await run({ item: { trashed: 'include', limit: 1 } });
      expect((await run({ item: { add: { gone: item.gone } } })).item).toEqual([3]);
    });

    test('a cascade crosses from Unix seconds to a date-time, and a purge reads both', async () => {
      const {
        run,
        ids: found,
        pipeline,
        db,
      } = await open(
        `create table list (id {id}, gone bigint not null default 0); create table card (id {id}, list_id int references list (id), deleted_at {datetime});
        insert into list (gone) values (0), (0); insert into card (list_id, deleted_at) values (1, null), (1, ${OLD})`,
        {
          timezone: 'Asia/Tokyo',
          tables: { list: { trash: { column: 'gone', cascade: ['card'] }, columns: { gone: { stored: 'seconds' } } } },
        },
      );
      await run({ list: { trash: [1] } });
      expect(await found('card', { trashed: 'top' })).toEqual([2]);
      await run({ list: { restore: [1] } });
      expect(await found('card')).toEqual([1]);
      await db.run('update list set gone = 1700000000 where id = 2');
      await pipeline.maintenance.purgeTrash({ olderThanMs: 1000, tables: [] });
      expect(await found('list', { trashed: 'include' })).toEqual([1]);
    });

    test('a date-time that can be neither null nor its default stops the start', async () => {
      const config = { tables: { item: { trash: { column: 'gone' } } } };
      await expect(open('create table item (id {id}, gone {datetime} not null)', config)).rejects.toThrow(
        'constant default',
      );
    });
  });

  test('"top" leaves out what went with a parent, unless the role cannot see that', async () => {
    const roles = { user: { tables: OWNER }, clerk: { tables: { task: { '*': true } } } };
    const { run, ids: found } = await open(BOARD, { ...tablesWith(), roles });
    await run({ project: { trash: [1] } }, SEVEN);
    expect(await found('project', { trashed: 'top' }, SEVEN)).toEqual([1]);
    expect(await found('task', { trashed: 'top' }, { role: 'clerk' })).toEqual([1, 3]);
    expect(await found('note', { trashed: 'top' }, SEVEN)).toEqual([]);
  });

  describe('delete forever', () => {
    const left = ({ stored }) =>
      Promise.all(
        ['project', 'task', 'note', 'task_tag', 'watch', 'tag'].map(async (table) =>
          Number(await stored(`select count(*) from ${table}`)),
        ),
      );

    test("takes all that is in the bin below, whenever it went there, under the role's rules", async () => {
      const board = await open(BOARD, { ...tablesWith(), ...asUser(OWNER) });
      expect((await board.run(FOREVER, SEVEN)).gone).toEqual([1]);
      expect(await left(board)).toEqual([1, 1, 1, 1, 0, 2]);
    });

    test('takes a subtree of the same table, and answers only what was named', async () => {
      const board = await open(BOARD, tablesWith());
      expect(
        (await board.run({ task: { trash: [1] }, gone: { from: 'task', remove: [1], cascade: true, returning: ID } }))
          .gone,
      ).toEqual(ids(1));
      expect(await left(board)).toEqual([2, 2, 1, 1, 0, 2]);
    });

    test('does not show a hidden column by the junction rows that go', async () => {
      const sql = `create table tag (id {id}, code int unique); create table post (id {id});
        create table post_tag (post_id int references post (id), tag_code int references tag (code), primary key (post_id, tag_code));
        insert into tag (code) values (41), (42); insert into post values (1); insert into post_tag values (1, 41), (1, 42)`;
      const { refusal } = await open(sql, asUser({ tag: { '*': true, hide: ['code'] }, post_tag: { '*': true } }));
      expect(await refusal({ tag: { remove: [1], cascade: true } }, SEVEN)).toMatchObject({ code: 'forbidden' });
    });

    test('stops at a live row, though the foreign key would take it', async () => {
      const board = await open(BOARD, tablesWith());
      await board.run({ project: { trash: [1] }, note: { restore: [1] } });
      expect(await board.refusal({ project: { remove: [1], cascade: true } })).toMatchObject({
        code: 'conflict',
        message: 'There are live rows of "note" below this one.',
        path: ['project', 'remove', 0],
      });
      expect(await left(board)).toEqual([2, 4, 3, 2, 2, 2]);
    });

    test.each([
      [{ note: { '*': true, remove: false } }, 'rows of "note"'],
      [{ note: { '*': true, remove: { where: { id: 1 } } } }, 'rows of "note"'],
      [{ watch: {} }, 'take rows along'],
    ])('needs the grant on each table: %j', async (less, message) => {
      const { refusal } = await open(BOARD, { ...tablesWith(), ...asUser({ ...OWNER, ...less }) });
      expect(await refusal(FOREVER, SEVEN)).toMatchObject({
        code: 'forbidden',
        message: expect.stringContaining(message),
      });
    });

    test('counts every row against the limit', async () => {
      const { run, refusal } = await open(BOARD, { ...tablesWith(), limits: { rowsWritten: 6 } });
      await run({ project: FOREVER.project });
      expect((await refusal({ gone: FOREVER.gone })).code).toBe('limit_exceeded');
    });

    test('is what the hint for a plain remove leads to', async () => {
      const { run, refusal } = await open(BOARD, tablesWith());
      await run({ project: FOREVER.project });
      expect((await refusal({ project: { remove: [1] } })).hint).toContain('"cascade": true');
    });
  });

  test('a link is refused under a live row that another program has left in a sealed project', async () => {
    const board = await open(`${BOARD}; update project set deleted_at = ${OLD} where id = 2`, tablesWith(true));
    expect(await board.refusal({ task: { fix: { id: 4, note: { link: [1] } } } })).toMatchObject({
      code: 'conflict',
      path: ['task', 'fix', 'note', 'link', 0],
    });
  });

  test('a live row that another program has left in a sealed project can be sent back, but none moved there', async () => {
    const board = await open(`${BOARD}; update project set deleted_at = ${OLD} where id = 2`, tablesWith(true));
    const { task } = await board.run({ task: { where: { id: 4, project_id: 2 } } });
    expect(await board.run({ task: { fix: task } })).toEqual({ task: [4] });
    expect(await board.refusal({ task: { fix: [...task, { id: 1, project_id: 2 }] } })).toMatchObject({
      code: 'conflict',
      path: ['task', 'fix', 1],
    });
  });

  test('a link runs before an add beside it, also while the seal of a moved row has yet to be checked', async () => {
    const board = await open(BOARD, tablesWith(true));
    const fix = { id: 4, project_id: 1, note: { link: [90], add: { id: 90 } } };
    expect(await board.refusal({ task: { fix } })).toMatchObject({ message: 'There is no such row to link.' });
  });

  test('a sealed project takes no live row at any depth', async () => {
    const { run, refusal } = await open(BOARD, tablesWith(true));
    await run({ project: { trash: [1] } });
    for (const document of [
      { note: { add: { task_id: 1 } } },
      { note: { fixOrAdd: { id: 3, task_id: 2 } } },
      { note: { fix: { task_id: 1 }, where: { id: 3 } } },
      { note: { restore: [1] } },
      { task: { fix: { id: 4, parent_id: 2 } } },
      { task: { restore: true, where: { id: 3 } } },
    ])
      expect(await refusal(document)).toMatchObject({ code: 'conflict', hint: 'Restore that parent first.' });
    // Only the project is sealed.
    expect(await run({ task: { trash: [4] }, note: { add: { task_id: 4 } }, project: { restore: [1] } })).toMatchObject(
      { project: [1] },
    );
  });

  test.each(['task_tag', 'watch'])('with "unlink", %s rows go to the bin and come back', async (junction) => {
    const { run, stored } = await open(BOARD, tablesWith(false, true));
    const [id, count] = junction === 'watch' ? [2, '2'] : [1, '1'];
    const rows = (test) =>
      stored(`select count(*) from ${junction} where task_id = ${id} and tag_id = 1 and deleted_at ${test}`);
    await run({ task: { fix: { id, [`tag_via_${junction}`]: { set: [2] } } } });
    expect([await rows('is null'), await rows('is not null')]).toEqual([['0'], [count]]);
    await run({ task: { fix: { id, [`tag_via_${junction}`]: { link: [1] } } } });
    expect([await rows('is null'), await rows('is not null')]).toEqual([[count], ['0']]);
  });

  test('a trashed pair stays in the bin for a role that may not restore it', async () => {
    const { run, refusal } = await open(BOARD, {
      ...tablesWith(false, true),
      ...asUser({ ...OWNER, task_tag: { read: true, add: true, trash: true } }),
    });
    await run({ task: { fix: { id: 1, tag: { unlink: [1] } } } }, SEVEN);
    expect((await refusal({ task: { fix: { id: 1, tag: { link: [1] } } } }, SEVEN)).message).toBe(
      'This link is in the bin.',
    );
  });
});

describeOn(['postgres', 'mysql'], 'on %s', (engine) => {
  const open = useOpener(engine);

  test('no race leaves a live row under a sealed project', async () => {
    const { run, stored } = await open(BOARD, tablesWith(true));
    const outcomes = new Set();
    for (let round = 0; round < 15; round++) {
      const adds = [
        { task: { add: { project_id: 1 } } },
        { note: { add: { task_id: 1 } } },
        { task: { add: { project_id: 1 } } },
      ];
      const documents = adds.toSpliced(round % 4, 0, { project: { trash: [1] } } as any);
      for (const outcome of await Promise.all(
        documents.map((document) =>
          run(document).then(
            () => 'done',
            ({ code }) => code,
          ),
        ),
      ))
        outcomes.add(outcome);
      const live =
        'select id from task where project_id = 1 and deleted_at is null union all select id from note where task_id = 1 and deleted_at is null';
      expect(await stored(live)).toEqual([]);
      await run({ project: { restore: [1] } });
    }
    expect(['done', 'conflict']).toEqual(expect.arrayContaining([...outcomes]));
  }, 60_000);
});
