import type { Dice } from '../support/dice.js';
import type { Row } from '../support/schema.js';
import { MEMBERS } from './data.js';

/** None continues another. */
const PATHS = ['v', 'w', 'n', 'n', 'deep.0', 'deep.k', 'deep.2', 'fresh.0.k'];

/** The keys of a `fix` that change places inside `meta`. */
export function drawJsonChanges(dice: Dice): Row {
  const change = (path: string) => {
    if (dice.chance(path === 'n' ? 0.7 : 0.1)) return { $inc: dice.pick([1, 0.2, -2]) };
    return dice.chance(0.45) ? { $unset: true } : dice.pick([...MEMBERS, null]);
  };
  return Object.fromEntries(dice.some(PATHS, 1, 3).map((path) => [`meta.${path}`, change(path)]));
}
