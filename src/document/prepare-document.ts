// All that is decided before a connection is taken: the role, the plan of each key, and the kind of transaction.
import { cannotFailLater } from '../actions/add.js';
import type { Transaction } from '../database/transaction.js';
import { CosmicError } from '../errors.js';
import type { Debug, Document } from '../language/document.js';
import type { RunOptions } from '../pipeline.js';
import { unsupported } from '../plan/refusals.js';
import { Tally } from '../plan/tally.js';
import type { Work } from '../turns.js';
import { hasOperationHooks } from './hooks.js';
import { IdempotencyRecord, requireIdempotencyTable } from './idempotency.js';
import type { Model } from './model.js';
import { type PreparedKeys, prepareKeys } from './prepare-keys.js';

export interface PreparedDocument extends PreparedKeys {
  readonly mode: Transaction['mode'];
  readonly debug: boolean;
  readonly commitsAtOnce: boolean;
  readonly record?: IdempotencyRecord;
}

export function* prepareDocument(
  model: Model,
  document: Document,
  { caller, idempotencyKey, readOnly, bar }: RunOptions,
  role = model.roles.named(caller.role),
): Work<PreparedDocument> {
  const debug = (document.debug ?? false) as Debug;
  if (debug && !role.debug)
    throw new CosmicError('forbidden', 'The role lacks the "debug" grant.', { path: ['debug'] });
  const prepared = yield* prepareKeys(
    {
      model,
      role: bar ? { ...role, bar } : role,
      caller,
      tally: new Tally(role.limits),
      nowMs: Date.now(),
      isStored: false,
    },
    document,
  );
  if (readOnly && prepared.writes)
    throw unsupported('Only a document that does not write can be live, or answer GET.', []);
  if (idempotencyKey !== undefined) requireIdempotencyTable(model);

  const { hooks, rowLevelSecurity } = model.config;
  const needsTransaction = !prepared.isOneSelect || rowLevelSecurity || hasOperationHooks(hooks);
  const isDryRun = typeof debug === 'object' && debug.dryRun;
  const mode = prepared.writes ? (isDryRun ? 'dryRun' : 'write') : needsTransaction ? 'read' : 'none';
  const record =
    idempotencyKey !== undefined && mode === 'write'
      ? new IdempotencyRecord(model, idempotencyKey, caller, document)
      : undefined;
  const [only, ...others] = prepared.keys;
  const isAlone = mode === 'write' && !others.length && !record && !rowLevelSecurity && !hasOperationHooks(hooks);
  const commitsAtOnce =
    isAlone &&
    model.dialect.transaction.commitsAlong === true &&
    only !== undefined &&
    cannotFailLater(only.step, role.limits);
  return Object.assign(prepared, { mode, record, commitsAtOnce, debug: debug !== false } as const);
}
