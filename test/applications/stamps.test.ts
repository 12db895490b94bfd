import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { asUser, isRecent, NOW, OLD, SEVEN, useOpener } from './support.js';

const BLOG = `
  create table post (id {id}, title varchar(9), created_at {datetime} not null, updated_at {datetime} not null, deleted_by int, deleted_at {datetime});
  create table note (id {id}, post_id int references post (id), updated_at {datetime}, deleted_by int, deleted_at {datetime});
  create table tag (id {id}, created_at {datetime});
  create table post_tag (id varchar(36) primary key, post_id int references post (id), tag_id int references tag (id), created_at {datetime} not null);
  insert into post (title, created_at, updated_at) values ('a', ${OLD}, ${OLD}); insert into note (post_id) values (1), (null);
  insert into tag (id) values (1), (2)`;
const STAMPS = {
  add: { created_at: NOW, updated_at: NOW },
  fix: { updated_at: NOW },
  trash: { deleted_by: { $claim: 'sub' } },
  restore: { deleted_by: null },
};
const TABLES = {
  post: { trash: { cascade: ['note'] } },
  tag: { stamps: false },
  post_tag: { stamps: { add: { id: { $uuid: 4 } } } },
};
const CONFIG = { stamps: STAMPS, tables: TABLES };
const EVERYTHING = asUser({ '*': { '*': true } });

describe.each(ENGINES)('stamps on %s', (engine) => {
  const open = useOpener(engine);

  test('fill what a new row leaves out, gives as null or leaves empty', async () => {
    const { run } = await open(BLOG, CONFIG);
    const rows = [{}, { created_at: null, updated_at: '' }, { created_at: '2020-01-01' }];
    for (const action of ['add', 'fixOrAdd']) {
      const { post } = await run({ post: { [action]: rows, returning: {} } });
      expect(post.map((row) => [isRecent(row.created_at), isRecent(row.updated_at)])).toEqual([
        [true, true],
        [true, true],
        [false, true],
      ]);
    }
    expect((await run({ tag: { add: { id: 3 }, returning: {} } })).tag).toEqual([{ id: 3, created_at: null }]);
  });

  test('reach nested rows, links and junction rows, each with an id of its own', async () => {
    const { run } = await open(BLOG, CONFIG);
    const { post, note, post_tag } = await run({
      post: { fix: { id: 1, tag: { set: [1, 2] }, note: { link: [2], add: {} } }, returning: {} },
      note: {},
      post_tag: {},
    });
    expect([post[0].created_at, post[0].updated_at].map(isRecent)).toEqual([false, true]);
    expect(note.map((row) => isRecent(row.updated_at))).toEqual([false, true, true]);
    expect(new Set(post_tag.filter((row) => isRecent(row.created_at)).map(({ id }) => id)).size).toBe(2);
  });

  test('go along a cascade, and a missing claim is null', async () => {
    const { run, stored } = await open(BLOG, { ...CONFIG, ...EVERYTHING });
    const byWhom = () => stored('select deleted_by from post union all select deleted_by from note where id = 1');
    await run({ post: { trash: [1] } }, SEVEN);
    expect(await byWhom()).toEqual(['7', '7']);
    await run({ post: { restore: [1] } }, SEVEN);
    expect(await byWhom()).toEqual([null, null]);
    await run({ post: { trash: [1] } }, { claims: {} });
    expect(await byWhom()).toEqual([null, null]);
  });

  test("need no grant, and give way to a role's set", async () => {
    const post = {
      read: true,
      add: { columns: ['title'], set: { created_at: '2021-01-01' } },
      fix: { columns: ['title'] },
    };
    const { run, refusal } = await open(BLOG, { ...CONFIG, ...asUser({ post }) });
    const [added] = (await run({ post: { add: { title: 'b' }, returning: {} } }, SEVEN)).post;
    expect([added.created_at, isRecent(added.updated_at)]).toEqual(['2021-01-01T00:00:00+00:00', true]);
    const [fixed] = (await run({ post: { fix: { id: 1, updated_at: '1999-01-01' }, returning: {} } }, SEVEN)).post;
    expect(isRecent(fixed.updated_at)).toBe(true);
    expect((await refusal({ post: { add: { updated_at: '1999-01-01' } } }, SEVEN)).code).toBe('forbidden');
  });

  test('make a column optional in the description', async () => {
    const { pipeline } = await open(BLOG, CONFIG);
    const { columns } = pipeline.describe('anon').tables.find(({ name }) => name === 'post')!;
    expect(columns.find(({ name }) => name === 'created_at')).toMatchObject({ required: false, stamped: true });
  });

  test('a uuid is spelt to fit its column, and version 7 sorts by time', async () => {
    const stamps = { add: { id: { $uuid: 7 }, bytes: { $uuid: 4 } } };
    const { run } = await open('create table file (id char(32) primary key, bytes {bytes})', { stamps });
    const { file } = await run({ file: { add: [{}, {}, {}], returning: {} } });
    expect(file[0].id).toMatch(/^[0-9a-f]{12}7[0-9a-f]{19}$/);
    expect(Buffer.from(file[0].bytes, 'base64')).toHaveLength(16);
    expect((await run({ file: {} })).file).toEqual(file);
  });

  test('are what the error for a missing time or id points to', async () => {
    const { refusal } = await open(BLOG);
    expect((await refusal({ post: { add: {} } })).hint).toContain('"stamps"');
    expect((await refusal({ post_tag: { add: { created_at: NOW } } })).hint).toContain('"stamps"');
  });

  test.each([
    [{ stamps: { add: { title: NOW } } }, 'stamps.add.title: This does not fit "post.title". "$now" needs a date'],
    [{ stamps: { add: { title: { $uuid: 4 } } } }, 'too long'],
    [{ stamps: { add: { title: { $uuid: 5 } } } }, '"$uuid" takes 4 or 7.'],
    [{ stamps: { add: { deleted_at: NOW } } }, 'does not mean live'],
    [{ tables: { post: { stamps: { fix: { id: 1 } } } } }, 'An id cannot change.'],
    [{ tables: { post: { stamps: { fix: { update_at: NOW } } } } }, 'Did you mean "updated_at"?'],
  ])('%j stops the start', async (config, message) => {
    await expect(open(BLOG, config)).rejects.toThrow(message);
  });
});
