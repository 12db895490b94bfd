import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { HARBOUR, pagedThrough } from './harbour.js';

describe.each(ENGINES)('%s', (engine) => {
  const harbour = useFixture(engine, HARBOUR, { limits: { relationDepth: 2, terms: 200 } });
  const boats = async (read) => (await harbour.run({ boat: read })).boat;
  const ids = (where) => harbour.ids('boat', { where });

  test('a path that leads nowhere gives null, and drops no row', async () => {
    expect(await boats({ include: ['mooring.port.name', { column: ['mooring', 'port', 'facts', 'cranes'] }] })).toEqual(
      [['Bergen', 4], ['Bergen', 4], ['Cadiz', 11], [], [], []].map(([name = null, cranes = null]) => ({
        name,
        cranes,
      })),
    );
  });

  test('a column with a dot in its name is no path', async () => {
    expect(await boats({ include: ['a.b'], where: { 'a.b': 7 } })).toEqual([{ 'a.b': 7 }]);
  });

  test.each([
    [{ 'mooring.port.name': 'Bergen' }, [1, 2]],
    [{ 'mooring.port.name': 'Atlantis' }, []],
    [{ 'mooring.port.name': null }, [4, 5, 6]],
    [{ 'mooring.port.name': ['!=', null] }, [1, 2, 3]],
    [{ 'mooring.port.name': ['!=', 'Bergen'] }, [3]],
    [{ $not: { 'mooring.port.name': 'Bergen' } }, [3]],
    [{ $not: { 'mooring.port.name': ['!=', null] } }, [4, 5, 6]],
    [{ 'mooring.label': ['in', 'Fish dock', null] }, [3, 5, 6]],
    [{ 'mooring.label': ['notIn', 'Fish dock'] }, [1, 2, 4]],
    [{ 'mooring.label': ['notIn', []] }, [1, 2, 3, 4, 5, 6]],
    [{ 'mooring.fee': ['between', 10, 30], 'mooring.label': ['icontains', 'I'] }, [3, 4]],
    [{ 'mooring.fee': 40, or: { 'mooring.port.facts.cranes': ['>', 5] } }, [3, 5]],
    [{ draught: ['>', { $column: 'mooring.depth' }] }, [2]],
    [{ 'mooring.depth': { $column: 'draught' } }, [3]],
    [{ crew: ['<', { $column: 'mooring.port.facts.cranes' }] }, [1, 3]],
    [{ crew: ['!=', { $column: 'berths' }] }, [1, 4, 5]],
    [{ crew: ['between', { $column: 'berths' }, 5] }, [4]],
    [{ crew: ['in', 0, { $column: 'berths' }] }, [2, 3]],
    [{ speed: ['>', { $column: 'crew' }] }, [1, 2, 4]],
    [{ seen: { $column: 'launched' } }, [2]],
    [{ name: ['<', { $column: 'mooring.label' }] }, [2, 4]],
  ])('%j', async (where, expected) => {
    expect(await ids(where)).toEqual(expected);
  });

  test('an order by a path has pages', async () => {
    const read = {
      include: ['id'],
      order: [{ 'mooring.port.name': 'desc nulls first' }, { 'mooring.fee': 'desc nulls last' }],
    };
    const expected = [5, 4, 6, 3, 1, 2].map((id) => ({ id }));
    expect(await boats(read)).toEqual(expected);
    expect(await pagedThrough(harbour, 'boat', read)).toEqual(expected);
  });

  test('groups go by a path, or by the name of its output', async () => {
    const include = ['mooring.port.name', { sum: 'mooring.fee' }];
    const expected = [
      { name: 'Bergen', sum: 20 },
      { name: 'Cadiz', sum: 20 },
      { name: null, sum: 70 },
    ];
    for (const group of ['name', 'mooring.port.name'])
      expect(
        await pagedThrough(harbour, 'boat', { include, groupBy: [group], order: { name: 'asc nulls last' } }),
      ).toEqual(expected);
    expect(await boats({ include, groupBy: ['name'], having: { 'mooring.port.name': 'Cadiz' } })).toEqual([
      expected[1],
    ]);
    const byKey = {
      include: ['mooring.label', { count: '*' }],
      groupBy: ['mooring_id'],
      having: { 'mooring.fee': 10 },
    };
    expect(await boats(byKey)).toEqual([{ label: 'North quay', count: 2 }]);
    expect(await harbour.refusal({ boat: { include: ['mooring.label'], groupBy: ['crew'] } })).toMatchObject({
      code: 'invalid_document',
      path: ['boat', 'include', 0],
    });
  });

  test('paths stand in related levels, and in what a write finds and answers', async () => {
    const below = { include: ['mooring.label'], where: { 'mooring.fee': 20 } };
    expect(await harbour.run({ mooring: { include: ['port.name'], with: { boat: below } } })).toEqual({
      mooring: [{ name: 'Cadiz', boat: [{ label: 'Fish dock' }] }],
    });
    const returning = { include: ['id', 'mooring.port.name'] };
    expect(
      await harbour.run({
        boat: { fix: { crew: 9 }, where: { 'mooring.port.name': 'Cadiz' }, returning },
        more: { from: 'boat', add: { id: 9, mooring_id: 1 }, returning },
        debug: { dryRun: true },
      }),
    ).toMatchObject({ boat: [{ id: 3, name: 'Cadiz' }], more: [{ id: 9, name: 'Bergen' }] });
  });

  test.each([
    [{ include: ['moorin.label'] }, 'unknown_column', ['include', 0], 'Did you mean "mooring"?'],
    [{ where: { 'mooring.port.nam': 1 } }, 'unknown_column', ['where', 'mooring.port.nam'], 'Did you mean "name"?'],
    [{ order: { 'mooring.lable': 'asc' } }, 'unknown_column', ['order', 'mooring.lable'], 'Did you mean "label"?'],
    [{ where: { crew: { $column: 'berth' } } }, 'unknown_column', ['where', 'crew'], 'Did you mean "berths"?'],
    [{ include: ['mooring.boat.name'] }, 'unknown_column', ['include', 0], '"boat" is a relation to many rows.'],
    [{ include: ['name.first'] }, 'unknown_column', ['include', 0], undefined],
    [{ where: { crew: { $column: 'name' } } }, 'invalid_document', ['where', 'crew'], undefined],
    [{ where: { name: ['like', { $column: 'name' }] } }, 'unsupported', ['where', 'name', 1], undefined],
    [{ include: ['name', 'mooring.port.name'] }, 'duplicate_key', ['include', 1], 'Rename one with "as" or "from".'],
  ])('%j is refused', async (read, code, path, hint) => {
    const error = await harbour.refusal({ boat: read });
    expect([error.code, error.path, error.hint]).toEqual([code, ['boat', ...path], hint]);
  });

  test('the relations of a path count with the levels around it, and its steps as terms', async () => {
    const nested = { mooring: { maybeWith: { boat: { include: ['mooring.port.name'] } } } };
    expect(await harbour.refusal(nested)).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringContaining('relationDepth'),
    });
    const filter = { mooring: { where: { $some: { boat: { 'mooring.port.id': 1 } } } } };
    expect(await harbour.refusal(filter)).toMatchObject({ code: 'limit_exceeded' });
    const long = { port: { include: [`facts${'.a'.repeat(200)}`] } };
    expect(await harbour.refusal(long)).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringContaining('terms'),
    });
  });

  describe('expressions', () => {
    const NONE = [null, null, null];
    test.each([
      [{ times: ['draught', 'crew'] }, [0.3, 31.5, 0, 2, null, null]],
      [{ plus: ['draught', 0.2, 'mooring.depth'] }, [4.8, 9.95, 4.4, 10.2, null, null]],
      [{ minus: ['crew', 'berths', -1] }, [0, 1, null, 2, 0, null]],
      [{ times: ['speed', 0.5] }, [3.25, 6, null, 1.5, null, null]],
      [{ times: ['mooring.port.facts.cranes', 0.1] }, [0.4, 0.4, 1.1, ...NONE]],
      [{ dividedBy: ['berths', { plus: ['crew', 'crew', -4] }] }, [2, 0.75, null, null, -1, null]],
      [{ coalesce: ['berths', 'draught', { value: null }] }, [4, 6, 2.1, 1, 2, 0]],
      [{ coalesce: ['is_insured', { value: false }] }, [true, false, true, false, false, true]],
      [
        { coalesce: ['launched', { value: '1999-01-01' }] },
        ['2020-02-29', '2024-03-04', '1999-01-01', '2001-11-05', '1999-01-01', '1999-01-01'],
      ],
      [
        { year: { coalesce: ['seen', 'mooring.port.deleted_at', { value: '1999-01-01T10:00:00Z' }] } },
        [2024, 2024, 2023, 1999, 1999, 1999],
      ],
      [{ coalesce: ['mooring.port.facts.cranes', 'name'] }, [4, 4, 11, 'Ghost', 'Drifter', null]],
      [
        { concat: ['mooring.port.name', { value: '/' }, 'draught', 7] },
        ['Bergen/0.17', 'Bergen/5.257', 'Cadiz/2.17', '/17', '/7', '/37'],
      ],
      [
        { concat: ['is_insured', 'launched', 'speed'] },
        ['true2020-02-296.5', 'false2024-03-0412', 'true', '2001-11-053', 'false', 'true'],
      ],
      [
        { concat: ['seen', 'mooring.port.facts.cranes'] },
        ['2024-03-03 23:30:004', '2024-03-04 08:00:004', '2023-12-31 12:00:0011', '', '', ''],
      ],
      [
        { uppercase: { concat: [{ trim: 'mooring.port.name' }, { length: 'name' }] } },
        ['BERGEN4', 'BERGEN9', 'CADIZ16', '5', '7', ''],
      ],
    ])('%j is the same as an output and in SQL', async (expression, values) => {
      const output = { ...expression, as: 'v' };
      expect(await boats({ include: [output] })).toEqual(values.map((v) => ({ v })));
      const idsOf = (value) => values.flatMap((each, index) => (each === value ? index + 1 : []));
      const groups = await pagedThrough(harbour, 'boat', { include: [output, { count: '*' }], groupBy: ['v'] });
      expect(new Set(groups)).toEqual(
        new Set([...new Set<unknown>(values)].map((v) => ({ v, count: idsOf(v).length }))),
      );
      for (const v of new Set<unknown>(values))
        expect(await harbour.ids('boat', { include: ['id', output], having: { v } })).toEqual(idsOf(v));
    });

    test('whole numbers and decimals stay exact past what a double holds', async () => {
      const include = `[{"times": ["crew", 9007199254740993, 1000], "as": "a"}, {"plus": ["draught", 12345678901234567890.01], "as": "b"}]`;
      expect(await harbour.run(`{"boat": {"include": ${include}, "limit": 1}}`)).toEqual({
        boat: { a: '27021597764222979000', b: '12345678901234567890.11' },
      });
    });

    test('they nest with aggregates, which take a filter of their own', async () => {
      const insured = { is_insured: true };
      const include = [
        { sum: { times: ['draught', 'crew'] } },
        { count: '*', where: insured },
        { max: 'name', where: { 'mooring.fee': 10 } },
        { dividedBy: [{ count: '*', where: insured }, { count: '*' }], as: 'share' },
        { coalesce: [{ sum: 'crew', where: { id: 0 } }, 0], as: 'none' },
      ];
      expect(await boats({ include })).toEqual([{ sum: 33.8, count: 3, max: 'Tern', share: 0.5, none: 0 }]);
      const perMooring = {
        include: ['id', { minus: ['fee', { sum: 'crew', of: 'boat', where: insured }], as: 'left' }],
      };
      expect(
        await harbour.ids('mooring', { ...perMooring, having: { left: ['>', 0] }, order: { left: 'desc' } }),
      ).toEqual([2, 1]);
    });

    test('an output may hold what only the gateway computes', async () => {
      const include = [{ concat: [{ wordcase: 'mooring.label' }, { value: '!' }], as: 'v' }];
      expect(await boats({ include, limit: 1 })).toEqual({ v: 'North Quay!' });
      expect(await harbour.refusal({ boat: { include, order: { v: 'asc' } } })).toMatchObject({ code: 'unsupported' });
    });

    test('a constant stays text', async () => {
      const value = `'); drop table boat; -- \\ ? $1`;
      const read = { include: [{ concat: [{ value }, 'id'], as: 'v' }], distinct: true, limit: 1 };
      expect(await boats(read)).toEqual({ v: `${value}1` });
    });

    test.each([
      [{ plus: ['crew', 1] }, 'invalid_document', []],
      [{ plus: ['crew'], as: 'v' }, 'invalid_document', ['plus']],
      [{ dividedBy: [1, 2, 3], as: 'v' }, 'invalid_document', ['dividedBy']],
      [{ times: ['crew', 'name'], as: 'v' }, 'invalid_document', ['times', 1]],
      [{ times: ['crew', true], as: 'v' }, 'invalid_document', ['times', 1]],
      [{ times: ['crew', { value: 'two' }], as: 'v' }, 'invalid_value', ['times', 1, 'value']],
      [{ coalesce: ['crew', 'name'], as: 'v' }, 'invalid_document', ['coalesce']],
      [{ coalesce: ['launched', { value: 'soon' }], as: 'v' }, 'invalid_value', ['coalesce', 1, 'value']],
      [{ concat: ['name', ' '], as: 'v' }, 'unknown_column', ['concat', 1]],
      [{ uppercase: 'name', where: {} }, 'invalid_document', ['uppercase']],
    ])('%j is refused', async (output, code, path) => {
      expect(await harbour.refusal({ boat: { include: [output] } })).toMatchObject({
        code,
        path: ['boat', 'include', 0, ...path],
      });
    });

    test('nesting whose SQL would grow without bound is refused', async () => {
      const nested = Array.from({ length: 12 }).reduce(
        (inner) => ({ coalesce: ['facts.a', { concat: [inner] }] }),
        'name',
      );
      expect(
        await harbour.refusal({ port: { include: [{ ...(nested as object), as: 'v' }], distinct: true } }),
      ).toMatchObject({
        code: 'limit_exceeded',
      });
    });
  });

  test.each([
    [{ text: 'ERN north' }, [1]],
    [{ text: 'e' }, [1, 2, 3, 4, 5]],
    [{ text: '100%' }, [3]],
    [{ text: '_' }, []],
    [{ text: ' ' }, [1, 2, 3, 4, 5, 6]],
    [{ text: '11 dock' }, [3]],
    [{ text: 'tern or ghost' }, []],
    [{ text: 'tern or ghost', syntax: 'web' }, [1, 4]],
    [{ text: '"north  quay" -seal', syntax: 'web' }, [1]],
    [{ text: '"quay north"', syntax: 'web' }, []],
    [{ text: '-quay -pier', syntax: 'web' }, [3, 5, 6]],
  ])('a search in paths for %j', async (search, expected) => {
    expect(
      await harbour.ids('boat', { search: { ...search, in: ['name', 'mooring.label', 'mooring.port.facts.cranes'] } }),
    ).toEqual(expected);
  });
});
