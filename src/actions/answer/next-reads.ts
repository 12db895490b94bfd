import type { Query } from '../../database/session.js';
import type { Run } from '../run.js';
import { openingOf } from './opening.js';
import { withKnownVerdicts } from './probes.js';

/** The statements that the run's next steps are sure to begin with, as far as those read and need nothing in between. */
export function queriesOfNextReads({ rendering, nextSteps }: Run): Query[] {
  const queries: Query[] = [];
  for (const step of nextSteps) {
    const bindings = step.action === 'select' && withKnownVerdicts(step.level, step.bindings);
    if (!bindings) break;
    const opening = openingOf(rendering, step.level, bindings);
    queries.push(...opening.queries);
    // A page may not need all of its queries.
    if (!opening.isWhole || opening.queries.length > 1) break;
  }
  return queries;
}
