import { DatabaseError } from '../database/database-error.js';
import { timedOut, type Transaction } from '../database/transaction.js';
import type { Model } from '../document/model.js';
import type { PreparedDocument } from '../document/prepare-document.js';
import { CosmicError, type ErrorCode } from '../errors.js';
import type { Answer } from '../pipeline.js';
import { atMost } from './at-most.js';
import type { Models } from './model-loader.js';

/** Refusals that a migration may have made wrong: a new table, column, key, label, length or bin. */
const SCHEMA_DEPENDENT: readonly ErrorCode[] = [
  'unknown_table',
  'unknown_column',
  'unknown_relation',
  'invalid_value',
  'unsupported',
];

/**
 * Prepares and runs a document. If a migration could explain its failure, it gets a second try on the schema as it is
 * now. In a transaction of the application's, one that has begun to run does not.
 */
export async function retryOnNewSchema(
  models: Models,
  { deadline, timeoutMs, outer }: Pick<Transaction, 'deadline' | 'timeoutMs' | 'outer'>,
  prepare: (model: Model) => Promise<PreparedDocument>,
  run: (prepared: PreparedDocument, isRetry: boolean) => Promise<Answer>,
): Promise<Answer> {
  const model = models.current;
  let prepared: PreparedDocument | undefined;
  try {
    prepared = await prepare(model);
    return await run(prepared, false);
  } catch (error) {
    const isStale = error instanceof DatabaseError && error.fault.kind === 'stale';
    const isRefusedByPlan = !prepared && error instanceof CosmicError && SCHEMA_DEPENDENT.includes(error.code);
    if (!isStale && !isRefusedByPlan) throw error;
    if (!(await atMost(deadline - performance.now(), models.catchUp()))) throw isStale ? timedOut(timeoutMs) : error;
    if (isRefusedByPlan && models.current === model) throw error;
    const again = await prepare(models.current);
    if (!outer || !isStale) return run(again, true);
    if (models.current === model) throw error;
    throw new CosmicError('unavailable', 'The schema has just changed, and the document wrote nothing.', {
      hint: 'Run it again.',
      cause: error.cause,
    });
  }
}
