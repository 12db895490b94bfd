import type { Veil } from '../model/veil.js';
import type { Dice } from '../support/dice.js';
import type { Schema } from '../support/schema.js';
import { poolOf } from './data.js';
import { drawPathTest, drawWhere } from './where.js';

/** Row rules and masks that are any filters, and that most rows pass. */
export function drawVeil(dice: Dice, schema: Schema): Veil {
  const source = { dice, schema };
  const tables = Object.entries(schema).map(([name, { columns, computed, key, bin }]) => {
    const byKey = () => ({ [key[0]]: ['in', dice.some(poolOf(schema[name], key[0]), 2, 4)] });
    const byPath = () => drawPathTest(source, schema[name]) ?? byKey();
    const rule = () => ({ $any: [byPath(), drawWhere(source, name, 0), byKey()] });
    const maskable = Object.keys({ ...columns, ...computed }).filter((it) => !key.includes(it) && it !== bin);
    const masked = maskable.filter((column) => dice.chance(columns[column]?.refers ? 0.6 : 0.35));
    // A mask is planned for each use of each column, so a long one would slow every case.
    const mask = dice.chance(0.4) ? { ...byPath(), or: byKey() } : byKey();
    const masks = Object.fromEntries(masked.map((column) => [column, mask]));
    return [name, { masks, ...dice.maybe(0.3, () => ({ where: rule() })) }];
  });
  return Object.fromEntries(tables);
}
