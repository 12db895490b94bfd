import type { Column } from '../catalog/catalog.js';
import { type AddPlan, isPlain } from '../plan/write/write-plan.js';
import type { Limits } from '../settings.js';
import type { Stored } from '../values/column-type.js';
import { queriesOfNextReads } from './answer/next-reads.js';
import { finishWrite } from './answer/written-rows.js';
import type { Step } from './dispatch.js';
import { distinct, keysThatMatch } from './rows/find-rows.js';
import { insertReturning, insertRows } from './rows/insert-rows.js';
import { withNestedWrites } from './rows/nested-writes.js';
import { confirmKeys, type RowToSave, rowToSave, saveRows } from './rows/save-rows.js';
import { racingForKeys, startWrite, type WriteRun } from './rows/write-run.js';
import { type Run, sendAlong } from './run.js';
import type { WriteStep } from './step.js';

/** Inserts rows, with the nested writes that they hold. */
export async function add(documentRun: Run, step: WriteStep<AddPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  if (step.isPlain) return finishWrite(run, step.answer, await addPlainRows(run, step));
  const { fromColumns } = step.answer;
  const items = await withoutTaken(
    run,
    step,
    step.rows.map((row) => rowToSave(row)),
  );
  const adding = fromColumns ? insertReturning(run, step.saving.table, items, fromColumns) : addRows(run, step, items);
  await (step.taken ? racingForKeys<unknown>(run, items.length, adding) : adding);
  // A policy may show a row only once its nested rows are there, such as a project's first member.
  if (step.nested.length) await confirmKeys(run, step.saving.table, items);
  return finishWrite(run, step.answer, items);
}

/** For `skipExisting`: leaves out the rows whose key is in the table, or in an earlier row of the list. */
export async function withoutTaken(run: WriteRun, { taken }: AddPlan, items: RowToSave[]): Promise<RowToSave[]> {
  if (!taken) return items;
  const { columns, equalNulls, lowered } = taken.key;
  const keyed = items.flatMap((item) => {
    const key = columns.map((column) => item.values.get(column) ?? (column.hasDefault ? undefined : null));
    const isWhole = key.every(
      (value, index) => isPlain(value) && (value !== null || equalNulls?.includes(columns[index] as Column)),
    );
    return isWhole ? [{ item, key: key as Stored[] }] : [];
  });
  const found = await keysThatMatch(
    run,
    taken.find,
    keyed.map(({ key }) => key),
  );
  const folded = (value: Stored, index: number): Stored =>
    typeof value === 'string' && lowered?.includes(columns[index] as Column)
      ? value.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
      : value;
  const first = new Set(distinct(keyed, ({ key }) => key.map(folded)));
  const skipped = new Set(
    keyed.filter((entry, index) => found.has(index) || !first.has(entry)).map(({ item }) => item),
  );
  return items.filter((item) => !skipped.has(item));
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
export async function addRows(run: WriteRun, plan: AddPlan, items: RowToSave[]): Promise<RowToSave[]> {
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
