// Turns paths into whole values. The rows are locked by now, so nothing can change between this read and the UPDATE.
// The values are not fetched with the lock, because a nested write may reach the same row in the meantime.
import type { Column, Table } from '../../catalog/catalog.js';
import { NOTHING } from '../../dialects/fragment.js';
import { CosmicError, quoted } from '../../errors.js';
import { unsupported } from '../../plan/refusals.js';
import { AnswerTooLarge } from '../../plan/tally.js';
import { patchedValue } from '../../plan/write/json-paths.js';
import { cannotPatch, WRITE_IT_WHOLE } from '../../plan/write/plan-patching.js';
import { AS_STORED, type Finder } from '../../plan/write/write-plan.js';
import { statementOf } from '../../sql/select.js';
import { forEachInTurns } from '../../turns.js';
import { JsonPatch } from '../../values/json-patch.js';
import { fetchWithinLimits } from '../run.js';
import { StoredRow } from './find-rows.js';
import { type RowChange, skippedRows } from './row-change.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

const patchesOf = ({ values }: RowChange): [Column, JsonPatch][] =>
  [...values].filter((entry): entry is [Column, JsonPatch] => entry[1] instanceof JsonPatch);

function tooMuchJson({ tally, path }: WriteRun): CosmicError {
  const most = tally.limits.responseBytes;
  const message = `The values that one write changes by paths may have ${most} bytes at most (limits.responseBytes).`;
  return new CosmicError('limit_exceeded', message, { path, hint: 'Fix fewer rows at a time.' });
}

/** A database without row locks gives a document that writes all of it. */
function checkLocked({ rendering }: WriteRun, { name, diverts }: Table, { path }: RowChange): void {
  if (!diverts.insteadOfView || rendering.syntax.lock(NOTHING, 'change') === NOTHING) return;
  const message = `Triggers do the writing of ${quoted(name)}, so its rows cannot be locked while a path is changed.`;
  throw unsupported(message, path, WRITE_IT_WHOLE);
}

async function storedValues(run: WriteRun, finder: Finder, changes: readonly RowChange[]): Promise<StoredRow[]> {
  const bindings = { inputs: run.inputs, keys: changes.map(({ key }) => key) };
  const statement = statementOf(run.rendering, finder.select, bindings);
  const { rows } = await fetchWithinLimits(run, statement, bindings, run.path).catch((error: unknown) => {
    throw error instanceof AnswerTooLarge ? tooMuchJson(run) : error;
  });
  const found = rows.map((row) => new StoredRow(finder, row)).sort((one, other) => one.place - other.place);
  // A declared key may turn out not to be unique.
  if (found.length !== changes.length || found.some(({ place }, index) => place !== index)) throw skippedRows(run.path);
  return found;
}

export async function applyPatches(run: WriteRun, finder: Finder, changes: readonly RowChange[]): Promise<void> {
  const patching = changes.filter((change) => patchesOf(change).length);
  if (!patching[0]) return;
  checkLocked(run, finder.table, patching[0]);
  await runWhatWaits(run);
  let bytes = 0;
  await forEachInTurns(await storedValues(run, finder, patching), (stored) => {
    const change = patching[stored.place] as RowChange;
    const values = new Map(change.values);
    for (const [column, patch] of patchesOf(change)) {
      if (stored.extras[0] === null) throw cannotPatch('the role may not read this row', patch.path);
      const value = patchedValue(column, patch, stored.valuesOf([column])[0] ?? null);
      // One short `fix` by condition can make a long value for each of very many rows.
      bytes += patch.steps + (typeof value === 'string' ? Buffer.byteLength(value) : 0);
      if (bytes > run.tally.limits.responseBytes) throw tooMuchJson(run);
      values.set(column, value ?? AS_STORED);
    }
    change.values = values;
  });
}
