import type { Tuple } from '../dialects/syntax.js';
import type { FixPlan, GivenRow } from '../plan/write/write-plan.js';
import { statementOf } from '../sql/select.js';
import { queriesOfNextReads } from './answer/next-reads.js';
import { rowEncoderOf } from './answer/row-encoder.js';
import { finishWrite } from './answer/written-rows.js';
import { findRows, type StoredRow } from './rows/find-rows.js';
import { checkIdsStayed } from './rows/fixed-ids.js';
import { withNestedWrites } from './rows/nested-writes.js';
import {
  checkRule,
  refuseRepeats,
  refuseSeveralMatches,
  type RowToSave,
  rowToSave,
  saveRows,
  settleDoubts,
} from './rows/save-rows.js';
import { findAndUpdate } from './rows/update-rows.js';
import { startWrite, type WriteRun } from './rows/write-run.js';
import { type Run, sendAlong } from './run.js';
import type { WriteStep } from './step.js';

/** More rows take so long that a round trip does not count. */
const MOST_ROWS_WITH_RIDERS = 100;

/** Has all that is read after the UPDATE sent in its round trip: the check of the rule, `returning`, the next keys. */
function sendReadsAlong(run: WriteRun, { saving, nested, answer }: WriteStep<FixPlan>, keys: readonly Tuple[]): void {
  const hasOtherWork = nested.length > 0 || Boolean(saving.validate ?? saving.seal ?? saving.patching);
  if (!run.session.pipelines || hasOtherWork || !keys.length || keys.length > MOST_ROWS_WITH_RIDERS) return;
  const bindings = { inputs: run.inputs, keys };
  const { returning } = answer;
  const selects = [saving.withinRule?.select, returning?.answer === 'page' ? undefined : returning?.select];
  const own = selects.flatMap((select) =>
    select ? { statement: statementOf(run.rendering, select, bindings), bindings } : [],
  );
  const isAll = !returning || !rowEncoderOf(returning).batches.length;
  sendAlong(run, [...own, ...(isAll ? queriesOfNextReads(run) : [])]);
}

/** Whether nothing of the stored row is needed before its update, and the statement can answer its key. */
function needsNoLook(run: WriteRun, { find, rows, isConditional, by, nested, saving }: FixPlan): boolean {
  const { table, compared = [] } = find;
  const values = rows.length === 1 && !isConditional && !by && !saving.seal ? rows[0]?.values : undefined;
  const isPlainTable =
    !table.diverts.updates && !table.hasSideEffects && !table.privileges.size && table.rowId === table.key;
  const isPlainChange = Boolean(values?.size) && !table.key.some((column) => values?.has(column));
  const answersKeys = run.session.pipelines && run.rendering.syntax.updatedTable !== undefined;
  const needsValues = Boolean(saving.validate ?? saving.patching) || compared.length > 0;
  return answersKeys && isPlainTable && isPlainChange && !nested.length && !needsValues;
}

async function fixAtOnce(run: WriteRun, step: WriteStep<FixPlan>): Promise<RowToSave[]> {
  const row = step.rows[0] as GivenRow;
  // The database answers a key as text.
  sendReadsAlong(run, step, [row.id.map((part) => (typeof part === 'number' ? String(part) : part))]);
  const keys = await findAndUpdate(run, step.find, { ...rowToSave(row), key: row.id });
  const items = keys.map((key) => ({ ...rowToSave(row), key }));
  if (step.saving.withinRule) await checkRule(run, step.saving.withinRule, items);
  return items;
}

/**
 * Updates rows, chosen by their ids or by a `where`. They are locked as they are found, so the filter still holds at
 * the UPDATE.
 */
export async function fix(documentRun: Run, step: WriteStep<FixPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  if (needsNoLook(run, step)) return finishWrite(run, step.answer, await fixAtOnce(run, step));
  const ids = step.isConditional ? undefined : step.rows.map((row) => row.id);
  const found = await findRows(run, step.find, ids, step.rows);
  sendReadsAlong(
    run,
    step,
    found.map((stored) => stored.key),
  );
  return finishWrite(run, step.answer, await fixRows(run, step, step.rows, found));
}

/** Also for a nested `fix`. `found` is what `plan.find` fetched for `rows`. */
export async function fixRows(
  run: WriteRun,
  plan: FixPlan,
  rows: readonly GivenRow[],
  found: readonly StoredRow[],
): Promise<RowToSave[]> {
  const items = found.map((stored) => rowToSave(rows[plan.isConditional ? 0 : stored.place] as GivenRow, stored));
  if (plan.by) refuseSeveralMatches(found, rows);
  if (!plan.isConditional) refuseRepeats(items);
  for (const { row, before } of items) settleDoubts(run, row, before);
  await withNestedWrites(run, plan.saving.table, plan.nested, items, () => saveRows(run, plan.saving, items));
  if (plan.nested.some(({ verb }) => verb === 'fix')) await checkIdsStayed(run, plan.saving.table, items);
  return items;
}
