import { describe, expect, test } from '@jest/globals';
import { openPipeline } from '../../src/open-pipeline.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { HARBOUR, pagedThrough } from './harbour.js';

const OWN = { id: { $claim: 'sub' } };

const CONFIG = {
  modifiers: { concat: (text) => `${text}${text}` },
  tables: {
    boat: {
      computed: {
        spare: { minus: ['berths', 'crew'] },
        twice: { times: ['spare', 2] },
        cost: { times: ['crew', 'mooring.fee'] },
        home: 'mooring.port.name',
        hands: { sql: 'boat.crew + coalesce(berths, 0) -- all aboard', type: 'integer' },
      },
    },
    mooring: { computed: { boats: { count: '*', of: 'boat' } } },
  },
  queries: {
    chosen: {
      params: { name: { type: 'string' } },
      document: { from: 'boat', include: [{ $param: 'name' }], limit: 1 },
    },
    named: {
      params: { fallback: { type: 'string' }, words: { type: 'string' } },
      document: {
        from: 'boat',
        include: [{ coalesce: ['mooring.label', { $param: 'fallback' }], as: 'v' }],
        search: { text: { $param: 'words' }, in: ['name'] },
        order: { id: 'desc' },
        limit: 1,
      },
    },
  },
  roles: {
    admin: { tables: { '*': { '*': true } }, queries: ['*'] },
    visitor: {
      tables: {
        boat: { read: true, hide: ['berths', 'hands'] },
        mooring: { read: true, hide: ['fee'], where: { id: ['!=', 2] } },
      },
    },
    pilot: {
      tables: {
        boat: { '*': true, where: { 'mooring.port.name': { $claim: 'port' }, spare: ['>', 0] } },
        mooring: { read: { where: { depth: ['<', { $column: 'port.facts.cranes' }] } } },
      },
    },
    user: {
      tables: {
        boat: {
          read: { masks: { name: OWN, crew: OWN, mooring_id: OWN, hands: OWN } },
          fix: { columns: ['name', 'speed'] },
        },
        mooring: { read: true },
        port: { read: true },
      },
    },
    kiosk: {
      aggregates: false,
      tables: { boat: { read: { columns: ['id', 'mooring_id', 'crew', 'berths', 'twice'] } }, mooring: { read: true } },
    },
  },
};

describe.each(ENGINES)('%s', (engine) => {
  const harbour = useFixture(engine, HARBOUR, CONFIG);
  const [admin, visitor, kiosk] = ['admin', 'visitor', 'kiosk'].map((role) => ({ role }));
  const user = { claims: { sub: 2 } };
  const boats = async (read, caller) => (await harbour.run({ boat: read }, caller)).boat;
  const described = (role) => harbour.pipeline.describe(role).tables.find(({ name }) => name === 'boat');

  test('a computed column is used as a column, and answered only when included', async () => {
    const include = ['spare', 'twice', 'cost', 'home', 'hands', 'mooring.boats'];
    expect(await boats({ include, limit: 1 }, admin)).toEqual({
      spare: 1,
      twice: 2,
      cost: 30,
      home: 'Bergen',
      hands: 7,
      boats: 2,
    });
    expect(await boats({ limit: 1 }, admin)).not.toHaveProperty('spare');
    const read = {
      include: ['id'],
      where: { hands: ['>', 0], cost: ['<', 61] },
      order: [{ hands: 'asc' }, { spare: 'desc' }],
    };
    expect((await pagedThrough(harbour, 'boat', read, admin)).map(({ id }) => id)).toEqual([5, 4, 1, 2]);
    const grouped = { include: ['hands', { sum: 'cost' }], groupBy: ['hands'], having: { hands: 3 } };
    expect(await boats(grouped, admin)).toEqual([{ hands: 3, sum: 100 }]);
    const added = { add: { id: 9, crew: 1, berths: 3 }, returning: { include: ['hands'] } };
    expect(
      await harbour.run({ boat: added, gone: { from: 'boat', remove: true, where: { hands: 4 } } }, admin),
    ).toEqual({ boat: [{ hands: 4 }], gone: [9] });
    expect(await harbour.refusal({ boat: { fix: { id: 1, spare: 5 } } }, admin)).toMatchObject({
      path: ['boat', 'fix', 'spare'],
    });
  });

  test('a computed column can be sent back with its row, as it was read', async () => {
    const [row] = await boats({ include: ['*', 'spare', 'home', 'hands'], where: { id: 1 } }, admin);
    const changed = { boat: { fix: { ...row, berths: 9 }, returning: { include: ['spare'] } } };
    expect(await harbour.run(changed, admin)).toEqual({ boat: [{ spare: 6 }] });
    expect(await harbour.refusal({ boat: { fix: row } }, admin)).toMatchObject({
      code: 'invalid_value',
      path: ['boat', 'fix', 'spare'],
    });
    await boats({ fix: { id: 1, berths: row.berths } }, admin);
  });

  test('a role sees one only if it is granted, and the role sees what it is made of', async () => {
    const namesFor = (role) => described(role).computed?.map(({ name, kind }) => `${name} ${kind}`);
    expect(namesFor('admin')).toEqual(['spare integer', 'twice integer', 'cost integer', 'home text', 'hands integer']);
    expect([namesFor('visitor'), namesFor('kiosk')]).toEqual([undefined, undefined]);
    for (const name of ['spare', 'twice', 'cost', 'home', 'hands', 'mooring.fee', 'mooring.port.name']) {
      const { code, hint } = await harbour.refusal({ boat: { order: { [name]: 'asc' } } }, visitor);
      expect([code, hint]).toEqual(['unknown_column', undefined]);
    }
  });

  test('a path keeps to the rules of each table on its way', async () => {
    expect(await boats({ include: ['mooring.label'], where: { id: ['in', 1, 3] } }, visitor)).toEqual([
      { label: 'North quay' },
      { label: null },
    ]);
    expect(await harbour.ids('boat', { where: { 'mooring.label': 'Fish dock' } }, visitor)).toEqual([]);
    expect(await harbour.ids('boat', { where: { 'mooring.label': null } }, visitor)).toEqual([3, 5, 6]);
    expect(await harbour.ids('boat', { search: { text: 'dock', in: ['mooring.label'] } }, visitor)).toEqual([]);
  });

  test('a rule takes paths, computed columns and $column', async () => {
    const pilot = { role: 'pilot', claims: { port: 'Bergen' } };
    expect([await harbour.ids('boat', {}, pilot), await harbour.ids('mooring', {}, pilot)]).toEqual([[1], [2]]);
    expect(await harbour.refusal({ boat: { fix: { id: 1, crew: 4 } } }, pilot)).toMatchObject({ code: 'forbidden' });
  });

  test('an overflow tells nothing of a row that the role cannot see', async () => {
    const pilot = { role: 'pilot', claims: { port: 'Bergen' } };
    // Only the hidden boat is quick enough to overflow.
    const include = ['id', { times: ['speed', 2e307], as: 'v' }];
    for (const groupBy of [undefined, ['v', 'id']])
      expect(await harbour.ids('boat', { include, groupBy, having: { v: ['>', 0] } }, pilot)).toEqual([1]);
  });

  test('a masked column is null in answers, filters, orders, groups and expressions', async () => {
    expect((await boats({}, user)).map(({ name }) => name)).toEqual([null, 'Grey Seal', null, null, null, null]);
    expect(await boats({ include: ['spare', 'hands', 'home'], limit: 2 }, user)).toEqual([
      { spare: null, hands: null, home: null },
      { spare: 0, hands: 12, home: 'Bergen' },
    ]);
    const ids = (read) => harbour.ids('boat', read, user);
    expect(await ids({ where: { name: ['contains', 'e'] } })).toEqual([2]);
    expect(await ids({ where: { $not: { name: 'Tern' } } })).toEqual([2]);
    expect(await ids({ where: { name: null } })).toEqual([1, 3, 4, 5, 6]);
    expect(await ids({ where: { berths: ['>=', { $column: 'crew' }] } })).toEqual([2]);
    expect(await ids({ search: { text: 'e', in: ['name'] } })).toEqual([2]);
    expect(await ids({ order: { crew: 'asc nulls last' } })).toEqual([2, 1, 3, 4, 5, 6]);
    const grouped = { include: ['name', { sum: 'crew' }], groupBy: ['name'], order: { name: 'asc nulls last' } };
    expect(await boats(grouped, user)).toEqual([
      { name: 'Grey Seal', sum: 6 },
      { name: null, sum: null },
    ]);
    expect(described('user').columns.find(({ name }) => name === 'name')).toMatchObject({
      masked: true,
      nullable: true,
    });
  });

  test('a masked foreign key links nothing, from either side', async () => {
    expect(await harbour.ids('boat', { with: { mooring: {} } }, user)).toEqual([2]);
    expect(await harbour.ids('boat', { where: { $some: { mooring: {} } } }, user)).toEqual([2]);
    const below = { include: ['id', 'boats'], with: { boat: { include: ['id'] } } };
    expect(await harbour.run({ mooring: below }, user)).toEqual({ mooring: [{ id: 1, boats: 1, boat: [{ id: 2 }] }] });
    const groups = {
      include: [{ count: '*' }],
      groupBy: ['mooring_id'],
      order: { count: 'asc' },
      maybeWith: { mooring: { include: ['id'] } },
    };
    expect(await boats(groups, user)).toEqual([
      { count: 1, mooring: { id: 1 } },
      { count: 5, mooring: null },
    ]);
  });

  test('a write neither finds rows by a masked value nor answers it', async () => {
    expect(await boats({ fix: { speed: 1 }, where: { name: 'Tern' } }, user)).toEqual([]);
    expect(await boats({ fix: { id: 1, speed: 6.5 }, returning: { include: ['name'] } }, user)).toEqual([
      { name: null },
    ]);
  });

  test('a row that is sent back as read keeps what its masks hid', async () => {
    const before = await boats({}, admin);
    await boats({ fix: await boats({}, user) }, user);
    expect(await boats({}, admin)).toEqual(before);
    // The true value is refused as any other is.
    for (const crew of [3, 4])
      expect(await harbour.refusal({ boat: { fix: { id: 1, crew } } }, user)).toMatchObject({ code: 'forbidden' });
  });

  test('aggregates: false refuses aggregates and totals, but for those of the configuration', async () => {
    for (const [read, path] of [
      [{ boat: { include: [{ count: '*' }] } }, ['boat', 'include', 0]],
      [
        { mooring: { include: [{ plus: [1, { sum: 'crew', of: 'boat' }], as: 'v' }] } },
        ['mooring', 'include', 0, 'plus', 1],
      ],
      [{ boat: { page: { size: 1, total: true } } }, ['boat', 'page', 'total']],
    ])
      expect(await harbour.refusal(read, kiosk)).toMatchObject({ code: 'forbidden', path });
    expect(await harbour.run({ mooring: { include: ['boats'], limit: 1 } }, kiosk)).toEqual({ mooring: { boats: 2 } });
    expect(harbour.pipeline.describe('kiosk').aggregates).toBe(false);
  });

  test("a stored document's parameter is a constant, and never a path", async () => {
    const call = async (where) => (await harbour.run({ '@named': { where } }, admin)).named;
    expect([await call({ fallback: 'name', words: 'drift' }), await call({ fallback: 'x' })]).toEqual([
      { v: 'name' },
      { v: 'x' },
    ]);
  });

  test('a parameter that chooses an output chooses among the columns of that table', async () => {
    expect(await harbour.run({ '@chosen': { where: { name: 'a.b' } } }, admin)).toEqual({ chosen: { 'a.b': 7 } });
    expect(await harbour.refusal({ '@chosen': { where: { name: 'mooring.fee' } } }, admin)).toMatchObject({
      code: 'unknown_column',
    });
  });

  test('a registered modifier keeps its name', async () => {
    expect(await boats({ include: [{ concat: 'name' }], limit: 1 }, admin)).toEqual({ name: 'TernTern' });
  });

  const computing = (computed) => ({ tables: { boat: { computed } } });
  const masking = (masks) => ({ roles: { user: { tables: { boat: { read: { masks } } } } } });
  test.each([
    [computing({ crew: 'berths' }), /tables\.boat\.computed\.crew.*has a column of this name/s],
    [computing({ a: { plus: ['crw', 1] } }), /tables\.boat\.computed\.a\.plus.*Did you mean "crew"/s],
    [computing({ a: { plus: ['b', 1] }, b: 'a' }), /"a" is made of itself/],
    [computing({ a: { count: '*' } }), /needs "of"/],
    [computing({ a: { plus: [true, 1] } }), /tables\.boat\.computed\.a\.plus.*no path, number or function/s],
    [
      computing({ a: { sql: { [engine === 'mysql' ? 'sqlite' : 'mysql']: '1' }, type: 'integer' } }),
      /There is no SQL for/,
    ],
    [masking({ id: {} }), /masks\.id.*column of the key/s],
    [masking({ nam: {} }), /Did you mean "name"/],
    [masking({ name: { crw: 1 } }), /masks\.name\.crw.*Did you mean "crew"/s],
  ])('%j stops the start', async (config, message) => {
    await expect(openPipeline({ ...config, database: harbour.db.url }, () => {})).rejects.toThrow(message);
  });
});
