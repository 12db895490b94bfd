// On an embedded database a document starts in the main thread, where most take microseconds. If a statement takes
// long, the document is rolled back and run again in another process.
import { Overflow } from '../dialects/dialect.js';
import { NoAside } from './aside-pool.js';
import type { Transaction } from './transact.js';

/** How long a statement may keep other requests waiting. */
const TURN_MS = 40;

export interface Movable {
  /** Whether it is known to be long, or has statements that cannot be stopped in the main thread. */
  readonly isHeavy: boolean;
  /** Its cached plans, by which a slow document is recognised next time. */
  readonly plans: readonly object[];
}

const slowPlans = new WeakSet<object>();

export async function whereItFits<T>(
  transaction: Transaction,
  { isHeavy, plans }: Movable,
  run: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  if (!isHeavy && !plans.some((plan) => slowPlans.has(plan))) {
    try {
      return await run({ ...transaction, turnMs: TURN_MS });
    } catch (error) {
      if (!(error instanceof Overflow && error.of === 'turn')) throw error;
    }
  }
  for (const plan of plans) slowPlans.add(plan);
  const { usage } = transaction;
  const spentMs = usage.databaseMs;
  try {
    const result = await run({ ...transaction, isAside: true });
    if (usage.databaseMs - spentMs < TURN_MS / 2) for (const plan of plans) slowPlans.delete(plan);
    return result;
  } catch (error) {
    if (!(error instanceof NoAside)) throw error;
    return run(transaction);
  }
}
