import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { asUser, ID, ids, OLD, useOpener } from './support.js';

const BILLING = `
  create table invoice (id {id}); create table person (id {id});
  create table credit (id {id}, amount int, invoice_id int references invoice (id), refunded_invoice_id int references invoice (id));
  create table team (id {id}, owner_id int references person (id));
  create table seat (team_id int references team (id), person_id int references person (id), primary key (team_id, person_id));
  create table follow (follower_id int references person (id), idol_id int references person (id), primary key (follower_id, idol_id));
  insert into invoice values (1), (2); insert into person values (1), (2), (3);
  insert into credit (amount, invoice_id, refunded_invoice_id) values (5, 1, 2);
  insert into team (owner_id) values (1); insert into seat values (1, 2), (1, 3); insert into follow values (1, 2)`;

const tagged = (columns: string) => `
  create table post (id {id}); create table tag (id {id});
  create table post_tag (${columns} post_id int not null references post (id), tag_id int not null references tag (id));
  insert into post values (1), (2); insert into tag values (1), (2), (3);
  insert into post_tag (post_id, tag_id) values (1, 1), (1, 1), (1, 2), (2, 2)`;

describe.each(ENGINES)('on %s', (engine) => {
  const open = useOpener(engine);

  test('a long name works in a read, a filter, an aggregate and a nested write', async () => {
    const { run, ids: found } = await open(BILLING);
    const include = ['id', { sum: 'amount', of: 'credit_by_refunded_invoice' }];
    expect(await run({ invoice: { include, maybeWith: { credit_by_invoice: ID } } })).toEqual({
      invoice: [
        { id: 1, sum: null, credit_by_invoice: ids(1) },
        { id: 2, sum: 5, credit_by_invoice: [] },
      ],
    });
    await run({ team: { fix: { id: 1, person_via_seat: { set: [1] } } } });
    expect(await found('person', { where: { $some: { team_via_seat: {} } } })).toEqual([1]);
    expect(await found('person', { where: { $some: { follower_via_follow: {} } } })).toEqual([2]);
  });

  test('long names are offered only where a short one is missing', async () => {
    const { pipeline, refusal } = await open(BILLING);
    const namesOf = (table) =>
      pipeline
        .describe('anon')
        .tables.find(({ name }) => name === table)!
        .relations.map(({ name }) => name);
    expect(namesOf('invoice').sort()).toEqual(['credit_by_invoice', 'credit_by_refunded_invoice']);
    expect(namesOf('team').sort()).toEqual(['owner', 'person', 'person_via_seat', 'seat']);
    expect((await refusal({ invoice: { with: { credit: {} } } })).hint).toContain('"credit_by_refunded_invoice"');
  });

  test('long names follow camelCase', async () => {
    const { ids: found } = await open(BILLING, { naming: 'camelCase' });
    expect(await found('invoice', { where: { $some: { creditByRefundedInvoice: {} } } })).toEqual([2]);
  });

  test('a hidden foreign key gives no name', async () => {
    const { refusal } = await open(
      BILLING,
      asUser({ invoice: { read: true }, credit: { read: true, hide: ['invoice_id'] } }),
    );
    expect((await refusal({ invoice: { with: { credit_by_invoice: {} } } }, { claims: {} })).code).toBe(
      'unknown_relation',
    );
  });

  test.each(['', 'id {id}, created_at {datetime},'])(
    'a pair that is stored twice gives its row once (%s)',
    async (columns) => {
      const { run, stored } = await open(tagged(columns));
      const read = {
        include: ['id', { count: '*', of: 'tag' }],
        with: { tag: { limit: 2 } },
        where: { $some: { tag: { id: 2 } } },
      };
      expect((await run({ post: read })).post).toEqual([
        { id: 1, count: 2, tag: ids(1, 2) },
        { id: 2, count: 1, tag: ids(2) },
      ]);
      await run({ post: { fix: { id: 1, tag: { set: [2, 3] } } } });
      expect(await stored('select tag_id from post_tag where post_id = 1 order by 1')).toEqual(['2', '3']);
    },
  );

  test('a junction without a key does not take a name that another one has', async () => {
    const { run } = await open(`${tagged('')};
      create table pin (post_id int references post (id), tag_id int references tag (id), primary key (post_id, tag_id));
      insert into pin values (1, 3)`);
    expect((await run({ post: { with: { tag: {}, tag_via_post_tag: {} } } })).post).toEqual([
      { id: 1, tag: ids(3), tag_via_post_tag: ids(1, 2) },
    ]);
  });

  test('a pair that is unique among the live rows makes a junction', async () => {
    const key = engine === 'mysql' ? '(post_id, tag_id, deleted_at)' : '(post_id, tag_id) where deleted_at is null';
    const { run } = await open(`create table post (id {id}); create table tag (id {id});
      create table label (id {id}, note varchar(9), post_id int references post (id), tag_id int references tag (id), deleted_at {datetime});
      create unique index once on label ${key};
      insert into post values (1); insert into tag values (1), (2);
      insert into label (post_id, tag_id, deleted_at) values (1, 1, ${OLD}), (1, 2, ${OLD}), (1, 2, null)`);
    expect((await run({ post: { with: { tag: {} } } })).post).toEqual([{ id: 1, tag: ids(2) }]);
  });

  describe('references', () => {
    const LOOSE = `create table author (id {id}, login varchar(9) unique); create table shelf (id {id});
      create table book (id {id}, author_id int, editor varchar(9), shelf_id int references shelf (id));
      insert into author (login) values ('ann')`;

    test('take nested writes, and are not blamed for a fault of a real foreign key', async () => {
      const { run, refusal } = await open(LOOSE, {
        tables: { book: { references: { author_id: 'author', editor: 'author.login' } } },
      });
      const add = { author: { add: { login: 'bo' } }, editor: { link: 1 } };
      expect((await run({ book: { add, returning: { include: ['author_id', 'editor'] } } })).book).toEqual([
        { author_id: 2, editor: 'ann' },
      ]);
      expect((await refusal({ book: { add: { author_id: 9, shelf_id: 9 } } })).path).toEqual([
        'book',
        'add',
        'shelf_id',
      ]);
    });

    test.each([
      [{ author_id: 'autor' }, 'tables.book.references.author_id: There is no table "autor". Did you mean "author"?'],
      [{ editor: 'author.name' }, 'There is no column "name"'],
      [{ writer_id: 'author' }, 'There is no column "writer_id"'],
    ])('%j stops the start', async (references, message) => {
      await expect(open(LOOSE, { tables: { book: { references } } })).rejects.toThrow(message);
    });
  });
});
