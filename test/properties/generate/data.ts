import { placeUnder } from '../model/other-keys.js';
import type { Dice } from '../support/dice.js';
import {
  cutToFit,
  hasKey,
  noTimeIn,
  type Column,
  type Data,
  type Kind,
  type Row,
  type Schema,
  type Table,
} from '../support/schema.js';

const utc = (...moments: string[]) => moments.map((moment) => `${moment}+00:00`);

/** Few values, so that filters match and orders tie; awkward ones, so that escaping and folding matter. */
// prettier-ignore
export const POOLS: Record<Kind, any[]> = {
  integer: [-2, 0, 1, 2, 3, 5, 10],
  decimal: [0.1, 0.2, -1.5, 0, 2, 19.99, 100],
  float: [0.5, -2.25, 0, 3, 1024.125],
  boolean: [true, false],
  text: ['', 'a', 'A', 'ab', 'aB c', ' a ', 'a ', 'é', 'Éa', 'ß', 'a%', 'a_b', "it's", 'a\\b', '😀', 'ωMEGA я', 'w6k=', '10', '9', 'a\nb', '[a]*?'],
  date: ['2019-12-31', '2020-01-01', '2020-02-29', '2021-06-30'],
  datetime: utc('2019-12-31T23:59:59.999999', '2020-01-01T00:00:00', '2020-01-01T00:00:00.000001', '2020-02-29T12:30:45.5', '2020-02-29T12:30:45', '2021-06-30T23:00:00'),
  stamp: utc('2022-01-01T10:00:00', '2022-01-01T10:00:00', '2022-03-04T05:06:07.25', '1970-01-01T00:00:01'),
  json: [{}, [], { a: 1 }, { a: 1, b: 'x' }, { b: 'x', 'c.d': null }, { a: { b: [1, 2] } }, ['a', 'b'], ['a', 1], [1, 2], { list: [{ a: 1, b: 'x' }] }],
};

/** What one place inside JSON may hold. Some are alike but for their type. */
export const MEMBERS = [10, 'a', 9.5, 'A', true, -2, '9', 1, 'a ', false, 0.1, 'Éa', 'true', 2, 'null'];
const DEEP = [{ k: 1 }, ['a', { k: 'a' }], { 0: 9.5, k: 'A' }, [2, { k: true }, 3], { 1: { k: 10 } }, undefined, null];

/** Documents that have values of every type under the same keys, or lack the keys. */
export const MIXED_DOCUMENTS: unknown[] = JSON.parse(
  JSON.stringify([
    ...[...MEMBERS, ...MEMBERS, [1, 'a'], [1, 'a'], [1, 'a'], null, undefined].map((v, at) => ({
      v,
      w: at % 4 ? MEMBERS[(at * 7) % 11] : v,
      n: [1, 0.1, 2, 9.5, undefined, -2][at % 6],
      deep: DEEP[at % DEEP.length],
      'c.d': at % 3 ? undefined : at,
    })),
    ...[{}, { 0: 'a' }, ['A', 2]],
  ]),
);

/** The first seven are in use, more or less. */
export const idPool = (column: Column): unknown[] =>
  column.kind === 'text' ? ['a', 'A', 'a ', 'é', '1', '01', "o'", 'b', 'B', '😀'] : [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

export function poolOf(table: Table, name: string): any[] {
  const column = table.columns[name];
  if (name === 'code') return idPool(column);
  return column.refers || table.key.includes(name) ? idPool(column).slice(0, 7) : (column.pool ?? POOLS[column.kind]);
}

function drawTrashCell(dice: Dice, column: Column) {
  const { kind, fallback = null, pool } = column;
  if (pool) return dice.pick(pool);
  if (kind === 'boolean') return dice.chance(0.2);
  return dice.pick(dice.chance(0.2) ? POOLS.stamp : [fallback, fallback, fallback, null, null, noTimeIn(column)]);
}

/** A value that may be written beside the rest of `data`. A unique one may be taken, if all are. */
export function drawCell(dice: Dice, schema: Schema, own: string, name: string, data: Data) {
  const table = schema[own];
  const { required, unique, refers } = table.columns[name];
  if (name === table.bin) return drawTrashCell(dice, table.columns[name]);
  if (!required && dice.chance(name === 'code' ? 0.1 : 0.2)) return null;
  const mayDangle = refers?.rule === 'declared' && dice.chance(0.3);
  const values = !refers
    ? poolOf(table, name)
    : mayDangle
      ? idPool(table.columns[name])
      : data[refers.table].map((row) => row[refers.column]).filter((value) => value !== null);
  const free = unique ? values.filter((value) => data[own].every((row) => row[name] !== value)) : values;
  return dice.pick(free.length || !required ? free : values) ?? null;
}

/** The same, as the column holds it. */
export function drawStoredCell(dice: Dice, schema: Schema, own: string, name: string, data: Data) {
  const column = schema[own].columns[name];
  const value = drawCell(dice, schema, own, name, data);
  return value && (column.kind === 'datetime' || column.kind === 'stamp') ? cutToFit(value, column) : value;
}

export const drawRow = (dice: Dice, schema: Schema, own: string, data: Data): Row =>
  Object.fromEntries(
    Object.keys(schema[own].columns).map((name) => [name, drawStoredCell(dice, schema, own, name, data)]),
  );

/** Whether the row may join the others, by its table's unique and required columns. */
export const fits = (table: Table, row: Row, others: Row[]) =>
  !others.some((other) => hasKey(table, other, row)) &&
  (table.otherKeys ?? []).every((key) => {
    const place = placeUnder(table, key, row);
    return place === undefined || others.every((other) => placeUnder(table, key, other) !== place);
  }) &&
  Object.entries(table.columns).every(([name, { required, unique }]) =>
    row[name] === null ? !required : !(unique && others.some((other) => other[name] === row[name])),
  );

const TRIES: Record<string, number> = { task_tag: 18, line: 8, cover: 6 };

export function drawData(dice: Dice, schema: Schema): Data {
  const data: Data = {};
  for (const [name, table] of Object.entries(schema)) {
    const rows: Row[] = (data[name] = []);
    const tries = dice.chance(0.02) ? 0 : (TRIES[name] ?? 12);
    for (let count = 0; count < tries; count++) {
      const row = drawRow(dice, schema, name, data);
      if (fits(table, row, rows)) rows.push(row);
    }
  }
  // So far a team has only earlier ones as parents. This may close a cycle.
  if (schema.team.columns.parent_id && data.team.length && dice.chance(0.5))
    data.team[0].parent_id = drawCell(dice, schema, 'team', 'parent_id', data);
  return data;
}
