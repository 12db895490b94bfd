import { beforeEach, describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const ME = { claims: { sub: 1 } };

describe.each(ENGINES)('the columns that a nested write links by, on %s', (engine) => {
  const secretEmail = { read: { columns: ['id', 'name'] }, add: true, fix: true };
  const club = useFixture(
    engine,
    `create table person (id {id}, name varchar(9), email varchar(20) not null default 'made@x' unique);
    create table invite (id {id}, email varchar(20), note varchar(9), foreign key (email) references person (email));
    create table list (id {id});
    create table listed (list_id int, email varchar(20), primary key (list_id, email),
      foreign key (list_id) references list (id), foreign key (email) references person (email));
    create table card (id {id}, person_id int, note varchar(9), foreign key (person_id) references person (id));
    insert into person (name, email) values ('me', 'me@x'), ('other', 'secret@x');
    insert into invite (email) values ('secret@x'); insert into list (id) values (1); insert into card (person_id) values (2)`,
    {
      roles: {
        user: { tables: { '*': { '*': true }, person: secretEmail } },
        narrow: { tables: { '*': { '*': true }, person: { read: { where: { id: 1 } }, add: true, fix: true } } },
        cards: { tables: { person: { '*': true }, card: { read: { columns: ['id', 'note'] }, fix: true } } },
        blind: { tables: { person: { '*': true }, card: { fix: true } } },
      },
    },
  );

  test.each([
    { invite: { add: { person: { link: 2 } }, returning: {} } },
    { invite: { fix: { id: 1, person: { link: 1 } } } },
    { invite: { add: { person: { add: { name: 'new' } } } } },
    { person: { fix: { id: 2, invite: { add: {} } } } },
    { person: { fix: { id: 2, email: 'kept@x', invite: { add: {} } } } },
    { person: { fixOrAdd: { id: 2, invite: { link: 1 } } } },
    { person: { add: { invite: { add: {} } } } },
    { list: { fix: { id: 1, person: { link: [2] } } } },
    { person: { fix: { id: 2, list: { link: [1] } } } },
    { person: { fix: { id: 2, invite: { fix: { id: 1, note: 'a guess' } } } } },
    { invite: { fix: { id: 1, person: { fix: { id: 2, name: 'a guess' } } } } },
  ])('must be readable in %j', async (document) => {
    const error = await club.refusal(document, ME);
    expect(error).toMatchObject({ code: 'forbidden', message: expect.stringContaining('"email" of "person"') });
  });

  test('need not be readable if the document gives their values', async () => {
    const document = { invite: { add: { person: { add: { email: 'given@x' } } }, returning: { include: ['email'] } } };
    expect(await club.run(document, ME)).toEqual({ invite: [{ email: 'given@x' }] });
  });

  test('are not copied from a row outside the rule of read', async () => {
    const row = { id: 2, invite: { add: { note: 'copy' } } };
    expect(await club.run({ person: { fix: row } }, { role: 'narrow' })).toEqual({ person: [] });
    expect(await club.refusal({ person: { fixOrAdd: row } }, { role: 'narrow' })).toMatchObject({ code: 'forbidden' });
    expect(await club.ids('invite', { where: { note: 'copy' } }, ME)).toEqual([]);
  });

  test('do not let a role test a guess at a foreign key that it cannot read', async () => {
    const document = { person: { fix: { id: 2, card: { fix: { id: 1, note: 'theirs' } } } } };
    expect(await club.refusal(document, { role: 'cards' })).toMatchObject({ code: 'forbidden' });
    expect(await club.run(document, { role: 'blind' })).toEqual({ person: [2] });
  });
});

describe.each(ENGINES)('a junction beside a foreign key, on %s', (engine) => {
  const club = useFixture(
    engine,
    `create table users (id {id}); create table teams (id {id}, owner_id int, foreign key (owner_id) references users (id));
    create table teams_users (team_id int, user_id int, primary key (team_id, user_id),
      foreign key (team_id) references teams (id), foreign key (user_id) references users (id));
    create table crews (id {id}, owner_id int, foreign key (owner_id) references users (id));
    create table crews_users (id {id}, crew_id int, user_id int, created_at {datetime},
      foreign key (crew_id) references crews (id), foreign key (user_id) references users (id));
    insert into users (id) values (1), (2); insert into teams (id, owner_id) values (1, 1)`,
  );
  beforeEach(() => club.db.run('update teams set owner_id = 1; delete from teams_users'));
  const owner = async () => (await club.db.rows('select owner_id from teams'))[0].owner_id;

  test.each([{ link: [2] }, { unlink: [1] }, { add: [{}] }, { remove: [1] }, { link: [] }])(
    'makes the list in %j ambiguous',
    async (users) => {
      const error = await club.refusal({ teams: { fix: { id: 1, users } } });
      expect(error).toMatchObject({
        code: 'ambiguous_relation',
        path: ['teams', 'fix', 'users', Object.keys(users)[0]],
      });
      expect(await owner()).toBe(1);
    },
  );

  test('does so without a unique key over its pair', async () => {
    expect(await club.refusal({ crews: { add: { users: { link: [2] } } } })).toMatchObject({
      code: 'ambiguous_relation',
    });
  });

  test('makes a list from a $ref ambiguous', async () => {
    const document = { users: { fix: [{ id: 2 }] }, teams: { fix: { id: 1, users: { link: { $ref: ['users'] } } } } };
    expect(await club.refusal(document)).toMatchObject({ code: 'ambiguous_relation' });
  });

  test.each([{ users: { link: 2 } }, { owner: { link: [2] } }])('leaves %j to the foreign key', async (row) => {
    await club.run({ teams: { fix: { id: 1, ...row } } });
    expect(await owner()).toBe(2);
  });

  test('is reached by its long name, as the hint says', async () => {
    const { hint } = await club.refusal({ teams: { fix: { id: 1, users: { link: [2] } } } });
    expect(hint).toContain('use "users_via_teams_users"');
    await club.run({ teams: { fix: { id: 1, users_via_teams_users: { link: [2] } } } });
    expect(await club.db.rows('select * from teams_users')).toEqual([{ team_id: 1, user_id: 2 }]);
  });
});

describe.each(ENGINES)('a row that changes the column that it links by, on %s', (engine) => {
  const desk = useFixture(
    engine,
    `create table mix (id {id}, code varchar(9) not null unique);
    create table memo (id {id}, code varchar(9), note varchar(9), deleted_at {datetime});
    create table bound (id {id}, code varchar(9), foreign key (code) references mix (code));
    create table moved (code varchar(9), n int, primary key (code, n), foreign key (code) references mix (code) on update cascade)`,
    { tables: { mix: { relations: { memo: { from: 'memo', on: { code: 'code' } } } } } },
  );
  beforeEach(() =>
    desk.db.run(`delete from memo; delete from bound; delete from moved; delete from mix;
      insert into mix values (1, 'a'); insert into memo (id, code) values (11, 'a'), (12, 'z')`),
  );
  const change = (nested: object) => desk.run({ mix: { fix: { id: 1, code: 'z', ...nested } } });

  test.each([
    [{ remove: [11, 12] }, {}],
    [{ trash: [11, 12] }, {}],
    [{ unlink: [11, 12] }, { code: ['!=', null] }],
    [{ fix: [11, 12].map((id) => ({ id, note: 'seen' })) }, { note: null }],
  ])('takes the rows that it had for %j', async (memo, where) => {
    await change({ memo });
    expect(await desk.ids('memo', { where })).toEqual([12]);
  });

  test('gives new links the new value', async () => {
    await change({ memo: { link: [11], add: { id: 13 } } });
    expect(await desk.ids('memo', { where: { code: 'z' } })).toEqual([11, 12, 13]);
  });

  test('can remove the rows that would forbid the change, or follow it', async () => {
    await desk.db.run(`insert into bound values (1, 'a'); insert into moved values ('a', 1), ('a', 2)`);
    await change({ bound: { remove: [1] }, moved: { remove: [{ code: 'a', n: 1 }] } });
    expect(await desk.run({ bound: {}, moved: {} })).toEqual({ bound: [], moved: [{ code: 'z', n: 2 }] });
  });
});

describe.each(ENGINES)('a primary key on %s', (engine) => {
  const shop = useFixture(
    engine,
    `create table sale (id {id});
    create table line (sale_id int, n int, note varchar(9), primary key (sale_id, n), foreign key (sale_id) references sale (id));
    create table profile (sale_id int primary key, handle varchar(9) unique, foreign key (sale_id) references sale (id));
    create table country (code varchar(2) primary key, name varchar(9));
    create table ticket (id int primary key, code int not null unique);
    create table stub (code int primary key, foreign key (code) references ticket (code) on update cascade);
    insert into ticket values (1, 8); insert into stub values (8);
    insert into sale (id) values (1), (2); insert into line values (1, 1, null); insert into profile values (1, 'a');
    insert into country values ('UK', null)`,
    {
      roles: {
        anon: { tables: { '*': { '*': true } } },
        user: { tables: { line: { '*': true, fix: { set: { sale_id: { $claim: 'sub' } } } } } },
      },
    },
  );
  const line = { sale_id: 1, n: 1 };
  const keys = () => shop.run({ line: { include: ['sale_id', 'n'] }, profile: { include: ['sale_id'] } });

  test.each([
    [{ sale: { fix: { id: 2, line: { link: [line] } } } }, undefined, 'invalid_document'],
    [{ sale: { add: { id: 3, profile: { link: 1 } } } }, undefined, 'invalid_document'],
    [{ line: { fix: { ...line, sale: { link: 2 } } } }, undefined, 'invalid_document'],
    [{ stub: { fix: { code: 8, ticket: { fix: { id: 1, code: 6 } } } } }, undefined, 'invalid_document'],
    [{ profile: { fixOrAdd: { handle: 'a', sale: { link: 2 } }, by: ['handle'] } }, undefined, 'conflict'],
    [{ line: { fix: { ...line, note: 'x' } } }, { claims: { sub: 2 } }, 'invalid_document'],
    [{ line: { fix: { note: 'x' }, where: { n: 1 } } }, { claims: { sub: 2 } }, 'invalid_document'],
    [{ line: { fixOrAdd: { ...line, note: 'x' } } }, { claims: { sub: 2 } }, 'conflict'],
  ])('does not change in %j for %j', async (document, caller, code) => {
    expect(await shop.refusal(document, caller)).toMatchObject({
      code,
      message: expect.stringContaining('id cannot change'),
    });
    expect(await keys()).toEqual({ line: [line], profile: [{ sale_id: 1 }] });
  });

  test.each([
    [{ sale: { fix: { id: 1, line: { link: [line] } } } }, undefined, [1]],
    [{ line: { fix: { ...line, sale: { link: 1 } } } }, undefined, [line]],
    [{ profile: { fixOrAdd: { handle: 'a', sale: { link: 1 } }, by: ['handle'] } }, undefined, [1]],
    [{ line: { fix: { ...line, note: 'x' } } }, { claims: { sub: '1' } }, [line]],
  ])('may get the value that it has in %j for %j', async (document, caller, ids) => {
    expect(Object.values(await shop.run(document, caller))).toEqual([ids]);
  });

  test.each([
    { country: { fix: { code: 'GB' }, where: { code: 'UK' } } },
    { country: { fix: [{ code: 'GB' }], where: { code: ['in', 'UK'] } } },
    { country: { fix: { code: 'GB' }, where: { $all: [{ code: 'UK' }] } } },
    { line: { fix: { sale_id: 1, n: 2 }, where: line } },
  ])('is not taken for a missing row in %j', async (document) => {
    expect(await shop.refusal(document)).toMatchObject({
      code: 'invalid_document',
      hint: expect.stringContaining('new id'),
    });
  });

  test('may stand in "where" as a further condition', async () => {
    expect(await shop.run({ country: { fix: { code: 'UK' }, where: { code: 'UK' } } })).toEqual({ country: ['UK'] });
    expect(await shop.run({ country: { fix: { code: 'UK', name: 'x' }, where: { code: 'GB' } } })).toEqual({
      country: [],
    });
  });
});
