import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { CosmicClientError } from '../../src/client/index.js';
import { createGateway } from '../../src/index.js';
import { createDataProvider } from '../../src/react-admin/index.js';
import type { Config } from '../../src/settings.js';
import { createScratch, type Engine, type Scratch } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';

const BIG = '9007199254740993';
const ADA = '123e4567-e89b-42d3-a456-426614174000';
const BEA = '223e4567-e89b-42d3-a456-426614174000';

const SEARCH_INDEXES = {
  postgres: `create index on article using gin (to_tsvector('english', body))`,
  mysql: 'create fulltext index words on article (body)',
  sqlite: `create virtual table words using fts5 (body, content=article, content_rowid=id);
    insert into words (words) values ('rebuild')`,
};

const schemaFor = (engine: Engine) => `
  create table author (uid uuid primary key, name varchar(20) not null unique, signed_in boolean not null default false);
  create table post (
    id bigint primary key, title varchar(20) not null, views int not null default 0, author_uid uuid, meta {json},
    double_views int generated always as (views * 2) stored,
    updated_at {datetime} null, deleted_by varchar(9), deleted_at {datetime} null,
    foreign key (author_uid) references author (uid)
  );
  create table remark (
    post_id bigint, id int, body varchar(20), deleted_at {datetime} null,
    primary key (post_id, id), foreign key (post_id) references post (id)
  );
  create table tag (code varchar(9) primary key);
  create table post_tag (
    post_id bigint, tag_code varchar(9),
    foreign key (post_id) references post (id), foreign key (tag_code) references tag (code)
  );
  create table article (id {id}, body text, gone boolean not null default false);
  create view headline as select id, title from post;
  insert into author (uid, name, signed_in) values ('${ADA}', 'zed', true), ('${BEA}', 'abe', false);
  insert into post (id, title, views, author_uid, meta) values
    (1, '100% sure', 10, '${ADA}', '{"tone": "calm"}'), (2, '100 ways', 20, '${BEA}', null),
    (3, 'orphan', 30, null, null), (${BIG}, 'big', 40, '${ADA}', null);
  insert into remark (post_id, id, body) values (1, 1, 'first'), (1, 2, 'second'), (${BIG}, 1, 'third');
  insert into tag values ('a:b'), ('c/d'), ('unused');
  insert into post_tag values (1, 'a:b'), (2, 'a:b'), (2, 'c/d');
  insert into article (body) values ('pruning roses'), ('rewatering lawns');
  ${SEARCH_INDEXES[engine]}`;

const ALL = { '*': true } as const;
const CONFIG: Config = {
  auth: {
    authenticate({ headers }) {
      const role = /^Bearer (admin|clerk)$/.exec(headers.authorization ?? '')?.[1];
      return role ? { role, claims: { sub: role } } : undefined;
    },
  },
  stamps: { fix: { updated_at: { $now: true } }, trash: { deleted_by: { $claim: 'sub' } } },
  tables: {
    post: {
      trash: { cascade: ['remark'], sealed: true },
      validate: { properties: { title: { minLength: 3 }, views: { minimum: 0 } } },
    },
    article: { trash: { column: 'gone' } },
  },
  roles: {
    admin: { tables: { '*': ALL } },
    clerk: {
      aggregates: false,
      tables: {
        post: {
          read: { where: { views: ['<', 100] } },
          add: true,
          fix: { columns: ['views'] },
          remove: true,
          hide: ['deleted_at'],
        },
        remark: { read: true, trash: true },
        article: { add: true },
      },
    },
  },
};

const idsOf = ({ data }: { data: any[] }) => data.map(({ id }) => id);
const failure = (call: Promise<unknown>): Promise<any> =>
  call.then(
    (result) => Promise.reject(new Error(`Expected a refusal, and got ${JSON.stringify(result)}`)),
    (error) => error,
  );

describe.each(ENGINES)('the react-admin provider on %s', (engine) => {
  let database: Scratch;
  let gateway: Awaited<ReturnType<typeof createGateway>>;
  beforeAll(async () => {
    database = await createScratch(engine, schemaFor(engine));
    gateway = await createGateway({ ...CONFIG, database: database.url, log: 'error' });
  });
  afterAll(() => gateway?.close().then(database.drop));

  /** Its requests go straight to the gateway's handler. `sent` has their bodies, and null for a description. */
  function providerFor(token: string | (() => string), headers = new Map<string, string>()) {
    const sent: any[] = [];
    const fetch = (url: string, init: RequestInit) => {
      sent.push(JSON.parse((init.body as string) ?? 'null'));
      const request = new Request(url, init);
      headers.forEach((value, name) => request.headers.set(name, value));
      return gateway.fetchHandler()(request);
    };
    return Object.assign(createDataProvider({ url: 'http://localhost/', token, fetch }), { sent });
  }
  const [admin, clerk] = [providerFor('admin'), providerFor('clerk')];
  const found = async (resource: string, filter: object) => idsOf(await admin.getList(resource, { filter }));

  test.each([
    ['post', { views: 10, title: undefined }, [1]],
    ['post', { id: [BIG, 2] }, [2, BIG]],
    ['post', { id: [] }, []],
    ['post', { views_gte: 20, views_lt: '40' }, [2, 3]],
    ['post', { views_neq: 10, id_neq_any: [2, 3] }, [BIG]],
    ['post', { author_uid: null }, [3]],
    ['post', { author_uid_is_null: false, title_q: 'WAY' }, [2]],
    ['post', { author: { name_like: 'z%' } }, [1, BIG]],
    ['post', { 'author.signed_in': false }, [2]],
    ['post', { meta: { tone: 'calm' } }, [1]],
    ['post', { tag: ['c/d', 'unused'] }, [2]],
    ['post', { tag_nin: ['a:b'] }, [3, BIG]],
    ['post', { q: '0%' }, [1]],
    ['post', { q: '1_0' }, []],
    ['post', { q: 'WAYS 100', views: 20 }, [2]],
    ['post', { q: ' ' }, [1, 2, 3, BIG]],
    ['article', { q: 'roses prun' }, [1]],
    ['article', { q: 'watering' }, []],
    ['author', { signed_in: true, id: ADA }, [ADA]],
    ['remark', { _id: 1 }, ['[1,1]', `["${BIG}",1]`]],
    ['remark', { id: ['[1,2]'] }, ['[1,2]']],
    ['headline', { title: 'big' }, [BIG]],
  ])('filters %s by %j', async (resource, filter, ids) => {
    const { data, total } = await admin.getList(resource, { filter });
    expect([idsOf({ data }), total]).toEqual([ids, ids.length]);
  });

  test('orders and pages, with a total where the role may count', async () => {
    const page = (number: number, field: string, order: string, perPage = 2) => ({
      pagination: { page: number, perPage },
      sort: { field, order },
    });
    expect(await admin.getList('post', page(2, 'views', 'DESC', 1))).toMatchObject({ data: [{ id: 3 }], total: 4 });
    const byAuthor = { ...page(1, 'author.name', 'DESC', 9), filter: { id_ne: 3 } };
    expect(idsOf(await admin.getList('post', byAuthor))).toEqual([BIG, 1, 2]);
    expect(idsOf(await admin.getList('remark', page(1, 'id', 'DESC')))).toEqual([`["${BIG}",1]`, '[1,2]']);
    expect(await admin.getList('post_tag', page(2, 'id', 'ASC'))).toMatchObject({ data: [{ id: 2 }], total: 3 });
    expect(await admin.getList('post', page(9, 'id', 'ASC'))).toEqual({ data: [], total: 4 });

    const first = await clerk.getList('post', page(1, 'id', 'ASC'));
    expect(first).toEqual({ data: expect.any(Array), pageInfo: { hasNextPage: true, hasPreviousPage: false } });
    const last = await admin.getList('post', { ...page(2, 'id', 'ASC'), meta: { total: false } });
    expect([idsOf(last), last.total, last.pageInfo]).toEqual([
      [3, BIG],
      undefined,
      { hasNextPage: false, hasPreviousPage: true },
    ]);
  });

  test('reads by ids of any kind of key, and by a reference', async () => {
    expect((await admin.getOne('author', { id: ADA })).data).toEqual({
      id: ADA,
      uid: ADA,
      name: 'zed',
      signed_in: true,
    });
    expect((await admin.getOne('remark', { id: '[1,2]' })).data).toEqual({
      id: '[1,2]',
      _id: 2,
      post_id: 1,
      body: 'second',
    });
    expect((await admin.getOne('headline', { id: '2' })).data).toEqual({ id: 2, title: '100 ways' });
    expect(idsOf(await admin.getMany('post', { ids: [BIG, 99, '1'] }))).toEqual([BIG, 1]);
    const reference = (resource: string, target: string, id: string | number, filter = {}) =>
      admin.getManyReference(resource, { target, id, filter }).then(idsOf);
    expect(await reference('remark', 'post_id', 1, { body_neq: 'first' })).toEqual(['[1,2]']);
    expect(await reference('remark', 'post_id', 1, { post_id: BIG })).toEqual([]);
    expect(await reference('tag', 'post', 2)).toEqual(['a:b', 'c/d']);
  });

  test('names the cause of a refusal, with a status', async () => {
    const refusals = await Promise.all(
      [
        admin.getOne('post', { id: 99 }),
        admin.getOne('remark', { id: '1' }),
        admin.getOne('post_tag', { id: 0 }),
        admin.delete('headline', { id: 1 }),
        admin.getList('post', { filter: { veiws_gte: 1 } }),
        admin.getList('post', { pagination: { page: 0, perPage: 5 } }),
        admin.restoreOne({ id: 7 }),
        admin.getListDeleted({ filter: { title: 'big' } }),
        clerk.getList('author', {}),
        providerFor('expired').getList('post', {}),
      ].map(failure),
    );
    expect(refusals.every((error) => error instanceof CosmicClientError && !('body' in error))).toBe(true);
    expect(refusals.map(({ status, message }) => `${status} ${message}`)).toEqual(
      [
        /^404 "post" has no row with the id 99/,
        /^400 "1" is no id of "remark", which is a JSON list of post_id, id/,
        /^400 "post_tag" has no key/,
        /^400 "headline" has no key/,
        /^400 "post" has no column "veiws"/,
        /^400 "page" and "perPage"/,
        /^400 7 is no id of a deleted record/,
        /^400 .* "data.title"/,
        /^400 The resource "author"/,
        /^401 /,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test('stops at an abort signal, before and after it has the description', async () => {
    const provider = providerFor('admin');
    for (let round = 0; round < 2; round++) {
      const controller = new AbortController();
      const call = failure(provider.getList('post', { signal: controller.signal }));
      controller.abort();
      expect((await call).name).toBe('AbortError');
      await provider.getOne('post', { id: 1 });
    }
    expect(provider.sent.map((document) => document && Object.keys(document))).toEqual([null, ['rows'], ['rows']]);
  });

  test('follows a change of role, by token or unseen', async () => {
    let token = 'clerk';
    const unseen = new Map<string, string>();
    const provider = providerFor(() => token, unseen);
    const total = async () => (await provider.getList('post', {})).total;
    expect(await total()).toBeUndefined();
    token = 'admin';
    expect(await total()).toBe(4);
    unseen.set('Authorization', 'Bearer clerk');
    expect(await total()).toBeUndefined();
  });

  test('creates, from a clone too, and for a role that cannot read the row', async () => {
    const { data: original } = await admin.getOne('post', { id: 1 });
    const data = { ...original, id: 5, views: null, meta: { tone: undefined }, tag: { set: ['a:b'] } };
    expect((await admin.create('post', { data })).data).toEqual({
      ...original,
      id: 5,
      views: 0,
      double_views: 0,
      meta: null,
    });
    expect(await found('post', { tag: 'a:b' })).toEqual([1, 2, 5]);
    const remark = { post_id: 5, _id: 7, body: 'new' };
    expect((await admin.create('remark', { data: remark })).data).toEqual({ ...remark, id: '[5,7]' });
    expect((await clerk.create('article', { data: { body: 'blind' } })).data).toEqual({ id: 3, body: 'blind' });
    const hidden = { id: 6, title: 'popular', views: 500 };
    expect((await clerk.create('post', { data: hidden })).data).toEqual(hidden);
  });

  test('updates only what has changed', async () => {
    const { data: previousData } = await admin.getOne('post', { id: 1 });
    const save = (provider: typeof admin, changes: object) =>
      provider.update('post', { id: '1', previousData, data: { ...structuredClone(previousData), ...changes } });
    expect((await save(admin, {})).data).toEqual(previousData);
    await database.run(`update post set title = 'theirs' where id = 1`);
    expect((await save(clerk, { views: 11 })).data).toMatchObject({ id: 1, title: 'theirs', double_views: 22 });
    expect(clerk.sent.at(-1).written.fix).toEqual([{ id: '1', views: 11 }]);

    const remark = { id: '[1,2]', data: { id: '[1,2]', _id: 2, post_id: 1, body: 'edited' } };
    expect((await admin.update('remark', remark)).data).toEqual(remark.data);
    expect((await failure(admin.update('post', { id: 99, data: { views: 1 } }))).status).toBe(404);
  });

  test('puts errors at their fields', async () => {
    const errorsOf = async (call: Promise<unknown>) => {
      const { status, message, body } = await failure(call);
      const { root, ...fields } = body.errors;
      expect(root).toEqual({ serverError: message });
      for (const field of Object.keys(fields)) expect(message).toContain(field);
      return [status, fields];
    };
    const text = (pattern: RegExp) => expect.stringMatching(pattern);
    expect(await errorsOf(admin.create('post', { data: { id: 7, title: 'x', views: -1 } }))).toEqual([
      422,
      { title: text(/3/), views: text(/0/) },
    ]);
    expect(await errorsOf(admin.update('author', { id: ADA, data: { name: 'abe' } }))).toEqual([
      409,
      { name: 'Another row has the same "name".' },
    ]);
    expect(await errorsOf(admin.create('remark', { data: { post_id: 1, _id: 'one' } }))).toEqual([
      400,
      { _id: text(/./) },
    ]);
    const unfit = { title: 'long'.repeat(9), views: 'many' };
    const both = [400, { title: text(/20/), views: text(/./) }];
    expect(await errorsOf(admin.create('post', { data: { ...unfit, id: 7 } }))).toEqual(both);
    expect(await errorsOf(admin.update('post', { id: 1, data: unfit }))).toEqual(both);
    expect(await errorsOf(admin.update('tag', { id: 'a:b', data: { code: 'e' } }))).toEqual([
      400,
      { code: text(/cannot change/) },
    ]);
    expect(await errorsOf(admin.update('post', { id: 1, data: { titel: 'typo' } }))).toEqual([
      400,
      { titel: text(/no column/) },
    ]);
    expect(await errorsOf(clerk.update('post', { id: 1, data: { title: 'mine' } }))).toEqual([
      403,
      { title: text(/./) },
    ]);
    expect(await errorsOf(admin.updateMany('post', { ids: [1, 2], data: { views: -1 } }))).toEqual([
      422,
      { views: text(/^[^0]*0[^0]*$/) },
    ]);
  });

  test('writes many rows in one document, all or none', async () => {
    const before = admin.sent.length;
    expect(await admin.updateMany('post', { ids: [BIG, 2, '2', 99], data: { views: 7 } })).toEqual({ data: [BIG, 2] });
    expect(admin.sent.slice(before).filter(Boolean)).toHaveLength(1);
    expect(await found('post', { views: 7 })).toEqual([2, BIG]);
    expect((await failure(admin.deleteMany('tag', { ids: ['unused', 'a:b'] }))).status).toBe(409);
    expect(await admin.deleteMany('tag', { ids: ['unused'] })).toEqual({ data: ['unused'] });
    expect(await database.rows('select code from tag order by code')).toEqual([{ code: 'a:b' }, { code: 'c/d' }]);
  });

  test('deletes to the bin, and never for good because the role may not trash', async () => {
    expect((await failure(clerk.delete('post', { id: 3 }))).status).toBe(403);
    expect((await failure(clerk.deleteMany('post', { ids: [3] }))).status).toBe(403);
    expect((await admin.delete('post', { id: 3 })).data).toMatchObject({ id: 3, title: 'orphan' });
    expect((await failure(admin.delete('post', { id: 3 }))).status).toBe(404);
    expect(await admin.deleteMany('article', { ids: [1] })).toEqual({ data: [1] });
    expect(await database.rows('select title from post where deleted_at is not null')).toEqual([{ title: 'orphan' }]);
    expect((await failure(admin.softDelete('tag', { id: 'c/d' }))).code).toBe('unsupported');
  });

  test('lists the bins together, without what a cascade took along', async () => {
    expect((await clerk.softDelete('remark', { id: '[1,1]' })).data).toMatchObject({
      id: 'remark:[1,1]',
      data: { body: 'first' },
    });
    await database.run(`update remark set deleted_at = '2024-01-02 10:00:00' where deleted_at is not null;
      update post set deleted_at = '2024-01-01 10:00:00' where id = 3`);
    const { data } = await admin.softDeleteMany('post', { ids: [1, BIG], authorId: 'forged' });
    expect(data).toMatchObject([
      {
        id: 'post:1',
        resource: 'post',
        deleted_at: expect.stringMatching(/^\d{4}-/),
        deleted_by: 'admin',
        data: { id: 1 },
      },
      { id: `post:${BIG}` },
    ]);
    expect((await admin.getOneDeleted({ id: 'post:1' })).data).toEqual(data[0]);

    const listed = (params: object) => admin.getListDeleted(params).then((list) => [idsOf(list), list.total]);
    const oldestFirst = { sort: { field: 'deleted_at', order: 'ASC' } };
    expect(await listed(oldestFirst)).toEqual([['article:1', 'post:3', 'remark:[1,1]', 'post:1', `post:${BIG}`], 5]);
    expect(await listed({ pagination: { page: 2, perPage: 2 } })).toEqual([['remark:[1,1]', 'post:3'], 5]);
    expect(await listed({ filter: { deleted_at_lte: '2024-01-02' } })).toEqual([['remark:[1,1]', 'post:3'], 2]);
    expect(await listed({ filter: { deleted_by: 'admin', data: { views_gt: 20 } } })).toEqual([['post:3'], 1]);
    const byTitle = { filter: { resource: 'post' }, sort: { field: 'data.title', order: 'ASC' } };
    expect(await listed({ ...byTitle, pagination: { page: 2, perPage: 1 } })).toEqual([['post:3'], 3]);
  });

  test('restores, parents first, and deletes for good with all that is below', async () => {
    expect(idsOf(await admin.restoreMany({ ids: ['remark:[1,1]', 'post:1', 'post:2'] }))).toEqual([
      'post:1',
      'remark:[1,1]',
    ]);
    expect(await found('remark', { post_id: 1 })).toEqual(['[1,1]', '[1,2]']);
    expect((await admin.restoreOne({ id: 'article:1' })).data).toMatchObject({ resource: 'article', deleted_at: null });
    expect((await failure(admin.hardDelete({ id: 'post:1' }))).status).toBe(404);

    await admin.softDelete('post', { id: 1 });
    expect(await admin.hardDelete({ id: 'post:1' })).toEqual({ data: 'post:1' });
    const ids = [`post:${BIG}`, 'post:3', 'post:2'];
    expect(await admin.hardDeleteMany({ ids })).toEqual({ data: ids.slice(0, 2) });
    expect(await admin.getListDeleted({})).toEqual({ data: [], total: 0 });
    expect(await database.rows('select body from remark')).toEqual([{ body: 'new' }]);
  });
});
