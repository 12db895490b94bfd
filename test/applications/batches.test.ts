import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { asUser, ID, ids, OLD, SEVEN, useOpener } from './support.js';

const BOARD = `
  create table list (id {id}); create table tag (id {id}, name varchar(9) unique, owner int, deleted_at {datetime});
  create table card (id {id}, list_id int not null references list (id), cover_id int references tag (id));
  create table memo (id {id}, card_id int references card (id), owner int);
  create table back (id {id}, card_id int unique references card (id));
  create table card_tag (card_id int references card (id), tag_id int references tag (id), primary key (card_id, tag_id));
  insert into list values (1), (2); insert into card (list_id, cover_id) values (1, null), (1, null), (2, null);
  insert into tag (name, owner, deleted_at) values ('a', 7, null), ('b', 7, null), ('c', 8, null), ('d', 7, ${OLD});
  insert into card_tag values (1, 1), (1, 3), (1, 4), (2, 1);
  insert into memo (card_id, owner) values (1, 7), (1, 8), (2, 7); insert into back (card_id) values (1), (2)`;
const MINE = { '*': true, where: { owner: { $claim: 'sub' } } };
const OWNER = asUser({ '*': { '*': true }, tag: MINE, memo: MINE });

describe.each(ENGINES)('on %s', (engine) => {
  const open = useOpener(engine);

  describe('set', () => {
    test('leaves alone the links that the role cannot see, and those to the bin', async () => {
      const { run, stored } = await open(BOARD, OWNER);
      await run({ card: { fix: { id: 1, tag_via_card_tag: { set: [2] }, memo: { set: [3] } } } }, SEVEN);
      expect(await stored('select tag_id from card_tag where card_id = 1 order by 1')).toEqual(['2', '3', '4']);
      expect(await stored('select card_id from memo order by id')).toEqual([null, '1', '1']);
    });

    test('works for new and stored rows in one list, and beside "add"', async () => {
      const { run } = await open(BOARD);
      const tags = (verbs) => ({ tag_via_card_tag: verbs });
      const fixOrAdd = [
        { id: 2, ...tags({ add: { name: 'e' }, set: [2] }) },
        { list_id: 1, ...tags({ set: [1, 1] }) },
      ];
      const { card } = await run({ card: { fixOrAdd, returning: { include: [], with: tags(ID) } } });
      expect(card).toEqual([tags(ids(2, 5)), tags(ids(1))]);
    });

    test('takes an id or null on a relation to one row', async () => {
      const { run, stored } = await open(BOARD);
      await run({
        card: {
          fix: [
            { id: 1, cover: { set: 2 }, back: { set: 2 } },
            { id: 2, cover: { set: 1 }, back: { set: 1 } },
          ],
        },
      });
      expect(await stored('select card_id from back order by id')).toEqual(['2', '1']);
      await run({ card: { fix: { id: 2, cover: { set: null }, back: { set: null } } } });
      expect([
        await stored('select cover_id from card order by id'),
        await stored('select card_id from back order by id'),
      ]).toEqual([
        ['2', null, null],
        [null, '1'],
      ]);
    });

    test('moves rows between parents whose key cannot be null, but leaves none over', async () => {
      const { run, refusal, stored } = await open(BOARD);
      await run({
        list: {
          fix: [
            { id: 1, card: { set: [1] } },
            { id: 2, card: { set: [2, 3] } },
          ],
        },
      });
      expect(await stored('select list_id from card order by id')).toEqual(['1', '2', '2']);
      expect(await refusal({ list: { fix: { id: 1, card: { set: [] } } } })).toMatchObject({
        code: 'invalid_value',
        path: ['list', 'fix', 'card', 'set'],
      });
    });

    test.each([
      [{ memo: { set: 1 } }, 'invalid_document', ['memo', 'set']],
      [{ memo: { set: null } }, 'invalid_document', ['memo', 'set']],
      [{ cover: { set: [1] } }, 'invalid_document', ['cover', 'set']],
      [{ memo: { set: [1], link: [2] } }, 'invalid_document', ['memo', 'link']],
      [{ memo: { set: [1, 99] } }, 'conflict', ['memo', 'set', 1]],
      [{ cover: { set: 99 } }, 'conflict', ['cover', 'set']],
      [{ list: { set: null } }, 'invalid_value', ['list', 'set']],
    ])('refuses %j', async (nested, code, path) => {
      const { refusal, stored } = await open(BOARD);
      expect(await refusal({ card: { fix: { id: 1, ...nested } } })).toMatchObject({
        code,
        path: ['card', 'fix', ...path],
      });
      expect(await stored('select card_id from memo order by id')).toEqual(['1', '1', '2']);
    });
  });

  test('"fix" by a unique key finds only what the role can read', async () => {
    const tag = { read: { where: MINE.where, columns: ['id', 'name'] }, fix: true };
    const { run, refusal } = await open(
      `${BOARD}; create unique index secret on memo (card_id, owner)`,
      asUser({ tag, memo: { read: { columns: ['id'] }, fix: true } }),
    );
    expect(
      await run(
        {
          tag: {
            fix: [
              { name: 'c', owner: 7 },
              { name: 'b', id: 2, owner: 7 },
            ],
            by: ['name'],
          },
        },
        SEVEN,
      ),
    ).toEqual({ tag: [2] });
    expect((await refusal({ tag: { fix: { name: 'b', id: 1 }, by: ['name'] } }, SEVEN)).message).toContain(
      'an id cannot change',
    );
    expect((await refusal({ memo: { fix: { card_id: 1, owner: 8 }, by: ['card_id', 'owner'] } }, SEVEN)).code).toBe(
      'unknown_column',
    );
  });

  test('"skipExisting" leaves out what is taken, with its nested writes, and no other clash', async () => {
    const { run, refusal, stored } = await open(BOARD);
    const add = [{ name: 'a', card: { link: [3] } }, { name: 'd' }, { name: 'e' }, { name: 'e' }, {}, {}];
    expect((await run({ tag: { add, by: ['name'], skipExisting: true } })).tag).toHaveLength(3);
    expect(await stored('select cover_id from card where id = 3')).toEqual([null]);
    const pairs = [
      { card_id: 1, tag_id: 1 },
      { card_id: 3, tag_id: 1 },
    ];
    expect((await run({ card_tag: { add: pairs, skipExisting: true } })).card_tag).toEqual([pairs[1]]);
    expect((await refusal({ tag: { add: { id: 50, name: 'a' }, skipExisting: true } })).code).toBe('conflict');
    expect((await refusal({ tag: { add: { name: 'a' }, by: ['name'] } })).path).toEqual(['tag', 'by']);
  });

  test('racing "skipExisting" adds each row once', async () => {
    const { run } = await open(BOARD);
    const document = { tag: { add: [{ name: 'x' }, { name: 'y' }], by: ['name'], skipExisting: true } };
    const answers = await Promise.all(Array.from({ length: 6 }, () => run(document)));
    expect(answers.flatMap(({ tag }) => tag)).toHaveLength(2);
  });

  test('a key with the trash column in it matches among the live rows', async () => {
    const { run, refusal, db } =
      await open(`create table member (id {id}, email varchar(9), name varchar(9), deleted_at {datetime}, unique (email, deleted_at));
      insert into member (email, deleted_at) values ('a', ${OLD}), ('a', null), ('b', ${OLD})`);
    const document = { member: { fixOrAdd: [{ email: 'a', name: 'n' }, { email: 'b' }], by: ['email'] } };
    expect(await run(document)).toEqual({ member: [2, 4] });
    await db.run("insert into member (email) values ('b')");
    expect(await refusal(document)).toMatchObject({
      message: 'Several rows have these values.',
      path: ['member', 'fixOrAdd', 1],
    });
  });
});

describeOn(['sqlite', 'postgres'], 'unique indexes on %s', (engine) => {
  const open = useOpener(engine);
  const members = (
    index: string,
  ) => `create table member (id {id}, team int, "E mail" varchar(9), name varchar(9), gone boolean not null default false);
    create unique index one on member ${index};
    insert into member (team, "E mail", gone) values (null, 'Ann', false), (1, 'Bo', true)`;
  const BIN = { tables: { member: { trash: { column: 'gone' } } } };

  test.each([
    ['("E mail") where not gone', { 'E mail': 'Ann' }, 1],
    ['("E mail") where gone = false', { 'E mail': 'Bo' }, 3],
    ['("E mail") where gone is not true', { 'E mail': 'Bo' }, 3],
    ['(lower("E mail")) where (gone is false)', { 'E mail': 'ANN' }, 1],
    ['("E mail") where "E mail" is not null', { 'E mail': 'Ann' }, 1],
    ['(coalesce(team, 0), lower("E mail") desc)', { team: null, 'E mail': 'ann' }, 1],
    ...(engine === 'postgres'
      ? [['(team, "E mail") nulls not distinct', { team: null, 'E mail': 'Ann' }, 1] as const]
      : []),
  ])('%s finds %j', async (index, key, id) => {
    const { run, pipeline } = await open(members(index), BIN);
    const by = Object.keys(key);
    expect(await run({ member: { fixOrAdd: { ...key, name: 'n' }, by } })).toEqual({ member: [id] });
    expect(
      await run({
        member: { fix: { ...key, name: 'm' }, by },
        again: { from: 'member', add: key, by, skipExisting: true },
      }),
    ).toEqual({ member: [id], again: [] });
    expect(pipeline.describe('anon').tables[0].otherKeys).toEqual([by]);
  });

  test.each([
    '("E mail") where team is null',
    '("E mail") where gone',
    '(upper("E mail"))',
    '("E mail") where not gone and team > 0',
  ])('%s is no key', async (index) => {
    const { refusal } = await open(members(index), BIN);
    expect((await refusal({ member: { fixOrAdd: { 'E mail': 'Ann' }, by: ['E mail'] } })).code).toBe(
      'invalid_document',
    );
  });
});
