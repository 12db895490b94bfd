// One thread serves every request, so long work stops now and then to let the others have their turn.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** A few milliseconds of work, on rows of a usual size. */
const ITEMS_PER_TURN = 1024;

export const LONG_TURN_MS = 20;

/** After work that could not be split. A small request needs several turns, and is let through whole. */
export const giveWay = (): Promise<void> => sleep(4);

/** A socket that always has more would be read for up to 2 MB in one turn. Call the result for each of its rows. */
export function pacing(source: { pause(): void; resume(): void }): () => void {
  let rows = 0;
  return () => {
    if (++rows % ITEMS_PER_TURN) return;
    source.pause();
    setImmediate(() => source.resume());
  };
}

export async function forEachInTurns<T>(
  items: readonly T[],
  visit: (item: T) => void,
  perTurn = ITEMS_PER_TURN,
): Promise<void> {
  for (let index = 0; index < items.length; index++) {
    if (index && index % perTurn === 0) await nextTurn();
    visit(items[index] as T);
  }
}

/** Work that yields wherever it may be put aside for a moment. */
export type Work<T> = Generator<undefined, T, undefined>;

export const endsTurn = (index: number): boolean => index > 0 && index % (4 * ITEMS_PER_TURN) === 0;

export function atOnce<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function inTurns<T>(work: Work<T>): Promise<T> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    await nextTurn();
  }
}
