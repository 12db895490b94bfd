import type { AddPlan } from '../plan/write/write-plan.js';
import type { Limits } from '../settings.js';
import { queriesOfNextReads } from './answer/next-reads.js';
import { finishWrite } from './answer/written-rows.js';
import type { Step } from './dispatch.js';
import { insertRows } from './rows/insert-rows.js';
import { withNestedWrites } from './rows/nested-writes.js';
import { confirmKeys, type RowToSave, rowToSave, saveRows } from './rows/save-rows.js';
import type { WriteRun } from './rows/write-run.js';
import { startWrite } from './rows/write-run.js';
import { type Run, sendAlong } from './run.js';
import type { WriteStep } from './step.js';

/** Inserts rows, with the nested writes that they hold. */
export async function add(documentRun: Run, step: WriteStep<AddPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  if (step.isPlain) return finishWrite(run, step.answer, await addPlainRows(run, step));
  const items = await addRows(run, step);
  // A policy may show a row only once its nested rows are there, such as a project's first member.
  if (step.nested.length) await confirmKeys(run, step.saving.table, items);
  return finishWrite(run, step.answer, items);
}

/** What follows the INSERT goes in its round trip: the commit, or the document's next reads. */
async function addPlainRows(run: WriteRun, { rows, saving, answer }: WriteStep<AddPlan>): Promise<RowToSave[]> {
  const items = rows.map((row) => rowToSave(row));
  const beforeLast = (): void => {
    if (run.commitsAtOnce) run.session.commitAlong();
    else if (!answer.returning || answer.ownColumns) sendAlong(run, queriesOfNextReads(run));
  };
  const closing = run.session.pipelines ? { ownColumns: answer.ownColumns, beforeLast } : undefined;
  if (items.length) await insertRows(run, saving.table, items, closing);
  return items;
}

/** Also for a nested `add`, which passes the rows with their foreign keys filled in. */
export async function addRows(
  run: WriteRun,
  plan: AddPlan,
  items = plan.rows.map((row) => rowToSave(row)),
): Promise<RowToSave[]> {
  await withNestedWrites(run, plan.saving.table, plan.nested, items, () => saveRows(run, plan.saving, items));
  return items;
}

/** A generous guess at the JSON of a value that the database fills in, with its name. */
const BYTES_PER_DEFAULT = 256;
/** JSON may spell a character with six. */
const BYTES_PER_CHARACTER = 6;

/** Whether the step is an `add` of which, once its rows are inserted, nothing can be refused. */
export function cannotFailLater(step: Step, { responseBytes, rowsReturned }: Limits): boolean {
  if (step.action !== 'add' || !step.isPlain) return false;
  const { rows, answer } = step;
  const { table, returning, ownColumns, expect = rows.length } = answer;
  if (expect !== rows.length || (returning && (!ownColumns || rowsReturned < rows.length))) return false;
  const shown = returning ? [...table.columns.values()] : table.key;
  let bytes = BYTES_PER_DEFAULT * rows.length * Math.max(shown.length, returning?.fields.size ?? 0);
  for (const { values } of rows) {
    for (const column of shown) {
      const value = values.get(column);
      if (typeof value === 'string' || Buffer.isBuffer(value)) bytes += BYTES_PER_CHARACTER * value.length;
    }
  }
  // `include` may show one column under many names.
  return bytes * Math.max(1, (returning?.fields.size ?? 0) - (ownColumns?.columns.length ?? 0) + 1) < responseBytes;
}
