// One thread serves every request, so long work stops now and then to let the others have their turn.
import { setImmediate as nextTurn } from 'node:timers/promises';

/** About ten milliseconds of work, on rows of a usual size. */
const ITEMS_PER_TURN = 4096;

export async function forEachInTurns<T>(items: readonly T[], visit: (item: T) => void): Promise<void> {
  for (let index = 0; index < items.length; index++) {
    if (index && index % ITEMS_PER_TURN === 0) await nextTurn();
    visit(items[index] as T);
  }
}
