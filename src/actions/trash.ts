import type { Column } from '../catalog/catalog.js';
import type { TrashPlan } from '../plan/write/write-plan.js';
import { statementOf } from '../sql/select.js';
import { storedToJson } from '../values/codec.js';
import type { Stored } from '../values/column-type.js';
import { clockValue } from '../values/dates.js';
import { finishWrite } from './answer/written-rows.js';
import { followCascade, linksOf, type Reached, setTrashColumns, trashColumnOf } from './rows/cascade.js';
import { distinct, findChosenRows, type StoredRow } from './rows/find-rows.js';
import type { WriteRun } from './rows/write-run.js';
import { startWrite } from './rows/write-run.js';
import type { Run } from './run.js';
import type { WriteStep } from './step.js';

type TrashValue = (trashColumn: Column) => Stored;

/** A soft delete: moves rows to the bin, with the rows that the configured cascade leads to. */
export async function trash(documentRun: Run, step: WriteStep<TrashPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const rows = await findChosenRows(run, step);
  await trashRows(run, step, rows);
  return finishWrite(run, step.answer, rows);
}

/**
 * Also for a nested `trash`. The whole cascade gets one time, which is how `restore` knows which rows went together.
 */
export async function trashRows(run: WriteRun, plan: TrashPlan, rows: readonly StoredRow[]): Promise<void> {
  const reached = await followCascade(run, plan, rows);
  await setTrashColumns(run, reached, await unusedTime(run, reached));
}

/**
 * The present time, to the precision that every trash column of the cascade can keep. If a related row was trashed at
 * that very time, a later one is taken, or `restore` would bring that row back too.
 */
async function unusedTime(run: WriteRun, reached: readonly Reached[]): Promise<TrashValue> {
  const taken = new Set<string>();
  const columns = reached.map(({ table }) => trashColumnOf(table));
  for (const { cascade, rows } of reached) {
    for (const { relation, find: finder } of cascade.neighbours) {
      const bindings = { inputs: run.inputs, keys: distinct(linksOf(relation, rows), (link) => link) };
      const stamps = await run.session.run(statementOf(run.rendering, finder.select, bindings), bindings);
      for (const [stamp] of stamps.rows) taken.add(storedToJson(trashColumnOf(finder.table).codec, stamp));
    }
  }
  const fractionDigits = Math.min(3, ...new Set(columns.map(({ type }) => type.fractionDigits ?? 3)));
  const { zone } = run.view.catalog.values;
  for (let atMs = Date.now(); ; atMs += 10 ** (3 - fractionDigits)) {
    const stamp: TrashValue = ({ type, codec }) =>
      codec.toStore(type.kind === 'boolean' || clockValue(atMs, { ...type, fractionDigits }, zone));
    if (!taken.size || !columns.some((column) => taken.has(storedToJson(column.codec, stamp(column))))) return stamp;
  }
}
