import type { Dice } from '../support/dice.js';
import { hasMask, isUnreadable, type Role } from '../support/roles.js';
import { type Data, isTrashed, type Row, type Schema } from '../support/schema.js';
import { drawPathOutput, named } from './outputs.js';

/** Under the key `sentBack`, a write of live rows just as a role with masks reads them. */
export function drawSentBack(dice: Dice, schema: Schema, role: Role, data: Data, readable: Schema): Row {
  const from = dice.pick(['team', 'task', 'task', 'tag']);
  const { columns, bin } = schema[from];
  const names = Object.keys(columns).filter(
    (name) => name !== bin && columns[name].kind !== 'stamp' && !isUnreadable(role, from, name),
  );
  const isMasked = (row: Row, name: string) => hasMask(role, from, name) && !role.unmasked![from](row, data);
  const live = data[from].filter((row) => !isTrashed(schema[from], row));
  const rows = dice
    .some(live, 2, 5)
    .map((row) => Object.fromEntries(names.map((name) => [name, isMasked(row, name) ? null : row[name]])));
  const source = { dice, schema: readable };
  const paths = named(
    source,
    dice.times(1, 3, () => drawPathOutput(source, readable[from])),
    names,
  );
  const returning = { include: ['*', ...paths.map(({ entry }) => entry)] };
  return { sentBack: { from, [dice.pick(['fix', 'fixOrAdd'])]: rows, returning } };
}
