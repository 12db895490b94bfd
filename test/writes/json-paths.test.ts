import { beforeEach, describe, expect, test } from '@jest/globals';
import { readJson } from '../../src/language/json/read-json.js';
import type { Config } from '../../src/settings.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table crate (
    id {id}, parent_id int, code varchar(9) unique, owner int, meta {json}, note varchar(40), "meta.real" int,
    foreign key (parent_id) references crate (id));
  create table gauge (id {id}, meta {json});
  create table log (line int, meta {json});
  create view plain as select id, meta from crate;
  create view diverted as select id, meta from crate;
`;
const TRIGGERS = {
  mysql: '',
  sqlite: `create trigger divert instead of update on diverted
    begin update crate set meta = new.meta where id = old.id; end`,
  postgres: `create function divert() returns trigger language plpgsql as
      'begin update crate set meta = new.meta where id = old.id; return new; end';
    create trigger divert instead of update on diverted for each row execute function divert()`,
};
const FIRST = { weight: 12, sizes: ['S', 'M', 'L'], name: 'tin', none: null };
const ROWS = `
  update crate set parent_id = null; delete from crate; delete from gauge;
  insert into crate (id, parent_id, code, owner, meta, note) values (101, null, 'a', 1, '${JSON.stringify(FIRST)}', '{"n": 1}'),
    (102, 101, 'b', 2, '{"weight": 0.1}', 'no JSON'), (103, 101, 'c', 1, null, null);
  insert into gauge (id, meta) values (1, '{"level": 9}');
`;
const EVERY = { read: true, add: true, fix: true } as const;
const crateRole = (crate: object, limits?: object) => ({ tables: { crate }, limits });
const CONFIG: Config = {
  auth: { jwt: { secret: 'a secret that is long enough for these tests' } },
  tables: {
    crate: {
      columns: { note: { type: 'json' } },
      relations: { children: { from: 'crate', on: { parent_id: 'id' } } },
    },
    gauge: { validate: { properties: { meta: { properties: { level: { maximum: 10 } }, required: ['level'] } } } },
    plain: { key: ['id'] },
    diverted: { key: ['id'] },
  },
  roles: {
    anon: { tables: { crate: EVERY, gauge: EVERY, log: EVERY, plain: EVERY, diverted: EVERY } },
    blind: crateRole({ fix: true }),
    partial: crateRole({ read: { columns: ['id'] }, fix: true }),
    hidden: crateRole({ ...EVERY, hide: ['meta'] }),
    ownRows: crateRole({ read: { where: { owner: 1 } }, fix: true }),
    masked: crateRole({ read: { masks: { meta: { owner: 1 } } }, fix: true }),
    codeOnly: crateRole({ read: true, fix: { columns: ['code'] } }),
    preset: crateRole({ read: true, fix: { set: { meta: { fixed: true } } } }),
    tins: crateRole({ read: true, fix: { where: { meta: ['includes', { name: 'tin' }] } } }),
    small: crateRole(EVERY, { responseBytes: 300, terms: 3 }),
  },
};

describe.each(ENGINES)('a path into JSON on %s', (engine) => {
  const shop = useFixture(engine, SCHEMA + TRIGGERS[engine], CONFIG);
  beforeEach(() => shop.db.run(ROWS));
  const returning = { include: ['meta'] };
  const metas = async (write: object, role?: string) =>
    (await shop.run({ crate: { ...write, returning } }, { role })).crate.map((row) => row.meta);
  const stored = async () => (await shop.run({ crate: returning })).crate.map((row) => row.meta);
  const UNTOUCHED = [FIRST, { weight: 0.1 }, null];

  test('changes its key alone, and makes the objects on the way', async () => {
    const fix = [
      { id: 103, 'meta.box.depth': 2, 'meta.box.0': null, 'meta.seen': { $inc: 2 } },
      { id: 101, 'meta.weight': { $inc: -1 }, 'meta.name': { $unset: true }, 'meta.none.x': [{ y: 1 }] },
      { id: 102, meta: 5 },
    ];
    expect(await metas({ fix })).toEqual([
      { box: { depth: 2, 0: null }, seen: 2 },
      { weight: 11, sizes: FIRST.sizes, none: { x: [{ y: 1 }] } },
      5,
    ]);
    expect(await metas({ fix: { id: 102, meta: [] } })).toEqual([[]]);
    expect(await metas({ fix: { id: 103, 'meta.seen': { $inc: '3' } } })).toMatchObject([{ seen: 5 }]);
  });

  test('unsetting what is not there changes nothing', async () => {
    const gone = { 'meta.none.x': { $unset: true }, 'meta.a.b': { $unset: true } };
    expect(await metas({ fix: gone, where: { true: true } })).toEqual(UNTOUCHED);
    expect(await shop.db.rows('select id from crate where meta is null')).toHaveLength(1);
  });

  test('indexes count the list as it was', async () => {
    const fix = { id: 101, 'meta.sizes.0': { $unset: true }, 'meta.sizes.2': 'XL' };
    expect(await metas({ fix })).toEqual([{ ...FIRST, sizes: ['M', 'XL'] }]);
  });

  test('numbers stay exact, and other keys keep their spelling', async () => {
    const odd = '"]},:\\"", "big": 9007199254740993, "long": 0.12345678901234567890123, "whole": 1.0';
    await shop.run(`{"crate": {"fix": {"id": 101, "meta": {"odd": ${odd}}}}}`);
    await shop.db.run(`update crate set meta = '{"weight": 0.1, "whole": 1.0}' where id = 102`);
    const fix = '[{"id": 101, "meta.big": {"$inc": 9007199254740993}}, {"id": 102, "meta.weight": {"$inc": 0.2}}]';
    const document = readJson(`{"crate": {"fix": ${fix}, "returning": {"include": ["meta"]}}}`);
    const { json } = await shop.pipeline.run(document, { caller: { role: 'anon', claims: {} } });
    for (const part of ['18014398509481986', '0.12345678901234567890123', '1.0']) expect(json).toContain(part);
    expect(JSON.parse(json).crate).toMatchObject([{ meta: { odd: ']},:"' } }, { meta: { weight: 0.3 } }]);
  });

  test('any text is a key, and a column with a dot in its name comes first', async () => {
    const paths = `"meta.__proto__.x": 1, "meta.constructor": {"$inc": 1}, "meta.it's \\"$[0]": 2, "meta.real": 7`;
    const { crate } = await shop.run(
      `{"crate": {"fix": {"id": 103, ${paths}}, "returning": {"include": ["meta", "meta.real"]}}}`,
    );
    expect(Object.entries(crate[0].meta).sort()).toEqual([
      ['__proto__', { x: 1 }],
      ['constructor', 1],
      [`it's "$[0]`, 2],
    ]);
    expect(crate[0]['meta.real']).toBe(7);
  });

  test('takes $ref and $now', async () => {
    const fix = { id: 103, 'meta.of': { $ref: ['one', 0] }, 'meta.n': { $inc: { $ref: ['one', 0, 'id'] } } };
    const { crate } = await shop.run({
      one: { from: 'crate', include: ['id'] },
      crate: { fix: { ...fix, 'meta.at': { $now: true } }, returning },
    });
    expect(crate).toEqual([{ meta: { of: { id: 101 }, n: 101, at: expect.stringMatching(/^\d{4}-.*Z$/) } }]);
  });

  test('works by condition, by another key and in fixOrAdd', async () => {
    const more = { 'meta.weight': { $inc: 1 } };
    expect(await metas({ fix: more, where: { parent_id: 101 } })).toEqual([{ weight: 1.1 }, { weight: 1 }]);
    expect(await metas({ fix: { code: 'c', ...more }, by: ['code'] })).toEqual([{ weight: 2 }]);
    const fixOrAdd = [
      { id: 103, ...more },
      { id: 104, ...more },
      { id: 105, 'meta.x': { $unset: true } },
    ];
    expect(await metas({ fixOrAdd })).toEqual([{ weight: 3 }, { weight: 1 }, null]);
  });

  test('works in a nested fix, even of the enclosing row', async () => {
    await shop.db.run('update crate set parent_id = 103 where id = 103');
    const fix = { id: 103, 'meta.outer': 1, children: { fix: { id: 103, 'meta.inner': 2 } } };
    expect(await metas({ fix })).toEqual([{ outer: 1, inner: 2 }]);
  });

  test('works in a column that is declared to be JSON, within its length', async () => {
    const write = (fix: object) => ({ crate: { fix, returning: { include: ['note'] } } });
    expect(await shop.run(write({ id: 101, 'note.m': 2 }))).toEqual({ crate: [{ note: { n: 1, m: 2 } }] });
    const refusal = { code: 'invalid_value', path: ['crate', 'fix', 'note.m'] };
    expect(await shop.refusal(write({ id: 102, 'note.m': 2 }))).toMatchObject(refusal);
    if (engine !== 'sqlite')
      expect(await shop.refusal(write({ id: 101, 'note.m': 'x'.repeat(40) }))).toMatchObject(refusal);
  });

  test('works through a view whose rows can be held, and not without a key', async () => {
    const through = (view: string) => ({ [view]: { fix: { id: 103, 'meta.a': 1 }, returning } });
    const view = engine === 'sqlite' ? 'diverted' : 'plain';
    expect(await shop.run(through(view))).toEqual({ [view]: [{ meta: { a: 1 } }] });
    if (engine === 'postgres') expect((await shop.refusal(through('diverted'))).code).toBe('unsupported');
    expect(await shop.refusal({ log: { fix: { 'meta.a': 1 }, where: { line: 1 } } })).toMatchObject({
      code: 'unsupported',
      path: ['log', 'fix', 'meta.a'],
    });
  });

  test('racing fixes all last', async () => {
    const keys = [...'abcdefgh'];
    await Promise.all(
      keys.map((key) => shop.run({ crate: { fix: { id: 103, [`meta.${key}`]: true, 'meta.n': { $inc: 1 } } } })),
    );
    expect((await stored())[2]).toEqual({ n: 8, ...Object.fromEntries(keys.map((key) => [key, true])) });
  });

  test.each<[object, string, string]>([
    [{ 'meta.name.x': 1 }, 'invalid_value', '"meta.name", which is text'],
    [{ 'meta.weight.x': { $unset: true } }, 'invalid_value', 'which is a number'],
    [{ 'meta.name': { $inc: 1 } }, 'invalid_value', '"meta.name" is text'],
    [{ 'meta.none': { $inc: 1 } }, 'invalid_value', '"meta.none" is null'],
    [{ 'meta.weight': { $inc: 'one' } }, 'invalid_value', 'takes a number'],
    [{ 'meta.weight': { $unset: false } }, 'invalid_value', 'takes true'],
    [{ 'meta.sizes.3': 1 }, 'invalid_value', 'its length is 3'],
    [{ 'meta.sizes.-1': 1 }, 'invalid_value', 'is no index'],
    [{ meta: {}, 'meta.a': 1 }, 'invalid_document', 'also gives "meta"'],
    [{ 'meta.a.b': 1, 'meta.a': 1 }, 'invalid_document', 'also gives "meta.a.b"'],
    [{ 'meta.a': {}, 'meta.a.b': 1 }, 'invalid_document', 'also gives "meta.a"'],
    [{ 'meta..a': 1 }, 'invalid_document', 'empty step'],
    [{ 'code.a': 1 }, 'unknown_column', 'no column "code.a"'],
    [{ [`meta${'.a'.repeat(65)}`]: 1 }, 'limit_exceeded', 'limits.depth'],
  ])('%j is refused, and nothing is written', async (changes, code, words) => {
    const fix = [
      { id: 102, 'meta.weight': 1 },
      { id: 101, ...changes },
    ];
    const error = await shop.refusal({ crate: { fix } });
    expect(error).toMatchObject({ code, path: ['crate', 'fix', 1, Object.keys(changes).at(-1)] });
    expect(error.message).toContain(words);
    expect(await stored()).toEqual(UNTOUCHED);
  });

  test('a new row takes none', async () => {
    const { code, hint } = await shop.refusal({ crate: { add: { 'meta.weight': 1 } } });
    expect([code, hint]).toEqual(['unknown_column', 'A new row takes no path, so give the whole of "meta".']);
  });

  test('"validate" sees the changed value', async () => {
    const level = (value: object) => ({ gauge: { fix: { id: 1, 'meta.level': value } } });
    expect(await shop.run(level({ $inc: 1 }))).toEqual({ gauge: [1] });
    for (const value of [{ $inc: 1 }, { $unset: true }])
      expect(await shop.refusal(level(value))).toMatchObject({
        code: 'validation_failed',
        path: ['gauge', 'fix', 'meta', 'level'],
      });
  });

  test.each([
    ['blind', 'forbidden'],
    ['partial', 'forbidden'],
    ['ownRows', 'forbidden'],
    ['masked', 'forbidden'],
    ['codeOnly', 'forbidden'],
    ['hidden', 'unknown_column'],
  ])('the role %s is refused alike, whatever is stored', async (role, code) => {
    const attempt = () => shop.refusal({ crate: { fix: { id: 102, 'meta.weight.x': 1 } } }, { role });
    const first = await attempt();
    await shop.db.run('update crate set meta = null');
    expect(first.code).toBe(code);
    expect(await attempt()).toMatchObject({ code, message: first.message, path: first.path });
  });

  test("keeps to the role's rules and its set", async () => {
    expect(await metas({ fix: { id: 103, 'meta.a': 1 } }, 'ownRows')).toEqual([{ a: 1 }]);
    expect(await metas({ fix: { id: 103, 'meta.a': 2 } }, 'preset')).toEqual([{ fixed: true }]);
    expect(await metas({ fix: { id: 101, 'meta.weight': 1 } }, 'tins')).toEqual([{ ...FIRST, weight: 1 }]);
    const leaving = await shop.refusal({ crate: { fix: { id: 101, 'meta.name': 'box' } } }, { role: 'tins' });
    expect(leaving.message).toBe('The row would be outside those that the role may write.');
  });

  test('keeps to the limits', async () => {
    const refusal = async (fix: object) =>
      (await shop.refusal({ crate: { fix, where: { true: true } } }, { role: 'small' })).message;
    expect(await refusal({ 'meta.a': 'x'.repeat(100) })).toContain('by paths may have 300 bytes');
    expect(await refusal({ 'meta.a': 1, 'meta.b': 1, 'meta.c': 1, 'meta.d': 1 })).toContain('limits.terms');
  });
});
