// Each test takes what a hint proposes out of its text, and sends that.
import { describe, expect, test } from '@jest/globals';
import { openAsUser } from '../support/database-user.js';
import { describeOn, ENGINES } from '../support/engines.js';
import { openFixture, useFixture, useOpened } from '../support/gateway.js';

const SCHEMA = `
  create table person (id {id}, name text);
  create table city (id {id}, name text);
  create table letter (id {id}, sender_id int references person (id), reader_id int references person (id));
  create table club (id {id});
  create table visit (id {id}, hours int, person_id int references person (id), club_id int references club (id));
  create table game (id {id});
  create table bet (id {id}, person_id int references person (id), won_id int references game (id), lost_id int references game (id));
  insert into person (name) values ('a'), ('b'); insert into city (name) values ('a');
  insert into letter (sender_id, reader_id) values (1, 2); insert into club values (1);
  insert into visit (person_id, club_id) values (1, 1); insert into game values (1); insert into bet values (1, 1, 1, 1)`;

/** The JSON objects in a hint. */
const objectsIn = (hint = '') => (hint.match(/\{\S*\}/g) ?? []).map((text) => JSON.parse(text));

const BY_NAME: [string, (name: string) => object][] = [
  ['$some', (name) => ({ where: { $some: { [name]: {} } } })],
  ['an aggregate', (name) => ({ include: [{ count: '*', of: name }] })],
  ['an order', (name) => ({ order: { [name]: { id: 'asc' } } })],
];

describeOn(['sqlite'], 'hints about relations on %s', (engine) => {
  const gateway = useFixture(engine, SCHEMA, {
    tables: { city: { relations: { weather: { kind: 'remote', resolver: 'weather', key: 'id' } } } },
    resolvers: { weather: (keys) => keys },
  });
  const hintFor = async (person: object) => (await gateway.refusal({ person })).hint;
  async function withRelation(relation: any, person: object) {
    const declared = await openFixture(engine, SCHEMA, { tables: { person: { relations: { named: relation } } } });
    return (await declared.run({ person }).finally(declared.close)).person;
  }

  test('under "with", a way through a table that is no junction can be written as it is', async () => {
    const [club] = objectsIn(await hintFor({ with: { club: {} } }));
    expect(await gateway.ids('person', { with: { club } })).toEqual([1]);
  });

  test('"on" is proposed under "with" for tables that nothing joins', async () => {
    expect(await hintFor({ with: { city: {} } })).toContain('"on"');
    expect(await gateway.ids('person', { with: { city: { on: { name: ['person', 'name'] } } } })).toEqual([1]);
  });

  test.each(BY_NAME)('%s is sent to the configuration', async (_, use) => {
    for (const name of ['club', 'city'])
      expect(await hintFor(use(name))).toContain('in the configuration, under tables.person.relations');
    expect(await hintFor(use('city'))).not.toContain('"on"');
  });

  test('the configuration takes what is proposed', async () => {
    const [[, some], [, aggregate]] = BY_NAME;
    const [relation] = objectsIn(await hintFor(some('club')));
    expect(await withRelation(relation, { ...some('named'), ...aggregate('named') })).toEqual([{ count: 1 }]);
  });

  test('a nested write takes a name that is proposed for it', async () => {
    const [name] = (await hintFor({ fix: { id: 1, letter: { link: [1] } } }))!.match(/letter_by_\w+/)!;
    const { person } = await gateway.run({ person: { fix: { id: 1, [name]: { link: [] } } } });
    expect(person).toEqual([1]);
  });

  test('names are proposed where there are some', async () => {
    const { hint } = await gateway.refusal({ letter: { order: { person: { id: 'asc' } } } });
    const names = JSON.parse(`[${/^Choose one: (.*)\.$/.exec(hint!)![1]}]`);
    expect(names.toSorted()).toEqual(['reader', 'sender']);
    for (const name of names) expect(await gateway.ids('letter', { order: { [name]: { id: 'asc' } } })).toEqual([1]);
  });

  test('the far side of each foreign key has a name to propose', async () => {
    const names = JSON.parse(`[${/^Choose one: (.*)\.$/.exec((await hintFor({ with: { letter: {} } }))!)![1]}]`);
    const found = await Promise.all(names.map((name) => gateway.ids('person', { where: { $some: { [name]: {} } } })));
    expect(found.sort()).toEqual([[1], [2]]);
  });

  test('a junction with two ways is taken a step at a time', async () => {
    for (const game of [{}, { through: 'bet' }]) {
      const hint = await hintFor({ with: { game } });
      expect([hint, objectsIn(hint)]).toEqual([expect.stringContaining('the rows of "bet"'), []]);
    }
    expect(await gateway.ids('person', { with: { bet: { with: { won: {} } } } })).toEqual([1]);
  });

  test.each<[string, object, (proposed: object) => object]>([
    ['person', { where: { visit: 1 } }, (where) => ({ where })],
    ['person', { include: ['visit'] }, (read) => read],
    ['person', { order: { visit: 'desc' } }, (read) => read],
    ['person', { include: [{ count: 'visit' }] }, (item) => ({ include: [item] })],
    ['person', { include: [{ max: 'visit.id' }] }, (item) => ({ include: [item] })],
    ['person', { where: { 'visit.id': 1 } }, (where) => ({ where })],
    ['city', { where: { weather: 1 } }, (read) => read],
  ])('a relation in the place of a column of %s: %j', async (table, read, follow) => {
    const [proposed] = objectsIn((await gateway.refusal({ [table]: read })).hint);
    expect((await gateway.run({ [table]: follow(proposed) }))[table]).not.toEqual([]);
  });
});

describe.each(ENGINES)('hints about dates on %s', (engine) => {
  const gateway = useFixture(engine, 'create table sale (id {id}, day date, at {datetime})');

  test.each([
    ['day', '2024-03-05T00:00:01.000Z', '2024-03-05'],
    ['day', '2024-03-25 14:00', '2024-03-25'],
    ['day', '2024-25-03', '2024-03-25'],
    ['at', '2024-25-03T14:00:00Z', '2024-03-25T14:00:00Z'],
    ['day', '2024-25-03T14:00:00Z', '2018-06-23'],
    ['at', '2024-03-05T25:00:00Z', '2018-06-23T14:41:07+02:00'],
  ])('%s %s', async (column, given, proposed) => {
    const { hint } = await gateway.refusal({ sale: { add: { [column]: given } } });
    expect(hint).toContain(`"${proposed}"`);
    expect((await gateway.run({ sale: { add: { [column]: proposed } } })).sale).toHaveLength(1);
  });
});

describe.each(ENGINES)('hints about the bin on %s', (engine) => {
  const schema = `create table member (id {id}, email varchar(9) unique, deleted_at {datetime});
    insert into member (email, deleted_at) values ('a', '2024-01-01'), ('b', '2024-01-01'), ('c', '2024-01-01');
    create table note (id {id}, hidden boolean, deleted_at varchar(9))`;
  const mayWrite = { read: true, add: true, fix: true };
  const gateway = useFixture(engine, schema, {
    roles: {
      anon: { tables: { '*': { '*': true } } },
      keeper: { tables: { member: { ...mayWrite, restore: true } } },
      clerk: { tables: { member: mayWrite } },
    },
  });
  const actionsIn = async (member: object, role = 'anon') =>
    [...((await gateway.refusal({ member }, { role })).hint ?? '').matchAll(/"(\w+)"/g)].map(([, action]) => action);

  test('a clash with a trashed row ends by either action that is proposed', async () => {
    const [back, away] = await actionsIn({ add: { email: 'a' } });
    expect(await gateway.run({ member: { [back]: true, where: { email: 'a' } } })).toEqual({ member: [1] });
    await gateway.run({ member: { [away]: [2] } });
    expect((await gateway.run({ member: { add: { email: 'b' } } })).member).toHaveLength(1);
  });

  test('a role is sent to no action that it lacks', async () => {
    const upsert = { fixOrAdd: { id: 3, email: 'd' } };
    expect(await actionsIn({ add: { email: 'c' } }, 'keeper')).toEqual(['restore']);
    expect(await actionsIn(upsert, 'clerk')).toEqual([]);
    const [action] = await actionsIn(upsert, 'keeper');
    const followed = { back: { from: 'member', [action]: [3] }, member: upsert };
    expect(await gateway.run(followed, { role: 'keeper' })).toEqual({ back: [3], member: [3] });
  });

  test('a table whose deleted_at is taken is sent to the configuration', async () => {
    const { hint } = await gateway.refusal({ note: { trash: [1] } });
    expect(hint).toMatch(/^Name .* a boolean as its trash column in the configuration/);
    const named = await openFixture(engine, schema, { tables: { note: { trash: { column: 'hidden' } } } });
    const followed = named.run({ note: { add: {} }, gone: { from: 'note', trash: [1] } });
    expect(await followed.finally(named.close)).toEqual({ note: [1], gone: [1] });
  });

  test('only a read is told to page', async () => {
    const small = await openFixture(engine, schema, { limits: { rowsReturned: 1 } });
    const read = { trashed: 'only', include: ['id'] };
    try {
      expect((await small.refusal({ member: read })).hint).toContain('"page"');
      expect((await small.run({ member: { ...read, page: { size: 1 } } })).member.rows).toEqual([{ id: 1 }]);
      const refusal = await small.refusal({ member: { restore: [1, 2], returning: {} } });
      expect([refusal.code, refusal.hint]).toEqual(['limit_exceeded', undefined]);
    } finally {
      await small.close();
    }
  });
});

describeOn(['postgres'], 'a new row that cannot be read back on %s', (engine) => {
  const schema = `create table vote (id {id}, choice text); alter table vote enable row level security;
    create policy cast_one on vote for insert with check (true);
    grant select, insert on vote to {user}; grant usage on all sequences in schema public to {user}`;
  const config = { roles: { anon: { tables: { vote: { add: { where: { choice: 'yes' } } } } } } };
  const gateway = useOpened(() => openAsUser(engine, schema, { config }));

  test('asks for a policy, and works with it', async () => {
    const document = { vote: { add: { choice: 'yes' } } };
    expect((await gateway.refusal(document)).hint).toMatch(/read the new row.*a policy/);
    await gateway.db.run('create policy seen on vote for select using (true)');
    expect((await gateway.run(document)).vote).toHaveLength(1);
  });
});
