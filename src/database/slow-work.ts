// On an embedded database a document starts in the main thread, where most take microseconds. If a statement takes
// long, the document is rolled back and run again in another process.
import { Overflow } from '../dialects/dialect.js';
import { NoAside } from './aside-pool.js';
import type { Transaction } from './transaction.js';

/** How long a statement may keep other requests waiting. */
const TURN_MS = 40;
/** The other process is up to three times as quick, and a document that comes back too early wastes a whole turn. */
const QUICK_MS = TURN_MS / 4;

export interface Movable {
  /** Whether it is known to be long. */
  readonly isHeavy: boolean;
  /** Its cached plans, by which a slow document is recognised next time. */
  readonly plans: readonly object[];
  /** Its named queries of SQL. Those cannot be stopped in the main thread, so they count as slow until one run is quick. */
  readonly queries: readonly object[];
}

const wasSlow = new WeakMap<object, boolean>();

export async function whereItFits<T>(
  transaction: Transaction,
  { isHeavy, plans, queries }: Movable,
  run: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  const { usage } = transaction;
  const remember = (known: readonly object[], isSlow: boolean): void =>
    known.forEach((each) => wasSlow.set(each, isSlow));
  if (!isHeavy && !plans.some((plan) => wasSlow.get(plan)) && !queries.some((query) => wasSlow.get(query) ?? true)) {
    try {
      // V8 is many times slower to add a key after a spread than before it.
      return await run({ turnMs: TURN_MS, ...transaction });
    } catch (error) {
      if (!(error instanceof Overflow && error.of === 'turn')) throw error;
    } finally {
      if (usage.databaseMs > TURN_MS) remember(queries, true);
    }
  }
  const known = [...plans, ...queries];
  remember(known, true);
  const spentMs = usage.databaseMs;
  try {
    const result = await run({ ...transaction, isAside: true });
    remember(known, usage.databaseMs - spentMs > QUICK_MS);
    return result;
  } catch (error) {
    if (!(error instanceof NoAside)) throw error;
    return run(transaction);
  }
}
