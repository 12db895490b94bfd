import type { Dice } from '../support/dice.js';
import { hasMask, isUnreadable, type Role } from '../support/roles.js';
import { type Data, referencesOf, type Row, type Schema } from '../support/schema.js';
import { drawRow, drawStoredCell, fits } from './data.js';

const sees = (role: Role, table: string, row: Row, data: Data) => role.sees[table]?.(row, data) ?? false;

function isSecret(schema: Schema, role: Role, table: string, row: Row, column: string, data: Data) {
  if (role.blindTo?.[table]?.(row, {})) return column !== 'id' && column !== schema[table].bin;
  return isUnreadable(role, table, column) || (hasMask(role, table, column) && !role.unmasked![table](row, data));
}

function viewOf(schema: Schema, role: Role, data: Data) {
  // Whether a row is the caller's own is no secret, even in a hidden column: the rules act on it.
  const shown = (table: string, row: Row) => [
    row.owner === 1,
    Object.entries(row).filter(([name]) => !isSecret(schema, role, table, row, name, data)),
  ];
  const visible = (table: string) => data[table].filter((row) => sees(role, table, row, data));
  return JSON.stringify(Object.keys(schema).map((table) => visible(table).map((row) => shown(table, row))));
}

/** Which of the rows that the role sees would take which others to the bin. */
const cascadesOf = (schema: Schema, role: Role, data: Data) =>
  Object.entries(schema).flatMap(([name, { cascade = [], relations }]) =>
    cascade.map((relation) => {
      const { table, near, far } = relations[relation];
      const [parents, children] = [name, table].map((it) => data[it].filter((row) => sees(role, it, row, data)));
      return children.map((child) => parents.findIndex((row) => row[near] !== null && row[near] === child[far]));
    }),
  );

const isSound = (schema: Schema, data: Data, changed: string) =>
  data[changed].every((row, index) => fits(schema[changed], row, data[changed].slice(0, index))) &&
  referencesOf(schema).every(
    ({ from, name, refers: { table, column, rule } }) =>
      rule === 'declared' ||
      data[from].every((row) => row[name] === null || data[table].some((parent) => parent[column] === row[name])),
  );

/**
 * Other data that looks the same to the role: rows that it cannot see come, go and change, as do the columns that it
 * cannot read and the values behind its masks. A cascade shows where it leads to a role that `writes`, whichever columns it goes by.
 */
export function drawTwin(dice: Dice, schema: Schema, role: Role, original: Data, writes: boolean) {
  const knownOf = (data: Data) => viewOf(schema, role, data) + (writes ? cascadesOf(schema, role, data) : '');
  const known = knownOf(original);
  let data = original;
  for (const [name, table] of Object.entries(schema)) {
    const attempt = (rows: Row[]) => {
      const changed = { ...data, [name]: rows };
      if (isSound(schema, changed, name) && knownOf(changed) === known) data = changed;
    };
    for (const row of original[name]) {
      const index = data[name].indexOf(row);
      const visible = sees(role, name, row, data);
      const redrawn = Object.keys(row).filter(
        (column) => !table.key.includes(column) && (!visible || isSecret(schema, role, name, row, column, data)),
      );
      const harmless = redrawn.filter((column) => column !== 'owner' && column !== 'code');
      for (const columns of redrawn.length ? [harmless, redrawn] : []) {
        const cells = columns.map((column) => [column, drawStoredCell(dice, schema, name, column, data)]);
        attempt(data[name].with(index, { ...row, ...Object.fromEntries(cells) }));
      }
      if (!visible && dice.chance(0.4)) attempt(data[name].toSpliced(index, 1));
    }
    // A code that other rows refer to cannot just change. It can change hands.
    const holders = data[name].filter((row) => 'code' in row && isSecret(schema, role, name, row, 'code', data));
    const passedOn = (row: Row) =>
      holders.includes(row) ? { ...row, code: holders.at(holders.indexOf(row) - 1)!.code } : row;
    if (holders.length) attempt(data[name].map(passedOn));
    for (let count = 0; count < 8; count++) attempt([...data[name], drawRow(dice, schema, name, data)]);
  }
  return data;
}
