import { DatabaseError } from '../database/database-error.js';
import { audienceOf, explainFault } from '../database/explain-fault.js';
import { asCosmicError, type CosmicError } from '../errors.js';
import type { RunOptions } from '../pipeline.js';
import type { Service } from './start.js';

/** Any error, as this caller may see it. */
export function explained({ models }: Service, error: unknown, { caller }: RunOptions): CosmicError {
  if (!(error instanceof DatabaseError)) return asCosmicError(error);
  const { config, roles } = models.current;
  return explainFault(error, audienceOf(roles.named(caller.role), config));
}
