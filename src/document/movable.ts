import type { Step } from '../actions/dispatch.js';
import type { Movable } from '../database/slow-work.js';
import { hasOperationHooks } from './hooks.js';
import type { PreparedKeys } from './prepare-keys.js';

/** No one statement of such a batch is slow, but together they hold the connection for long. */
const MANY_ROWS = 5000;

function stepsOf({ keys }: PreparedKeys, found: Step[] = []): Step[] {
  for (const { step } of keys) {
    if (step.action === 'namedQuery' && step.body.form === 'document') stepsOf(step.body.prepared, found);
    else found.push(step);
  }
  return found;
}

/** Undefined if the document runs code of the application's, which gets the main connection and must not run twice. */
export function movableOf(document: PreparedKeys): Movable | undefined {
  const { dialect, config, queries } = document.preparation.model;
  if (!dialect.isEmbedded || hasOperationHooks(config.hooks)) return undefined;
  const movable = { isHeavy: false, plans: [] as object[], queries: [] as object[] };
  for (const step of stepsOf(document)) {
    if (step.action === 'select') movable.plans.push(step.level);
    else if (step.action !== 'namedQuery') movable.isHeavy ||= 'rows' in step && (step.rows?.length ?? 0) > MANY_ROWS;
    else if (step.body.form === 'sql') movable.queries.push(queries.get(step.table.slice(1)) ?? step);
    else return undefined;
  }
  return movable;
}
