// All that is decided before a connection is taken: the role, the plan of each key, and the kind of transaction.
import { cannotFailLater } from '../actions/add.js';
import type { Run } from '../actions/run.js';
import type { Transaction } from '../database/transaction.js';
import { CosmicError } from '../errors.js';
import type { Debug, Document } from '../language/document.js';
import type { RunOptions } from '../pipeline.js';
import { unsupported } from '../plan/refusals.js';
import { Tally } from '../plan/tally.js';
import type { RowShape } from '../sheets/spread.js';
import type { Work } from '../turns.js';
import { hasOperationHooks } from './hooks.js';
import { IdempotencyRecord, requireIdempotencyTable } from './idempotency.js';
import type { Model } from './model.js';
import type { Preparation } from './preparation.js';
import { type PreparedKeys, prepareKeys } from './prepare-keys.js';
import { refusalOfTable, shapeOf } from './tabular.js';

export interface PreparedDocument extends PreparedKeys {
  readonly mode: Transaction['mode'];
  readonly debug: boolean;
  readonly commitsAtOnce: boolean;
  readonly record?: IdempotencyRecord;
  /** Set if the answer is wanted as a table, and can be one. */
  readonly shape?: RowShape;
  readonly importedIds?: Run['importedIds'];
}

export function preparationFor(
  model: Model,
  { caller, bar }: RunOptions,
  role = model.roles.named(caller.role),
): Preparation {
  return {
    model,
    role: bar ? { ...role, bar } : role,
    caller,
    tally: new Tally(role.limits),
    nowMs: Date.now(),
    isStored: false,
  };
}

export function* prepareDocument(
  model: Model,
  document: Document,
  options: RunOptions,
  role = model.roles.named(options.caller.role),
): Work<PreparedDocument> {
  const { caller, idempotencyKey, readOnly } = options;
  const debug = (document.debug ?? false) as Debug;
  if (debug && !role.debug)
    throw new CosmicError('forbidden', 'The role lacks the "debug" grant.', { path: ['debug'] });
  const prepared = yield* prepareKeys(preparationFor(model, options, role), document);
  if (readOnly && prepared.writes)
    throw unsupported('Only a document that does not write can be live, or answer GET.', []);
  const notTable = options.table && refusalOfTable(prepared, debug !== false);
  if (notTable && options.table === 'required') throw notTable;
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
  const shape = options.table && !notTable && only ? shapeOf(only.step) : undefined;
  return Object.assign(prepared, { mode, record, commitsAtOnce, shape, debug: debug !== false } as const);
}
