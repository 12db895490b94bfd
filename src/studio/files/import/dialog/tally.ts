import { type Entry, isGood } from '../entry.js';
import type { Plan } from '../import-plan.js';

export interface Tally {
  readonly good: number;
  readonly added: number;
  readonly changed: number;
  /** Those of which the role cannot know whether they are new. */
  readonly matched: number;
  readonly bad: readonly Entry[];
}

export function tallyOf({ entries, isBlind }: Plan): Tally {
  const good = entries.filter(isGood);
  const changed = good.filter(({ isNew }) => !isNew).length;
  const matched = isBlind ? good.filter(({ isNew, hasKey }) => isNew && hasKey).length : 0;
  const bad = entries.filter((entry) => !isGood(entry));
  return { good: good.length, added: good.length - changed - matched, changed, matched, bad };
}
