import { type Column, trashColumnOf } from '../catalog/catalog.js';
import { parentColumns } from '../plan/reach.js';
import type { TrashPlan } from '../plan/write/write-plan.js';
import { statementOf } from '../sql/select.js';
import { storedToJson } from '../values/codec.js';
import type { Stored } from '../values/column-type.js';
import { clockValue } from '../values/dates.js';
import { finishWrite } from './answer/written-rows.js';
import { followCascade, type Reached, rootKeysOf, setTrashColumns } from './rows/cascade.js';
import { findChosenRows, type StoredRow } from './rows/find-rows.js';
import { startWrite, type WriteRun } from './rows/write-run.js';
import { type Run, sendAlong } from './run.js';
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
  await setTrashColumns(run, plan, reached, await unusedTime(run, plan, reached));
}

/**
 * The present time, to the precision that every trash column of the cascade can keep. If a related row was trashed at
 * that very time, a later one is taken, or `restore` would bring that row back too.
 */
async function unusedTime(run: WriteRun, { bulk }: TrashPlan, reached: readonly Reached[]): Promise<TrashValue> {
  const lookUps = reached.flatMap(({ cascade, rows }) =>
    [
      ...cascade.neighbours.map(({ relation, find }) => ({ ...find, rootColumns: parentColumns(relation) })),
      ...(bulk?.times ?? []),
    ].map(({ table, select, rootColumns }) => {
      const bindings = { inputs: run.inputs, keys: rootKeysOf(rows, rootColumns) };
      return { table, statement: statementOf(run.rendering, select, bindings), bindings };
    }),
  );
  if (run.session.pipelines) sendAlong(run, lookUps.slice(1));
  const taken = new Set<string>();
  for (const { table, statement, bindings } of lookUps)
    for (const [stamp] of (await run.session.run(statement, bindings)).rows)
      taken.add(storedToJson(trashColumnOf(table).codec, stamp));

  const columns = [...reached, ...(bulk?.steps ?? [])].map(({ table }) => trashColumnOf(table));
  const fractionDigits = Math.min(3, ...new Set(columns.map(({ type }) => type.fractionDigits ?? 3)));
  const { zone } = run.view.catalog.values;
  for (let atMs = Date.now(); ; atMs += 10 ** (3 - fractionDigits)) {
    const stamp: TrashValue = ({ type, codec }) =>
      codec.toStore(type.kind === 'boolean' || clockValue(atMs, { ...type, fractionDigits }, zone));
    if (!taken.size || !columns.some((column) => taken.has(storedToJson(column.codec, stamp(column))))) return stamp;
  }
}
