import { describe, expect, test } from '@jest/globals';
import { jsonSchemaFor } from '../../src/typegen/index.js';
import { BOARD, KIOSK, ODD, ODD_NAMES, ringOf } from './support/descriptions.js';
import { MISSPELT, POSTGRES_READS, READS, WRITES } from './support/documents.js';
import { validatorOf } from './support/validator.js';

describe('for the board', () => {
  const isValid = validatorOf(jsonSchemaFor(BOARD));

  test.each([...READS, ...POSTGRES_READS, ...WRITES])('passes %s', (_, document) => {
    expect(isValid(document) || isValid.errors).toBe(true);
  });

  test.each(MISSPELT.map(([document]) => [document]))('refuses %j', (document) => {
    expect(isValid(document)).toBe(false);
  });
});

test('names of any spelling are known, and others are not', () => {
  const isValid = validatorOf(jsonSchemaFor(ODD));
  for (const name of ODD_NAMES) {
    expect(isValid({ [name]: { include: [name], where: { [name]: name }, with: { [`${name}!`]: {} } } })).toBe(true);
    expect(isValid({ other: { from: name, add: { [name]: name } }, [`@${name}`]: { where: { [name]: name } } })).toBe(
      true,
    );
    expect(isValid({ [name]: { include: [`${name}!.id`], where: { [`${name}!.id`]: 1 } } })).toBe(true);
    expect(isValid({ [name]: { include: [`${name}!x.id`] } })).toBe(false);
    expect(isValid({ [name]: { where: { [name]: 'other' } } })).toBe(false);
    expect(isValid({ [name]: { include: [`${name}s`] } })).toBe(false);
  }
});

test('a role without aggregates gets none, and a registered modifier wins over an expression', () => {
  const isValid = validatorOf(jsonSchemaFor({ ...KIOSK, tables: KIOSK.tables.filter(({ name }) => name === 'tag') }));
  const reads = [
    { include: [{ concat: 'label' }], page: { size: 1, total: false } },
    { include: [{ concat: ['label'], as: 'a' }] },
    { include: [{ count: '*' }] },
    { page: { size: 1, total: true } },
  ];
  expect(reads.map((tag) => isValid({ tag }))).toEqual([true, false, false, false]);
});

test('a table called debug is reached with from', () => {
  const isValid = validatorOf(
    jsonSchemaFor({ ...BOARD, tables: [{ ...ringOf(1).tables[0], name: 'debug', relations: [] }] }),
  );
  expect([isValid({ rows: { from: 'debug' }, debug: true }), isValid({ debug: { limit: 1 } })]).toEqual([true, false]);
});

test('a role that is granted nothing can send the empty document alone', () => {
  const isValid = validatorOf(jsonSchemaFor({ ...BOARD, debug: false, tables: [], queries: [] }));
  expect([{}, { task: {} }, { debug: true }].map((document) => isValid(document))).toEqual([true, false, false]);
});

test("a parameter's own references still lead to its own definitions", () => {
  const schema = {
    type: 'array',
    items: { anyOf: [{ $ref: '#/definitions/id' }, { $ref: '#' }] },
    definitions: { id: { type: 'integer' } },
  };
  const query = { name: 'tree', writes: false, params: [{ name: 'ids', required: true, schema }] };
  const isValid = validatorOf(jsonSchemaFor({ ...BOARD, tables: [], queries: [query] }));
  expect(
    [
      [1, [2]],
      [1, ['2']],
    ].map((ids) => isValid({ '@tree': { where: { ids } } })),
  ).toEqual([true, false]);
});

test('it grows in step with the number of tables', () => {
  const [small, large] = [20, 200].map((size) => JSON.stringify(jsonSchemaFor(ringOf(size))).length);
  expect(large / small).toBeLessThan(10.5);
});
