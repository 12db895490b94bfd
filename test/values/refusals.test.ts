import { describe, expect, test } from '@jest/globals';
import type { Engine } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

/** A column type, a value that it holds, and values that it could hold only by changing them. */
type Case = [type: string, good: unknown, ...bad: unknown[]];

const EVERYWHERE: Case[] = [
  ['bigint', 1, 1.5, '1abc', ' ', true, [1], '9223372036854775808'],
  ['decimal(5, 2)', 1, 1.005, 1000, 'one'],
  ['{double}', 1, '1e400', '1e-400', false],
  ['boolean', true, 2, 'yes'],
  ['varchar(3)', '😀😀😀', 'abcd', 'abc ', 1e300, 'a\0', '\ud800', true, { a: 1 }],
  ['date', '2024-02-29', '2023-02-29', '2018-30-06', '23/06/2018', '2018-06-23T10:00:00Z', 20180623],
  ['{datetime}', '2018-06-23', '2018-06-23T25:00', '0000-00-00 00:00:00', 1529764867],
  ['timestamp(0)', '2018-06-23', '2018-06-23T10:00:61.5Z'],
  ['{bytes}', 'AA==', 'not base64!', 5],
  ['uuid', '123e4567-e89b-42d3-a456-426614174000', '123e4567', 1],
];

const CASES: Record<Engine, Case[]> = {
  postgres: [
    ...EVERYWHERE,
    ['smallint', 1, 32768],
    ['float4', 1, 1e39],
    ['mood', 'sad', 'Sad', 1],
    ['time(0)', '10:00:00', '10:00:00.7', 'noon'],
    ['name', 'a', 'a'.repeat(64)],
    ['inet', '::1', 'nowhere'],
    ['int[]', [1], 1, [1, 'a'], [[1], [2, 3]]],
    ['varchar(2)[]', ['ab'], ['abc']],
    ['jsonb', {}, { a: '\0' }],
  ],
  mysql: [
    ...EVERYWHERE,
    ['tinyint unsigned', 1, -1, 256],
    ['year', 2018, 18],
    ['float(5, 2)', 1, 1.005],
    ["enum('sad', 'ok')", 'sad', 'Sad', 1],
    ["set('a', 'b')", 'a,b', 'a,c'],
    ['time', '10:00:00', '10:00:00.7', 'noon'],
    ['timestamp', '2018-06-23', '1960-01-01'],
    ['binary(2)', 'AAA=', 'AA==', 'AAAA'],
    ['varchar(9) charset latin1', 'é', '東'],
    ['varchar(9) charset utf8mb3', '東', '😀'],
    ['tinytext charset latin1', 'a', 'a'.repeat(256)],
    ['geometry', 'POINT(1 1)', 'nowhere'],
  ],
  sqlite: [...EVERYWHERE, ['numeric', 1, '0.1234567890123456789']],
};

describe.each(ENGINES)('%s', (engine) => {
  const cases = CASES[engine].map(([type, good, ...bad], index) => ({ type, good, bad, column: `c${index}` }));
  const fixture = useFixture(
    engine,
    `${engine === 'postgres' ? "create type mood as enum ('sad', 'ok');" : ''}
    create table cell (id {id}, ${cases.map(({ column, type }) => `${column} ${type} null`).join()}, twice int generated always as (c0 * 2) stored);
    insert into cell (c0) values (null), (null);`,
  );

  test.each(cases)('$type refuses what it would change, and says where', async ({ column, good, bad }) => {
    const got = [];
    const wanted = [];
    for (const value of bad) {
      for (const [action, firstId] of [
        ['add', 3],
        ['fix', 1],
      ] as const) {
        const rows = [good, value].map((given, index) => ({ id: firstId + index, [column]: given }));
        const { code, path } = await fixture.run({ cell: { [action]: rows } }).catch((error) => error);
        got.push({ value, code, path });
        wanted.push({ value, code: 'invalid_value', path: ['cell', action, 1, column] });
      }
    }
    expect(got).toEqual(wanted);
    expect(await fixture.ids('cell', { where: { [column]: null } })).toEqual([1, 2]);
  });

  test('a generated column is read and filtered, and never written', async () => {
    expect(await fixture.refusal({ cell: { fix: [{ id: 1, twice: 2 }] } })).toMatchObject({
      code: 'invalid_value',
      path: ['cell', 'fix', 0, 'twice'],
    });
    expect(await fixture.run({ cell: { fix: { id: 1, c0: 4 }, returning: { include: ['twice'] } } })).toEqual({
      cell: [{ twice: 8 }],
    });
    expect(await fixture.ids('cell', { where: { twice: 8 } })).toEqual([1]);
  });
});
