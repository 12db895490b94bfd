import { expect, test } from '@jest/globals';
import { typeScriptFor } from '../../src/typegen/index.js';
import { startFailure } from '../access/start.js';
import { refusal, serve } from '../http/support.js';
import { describeOn } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table member (id {id}, name text unique, dues int, pin text default '0000');
  insert into member (name, dues) values ('Ann', 5);
  create function area(side int) returns int immutable return side * side;
  create function area(width int, height int, scale int default 1) returns int immutable return width * height * scale;
  create function pick(a int) returns int immutable return 1;
  create function pick(a int, b int default 0) returns int immutable return 2;
  create function echo(big bigint, day date, tags text[], doc jsonb, flag boolean default true,
      out big2 bigint, out next_day date, out tags2 text[], out doc2 jsonb, out boolean)
    stable language sql as 'select big + 1, day + 1, tags, doc, flag';
  create function doubled(amount int) returns int immutable return amount * 2;
  create function shadowed() returns int stable return 1;
  create function find(called text, least_dues int) returns member stable language sql
    as 'select * from member where name = called and dues >= least_dues';
  create function enrol(name text) returns member language sql as 'insert into member (name) values (name) returning *';
  create function raise_dues(amount int) returns setof member language sql
    as 'update member set dues = dues + amount where name = ''Ann'' returning *';
  create function count_to(last int) returns setof int language sql as 'select generate_series(1, last)';
  create function expel(who text) returns void language sql as 'delete from member where name = who';
  create function same(a int) returns int immutable return 1;
  create function same(a text) returns int immutable return 1;
  create function sets(a int) returns setof int immutable language sql as 'select 1';
  create function sets(b text) returns setof int immutable language sql as 'select 1'`;

const ANN = { where: { called: 'Ann', least_dues: 0 } };

describeOn(['postgres'], 'a listed function as a named query on %s', (engine) => {
  const club = useFixture(engine, SCHEMA, {
    functions: ['area', 'pick', 'echo', 'doubled', 'shadowed', 'find', 'enrol', 'raise_dues', 'count_to', 'expel'],
    hide: ['pin'],
    queries: {
      shadowed: { sql: 'select 2 as n', single: true },
      join: { document: { from: '@enrol', where: { name: { $param: 'as' } } }, params: { as: { type: 'string' } } },
    },
    roles: {
      anon: {
        tables: { member: { read: true } },
        queries: ['*', 'area', 'pick', 'echo', 'doubled', 'find', 'enrol', 'raise_dues', 'count_to', 'expel'],
      },
      starred: { tables: { '*': { '*': true } }, queries: ['*'] },
      narrow: { tables: { member: { read: { columns: ['name'] } } }, queries: ['find'] },
      masked: { tables: { member: { read: { masks: { dues: { id: 2 } } } } }, queries: ['find'] },
      tableless: { queries: ['find', 'count_to'], limits: { rowsReturned: 2 } },
    },
  });
  const call = async (name: string, where: object, role?: string) =>
    (await club.run({ result: { from: `@${name}`, where } }, { role })).result;

  test('has its overloads told apart by the names of the arguments', async () => {
    expect(await call('area', { side: 3 })).toBe(9);
    expect(await call('area', { height: 5, width: 2 })).toBe(10);
    expect(await call('area', { height: 5, width: 2, scale: null })).toBeNull();
  });

  test('takes and answers values as columns do', async () => {
    const where = { big: '9007199254740993', day: '2024-02-29', tags: ['a"', null], doc: { k: ["'"] } };
    expect(await call('echo', where)).toEqual({
      big2: '9007199254740994',
      next_day: '2024-03-01',
      tags2: where.tags,
      doc2: where.doc,
      column5: true,
    });
  });

  test('stays a modifier, takes a $ref, and gives way to a configured query', async () => {
    expect(
      await club.run({
        member: { include: [{ doubled: 'id' }], where: { id: 1 } },
        '@doubled': { where: { amount: { $ref: ['member', 0, 'id'] } } },
        '@shadowed': {},
      }),
    ).toEqual({ member: [{ id: 2 }], doubled: 4, shadowed: { n: 2 } });
  });

  test('that is volatile writes once, in the transaction of the document', async () => {
    expect(await call('enrol', { name: 'Bo' })).toEqual({ id: 2, name: 'Bo', dues: null });
    expect(await call('raise_dues', { amount: 0 })).toEqual([{ id: 1, name: 'Ann', dues: 5 }]);
    expect(await call('count_to', { last: 2 })).toEqual([{ count_to: 1 }, { count_to: 2 }]);
    const clash = await club.refusal({ '@expel': { where: { who: 'Bo' } }, '@enrol': { where: { name: 'Ann' } } });
    expect(clash).toMatchObject({ code: 'conflict', path: ['@enrol'] });
    expect(await club.ids('member')).toEqual([1, 2]);
    expect(await call('expel', { who: 'Bo' })).toBeNull();
    expect(await club.ids('member')).toEqual([1]);
  });

  test('that is volatile is a write, also in a stored document', async () => {
    const options = { caller: { role: 'anon', claims: {} }, readOnly: true };
    for (const document of [{ '@enrol': { where: { name: 'Cy' } } }, { '@join': { where: { as: 'Cy' } } }])
      await expect(club.pipeline.run(document, options)).rejects.toThrow(/write/);
    expect(await call('join', { as: 'Cy' })).toMatchObject({ name: 'Cy' });
    await call('expel', { who: 'Cy' });
  });

  test("shows of a table's row only the columns that the role reads", async () => {
    expect(await call('find', ANN.where)).toEqual({ id: 1, name: 'Ann', dues: 5 });
    expect(await call('find', ANN.where, 'narrow')).toEqual({ name: 'Ann' });
    expect(await call('find', ANN.where, 'masked')).toEqual({ id: 1, name: 'Ann' });
    expect(await call('find', ANN.where, 'tableless')).toEqual({});
    expect(await call('find', { ...ANN.where, least_dues: 99 }, 'tableless')).toBeNull();
  });

  test.each<[object, string, string, string[], string]>([
    [{ '@doubled': { where: { amount: 1 } } }, 'starred', 'unknown_query', [], 'no named query'],
    [{ '@enrol': { where: { name: 'Di' } } }, 'narrow', 'unknown_query', [], 'no named query'],
    [{ '@area': { where: { sid: 1 } } }, 'anon', 'invalid_document', ['where', 'sid'], 'no parameter "sid"'],
    [{ '@area': { where: { width: 1 } } }, 'anon', 'invalid_document', ['where', 'height'], 'needs the parameter'],
    [{ '@area': { where: { width: 1, side: 1 } } }, 'anon', 'invalid_document', ['where'], 'fit none'],
    [{ '@pick': { where: { a: 1 } } }, 'anon', 'invalid_document', ['where'], 'fit several'],
    [{ '@area': { where: { side: 1.5 } } }, 'anon', 'invalid_value', ['where', 'side'], ''],
    [{ '@count_to': { where: { last: 3 } } }, 'tableless', 'limit_exceeded', [], 'rowsReturned'],
    [{ member: { include: [{ area: 'dues' }] } }, 'starred', 'invalid_document', ['include', 0, 'area'], 'area'],
  ])('refuses %j to %s', async (document, role, code, place, words) => {
    const error = await club.refusal(document, { role });
    expect(error).toMatchObject({ code, path: [...Object.keys(document), ...place] });
    expect(error.message).toContain(words);
  });

  test('is described as the role sees it', () => {
    const described = (role: string, query: string) =>
      club.pipeline.describe(role).queries.find(({ name }) => name === query);
    const [text, integer] = [{ type: ['string', 'null'] }, { type: ['integer', 'null'] }];
    expect(described('narrow', 'find')).toEqual({
      name: 'find',
      params: [
        { name: 'called', required: true, schema: text },
        { name: 'least_dues', required: true, schema: integer },
      ],
      writes: false,
      result: { type: ['object', 'null'], properties: { name: text }, required: ['name'] },
    });
    expect(described('anon', 'area')?.params.map(({ required }) => required)).toEqual([false, false, false, false]);
    expect(described('anon', 'expel')).toMatchObject({ writes: true, result: { type: 'null' } });
    expect(described('anon', 'join')?.writes).toBe(true);
    expect(club.pipeline.describe('starred').queries.map(({ name }) => name)).toEqual(['shadowed', 'join']);
  });

  test('is in the generated types', () => {
    const types = typeScriptFor(club.pipeline.describe('narrow'));
    expect(types).toContain('params: { called: string | null; least_dues: number | bigint | null }');
    expect(types).toContain('result: { name: string | null } | null');
  });

  test('answers GET unless it writes', async () => {
    const { http } = await serve({ functions: ['area', 'expel'] }, engine, SCHEMA);
    await http.get('/@area?width=2&height=5').expect(200, { area: 10 });
    expect(refusal(await http.get('/@expel?who=Ann'))).toEqual([400, 'unsupported']);
  });

  test.each([
    ['same', 'the same names of arguments'],
    ['sets', 'only one of its forms can be a table'],
  ])('does not start as %s', async (name, reason) => {
    expect(await startFailure(club.db, { functions: [name] })).toContain(reason);
  });
});
