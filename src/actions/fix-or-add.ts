import { CosmicError } from '../errors.js';
import type { FixOrAddPlan, GivenRow } from '../plan/write/write-plan.js';
import { finishWrite } from './answer/written-rows.js';
import { findRows, type StoredRow } from './rows/find-rows.js';
import { changedIdPart } from './rows/fixed-ids.js';
import { withNestedWrites } from './rows/nested-writes.js';
import {
  confirmKeys,
  refuseRepeats,
  refuseSeveralMatches,
  rowToSave,
  type RowToSave,
  saveRows,
  settleDoubts,
} from './rows/save-rows.js';
import { racingForKeys, startWrite } from './rows/write-run.js';
import type { Run } from './run.js';
import type { WriteStep } from './step.js';

export function checkExisting(
  { view }: Run,
  { by }: FixOrAddPlan,
  { path, values }: GivenRow,
  stored: StoredRow,
): void {
  const [mayFix, isLive] = stored.extras;
  if (mayFix === null)
    throw new CosmicError('forbidden', 'The row with this id is outside those that the role may fix.', { path });
  if (isLive === null)
    throw new CosmicError('conflict', 'The row with this id is in the bin.', {
      path,
      hint: view.accessTo(stored.table)?.grants.restore && 'Use "restore" on it first.',
    });
  const part = changedIdPart(stored, new Map([...values].filter(([column]) => !by.includes(column))));
  if (part) {
    throw new CosmicError('conflict', 'The row that was found has another id, and an id cannot change.', {
      path: [...path, part.name],
    });
  }
}

/**
 * An upsert: updates the rows that exist, and inserts the others. It does not use the databases' own upserts, since
 * MySQL's fires on any unique key, and none takes a partial row or a row rule.
 */
export async function fixOrAdd(documentRun: Run, step: WriteStep<FixOrAddPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const named = step.rows.filter((row) => row.id.length);
  const storedRows = await findRows(
    run,
    step.find,
    named.map((row) => row.id),
    named,
  );
  const found = new Map(storedRows.map((stored) => [named[stored.place] as GivenRow, stored]));
  for (const [row, stored] of found) checkExisting(run, step, row, stored);
  refuseSeveralMatches(storedRows, named);
  for (const row of step.rows) settleDoubts(run, row, found.get(row));
  const values = step.complete(
    found,
    step.rows.filter((row) => !found.has(row)),
  );
  const items = step.rows.map((row) => rowToSave(row, found.get(row), values.get(row)));
  const [existing, missing] = [items.filter((item) => item.before), items.filter((item) => !item.before)];
  refuseRepeats(existing);

  const save = async (part: readonly RowToSave[]): Promise<void> => {
    const [adding, fixing] = [part.filter((item) => !item.before), part.filter((item) => item.before)];
    // New rows go first, since existing ones may be about to refer to them.
    await racingForKeys(run, missing.length, saveRows(run, step.adding, adding));
    await saveRows(run, step.fixing, fixing);
  };
  // The new rows' rule is checked before any existing row changes, and may need their nested rows by then.
  for (const part of step.adding.withinRule ? [missing, existing] : [items])
    await withNestedWrites(run, step.adding.table, step.nested, part, () => save(part));
  if (step.nested.length) await confirmKeys(run, step.adding.table, missing);
  return finishWrite(run, step.answer, items);
}
