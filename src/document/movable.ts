import type { Step } from '../actions/dispatch.js';
import type { Movable } from '../database/slow-work.js';
import { hasOperationHooks } from './hooks.js';
import type { PreparedKeys } from './prepare-keys.js';

/** No one statement of such a batch is slow, but together they hold the connection for long. */
const MANY_ROWS = 5000;

function stepsOf({ keys }: PreparedKeys): Step[] {
  return keys.flatMap(({ step }) =>
    step.action === 'namedQuery' && step.body.form === 'document' ? stepsOf(step.body.prepared) : step,
  );
}

/** Undefined if the document runs code of the application's, which gets the main connection and must not run twice. */
export function movableOf(document: PreparedKeys): Movable | undefined {
  const { dialect, config, queries } = document.preparation.model;
  if (!dialect.isEmbedded || hasOperationHooks(config.hooks)) return undefined;
  const steps = stepsOf(document);
  if (steps.some((step) => step.action === 'namedQuery' && step.body.form !== 'sql')) return undefined;
  return {
    isHeavy: steps.some((step) => 'rows' in step && (step.rows?.length ?? 0) > MANY_ROWS),
    plans: steps.flatMap((step) => (step.action === 'select' ? step.level : [])),
    queries: steps.flatMap((step) => (step.action === 'namedQuery' && queries.get(step.table.slice(1))) || []),
  };
}
